"""From times on a wall clock to instants, through the changes to and from daylight saving time."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import polars as pl

from calculations.clock import Clock
from calculations.errors import quoted
from calculations.readers.table import ROW, Table

# Enough for the one step back in the night not to be taken for the order of the rows.
MANY_STEPS = 10


def standard_time(clock: Clock, year: int) -> Clock:
    """The fixed offset that the clock keeps in winter."""
    offsets = (datetime(year, month, 15, tzinfo=clock.zone).utcoffset() or timedelta() for month in (1, 7))
    minutes = min(offsets) // timedelta(minutes=1)
    return Clock.parse(f"UTC{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}")


def with_instants(table: Table, rows: pl.DataFrame, clock: Clock, field: str, *, log: bool = True) -> pl.DataFrame:
    """Adds `time` to rows from `wall_times`. In a `log`, the rows' order tells the two autumn hours apart."""
    wall = pl.col("wall")
    stated = (wall - pl.duration(minutes=pl.col("offset"))).dt.replace_time_zone("UTC")
    if not isinstance(clock.zone, ZoneInfo):
        shift = clock.zone.utcoffset(None)
        return rows.with_columns(time=pl.coalesce(stated, (wall - shift).dt.replace_time_zone("UTC")))

    def zoned(which: str) -> pl.Expr:
        local = wall.dt.replace_time_zone(clock.name, ambiguous=pl.lit(which), non_existent="null")
        return pl.coalesce(stated, local.dt.convert_time_zone("UTC"))

    rows = rows.with_columns(time=zoned("earliest"), later=zoned("latest"))
    if rows["time"].null_count():
        row, text, skipped = rows.filter(pl.col("time").is_null()).select(ROW, "text", wall).row(0)
        message = f"{quoted(text)} does not exist in {clock.name}: clocks skipped it for daylight saving time."
        standard = standard_time(clock, skipped.year)
        remedy = f"The logger may be on standard time. If so, set the time zone to {standard.name}."
        raise table.refusal(message, remedy if log else "Give the time that the clock showed.", row, field)
    if not log and (twice := rows.filter(pl.col("time") != pl.col("later"))).height:
        row, text = twice.select(ROW, "text").row(0)
        table.note(
            f"Clocks showed {quoted(text)} in row {row} twice. To say which is meant, add the offset, like -06:00."
        )
    second = _in_the_second_hour(rows) if log else []
    if log and not second:
        _note_no_repeat(table, rows, clock)
    return rows.with_columns(time=pl.when(pl.col(ROW).is_in(second)).then("later").otherwise("time")).drop("later")


def _note_no_repeat(table: Table, rows: pl.DataFrame, clock: Clock) -> None:
    """A logger that is never reset runs straight through the night, and has been an hour off all summer or winter."""
    repeated = rows.filter(pl.col("time") != pl.col("later"))
    for row, wall in repeated.select(ROW, "wall").tail(1).rows():
        if {wall - timedelta(hours=1), wall + timedelta(hours=1)} <= set(_on_the_days(rows)["wall"]):
            table.note(
                f"Clocks went back near row {row}, but its times do not repeat. The logger may be on standard time. "
                f"If so, set the time zone to {standard_time(clock, wall.year).name}."
            )


def _in_the_second_hour(rows: pl.DataFrame) -> list[int]:
    repeated = pl.col("time") != pl.col("later")
    if not rows.select(repeated.any()).item():
        return []
    rows = rows if "tag" in rows.columns else rows.with_columns(tag=pl.lit(""))
    if not rows["wall"].is_sorted() and _is_newest_first(rows):
        rows = rows.reverse()
    # A file in time order steps back once for all its tags. One in tag order steps back for each.
    in_time_order = rows.select(pl.col("wall").filter(~repeated))["wall"].is_sorted()
    nights: dict[tuple[date, int], list[tuple[int, str, datetime]]] = defaultdict(list)
    for row, tag, wall, export in _with_exports(rows).filter(repeated).select(ROW, "tag", "wall", "export").iter_rows():
        nights[wall.date(), export].append((row, tag, wall))
    second = []
    for night in nights.values():
        runs = defaultdict(list)
        steps_back = sum(later[2] < earlier[2] for earlier, later in pairwise(night))
        whole = in_time_order and steps_back == 1 and rows.height > len(night)
        for entry in night:
            runs["" if whole else entry[1]].append(entry)
        second += [row for run in runs.values() for row in _after_stepping_back(run)]
    return second


def _on_the_days(rows: pl.DataFrame) -> pl.DataFrame:
    days = rows.filter(pl.col("time") != pl.col("later"))["wall"].dt.date().unique()
    return rows.filter(pl.col("wall").dt.date().is_in(days.implode()))


def _with_exports(rows: pl.DataFrame) -> pl.DataFrame:
    """A step back to before the repeated hour begins another export, which overlaps the one above it."""
    wall = pl.col("wall")
    is_before = wall < wall.filter(pl.col("time") != pl.col("later")).min().over(wall.dt.date()).dt.truncate("1h")
    begins = pl.col("before") & ~pl.col("before").shift(fill_value=True)
    return (
        _on_the_days(rows)
        .with_columns(before=is_before)
        .with_columns(export=begins.cum_sum().over("tag", wall.dt.date()))
    )


def _is_newest_first(rows: pl.DataFrame) -> bool:
    """The steps of each tag around the night decide, since exports of both orders may be joined in one file."""
    near = _on_the_days(rows)
    step = pl.col("wall").diff().over("tag")
    sample = near if near.height > MANY_STEPS * near["tag"].n_unique() else rows
    return bool(sample.select((step < timedelta()).sum() > (step > timedelta()).sum()).item())


def _after_stepping_back(run: Sequence[tuple[int, str, datetime]]) -> list[int]:
    found, is_second = [], False
    for (_, _, earlier), (row, _, later) in pairwise(run):
        is_second ^= later < earlier
        if is_second:
            found.append(row)
    if found:
        return found
    # Hourly or sorted stamps never step back. They come twice, unlike a row that was only copied by mistake.
    counts = Counter((tag, wall) for _, tag, wall in run)
    copied = {tag for (tag, _), count in counts.items() if count == 1}
    seen: Counter[tuple[str, datetime]] = Counter()
    for row, tag, wall in run:
        seen[tag, wall] += 1
        if seen[tag, wall] % 2 == 0 and tag not in copied:
            found.append(row)
    return found
