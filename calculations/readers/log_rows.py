"""A log's rows of data, each with its instant. What is left out is said, and what is doubtful is refused."""

import polars as pl

from calculations.clock import Clock
from calculations.readers.data_rows import data_rows
from calculations.readers.dates import spelled_out, wall_times
from calculations.readers.distinct import Distinct
from calculations.readers.instants import with_instants
from calculations.readers.layout import TIME_OF_DAY, Column, Layout, names_a_duration, names_a_time
from calculations.readers.options import ReadOptions
from calculations.readers.shape import A_NUMBER, check_shape
from calculations.readers.table import HEAD_ROWS, ROW, Table, words

_A_TIME = r"^(?:\S*[0-9]{2}\S*[ T])?[0-9]{1,2}:[0-9]{2}"


def timed_rows(table: Table, layout: Layout, options: ReadOptions, tag: Column | None) -> tuple[pl.DataFrame, Clock]:
    """The table's columns with `time`, `text` (the time as written) and, for a long table, `tag`."""
    rows = data_rows(table, layout, status_words=options.status_words)
    last_named = max(
        (int(c.key) for c in (layout.date, layout.time, *layout.columns, *layout.endings) if c and c.name), default=-1
    )
    check_shape(table, rows, last_named + 1, spare_text=True)
    _check_other_times(table, layout, rows)
    text = pl.col(layout.date.key)
    if layout.time:
        day = spelled_out(text, numbers=True).str.replace(r"[ t]0?0:00(:00(\.0+)?)?$", "")
        days, times = Distinct.of(rows[layout.date.key].forward_fill()), Distinct.of(rows[layout.time.key])
        text = pl.lit(days.spread(day) + " " + times.spread(_time_of_day(times.rows, layout.time)))
    for ending in layout.endings:
        text = pl.when(pl.col(ending.key).is_null()).then(text).otherwise(pl.format("{} {}", text, pl.col(ending.key)))
    if any("ending" in words(column.name).split() for column in (layout.date, layout.time) if column):
        table.note(
            "Its times end their intervals. For averages and months to be right, the setting stamps must be end."
        )
    stamps = rows.select(ROW, text=text, **({"tag": pl.col(tag.key)} if tag else {}))
    stamps = wall_times(table, stamps, layout.date.name, options.date_order)
    if layout.time:
        undated = rows[layout.date.key].is_null() & (stamps["wall"] < stamps["wall"].shift())
        if undated.any():
            message = "The row has no date, and its time is before the time above it."
            raise table.refusal(message, "Fill in its date.", rows.filter(undated)[ROW][0], layout.date.name)
    clock = options.timezone or layout.clock or options.clock
    if clock is None:
        clock = Clock.parse("UTC")
        if stamps["offset"].null_count():
            table.note("The file names no time zone, so its times are read as UTC. If that is wrong, set the zone.")
    stamps = with_instants(table, stamps, clock, layout.date.name)
    return rows.hstack(stamps.drop(ROW, "wall", "offset", "timed")), clock


def _check_other_times(table: Table, layout: Layout, rows: pl.DataFrame) -> None:
    """Historians can give each tag a time column of its own. Those are no readings at the first one's times."""
    values = [column for column in layout.columns if not names_a_time(column.name)]
    for column in (
        column for column in layout.columns if _has(rows, column, _A_TIME) and not names_a_duration(column.name)
    ):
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


def _time_of_day(rows: pl.DataFrame, column: Column) -> pl.Expr:
    """From 14:30, 2:30 PM, 1430, the hour alone, or a spreadsheet's fraction of a day."""
    cell = pl.col(column.key)
    number = cell.str.replace(",", ".").cast(pl.Float64, strict=False)
    most = rows.select(number.max()).item() or 0
    bare: pl.Expr
    if "hour" in words(column.name) and most <= 24:
        bare = pl.when(cell.str.contains("^[0-9]+$")).then(pl.format("{}:00", cell))
    elif most <= 1:
        seconds = (number * 86_400).round().cast(pl.Int64, strict=False)
        parts = (seconds // 3600, seconds // 60 % 60, seconds % 60)
        bare = pl.format("{}:{}:{}", *(part.cast(pl.String).str.zfill(2) for part in parts))
    else:
        padded = cell.str.zfill(4) if most > 24 else cell
        bare = padded.str.replace(r"^([0-9]{2})([0-9]{2})$", "$1:$2")
    return pl.coalesce(cell.str.extract(TIME_OF_DAY), bare, cell)
