"""A log's rows of data, each with its instant. What is left out is said, and what is doubtful is refused."""

import polars as pl

from calculations.clock import Clock
from calculations.errors import quoted
from calculations.readers.dates import STAMP, spelled_out, wall_times
from calculations.readers.instants import with_instants
from calculations.readers.layout import TIME_OF_DAY, Column, Layout
from calculations.readers.options import ReadOptions
from calculations.readers.table import ROW, Table, words
from calculations.trace import listing

_A_NUMBER = r"^[-+]?[0-9.,]*[0-9][0-9.,]*$"


def timed_rows(table: Table, layout: Layout, options: ReadOptions, tag: Column | None) -> tuple[pl.DataFrame, Clock]:
    """The table's columns with `time`, `text` (the time as written) and, for a long table, `tag`."""
    rows = _data_rows(table, layout)
    _check_width(table, layout, rows)
    text = pl.col(layout.date.key)
    if layout.time:
        day = spelled_out(text.forward_fill(), numbers=True).str.replace(r"[ t]0?0:00(:00(\.0+)?)?$", "")
        text = pl.format("{} {}", day, _time_of_day(rows, layout.time))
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


def _data_rows(table: Table, layout: Layout) -> pl.DataFrame:
    """Leaves out repeated headers, subtotals and footers."""
    rows, date = table.below(layout.first_row - 1), pl.col(layout.date.key)
    others = pl.col([column.key for column in layout.columns] or [layout.date.key])
    has_number = pl.any_horizontal(others.str.contains(_A_NUMBER)).fill_null(False)
    is_summary = pl.any_horizontal(others.str.contains(r"(?i)^(total|sum|average|avg|mean|min|max|count)[a-z]*:?$"))
    timed = pl.col(layout.time.key).is_not_null() if layout.time else pl.lit(False)
    # A cell that starts with a digit is meant as a date, and so is #VALUE! or ##### beside a reading.
    meant = date.str.contains(r"^[0-9]{1,4}[-/.:]|^[0-9]+$") | (date.str.contains("^[#0-9]") & has_number)
    is_data = pl.when(date.is_null()).then((timed | has_number) & ~is_summary.fill_null(False)).otherwise(meant)
    sure = rows.select(is_data).to_series()
    doubtful = rows.filter(~sure)
    dated = doubtful.filter(spelled_out(date, numbers=False).str.contains(STAMP))[ROW]
    left_out = doubtful.filter(~pl.col(ROW).is_in(dated.implode()))
    if layout.header:
        repeats = left_out.filter(date == layout.header[int(layout.date.key)])
        for number, *cells in repeats.iter_rows():
            if [cell or "" for cell in cells] != layout.header:
                raise table.refusal("The columns change here.", "Split the file at this row.", number)
    if left_out.height:
        numbers = listing(map(str, left_out[ROW]))
        table.note(f"Left out as headings or footers, since they have no time: row {numbers}.")
    return rows.filter(~pl.col(ROW).is_in(left_out[ROW].implode()))


def _check_width(table: Table, layout: Layout, rows: pl.DataFrame) -> None:
    """An unquoted 1,512 is two cells, and would shift every value after it."""
    last_named = max((int(column.key) for column in layout.columns if column.name), default=None)
    for column in layout.columns:
        if last_named is not None and int(column.key) > last_named:
            for row, text in (
                rows.filter(pl.col(column.key).str.contains(_A_NUMBER)).select(ROW, column.key).head(1).rows()
            ):
                message = f"The row has more cells than the header: {quoted(text)} has no column."
                raise table.refusal(message, "Put quotes around numbers that hold a comma, or name the column.", row)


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
    # A spreadsheet holds 24:00 as the first moment of 1900.
    midnight = pl.when(cell == "1900-01-01 00:00:00").then(pl.lit("24:00"))
    return pl.coalesce(midnight, cell.str.extract(TIME_OF_DAY), bare, cell)
