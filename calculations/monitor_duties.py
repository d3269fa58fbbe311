"""What the set-up and the permits ask of a monitor, and when."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from calculations.averages import Averaging
from calculations.facility import Monitor
from calculations.fields import in_force
from calculations.operations import Operations
from calculations.permits.format import MonitoringRule, Pack
from calculations.plant import Plant
from calculations.schedules import Average, Daily, Interval, stricter
from calculations.settings import AVERAGING, AVERAGING_HOURS, QUARTER_HOURS, VALID_HOURS
from calculations.spans import Span


@dataclass(frozen=True)
class Duty:
    """What is asked of a monitor during a span in which neither its set-up nor the permit changes."""

    span: Span
    monitor: Monitor
    pack: Pack
    every: Interval | Daily | None
    average: Average | None
    averaging: Averaging | None = None
    # The pack's rule for this very parameter.
    rule: MonitoringRule | None = None
    # The pack's daily frequency where `every` is an interval, which asks for no reading in a short run.
    at_least: Daily | None = None

    @property
    def range_condition(self) -> str:
        return self.monitor.condition or self.pack.monitoring.range_condition

    @property
    def gap_condition(self) -> str:
        return self.monitor.condition or self.pack.monitoring.gap_condition

    @property
    def has_range(self) -> bool:
        return self.monitor.has_range

    @property
    def is_before_running(self) -> bool:
        return isinstance(self.every, Daily) and self.every.before_running

    @property
    def lag(self) -> timedelta:
        """How long after a reading its average may still be unfinished."""
        return self.averaging.lag if self.averaging else timedelta()

    @property
    def follows_its_rule(self) -> bool:
        """Whether its frequency is the pack's. Only then can the pack's alternative parameter stand in for it."""
        is_own = self.monitor.condition and self.monitor.every
        return bool(self.rule and not is_own and self.rule.every in (self.every, self.at_least))

    @property
    def is_laboratory(self) -> bool:
        return bool(self.rule and self.rule.laboratory)


def duties_of(operations: Operations, name: str) -> Iterator[Duty]:
    plant = operations.plant
    versions = plant.monitors[name]
    inputs = (version for one in plant.behind(name) for version in plant.monitors[one])
    dated = (*versions, *inputs, *plant.held, *plant.facility.settings)
    changes = {plant.clock.start_of(day) for entry in dated for day in entry.changes}
    for judged in operations.judged:
        edges = sorted({*judged, *(change for change in changes if judged.start < change < judged.end)})
        for start, end in pairwise(edges):
            if monitor := in_force(versions, plant.clock.day_of(start)):
                yield _duty(plant, monitor, Span(start, end))


def duty_at(plant: Plant, monitor: Monitor, span: Span) -> Duty | None:
    """None outside the dates of any permit."""
    return _duty(plant, monitor, span) if plant.packs_at(span.start) else None


def _duty(plant: Plant, monitor: Monitor, span: Span) -> Duty:
    packs = plant.packs_at(span.start)
    pack, rule = plant.rule_for(monitor, packs) or (_watching(packs), None)
    pack, day = plant.pack_declaring(monitor.id, span.start) or pack, plant.clock.day_of(span.start)
    # Only a condition of the facility's own can ask for fewer readings than the pack does.
    required = rule.every if rule and not (monitor.condition and monitor.every) else None
    every = stricter(_frequency(plant, monitor, day), required)
    at_least = required if isinstance(required, Daily) and isinstance(every, Interval) else None
    average = monitor.average or (rule.average if rule else None)
    averaging = _averaging(plant, monitor, average, day) if average else None
    named = rule if rule and rule.names(monitor.parameter) else None
    return Duty(span, monitor, pack, every, average, averaging, named, at_least)


def _frequency(plant: Plant, monitor: Monitor, day: date) -> Interval | Daily | None:
    """A formula without its own is due as often as the slowest of the monitors that it names."""
    if monitor.every or not monitor.formula:
        return monitor.every
    inputs = (in_force(plant.monitors[name], day) for name in plant.inputs_of(monitor).values())
    theirs = filter(None, (_frequency(plant, one, day) for one in inputs if one))
    return max(theirs, key=lambda every: every.length if isinstance(every, Interval) else timedelta.max, default=None)


def _averaging(plant: Plant, monitor: Monitor, average: Average, day: date) -> Averaging:
    kind, counted, least, quarters = (
        plant.setting(choice.name, day) for choice in (AVERAGING, AVERAGING_HOURS, VALID_HOURS, QUARTER_HOURS)
    )
    block = bool(monitor.allowance) or (monitor.averaging or kind) == "block"
    if average.unit == "minute":
        return Averaging(average, block)
    return Averaging(
        average, block, counted == "operating", int(least or 1), quarters == "required", plant.held[0].start
    )


def _watching(packs: list[Pack]) -> Pack:
    """The pack whose conditions a monitor without a rule falls under."""
    return next((pack for pack in packs if pack.monitoring.rules), packs[-1])
