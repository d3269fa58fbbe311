"""A monitor's track: its averages, its gaps, and what became of each reading."""

from collections.abc import Iterator
from datetime import timedelta
from functools import cached_property

import polars as pl

from calculations import series
from calculations.availability import Availability
from calculations.averages import Averaging
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.reach import alternatives_of
from calculations.records import SERIES_SCHEMA
from calculations.schedules import Average, Daily, Interval
from calculations.spans import END_OF_TIME, HOUR, Span, Spans
from calculations.tracks.base import UNJUDGED, State, Track, as_state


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
            .then(UNJUDGED)
            .when(~during(self.log.running))
            .then(as_state(State.NOT_RUNNING))
            .when(during(self.log.excluded))
            .then(as_state(State.EXCLUDED))
            .when(is_beyond & during(series.spans_of(self.log.allowed)))
            .then(as_state(State.ALLOWED))
            .when(is_beyond & ~is_failing & during(self.log.during(lambda duty: duty.averaging)))
            .then(as_state(State.AVERAGED))
            .when(is_beyond)
            .then(as_state(State.OUT_OF_RANGE))
            .when(is_failing)
            .then(as_state(State.AVERAGE_OUT))
            .when(during(self.log.during(lambda duty: duty.has_range)))
            .then(as_state(State.IN_RANGE))
            .otherwise(as_state(State.COUNTED))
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
