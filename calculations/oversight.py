"""What a permit asks the set-up to have, and it lacks: a monitor on a device, or a line's choice of rule."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from calculations.monitoring import MonitorLog
from calculations.omissions import Omissions
from calculations.operations import Operations
from calculations.permits.format import Pack
from calculations.spans import Spans
from calculations.totals import Totals


class DeviceLack(NamedTuple):
    device: str
    # The words that follow its id.
    what: str

    def __str__(self) -> str:
        return f"{self.device} {self.what}"


def unmonitored(
    operations: Operations, logs: Mapping[str, MonitorLog], pack: Pack, during: Spans
) -> Iterator[DeviceLack]:
    """Each parameter that a rule names must have a monitor while the device works, unless its alternative has."""
    plant = operations.plant
    for name, device in plant.devices.items():
        running = operations.working(name) & during & plant.coverage[pack.id]
        duties = [duty for log in logs.values() if log.monitor.device == name for duty in log.duties]
        rules = [rule for _, rule in plant.rules_of(name, [pack])]
        if not rules and pack.monitoring.any_parameter and running - Spans(duty.span for duty in duties):
            yield DeviceLack(name, "has no monitor, and the permit asks for what its manufacturer recommends")
        # A monitor under a condition of the facility's own takes the place of the pack's rules.
        running -= Spans(duty.span for duty in duties if duty.monitor.condition and pack.monitoring.any_parameter)
        for rule in (rule for rule in rules if running and not rule.instead_of):
            either = [rule, *(other for other in rules if other.instead_of == rule.parameter)]
            if rule.laboratory and not device.test_months:
                yield DeviceLack(name, f"has no test_months for its {rule.parameter} test")
            elif not rule.laboratory and running - Spans(duty.span for duty in duties if duty.rule in either):
                yield DeviceLack(name, f"ran without a monitor of its {' or '.join(one.parameter for one in either)}")


def organic_lines(totals: Totals, omissions: Omissions) -> Iterator[str]:
    """Sources that emit VOC other than by burning fuel, or that have made the choice."""
    plant = totals.plant
    for emissions in totals.sources:
        source = emissions.source
        sheets = [s for item in totals.operations.items.get(source.id, ()) for s in plant.materials.get(item, ())]
        is_a_process = source.process or any(s.amounts_of("VOC") for s in sheets) or not omissions.burns_fuel(emissions)
        if source.organics or (emissions.emits("VOC") and is_a_process and not source.exemption):
            yield source.id


def unchosen(totals: Totals, omissions: Omissions, condition: str) -> Iterator[str]:
    for name in organic_lines(totals, omissions):
        if not totals.plant.sources[name].organics:
            yield (
                f"{name} emits VOC and its set-up does not say how it meets {condition}: "
                "by control, LACT, an approval or an exemption"
            )
