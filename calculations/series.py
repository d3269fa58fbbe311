"""Finds excursions and gaps in a series of readings, a column at a time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from calculations.clock import Clock
from calculations.records import SERIES_SCHEMA
from calculations.spans import HOUR, MICROSECOND, Span, Spans

SIGNIFICANT_DIGITS = 9
GAP_GRACE = timedelta(minutes=1)
_TIME = SERIES_SCHEMA["time"]
SETTLED = pl.col("value").round_sig_figs(SIGNIFICANT_DIGITS)


@dataclass(frozen=True)
class Range:
    """The allowed values from an instant on, until the next range."""

    start: datetime
    min: float | None
    max: float | None


@dataclass(frozen=True)
class Excursion:
    span: Span
    below: bool
    worst: float
    bound: float


def while_running(series: pl.DataFrame, running: Spans) -> pl.DataFrame:
    """The readings inside a stretch of running, each with `stop`, the end of its stretch."""
    return series.join_asof(_stretches(running), on="time").filter(pl.col("time") < pl.col("stop"))


def edges_passed(times: pl.Series, spans: Iterable[Span]) -> pl.Series:
    """For each time, how many starts and ends of the spans, which must be sorted and apart, lie at or before it."""
    return pl.Series([edge for span in spans for edge in span], dtype=_TIME).search_sorted(times, side="right")


def inside(times: pl.Series, spans: Spans) -> pl.Series:
    return edges_passed(times, spans) % 2 == 1


def between(series: pl.DataFrame, span: Span, beyond: int = 0) -> pl.DataFrame:
    """The rows in the span, and `beyond` more on either side."""
    first, end = series["time"].search_sorted(pl.Series(span, dtype=_TIME), side="left")
    return series[max(first - beyond, 0) : end + beyond]


def hour_starts(clock: Clock, as_of: datetime) -> pl.Expr:
    """The clock hour of each `time`. Some zones are half an hour off UTC, and their clock hours with them."""
    shift = (clock.local(as_of).utcoffset() or timedelta()) % HOUR
    return ((pl.col("time") + shift).dt.truncate("1h") - shift).alias("time")


def day_starts(times: pl.Series, clock: Clock) -> pl.DataFrame:
    """The facility's days from the first of these sorted times to the last: `day`, `next_day` and `ordinal`."""
    first, last = (clock.day_of(times[n]) for n in (0, -1)) if len(times) else (date.max, date.min)
    days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    rows = [(*clock.days(day, day), day.toordinal()) for day in days]
    return pl.DataFrame(rows, schema={"day": _TIME, "next_day": _TIME, "ordinal": pl.Int64}, orient="row")


def spans_of(values: pl.DataFrame) -> Spans:
    """The time for which the rows stand, each from `time` to `until`."""
    return sides(values.select("time", "until", side=True))[0]


def held(readings: pl.DataFrame) -> pl.DataFrame:
    """Each reading from `while_running` holds `until` the next one, or until running stops."""
    return readings.with_columns(until=pl.min_horizontal(pl.col("time").shift(-1), "stop"))


def either_side(readings: pl.DataFrame, bound: float, longest: timedelta) -> tuple[Spans, Spans]:
    """The time that readings from `while_running` show to be at or above the bound, and the time below it."""
    time = pl.col("time")
    above = float(f"{bound:.{SIGNIFICANT_DIGITS}g}") <= SETTLED
    return sides(readings.select("time", until=pl.min_horizontal(time.shift(-1), time + longest, "stop"), side=above))


def sides(values: pl.DataFrame) -> tuple[Spans, Spans]:
    """The time in which `side` is true, and that in which it is false. Each row stands from `time` to `until`."""
    time, until, side = map(pl.col, ("time", "until", "side"))
    continues = (time == until.shift()) & (side == side.shift())
    runs = values.drop_nulls("side").group_by((~continues).fill_null(True).cum_sum().alias("run"))
    rows = runs.agg(time.first(), until.last(), side.first()).drop("run").rows()
    return Spans(Span(a, b) for a, b, up in rows if up), Spans(Span(a, b) for a, b, up in rows if not up)


def interval_gaps(readings: pl.DataFrame, running: Spans, every: timedelta) -> Spans:
    points = _stretches(running).merge_sorted(readings.select("time", "stop"), key="time")
    steps = points.select("time", until=pl.min_horizontal(pl.col("time").shift(-1), "stop"))
    return Spans(Span(*row) for row in steps.filter(pl.col("until") - pl.col("time") > every + GAP_GRACE).iter_rows())


