"""Which readings can change what is found about one series in one span, so that no others need be read."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from calculations.monitor_duties import Duty, duties_of
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.records import OPERATING_TIME, State, cem_series
from calculations.schedules import Interval
from calculations.spans import Span, Spans

# Beyond the reach, this many valid readings are needed on either side: the last one holds until the next, and the
# step by which a stamp moves is that of its neighbors.
READINGS_BEYOND = 4
# A whole day for daily monitoring, and the day before it for a check made ahead of a run.
_MARGIN = timedelta(days=3)


def sources_of(operations: Operations, name: str) -> list[str]:
    """Those whose running time goes with the series."""
    plant = operations.plant
    if name in plant.monitors:
        return operations.served_by(plant.monitors[name][-1].device)
    if name in plant.signals:
        return list(dict.fromkeys(source for signal in plant.signals[name] for source in signal.sources))
    if name in plant.meters:
        return [plant.meters[name][-1].source]
    measured = ((source.id, measure) for source in plant.sources.values() for measure in (OPERATING_TIME, *source.cem))
    return [next(source for source, measure in measured if cem_series(source, measure) == name)]


def alternatives_of(plant: Plant, name: str) -> list[str]:
    """The device's other monitors, if its permit lets one parameter stand for another."""
    device = plant.monitors[name][-1].device
    if not any(rule.instead_of for _, rule in plant.rules_of(device, plant.packs)):
        return []
    return [other for other, versions in plant.monitors.items() if other != name and versions[-1].device == device]


class Reach:
    def __init__(self, operations: Operations, name: str) -> None:
        """`operations` needs no readings."""
        self.plant, self.name, self.sources = operations.plant, name, sources_of(operations, name)
        self.duties: list[Duty] = list(duties_of(operations, name)) if name in self.plant.monitors else []

    @property
    def series(self) -> list[str]:
        """The series itself, and those that are judged with it."""
        if self.name in self.plant.monitors:
            names = [self.name, *alternatives_of(self.plant, self.name)]
            return list(dict.fromkeys([*names, *(one for name in names for one in self.plant.behind(name))]))
        if self.name in self.plant.signals or self.name in self.plant.meters:
            return [self.name]
        return list(dict.fromkeys([self.name, cem_series(self.sources[0], OPERATING_TIME)]))

    @property
    def signals(self) -> list[str]:
        """They are needed for as far as the readings of `series` go, since a reading holds until running stops."""
        signals, sources = self.plant.signals.items(), set(self.sources)
        return [name for name, versions in signals if any(sources & set(signal.sources) for signal in versions)]

    @property
    def needs_all_running_time(self) -> bool:
        """Operating hours skip a shutdown of any length, and their blocks are counted from the very first."""
        return any(duty.averaging and duty.averaging.operating for duty in self.duties)

    @property
    def _excluding(self) -> set[State]:
        return {state for duty in self.duties for state in duty.monitor.excluding}

    def around(self, span: Span, operations: Operations) -> Span:
        """`operations` must hold the whole of each signal if this `needs_all_running_time`."""
        start, end = span
        for averaging in {duty.averaging for duty in self.duties if duty.averaging and duty.averaging.operating}:
            device = self.plant.monitors[self.name][-1].device
            running = operations.working(device) - operations.excluded(self.sources, self._excluding, device)
            running &= Spans(duty.span for duty in self.duties if duty.averaging == averaging)
            length, backward = averaging.average.length, ((run.end, run.start) for run in reversed(list(running)))
            start = min(start, _after(length, backward, span.start, -1))
            end = max(end, _after(length, running, span.end, 1))
        steps = (2 * duty.every.length for duty in self.duties if isinstance(duty.every, Interval))
        margin = _MARGIN + max([timedelta(), *steps, *(duty.average.length for duty in self.duties if duty.average)])
        return Span(start - margin, end + margin)


def _after(length: timedelta, runs: Iterable[tuple[datetime, datetime]], instant: datetime, way: int) -> datetime:
    """Where that much running time is used up, going forward (1) or back (-1) through runs in that order."""
    for near, far in runs:
        if (far - instant) * way > timedelta():
            near = near if (near - instant) * way > timedelta() else instant
            if abs(far - near) >= length:
                return near + way * length
            length, instant = length - abs(far - near), far
    return instant
