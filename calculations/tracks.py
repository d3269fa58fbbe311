"""One series over a span of time, as the calculations judge it. It needs only the readings near that span."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import polars as pl

from calculations import series
from calculations.availability import Availability
from calculations.averages import Averaging
from calculations.monitor_duties import Duty
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.reach import alternatives_of, sources_of
from calculations.records import OPERATING_TIME, SERIES_SCHEMA, InvalidSpan, cem_series
from calculations.schedules import Average, Daily, Interval
from calculations.spans import END_OF_TIME, HOUR, MICROSECOND, Span, Spans

# Where no frequency is required, a step this many times as long as the one beside it is a break in the log.
_LONG_STEP = 4


class State(StrEnum):
    """What became of a reading."""

    IN_RANGE = "in_range"
    OUT_OF_RANGE = "out_of_range"
    # In range itself, in a time whose average is not.
    AVERAGE_OUT = "average_out"
    # Out of range itself, where only an average is judged and none fails.
    AVERAGED = "averaged"
    # Out of range itself, in a block that the allowance covers.
    ALLOWED = "allowed"
    # Taken in a startup, shutdown or malfunction that the limit leaves out.
    EXCLUDED = "excluded"
    # It counts, and has no range to meet.
    COUNTED = "counted"
    NOT_RUNNING = "not_running"
    # Outside the dates of the permit, the records or the monitor.
    NOT_JUDGED = "not_judged"
    INVALID = "invalid"


STATE_TYPE = pl.Enum([state.value for state in State])
IDLE = (State.NOT_RUNNING, State.NOT_JUDGED)


class Bounds(NamedTuple):
    span: Span
    min: Decimal | None
    max: Decimal | None


class Track(ABC):
    """What it gives holds only inside its span."""

    def __init__(self, operations: Operations, name: str, span: Span) -> None:
        self.operations, self.name, self.span = operations, name, span
        self.unit = operations.plant.series_units[name]
        self.sources = sources_of(operations, name)
        self.duties: list[Duty] = []

    @property
    def running(self) -> Spans:
        return self.operations.any_running(self.sources).within(self.span)

    @property
    def assumed(self) -> Spans:
        """The running time that nothing on record shows."""
        return self.running - Spans(span for source in self.sources for span in self.operations.known_running(source))

    @property
    def unknowns(self) -> list[str]:
        """Why its running time and its bypasses are not known for certain."""
        timelines = [self.operations.timeline(source) for source in self.sources]
        running = [line for timeline in timelines for line in timeline.unknowns(self.span)] if self.assumed else []
        return [*running, *(line for timeline in timelines for line in timeline.bypass_unknowns(self.span))]

    @property
    def bypasses(self) -> Spans:
        return Spans(span for source in self.sources for span in self.operations.bypasses(source)).within(self.span)

    @property
    def marked_invalid(self) -> list[InvalidSpan]:
        names = {self.name, *self.operations.plant.behind(self.name)}
        return sorted((s for s in self.operations.records.invalid if s.monitor in names), key=lambda s: s.start)

    @cached_property
    def invalid(self) -> Spans:
        return self.operations.invalid(self.name)

    @property
    def excursions(self) -> Spans:
        return Spans()

    @property
    def unaveraged(self) -> Spans:
        return Spans()

    @property
    def excluded(self) -> Spans:
        return Spans()

    @property
    def allowed(self) -> list[Span]:
        """Each average that an allowance covers."""
        return []

    @cached_property
    @abstractmethod
    def availability(self) -> Availability: ...

    @property
    def gaps(self) -> Spans:
        return self.availability.gaps

    @property
    def bounds(self) -> list[Bounds]:
        """Each range in force, oldest first."""
        found: list[Bounds] = []
        for duty in (duty for duty in self.duties if duty.has_range):
            span, limits = duty.span, (duty.monitor.min, duty.monitor.max)
            if found and found[-1].span.end == span.start and found[-1][1:] == limits:
                span = Span(found.pop().span.start, span.end)
            found.append(Bounds(span, *limits))
        return found

    @cached_property
    def averages(self) -> list[tuple[Averaging, pl.DataFrame]]:
        """Those that overlap the span. One `is_full` if all its hours have as many readings as the frequency asks."""
        return list(self._averages())

    @cached_property
    def readings(self) -> pl.DataFrame:
        """Every reading, invalid ones too, with its `state`. Its `time` is the one at which it is judged.

        Other columns of the series are kept. It has one more row on either side of the span, to draw a line to.
        """
        rows = self.operations.logged(self.name)
        rows = rows.with_columns(is_invalid=series.inside(rows["time"], self.invalid))
        state = pl.when("is_invalid").then(_state(State.INVALID)).otherwise("state")
        stated = self._stated(rows, series.between(rows, self.span, beyond=1))
        return stated.select(pl.col(rows.columns).exclude("is_invalid"), state=state)

    def lines(self) -> pl.DataFrame:
        """The readings, each with the number of its `line`. None crosses a gap, an invalid span or a stop."""
        rows, step = self.readings, pl.col("time").diff()
        times, state = rows["time"], pl.col("state")
        # A gap runs from one reading to the next, so the reading at its start is not inside it.
        gaps = Spans(Span(gap.start + MICROSECOND, gap.end) for gap in self.gaps)
        edges = sum(series.edges_passed(times, spans) for spans in (gaps, self._unbroken, self.invalid))
        rows = rows.with_columns(edges=edges, in_gap=series.inside(times, gaps))
        is_watched = pl.lit(series.inside(times, self.availability.needed))
        is_long = ~is_watched & (step > _LONG_STEP * pl.min_horizontal(step.shift(), step.shift(-1)))
        turns_idle = state.is_in(IDLE) != state.is_in(IDLE).shift()
        breaks = (pl.col("edges") != pl.col("edges").shift()) | pl.col("in_gap") | is_long | turns_idle
        return rows.with_columns(line=breaks.fill_null(False).cum_sum()).drop("edges", "in_gap")

    def _averages(self) -> Iterator[tuple[Averaging, pl.DataFrame]]:
        return iter(())

    @property
    def _unbroken(self) -> Spans:
        return self.operations.judged

    def _stated(self, loaded: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
        """Adds the state that each of `rows`, which are some of those `loaded`, has unless it is invalid."""
        is_judged = pl.lit(series.inside(rows["time"], self.operations.judged))
        return rows.with_columns(state=pl.when(is_judged).then(_state(State.COUNTED)).otherwise(_NOT_JUDGED))


class MonitorTrack(Track):
    def __init__(self, operations: Operations, name: str, span: Span) -> None:
        super().__init__(operations, name, span)
        self.log = MonitorLog(operations, name)
        self.duties = self.log.duties

    @property
    def excursions(self) -> Spans:
        return self._excursions.within(self.span)

    @property
    def unaveraged(self) -> Spans:
        return self.log.unaveraged.within(self.span)

    @property
    def excluded(self) -> Spans:
        return self.log.excluded.within(self.span)

    @property
    def allowed(self) -> list[Span]:
        return [Span(*row) for row in series.between(self.log.allowed, self.span).iter_rows()]

    @cached_property
    def availability(self) -> Availability:
        own = gaps = Spans(gap for _, gap in self.log.gaps)
        if others := alternatives_of(self.operations.plant, self.name):
            beside = MonitorLog(self.operations, self.name)
            beside.neighbors = [MonitorLog(self.operations, other) for other in others]
            gaps = beside.uncovered
        # A day is judged when it has ended, and one that another parameter covers needs no reading of this one.
        waiting = self.log.during(lambda duty: isinstance(duty.every, Daily)).within(self._day_in_progress)
        needed = (self.log.running & self.log.during(lambda duty: duty.every)) - waiting - (own - gaps)
        return Availability(needed, gaps).within(self.span)

    def _averages(self) -> Iterator[tuple[Averaging, pl.DataFrame]]:
        for averaging, averages in self.log.averages:
            found = averages.filter(pl.col("until") > self.span.start, pl.col("time") < self.span.end)
            part = averaging.average.length if averaging.by_the_minute else HOUR
            asked = found.join_asof(self._readings_in(part), on="time")["asked"].fill_null(1)
            # A day on which clocks go forward is full with 23 hours.
            hours: pl.Expr = pl.lit(averaging.hours)
            if averaging.average == Average(1, "day"):
                hours = (pl.col("until") - pl.col("time")).dt.total_hours()
            elif averaging.average.unit == "day":
                hours -= 1
            is_full = (pl.col("valid") >= hours) & (pl.col("fewest") >= asked)
            yield averaging, found.with_columns(is_full=is_full)

    @cached_property
    def _excursions(self) -> Spans:
        return Spans(excursion.span for excursion in self.log.excursions)

    @property
    def _unbroken(self) -> Spans:
        return self.log.running

    def _readings_in(self, length: timedelta) -> pl.DataFrame:
        rows = [(d.span.start, length // d.every.length if isinstance(d.every, Interval) else 1) for d in self.duties]
        return pl.DataFrame(rows, schema={"time": SERIES_SCHEMA["time"], "asked": pl.Int64}, orient="row")

    @property
    def _day_in_progress(self) -> Span:
        plant, as_of = self.operations.plant, self.operations.as_of
        today = plant.clock.day_of(as_of)
        days = (plant.monitoring_day(day) for day in (today - timedelta(days=1), today))
        return Span(next(day.start for day in days if day.end > as_of), END_OF_TIME)

    def _stated(self, loaded: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
        judged_at = self._judged_at(loaded, rows)
        held = series.against(rows.select("value", time=judged_at), self.log.ranges)
        is_beyond = pl.lit(held["below"] | held["above"])

        def during(spans: Spans) -> pl.Expr:
            return pl.lit(series.inside(judged_at, spans))

        is_failing = during(self._excursions)
        state = (
            pl.when(~during(self.log.during(lambda duty: True)))
            .then(_NOT_JUDGED)
            .when(~during(self.log.running))
            .then(_state(State.NOT_RUNNING))
            .when(during(self.log.excluded))
            .then(_state(State.EXCLUDED))
            .when(is_beyond & during(series.spans_of(self.log.allowed)))
            .then(_state(State.ALLOWED))
            .when(is_beyond & ~is_failing & during(self.log.during(lambda duty: duty.averaging)))
            .then(_state(State.AVERAGED))
            .when(is_beyond)
            .then(_state(State.OUT_OF_RANGE))
            .when(is_failing)
            .then(_state(State.AVERAGE_OUT))
            .when(during(self.log.during(lambda duty: duty.has_range)))
            .then(_state(State.IN_RANGE))
            .otherwise(_state(State.COUNTED))
        )
        return rows.with_columns(state=state)

    def _judged_at(self, loaded: pl.DataFrame, rows: pl.DataFrame) -> pl.Series:
        """A check made ahead of a run is judged at the run's start."""
        times = rows["time"]
        for (_, before), running in self.log.running_by_averaging():
            if before:
                valid = loaded.filter(~pl.col("is_invalid")).select("time", read="time")
                moved = series.at_next_start(valid, running).rename({"time": "start", "read": "time"})
                starts = times.to_frame().join(moved, on="time", how="left", maintain_order="left")["start"]
                # An invalid check after the one that counts must not put the times out of order.
                times = starts.fill_null(times).cum_max().alias("time")
        return times