def daily_gaps(readings: pl.DataFrame, running: Spans, days: Iterable[Span], block: timedelta | None) -> Spans:
    """The days on which a block of running time has no reading."""
    times = readings["time"].to_list()

    def is_read(span: Span) -> bool:
        return bisect_left(times, span.start) < bisect_left(times, span.end)

    return Spans(day for day in days if not all(map(is_read, _blocks(running.within(day), block))))


def unchecked_days(readings: pl.DataFrame, running: Spans, days: Iterable[Span], since: datetime) -> Spans:
    """The days without a reading before their first run. If no run begins on a day, any reading of it serves.

    A run at `since`, where the judged time begins, is taken to have begun earlier.
    """
    times, starts = readings["time"].to_list(), [span.start for span in running if span.start != since]

    def is_checked(day: Span) -> bool:
        first = bisect_left(starts, day.start)
        last = min([*starts[first : first + 1], day.end - MICROSECOND])
        # A run that begins with the day leaves no time in it, so the hour before serves.
        return bisect_left(times, day.start - HOUR if last == day.start else day.start) < bisect_right(times, last)

    return Spans(day for day in days if running.within(day) and not is_checked(day))


def at_next_start(readings: pl.DataFrame, running: Spans) -> pl.DataFrame:
    """A check made up to a day before a run is moved to the run's start, so that it is judged."""
    stretches = _stretches(running).with_columns(start="time")
    idle = readings.join(while_running(readings, running), on="time", how="anti")
    moved = idle.join_asof(stretches, on="time", strategy="forward", tolerance="24h").drop_nulls("start")
    both = [moved.with_columns(time="start").select(readings.columns), while_running(readings, running).drop("stop")]
    return pl.concat(both).unique("time", keep="last").sort("time")


def _blocks(running: Spans, block: timedelta | None) -> list[Span]:
    """Cuts running time into blocks. A remainder of an hour or less joins the block before it."""
    spans = list(running)
    if not spans:
        return []
    edges, elapsed = [spans[0].start], timedelta()
    whole = sum((span.length for span in spans), timedelta())
    for span in spans:
        while block and (cut := block * len(edges)) <= elapsed + span.length and whole - cut > HOUR:
            edges.append(span.start + (cut - elapsed))
        elapsed += span.length
    return list(map(Span, edges, [*edges[1:], spans[-1].end]))


def _stretches(running: Spans) -> pl.DataFrame:
    return pl.DataFrame(list(running), schema={"time": _TIME, "stop": _TIME}, orient="row")


def against(values: pl.DataFrame, ranges: Sequence[Range]) -> pl.DataFrame:
    """Adds the `min` and `max` in force at each value's time, and whether it is `below` or `above` them."""
    bounds = pl.DataFrame(
        [(r.start, r.min, r.max) for r in ranges],
        schema={"time": _TIME, "min": pl.Float64, "max": pl.Float64},
        orient="row",
    )
    return values.join_asof(bounds, on="time").with_columns(
        below=(pl.col("min") > SETTLED).fill_null(False), above=(pl.col("max") < SETTLED).fill_null(False)
    )


def outside(values: pl.DataFrame, ranges: Sequence[Range]) -> list[Excursion]:
    """Each value stands from its `time` to its `until`."""
    value = pl.col("value")
    failing = (
        against(values, ranges)
        .filter(pl.col("below") | pl.col("above"))
        .with_columns(SETTLED, bound=pl.when("below").then("min").otherwise("max"))
    )
    continues = (pl.col("time") == pl.col("until").shift()) & (pl.col("bound") == pl.col("bound").shift())
    same_side = pl.col("below") == pl.col("below").shift()
    runs = failing.group_by((~(continues & same_side)).fill_null(True).cum_sum().alias("run"), maintain_order=True).agg(
        pl.col("time").first(),
        pl.col("until").last(),
        pl.col("below", "bound").first(),
        lowest=value.min(),
        highest=value.max(),
    )
    return [
        Excursion(Span(start, end), is_below, lowest if is_below else highest, bound)
        for _, start, end, is_below, bound, lowest, highest in runs.iter_rows()
    ]
