"""Holds each monitor's readings against its range and its frequency, and finds the bypasses."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from calculations import series
from calculations.facility import Monitor
from calculations.fields import in_force
from calculations.findings import Deviation
from calculations.numbers import brief, shown
from calculations.operations import Operations
from calculations.permits.format import Pack
from calculations.schedules import Daily, Interval
from calculations.series import Excursion, Range
from calculations.settings import STAMPS
from calculations.spans import HOUR, Span, Spans

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Duty:
    """What is asked of a monitor during a span in which neither its set-up nor the permit changes."""

    span: Span
    monitor: Monitor
    pack: Pack
    every: Interval | Daily | None
    average: int | None


class MonitorLog:
    """One monitor's record while its device had to work."""

    def __init__(self, operations: Operations, name: str) -> None:
        self.operations, self.name = operations, name
        self.monitor = operations.plant.monitors[name][-1]
        self.running = operations.any_running(operations.served_by(self.monitor.device))
        self.readings = operations.readings(name)
        self.duties = list(self._duties())
        self.excursions = sorted(self._excursions(), key=lambda excursion: excursion.span)

    def during(self, applies: Callable[[Duty], object]) -> Spans:
        return Spans(duty.span for duty in self.duties if applies(duty))

    def deviations(self) -> Iterator[Deviation]:
        yield from self._range_deviations()
        yield from self._gap_deviations()

    def _duties(self) -> Iterator[Duty]:
        plant = self.operations.plant
        versions = plant.monitors[self.name]
        changes = {plant.clock.start_of(day) for entry in (*versions, *plant.held) for day in entry.changes}
        for judged in self.operations.judged:
            edges = sorted({*judged, *(change for change in changes if judged.start < change < judged.end)})
            for start, end in pairwise(edges):
                if monitor := in_force(versions, plant.clock.day_of(start)):
                    packs = plant.packs_at(start)
                    pack, rule = plant.rule_for(monitor, packs) or (packs[-1], None)
                    every = monitor.every or (rule.every if rule else None)
                    average = monitor.average or (rule.average if rule else None)
                    yield Duty(Span(start, end), monitor, pack, every, average)

    def _grouped(self, key: Callable[[Duty], Key]) -> Iterator[tuple[Key, Spans]]:
        """Running time by one aspect of the duty, so that a change in another does not cut a deviation in two."""
        for value in dict.fromkeys(map(key, self.duties)):
            yield value, self.running & Spans(duty.span for duty in self.duties if key(duty) == value)

    def _duty_in(self, span: Span) -> Duty:
        return next(duty for duty in self.duties if duty.span.overlaps(span))

    def _excursions(self) -> Iterator[Excursion]:
        ranges = [Range(d.span.start, _as_float(d.monitor.min), _as_float(d.monitor.max)) for d in self.duties]
        as_of = self.operations.as_of
        offset = self.operations.clock.local(as_of).utcoffset() or timedelta()
        for hours, running in self._grouped(lambda duty: duty.average):
            readings = series.while_running(self.readings, running)
            if hours:
                yield from series.failing_hours(readings, ranges, hours=hours, utc_offset=offset, as_of=as_of)
            else:
                yield from series.excursions(readings, ranges)

    def _range_deviations(self) -> Iterator[Deviation]:
        remaining = self.excursions[::-1]
        for span in Spans(excursion.span for excursion in self.excursions):
            parts = []
            while remaining and remaining[-1].span.start < span.end:
                parts.append(remaining.pop())
            duty = self._duty_in(span)
            what = f"The {duty.average}-hour rolling average of {self._label}" if duty.average else self._label
            was = " and ".join(self._how_far(parts, below) for below in dict.fromkeys(part.below for part in parts))
            how = f"{duty.average}-hour rolling averages of the readings" if duty.average else "Each reading"
            yield self._deviation(
                "range",
                span,
                duty.monitor.condition or duty.pack.monitoring.range_condition,
                f"{what} was {was}.",
                f"{how} from {self.name}, held against its range while {self.monitor.device} had to work.",
                lag=HOUR if duty.average else timedelta(),
            )

    def _how_far(self, parts: list[Excursion], below: bool) -> str:
        worst = max((part for part in parts if part.below == below), key=lambda part: abs(part.worst - part.bound))
        bound, unit = Decimal(repr(worst.bound)), f" {self.monitor.unit}".rstrip()
        reached = shown(Decimal(repr(worst.worst)), bound, places=1)
        side = "below the minimum" if below else "above the maximum"
        return f"{side} of {brief(bound)}{unit}, reaching {reached}{unit}"

    @cached_property
    def gaps(self) -> list[tuple[Interval | Daily, Span]]:
        """Each with the frequency that was missed."""
        return list(self._gaps())

    def _gaps(self) -> Iterator[tuple[Interval | Daily, Span]]:
        for every, running in self._grouped(lambda duty: duty.every):
            if every is None or not running:
                continue
            readings = series.while_running(self.readings, running)
            if isinstance(every, Interval):
                gaps = series.interval_gaps(readings, running, every.length)
            else:
                gaps = series.daily_gaps(readings, running, self._ended_days(running), every.block)
            yield from ((every, gap) for gap in gaps if not self._awaits_its_stamp(gap, every))

    def _awaits_its_stamp(self, gap: Span, every: Interval | Daily) -> bool:
        """A logger that stamps the end of an interval has not yet written the one in progress."""
        operations = self.operations
        if isinstance(every, Daily) or gap.end < operations.as_of or gap.length > 2 * every.length + series.GAP_GRACE:
            return False
        return operations.plant.setting(STAMPS.name, operations.clock.day_of(gap.start)) == "end"

    def _gap_deviations(self) -> Iterator[Deviation]:
        for every, gap in self.gaps:
            duty = self._duty_in(gap)
            yield self._deviation(
                "gap",
                gap,
                duty.monitor.condition or duty.pack.monitoring.gap_condition,
                f"{self._label} lacks valid readings, which are required {every}.",
                f"The times of the readings from {self.name}, held against the running periods.",
                lag=timedelta(days=1) if isinstance(every, Daily) else timedelta(),
            )

    def _ended_days(self, running: Spans) -> Iterator[Span]:
        spans, clock = list(running), self.operations.clock
        day, last = clock.day_of(spans[0].start) - timedelta(days=1), clock.day_of(spans[-1].end)
        while day <= last and (span := self.operations.plant.monitoring_day(day)).end <= self.operations.as_of:
            yield span
            day += timedelta(days=1)

    @property
    def _label(self) -> str:
        return f"{self.name} ({self.monitor.parameter.replace('_', ' ')} of {self.monitor.device})"

    def _deviation(
        self, kind: str, span: Span, condition: str, description: str, found_by: str, *, lag: timedelta
    ) -> Deviation:
        """`lag` is how long after its end a deviation may still turn out to go on."""
        as_of = self.operations.as_of
        ongoing = span.end >= as_of or span.end + lag > as_of
        permit = self._duty_in(span).pack.id
        return Deviation(kind, permit, condition, self.name, span.start, span.end, description, found_by, ongoing)


def bypass_deviations(operations: Operations) -> Iterator[Deviation]:
    for source in operations.plant.sources.values():
        for span in operations.bypasses(source.id):
            packs = operations.plant.packs_at(span.start)
            pack = next((p for p in packs if "bypass_condition" in p.monitoring.model_fields_set), packs[-1])
            yield Deviation(
                "bypass",
                pack.id,
                pack.monitoring.bypass_condition,
                source.id,
                span.start,
                span.end,
                f"Exhaust from {source.id} bypassed {' and '.join(source.controls) or 'its controls'}.",
                "The facility's record of bypass periods.",
                ongoing=span.end >= operations.as_of,
            )


def _as_float(bound: Decimal | None) -> float | None:
    return None if bound is None else float(bound)
