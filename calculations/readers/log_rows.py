"""A log's rows of data, each with its instant. What is left out is said, and what is doubtful is refused."""

from datetime import timedelta

import polars as pl

from calculations.clock import Clock
from calculations.errors import quoted
from calculations.readers.data_rows import data_rows
from calculations.readers.dates import wall_times
from calculations.readers.instants import with_instants
from calculations.readers.layout import Column, Layout, names_a_duration, names_a_time
from calculations.readers.options import ReadOptions
from calculations.readers.shape import A_NUMBER, check_shape
from calculations.readers.stamp_text import date_and_time
from calculations.readers.table import HEAD_ROWS, ROW, Table, words
from calculations.readers.zones import with_zone_column
from calculations.trace import listing

_A_TIME = r"^(?:\S*[0-9]{2}\S*[ T])?[0-9]{1,2}:[0-9]{2}"


def timed_rows(table: Table, layout: Layout, options: ReadOptions, tag: Column | None) -> tuple[pl.DataFrame, Clock]:
    """The table's columns with `time`, `text` (the time as written) and, for a long table, `tag`."""
    rows = data_rows(table, layout, status_words=options.status_words)
    last_named = max(
        (int(c.key) for c in (layout.date, layout.time, *layout.columns, *layout.endings, layout.zone) if c and c.name),
        default=-1,
    )
    check_shape(table, rows, last_named + 1, spare_text=True)
    _check_other_times(table, layout, rows)
    _note_interval_ends(table, layout, rows)
    text, stated = _texts(table, layout, rows, options)
    stamps = rows.select(ROW, text=text, **({"tag": pl.col(tag.key)} if tag else {}))
    heading = f"{layout.date.name} {layout.date.unit}"
    stamps = wall_times(table, stamps, layout.date.name, options.date_order, heading)
    if layout.time:
        undated = rows[layout.date.key].is_null() & (stamps["wall"] < stamps["wall"].shift())
        if undated.any():
            message = "The row has no date, and its time is before the time above it."
            raise table.refusal(message, "Fill in its date.", rows.filter(undated)[ROW][0], layout.date.name)
    clock = options.timezone or stated or layout.clock or options.clock
    if clock is None:
        clock = Clock.parse("UTC")
        if stamps["offset"].null_count():
            table.note("The file names no time zone, so its times are read as UTC. If that is wrong, set the zone.")
    stamps = with_instants(table, stamps, clock, layout.date.name)
    _check_days_run_on(table, stamps, layout.date.name)
    _note_stray_years(table, stamps)
    return rows.hstack(stamps.drop(ROW, "wall", "offset", "timed")), clock


def _texts(table: Table, layout: Layout, rows: pl.DataFrame, options: ReadOptions) -> tuple[pl.Series, Clock | None]:
    text = rows[layout.date.key]
    if layout.time:
        text = date_and_time(text.forward_fill(), rows[layout.time.key], layout.time.name)
    for ending in layout.endings:
        text = (text + " " + rows[ending.key]).fill_null(text)
    if layout.zone is None:
        return text, None
    zoned = rows.select(ROW, text=text, zone=layout.zone.key)
    return with_zone_column(table, zoned, layout.zone.name, options.clock)


def _note_interval_ends(table: Table, layout: Layout, rows: pl.DataFrame) -> None:
    said = {word for column in (layout.date, layout.time) if column for word in words(column.name).split()}
    # A day whose hours go up to 24 has its last hour stamped with the next day.
    to_24 = layout.time and rows[layout.time.key].str.contains("^24(:?00)*$").any()
    if said & {"ending", "end", "he"} or to_24:
        table.note(
            "Its times end their intervals. For averages and months to be right, the setting stamps must be end."
        )


def _check_days_run_on(table: Table, stamps: pl.DataFrame, field: str) -> None:
    """On a round sheet, 2:00 after 11:00 is in the afternoon, and 01:00 after 23:00 is on the next day."""
    walls = stamps["wall"]
    if walls.is_sorted() or not walls.dt.date().is_sorted() or (walls.dt.second() > 0).any():
        return
    time, hour = pl.col("time"), pl.col("wall").dt.hour()
    day = [pl.col("wall").dt.date(), *(["tag"] if "tag" in stamps.columns else [])]
    back, on = time.diff() < timedelta(), time.diff() > timedelta()
    wraps = (back.sum() == 1) & on.any() & (time.last() <= time.first())
    lacks_half = hour.is_between(1, 12).all() & ~pl.col("text").str.contains(r"(?i)[0-9 ][ap]\.?m?\.?$").any()
    is_doubtful = (back & wraps).over(day) & (lacks_half | (time.diff().over(day) <= timedelta(hours=-12)))
    for row, text in stamps.filter(is_doubtful).select(ROW, "text").head(1).rows():
        message = f"{quoted(text)} is before the time above it. It may lack its PM, or be past midnight."
        raise table.refusal(
            message, "Give the day and the time that the calendar and a 24-hour clock showed.", row, field
        )


def _note_stray_years(table: Table, stamps: pl.DataFrame) -> None:
    """In January, people go on writing last year."""
    if stamps["wall"].is_sorted():
        return
    wall, before, after = pl.col("wall"), pl.col("wall").shift(), pl.col("wall").shift(-1)
    is_stray = ((wall - before).abs() > timedelta(days=330)) & ((after - before).abs() < timedelta(days=32))
    if numbers := listing(map(str, stamps.filter(is_stray)[ROW])):
        table.note(f"Check the year, which is far from that of the rows on both sides: row {numbers}.")


def _check_other_times(table: Table, layout: Layout, rows: pl.DataFrame) -> None:
    """Historians can give each tag a time column of its own. Those are no readings at the first one's times."""
    values = [column for column in layout.columns if not names_a_time(column.name)]
    for column in layout.columns:
        is_twin = bool(column.name) and words(column.name) == words(layout.date.name)
        if not is_twin and (not _has(rows, column, _A_TIME) or names_a_duration(column.name)):
            continue
        later = [int(v.key) for v in values if int(v.key) > int(layout.date.key) and _has(rows, v, A_NUMBER)]
        if later and min(later) < int(column.key) < max(later):
            own = (layout.date.key, *([layout.time.key] if layout.time else []))
            differs = pl.all_horizontal(pl.col(key).ne_missing(pl.col(column.key)) for key in own)
            for row in rows.filter(differs & pl.col(column.key).is_not_null())[ROW].head(1):
                message = "A second column of times differs from the first, so it is unclear when a value was read."
                remedy = "Export with one column of times, or with a row for each reading."
                raise table.refusal(message, remedy, row, column.name)


def _has(rows: pl.DataFrame, column: Column, pattern: str) -> bool:
    return bool(rows[column.key].head(HEAD_ROWS).str.contains(pattern).any())
