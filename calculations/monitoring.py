"""Holds each monitor's readings against its range and its frequency."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import TypeVar

import polars as pl

from calculations import series
from calculations.allowances import how_used, with_allowance
from calculations.averages import Averaging
from calculations.findings import Deviation
from calculations.monitor_duties import Duty, duties_of
from calculations.numbers import brief, shown
from calculations.operations import Operations
from calculations.records import SERIES_SCHEMA
from calculations.schedules import Daily, Interval
from calculations.series import Excursion, Range
from calculations.settings import STAMPS
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, HOUR, Span, Spans
from calculations.trace import listing

Key = TypeVar("Key", bound=Hashable)


class MonitorLog:
    """One monitor's record while its device had to work, or its source ran."""

    def __init__(self, operations: Operations, name: str) -> None:
        self.operations, self.name = operations, name
        self.monitor = operations.plant.monitors[name][-1]
        self.running = operations.working(self.monitor.device)
        self.readings = operations.readings(name)
        self.duties = list(duties_of(operations, name))
        self.excluded = Spans(self._excluded())
        # The device's other monitors. `monitor_logs` fills this in.
        self.neighbors: list[MonitorLog] = []
        self.ranges = [Range(d.span.start, _as_float(d.monitor.min), _as_float(d.monitor.max)) for d in self.duties]
        # The valid ones of each kind, as `_excursions` finds them.
        self.averages: list[tuple[Averaging, pl.DataFrame]] = []
        # The block averages out of range, where there is an allowance.
        self._failing: dict[Averaging, pl.DataFrame] = {}
        self._excuses: dict[Interval | Daily, Spans] = {}
        self._sides: dict[tuple[float, timedelta], tuple[Spans, Spans]] = {}
        self.excursions = sorted(self._excursions(), key=lambda excursion: excursion.span)

    def during(self, applies: Callable[[Duty], object]) -> Spans:
        return Spans(duty.span for duty in self.duties if applies(duty))

    @property
    def is_required(self) -> bool:
        return any(duty.rule for duty in self.duties)

    @property
    def works(self) -> str:
        return "had to work" if self.monitor.device in self.operations.plant.devices else "ran"

    def either_side(self, bound: float, longest: timedelta) -> tuple[Spans, Spans]:
        """The running time that readings show to be at or above the bound, and below it."""
        if (bound, longest) not in self._sides:
            readings = series.while_running(self.readings, self.running & self.during(lambda duty: True))
            self._sides[bound, longest] = series.either_side(readings, bound, longest)
        return self._sides[bound, longest]

    def deviations(self) -> Iterator[Deviation]:
        yield from self._range_deviations()
        yield from self._gap_deviations()

    def _grouped(self, key: Callable[[Duty], Key]) -> Iterator[tuple[Key, Spans]]:
        """Running time by one aspect of the duty, so that a change in another does not cut a deviation in two."""
        for value in dict.fromkeys(map(key, self.duties)):
            yield value, self.running & Spans(duty.span for duty in self.duties if key(duty) == value)

    def running_by_averaging(self) -> Iterator[tuple[tuple[Averaging | None, bool], Spans]]:
        """Also by whether a reading is taken ahead of a run."""
        return self._grouped(lambda duty: (duty.averaging, duty.is_before_running))

    def _duty_in(self, span: Span) -> Duty:
        return next(duty for duty in self.duties if duty.span.overlaps(span))

    def _excluded(self) -> Iterator[Span]:
        sources = self.operations.served_by(self.monitor.device)
        for states, running in self._grouped(lambda duty: duty.monitor.excluding):
            yield from running & self.operations.excluded(sources, states, self.monitor.device) if states else ()

    def _held(self, left_out: Spans) -> Iterator[tuple[Averaging | None, pl.DataFrame]]:
        """What is held against the range: readings, or averages."""
        for (averaging, before), whole in self.running_by_averaging():
            if running := whole - left_out:
                taken = series.at_next_start(self.readings, whole) if before else self.readings
                readings = series.while_running(taken, running)
                clock, as_of = self.operations.clock, self.operations.as_of
                yield averaging, averaging.of(readings, running, clock, as_of) if averaging else series.held(readings)

    @property
    def _from_the_first(self) -> list[Range]:
        """A block may begin before the monitor's first duty does."""
        return [replace(self.ranges[0], start=DAWN_OF_TIME), *self.ranges[1:]]

    def _excursions(self) -> Iterator[Excursion]:
        for averaging, values in self._held(self.excluded):
            ranges, counted = self._from_the_first, values
            if averaging:
                self.averages.append((averaging, values))
                if any(duty.monitor.allowance for duty in self.duties if duty.averaging == averaging):
                    failing = with_allowance(values, ranges, self.duties, self.operations.clock, self.operations.as_of)
                    self._failing[averaging], counted = failing, failing.filter(~pl.col("allowed"))
            yield from series.outside(counted, ranges)

    @cached_property
    def allowed(self) -> pl.DataFrame:
        """The `time` and `until` of each average that the allowance covers."""
        none = pl.DataFrame(schema=dict.fromkeys(("time", "until"), SERIES_SCHEMA["time"]))
        found = (failing.filter("allowed").select("time", "until") for failing in self._failing.values())
        return pl.concat([none, *found]).sort("time")

    @cached_property
    def lapses(self) -> list[Excursion]:
        """Its excursions, with those that are no deviation: a cold oxidizer controls nothing, excused or not."""
        found = list(self.excursions)
        for failing in self._failing.values():
            found += series.outside(failing.filter("allowed"), self._from_the_first)
        for _, values in self._held(Spans()) if self.excluded else ():
            unexcused = series.outside(values, self._from_the_first)
            found += [replace(one, span=span) for one in unexcused for span in self.excluded.within(one.span)]
        return found

    @cached_property
    def unaveraged(self) -> Spans:
        """Running time that the way of averaging leaves without a valid average."""
        waiting = Span(self.operations.as_of - max((duty.lag for duty in self.duties), default=HOUR), END_OF_TIME)
        found: list[Span] = []
        for averaging, running in self._grouped(lambda duty: duty.averaging):
            if averaging and averaging.is_demanding:
                own = (values for kind, values in self.averages if kind == averaging)
                averaged = Spans(span for values in own for span in series.spans_of(values))
                # A run's first or last moments may fall in a block of minutes without a reading.
                least = averaging.average.length if averaging.by_the_minute else timedelta()
                found += [s for s in running - (averaged | self.excluded | [waiting]) if s.length >= least]
        return Spans(found)

    def _range_deviations(self) -> Iterator[Deviation]:
        remaining = self.excursions[::-1]
        for span in Spans(excursion.span for excursion in self.excursions):
            parts = []
            while remaining and remaining[-1].span.start < span.end:
                parts.append(remaining.pop())
            duty = self._duty_in(span)
            what = f"The {duty.averaging} of {self._label}" if duty.average else self._label
            used = self._how_allowed(duty, span)
            was = " and ".join(self._how_far(parts, below) for below in dict.fromkeys(part.below for part in parts))
            how = f"{duty.averaging}s of the readings" if duty.average else "Each reading"
            yield self._deviation(
                "range",
                span,
                duty.range_condition,
                f"{what} was {was}. {used}".rstrip(),
                f"{how} from {self.name}, held against its range while {self.monitor.device} {self.works}."
                + (f" {origin}." if (origin := duty.monitor.formula_words) else "")
                + (f" Time in {listing(states)} is left out." if (states := duty.monitor.excluding) else "")
                + (f" The range is based on {basis}." if (basis := duty.monitor.basis_words) else ""),
                lag=duty.lag,
            )

    def _how_allowed(self, duty: Duty, span: Span) -> str:
        if not (duty.monitor.allowance and duty.averaging):
            return ""
        return how_used(self._failing[duty.averaging], span, duty.monitor, self.operations.clock)

    def _how_far(self, parts: list[Excursion], below: bool) -> str:
        worst = max((part for part in parts if part.below == below), key=lambda part: abs(part.worst - part.bound))
        bound, unit = Decimal(repr(worst.bound)), f" {self.monitor.unit}".rstrip()
        reached = shown(Decimal(repr(worst.worst)), bound, places=1)
        side = "below the minimum" if below else "above the maximum"
        return f"{side} of {brief(bound)}{unit}, reaching {reached}{unit}"

    @cached_property
    def gaps(self) -> list[tuple[Interval | Daily, Span]]:
        """Each with the frequency that was missed."""
        return [(every, gap) for every, own in self._own_gaps for gap in Spans([own]) - self._excused(every)]

    @property
    def uncovered(self) -> Spans:
        """Its gaps, and the days that it missed along with the main parameter, though the deviation is that one's."""
        covered = Spans(self._days_covered(or_blamed=False))
        daily = Spans(gap for every, gap in self._own_gaps if isinstance(every, Daily))
        return (daily - covered) | (gap for _, gap in self.gaps)

    @cached_property
    def _own_gaps(self) -> list[tuple[Interval | Daily, Span]]:
        found = list(self._gaps(lambda duty: duty.every))
        known = Spans(gap for _, gap in found)
        for every, gap in self._gaps(lambda duty: duty.at_least):
            days = (day for day in self._ended_days(Spans([gap])) if day.overlaps(gap) and not known.within(day))
            found += [(every, missed) for missed in Spans(days)]
        return found

    def _excused(self, every: Interval | Daily) -> Spans:
        """Days that a monitor of the alternative parameter covers. A day that both miss is the main one's gap."""
        if every not in self._excuses:
            self._excuses[every] = Spans(self._days_covered(or_blamed=True) if isinstance(every, Daily) else ())
        return self._excuses[every]

    def _days_covered(self, *, or_blamed: bool) -> Iterator[Span]:
        """`or_blamed` adds those that the main parameter misses too."""
        for other in self.neighbors:
            for ours, theirs in product(self.duties, other.duties):
                if not (ours.rule and theirs.rule and ours.follows_its_rule and ours.span.overlaps(theirs.span)):
                    continue
                is_main, is_alternative = (
                    theirs.rule.instead_of == ours.rule.parameter,
                    ours.rule.instead_of == theirs.rule.parameter,
                )
                running = self.running.within(ours.span).within(theirs.span)
                if running and theirs.every and (is_main or is_alternative):
                    missed = Spans(gap for _, gap in other._own_gaps)
                    days = (day for day in self._ended_days(running) if running.within(day))
                    yield from (day for day in days if (or_blamed and is_alternative) or not missed.within(day))

    def _gaps(self, frequency: Callable[[Duty], Interval | Daily | None]) -> Iterator[tuple[Interval | Daily, Span]]:
        for every, running in self._grouped(frequency):
            if every is None or not running:
                continue
            readings = series.while_running(self.readings, running)
            if isinstance(every, Interval):
                gaps = series.interval_gaps(readings, running, every.length)
            elif every.before_running:
                gaps = series.unchecked_days(
                    self.readings, running, self._ended_days(running), self.duties[0].span.start
                )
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
                duty.gap_condition,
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


def monitor_logs(operations: Operations) -> dict[str, MonitorLog]:
    logs = {name: MonitorLog(operations, name) for name in operations.plant.monitors}
    for log in logs.values():
        log.neighbors = [
            other for other in logs.values() if other is not log and other.monitor.device == log.monitor.device
        ]
    return logs


def _as_float(bound: Decimal | None) -> float | None:
    return None if bound is None else float(bound)
