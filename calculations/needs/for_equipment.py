"""What the equipment still needs: monitors with ranges and readings, running time, stacks, and a screen's inputs."""

from collections.abc import Iterable, Iterator

from calculations import stacks
from calculations.facility import Monitor
from calculations.fields import in_force
from calculations.findings import Screen
from calculations.monitor_duties import Duty, duty_at
from calculations.needs.need import PERIODS, READINGS, Need, adding, changing, need
from calculations.operations import Operations
from calculations.permits.format import Pack
from calculations.permits.variables import Downtime
from calculations.spans import END_OF_TIME, Span

# The keys from which the screens are answered.
_SCREENED = ("max_hourly", "hazardous", "emits_none", "dimensions", "reactive_groups")


class EquipmentNeeds:
    def __init__(self, operations: Operations) -> None:
        self.operations, self.plant = operations, operations.plant
        plant, clock = self.plant, self.plant.clock
        # A plant may set up before its coverage begins.
        self.day = max(clock.day_of(operations.as_of), plant.records_from)
        ahead = Span(clock.start_of(self.day), END_OF_TIME)
        self.packs = [pack for pack in plant.packs if plant.coverage[pack.id].within(ahead)]
        self.monitors = [
            found
            for versions in plant.monitors.values()
            if (found := in_force(versions, self.day) or next((v for v in versions if v.first_day > self.day), None))
        ]

    def duties(self) -> Iterator[Duty]:
        days = self.plant.clock.days(self.day, self.day)
        found = (duty_at(self.plant, monitor, days) for monitor in self.monitors)
        judged = (duty for duty in found if duty and not duty.is_laboratory)
        return (duty for duty in judged if duty.every or not self.plant.only_feeds(duty.monitor))

    def range_of(self, monitor: Monitor) -> Iterator[Need]:
        if not monitor.has_range and not self.plant.only_feeds(monitor):
            way = changing("Give its range", "monitors", monitor.id)
            yield need(f"{monitor.id} has no range", way, repeats="has no range")

    def readings_of(self, duty: Duty) -> Iterator[Need]:
        monitor = duty.monitor
        if not duty.every:
            way = changing("Say how often", "monitors", monitor.id)
            yield need(f"{monitor.id} does not say how often it is read", way, repeats="has no frequency")
        if not (served := self.operations.served_by(monitor.device)):
            way = changing("Choose its sources", "devices", monitor.device)
            yield need(f"No source exhausts through {monitor.device}", way, repeats="among its controls")
        yield from self.running_time(served)
        for name in (monitor.id, *self.plant.behind(monitor.id)):
            if name not in self.plant.formulas:
                yield from self.logged(name)

    def logged(self, series: str) -> Iterator[Need]:
        readings = self.operations.records.series.get(series)
        if readings is None or readings.is_empty():
            yield need(f"{series} has no readings yet", adding("Upload readings", READINGS))

    def running_time(self, sources: Iterable[str]) -> Iterator[Need]:
        for name in sources:
            timeline, source = self.operations.timeline(name), self.plant.sources[name]
            has_periods = any(period.state != "bypass" for period in timeline.periods)
            is_scheduled = any(name in one.sources and one.state == "running" for one in self.plant.facility.schedules)
            if not (
                timeline.is_told or is_scheduled or has_periods or source.cem or (source.end or self.day) < self.day
            ):
                ways = adding("Give its weekly hours", "schedules", sources=name), adding("Enter periods", PERIODS)
                yield need(f"Nothing says when {name} runs", *ways, repeats="no running (period on record|time)")

    def monitors_asked_by(self, pack: Pack) -> Iterator[Need]:
        for name, device in self.plant.devices.items():
            own = [monitor for monitor in self.monitors if monitor.device == name]
            rules = [rule for _, rule in self.plant.rules_of(name, [pack])]
            is_replaced = pack.monitoring.any_parameter and any(monitor.condition for monitor in own)
            if is_replaced or not self.operations.served_by(name) or self.operations.is_gone(name, self.day):
                continue
            if pack.monitoring.any_parameter and not rules and not own:
                yield need(
                    f"{name} has no monitor", adding("Add one", "monitors", device=name), repeats="has no monitor"
                )
            for rule in (rule for rule in rules if not rule.instead_of):
                either = [rule, *(other for other in rules if other.instead_of == rule.parameter)]
                what = " or ".join(one.parameter.replace("_", " ") for one in either)
                if rule.laboratory and not device.test_months:
                    way = changing("Give the months", "devices", name, "test_months")
                    yield need(f"{name} has no interval for testing its {what}", way, repeats="has no test_months")
                elif not rule.laboratory and not any(one.names(m.parameter) for one in either for m in own):
                    way = adding("Add the monitor", "monitors", device=name, parameter=rule.parameter)
                    yield need(f"{name} has no monitor of its {what}", way, repeats="ran without a monitor")

    def downtime(self, variable: Downtime) -> Iterator[Need]:
        for duty in self.duties():
            if duty.monitor.device == variable.device:
                yield from (*self.range_of(duty.monitor), *self.readings_of(duty))
        if not any(monitor.device == variable.device for monitor in self.monitors):
            way = adding("Add the monitor", "monitors", device=variable.device, parameter=variable.parameter)
            text = f"{variable.device} has no monitor of its {variable.parameter.replace('_', ' ')}"
            yield need(text, way, repeats="ran without a monitor")
        yield from self.running_time(variable.sources or self.operations.served_by(variable.device))

    def stacks(self) -> Iterator[Need]:
        outlets = stacks.stacks_on(self.plant, self.day)
        if not outlets:
            yield need("The set-up has no stack", adding("Add a stack", "stacks"), repeats="has no stack")

    def of_screen(self, screen: Screen) -> Iterator[Need]:
        """The gaps in the set-up that keep it from an answer."""
        for gap in screen.trace.missing if screen.trace and screen.tone == "warn" else ():
            if "quantity" in gap or "carried in" in gap:
                continue
            words = gap.replace("max_hourly", "highest hourly rate")
            if gap.startswith(f"Stack {screen.subject} "):
                yield need(words, changing("Describe the stack", "stacks", screen.subject), repeats="lacks its")
            for section, names in (
                ("sources", self.plant.sources),
                ("devices", self.plant.devices),
                ("materials", self.plant.materials),
            ):
                if name := max((name for name in names if gap.startswith(f"{name} ")), key=len, default=None):
                    yield need(words, changing(f"Describe {name}", section, name, *_SCREENED))
                    break
