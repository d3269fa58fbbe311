"""What every kind of track has: running time, bounds, and readings with their states."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import polars as pl

from calculations import series
from calculations.availability import Availability
from calculations.averages import Averaging
from calculations.monitor_duties import Duty
from calculations.operations import Operations
from calculations.reach import sources_of
from calculations.records import InvalidSpan
from calculations.spans import MICROSECOND, Span, Spans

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
        state = pl.when("is_invalid").then(as_state(State.INVALID)).otherwise("state")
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
        return rows.with_columns(state=pl.when(is_judged).then(as_state(State.COUNTED)).otherwise(UNJUDGED))


def as_state(state: State) -> pl.Expr:
    return pl.lit(state.value, STATE_TYPE)


UNJUDGED = as_state(State.NOT_JUDGED)
