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
from calculations.schedules import Daily, Interval, stricter
from calculations.settings import AVERAGING, AVERAGING_HOURS, QUARTER_HOURS, VALID_HOURS
from calculations.spans import HOUR, Span


@dataclass(frozen=True)
class Duty:
    """What is asked of a monitor during a span in which neither its set-up nor the permit changes."""

    span: Span
    monitor: Monitor
    pack: Pack
    every: Interval | Daily | None
    average: int | None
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
        return self.monitor.min is not None or self.monitor.max is not None

    @property
    def is_before_running(self) -> bool:
        return isinstance(self.every, Daily) and self.every.before_running

    @property
    def lag(self) -> timedelta:
        """How long after a reading its average may still be unfinished."""
        return HOUR * (self.averaging.hours if self.averaging.block else 1) if self.averaging else timedelta()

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
    dated = (*versions, *plant.held, *plant.facility.settings)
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
    # Only a condition of the facility's own can ask for fewer readings than the pack does.
    required = rule.every if rule and not (monitor.condition and monitor.every) else None
    every = stricter(monitor.every, required)
    at_least = required if isinstance(required, Daily) and isinstance(every, Interval) else None
    average = monitor.average or (rule.average if rule else None)
    averaging = _averaging(plant, average, plant.clock.day_of(span.start)) if average else None
    named = rule if rule and rule.names(monitor.parameter) else None
    return Duty(span, monitor, pack, every, average, averaging, named, at_least)


def _averaging(plant: Plant, hours: int, day: date) -> Averaging:
    kind, counted, least, quarters = (
        plant.setting(choice.name, day) for choice in (AVERAGING, AVERAGING_HOURS, VALID_HOURS, QUARTER_HOURS)
    )
    return Averaging(hours, kind == "block", counted == "operating", int(least or 1), quarters == "required")


def _watching(packs: list[Pack]) -> Pack:
    """The pack whose conditions a monitor without a rule falls under."""
    return next((pack for pack in packs if pack.monitoring.rules), packs[-1])
