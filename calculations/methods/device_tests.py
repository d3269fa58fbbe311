"""What a control device's stack tests measured, and which of them bears on a day."""

from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from calculations.clock import months_later
from calculations.device_types import FOR_VAPORS
from calculations.equipment import DeviceTest, Source
from calculations.methods.choice import pollutants_at
from calculations.methods.credit import column_of, own_key, required_credit, table_column
from calculations.numbers import settled
from calculations.operations import Operations
from calculations.permits.tables import Control
from calculations.pollutants import pollutant
from calculations.trace import Figure, listing
from calculations.units import Amount


class Failure(NamedTuple):
    test: DeviceTest
    required: Amount


class DeviceTests:
    def __init__(self, operations: Operations, device: str, control: Control | None) -> None:
        self.operations, self.control = operations, control
        self.device, self.all = operations.plant.devices[device], operations.plant.tests[device]

    def measured(self, test: DeviceTest) -> list[str]:
        """Each pollutant that the test is held against."""
        return [test.pollutant] if test.pollutant else self._removed

    def failures(self, source: Source, day: date) -> dict[str, Failure]:
        """Those that stand on the day, by pollutant. Only an approved test that passes lifts one."""
        standing: dict[str, Failure] = {}
        dated = self.operations.plant.sources[source.id]
        for test in (test for test in self.all if test.date <= day):
            for name in self.measured(test):
                required = required_credit(self.device, dated.on(test.date), name, self.control)
                if required and settled(test.efficiency.base) < settled(required.overall):
                    standing[name] = Failure(test, required.figure.amount)
                elif test.approved and name in standing and self._lifts(test, standing[name].test):
                    del standing[name]
        return standing

    def capping(self, source: Source, name: str, day: date) -> DeviceTest | None:
        """A failure for one kind of dust caps them all, and likewise for vapors and gases."""
        failures = self.failures(source, day).items()
        alike = (failure.test for measured, failure in failures if _is_dust(measured) == _is_dust(name))
        return min(alike, key=lambda test: test.efficiency.base, default=None)

    def crediting(self, name: str, day: date) -> DeviceTest | None:
        """The latest approved test, through its last anniversary."""
        rule = self.control.tested if self.control else None
        if not rule or self.device.type not in rule.device_types:
            return None
        keys = {name, column_of(name)}
        passed = [t for t in self.all if t.approved and t.date <= day and keys.intersection(self.vouched_for(t))]
        return passed[-1] if passed and day <= months_later(passed[-1].date, 12 * rule.years) else None

    def had_better_capture(self, test: DeviceTest, source: Source) -> bool:
        """A test includes capture, so one made in an enclosure does not speak for a hood."""
        return self.operations.plant.sources[source.id].on(test.date).capture == "enclosure" != source.capture

    def vouched_for(self, test: DeviceTest) -> list[str]:
        """A test in doubt earns extra credit only for what its type of device is usually tested for."""
        return [self._usual] if self._is_in_doubt(test) else self.measured(test)

    def figure(self, test: DeviceTest, note: str, condition: str) -> Figure:
        figure = measured_figure(self.device.id, test, note, condition)
        doubt = f"The test does not name its pollutant, so it is held against {listing(self.measured(test))}."
        return figure if test.pollutant else replace(figure, notes=(note, doubt))

    @property
    def _usual(self) -> str:
        return "VOC" if self.device.type in FOR_VAPORS else "PM10"

    @cached_property
    def _removed(self) -> list[str]:
        """The device's efficiencies that apply to something that its sources emit."""
        device, operations = self.device, self.operations
        emitted = [name for source in operations.served_by(device.id) for name in pollutants_at(operations, source)]
        emitted += [name for source in operations.served_by(device.id) for name in operations.plant.sources[source].cem]
        found = {own_key(device, name, self.control) or table_column(device, name, self.control) for name in emitted}
        if "PM10" in found and "PM" not in device.efficiency:
            found.discard("PM")
        return sorted(filter(None, found)) or list(device.efficiency) or [self._usual]

    def _is_in_doubt(self, test: DeviceTest) -> bool:
        return len({"dust" if _is_dust(name) else name for name in self.measured(test)}) > 1

    def _lifts(self, passed: DeviceTest, failed: DeviceTest) -> bool:
        """A pass that may be for another pollutant does not undo a failure that names its own."""
        return not (failed.pollutant and self._is_in_doubt(passed))


def measured_figure(device: str, test: DeviceTest, note: str, condition: str) -> Figure:
    origin = ", ".join(filter(None, [condition, test.reference]))
    return Figure(
        f"{device} as tested on {test.date}", test.efficiency, notes=(note,), origin=origin, ref="setup:tests"
    )


def _is_dust(name: str) -> bool:
    return pollutant(name).form == "particle"