class CemTrack(Track):
    """Hourly mass, or operating time. Each hour that Method A needs must have a value."""

    def __init__(self, operations: Operations, name: str, span: Span) -> None:
        super().__init__(operations, name, span)
        (self.source,) = self.sources
        self.operating_time = cem_series(self.source, OPERATING_TIME)
        measure = name.removeprefix(f"{self.source} ")
        self.is_from_epa = measure == OPERATING_TIME or operations.is_from_epa(self.source, measure)

    @property
    def running(self) -> Spans:
        if not self.is_from_epa:
            return super().running
        hours = series.between(self.operations.readings(self.operating_time), self.span, beyond=1)
        return _hours_from(hours.filter(pl.col("value") > 0)).within(self.span)

    @property
    def assumed(self) -> Spans:
        return Spans() if self.is_from_epa else super().assumed

    @cached_property
    def availability(self) -> Availability:
        operations = self.operations
        if self.is_from_epa:
            time = Spans(span for month in operations.months for span in operations.in_service(self.source, month))
        else:
            time = operations.running(self.source)
        last = self._hour_of(operations.as_of)
        hours = (Span(self._hour_of(s.start), min(self._hour_of(s.end - MICROSECOND) + HOUR, last)) for s in time)
        needed = Spans(hours).within(self.span)
        readings = series.between(operations.readings(self.name), self.span, beyond=1)
        # Method A looks each hour up by its start.
        on_the_hour = readings.filter(pl.Series([t == self._hour_of(t) for t in readings["time"]], dtype=pl.Boolean))
        return Availability(needed, needed - _hours_from(on_the_hour))

    def _hour_of(self, instant: datetime) -> datetime:
        local = self.operations.clock.local(instant)
        return instant - timedelta(minutes=local.minute, seconds=local.second, microseconds=local.microsecond)


class SignalTrack(Track):
    """Its gaps are the time in which it is silent."""

    @cached_property
    def availability(self) -> Availability:
        terms = self.operations.signal_terms(self.name)
        needed = self.operations.judged & Spans(term.span for term in terms)
        return Availability(needed, needed & Spans(span for term in terms for span in term.silent)).within(self.span)


class MeterTrack(Track):
    """A count, which is owed at no particular time. What a month lacks shows in its totals."""

    @cached_property
    def availability(self) -> Availability:
        return Availability(Spans(), Spans())


def track_of(operations: Operations, name: str, span: Span) -> Track:
    """`operations` must hold the readings that calculations.reach names."""
    plant = operations.plant
    if name in plant.meters:
        return MeterTrack(operations, name, span)
    kind = MonitorTrack if name in plant.monitors else SignalTrack if name in plant.signals else CemTrack
    return kind(operations, name, span)


def _hours_from(readings: pl.DataFrame) -> Spans:
    return Spans(Span(time, time + HOUR) for time in readings["time"])


def _state(state: State) -> pl.Expr:
    return pl.lit(state.value, STATE_TYPE)


_NOT_JUDGED = _state(State.NOT_JUDGED)
