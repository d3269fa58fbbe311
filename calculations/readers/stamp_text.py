"""One text for a time that a table gives in pieces: its date, its time of day and its zone."""

from dataclasses import replace

import polars as pl

from calculations.readers.dates import spelled_out
from calculations.readers.distinct import Distinct
from calculations.readers.table import words

TIME_OF_DAY = r"^(?:1899-12-3[01] )?([0-9]{1,2}(?::[0-9]{2}.*| ?[aApP]\.?[mM]\.?))$"


def names_hours(header: str) -> bool:
    return bool({"hour", "hr", "he"} & set(words(header).split()))


def date_and_time(dates: pl.Series, times: pl.Series, time_header: str) -> pl.Series:
    """Null where either is."""
    days, hours = Distinct.of(dates.alias("cell")), Distinct.of(times.alias("cell"))
    day = spelled_out(pl.col("cell"), numbers=True).str.replace(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)$", "")
    hours = replace(hours, rows=hours.rows.select(_in_digits(pl.col("cell"))))
    return days.spread(day) + " " + hours.spread(_time_of_day(hours.rows, time_header))


def _in_digits(cell: pl.Expr) -> pl.Expr:
    """From noon, 0800 hrs and 14h30. Midnight may begin its day or end it, and stays to be refused."""
    cell = cell.str.replace(r"(?i)^(12(:00)? ?)?noon$", "12:00").str.replace(r"^([0-9]{1,2})[hH]([0-9]{2})$", "$1:$2")
    # In a column of its own, 06:00-12:00 is a shift, and must not pass for a time with an offset.
    cell = cell.str.replace(r"^([0-9]{1,2}:[0-9]{2}) ?[-–] ?([0-9]{1,2}:[0-9]{2})$", "$1 to $2")
    return cell.str.replace(r"(?i)^([0-9]{1,2}:?[0-9]{2}) ?(h|hrs?|hours)\.?$", "$1")


def _time_of_day(rows: pl.DataFrame, header: str) -> pl.Expr:
    """From 14:30, 2:30 PM, 1430, 143000, the hour alone, or a spreadsheet's fraction of a day."""
    cell = pl.col("cell")
    number = cell.str.replace(",", ".").cast(pl.Float64, strict=False)
    most = rows.select(number.max()).item() or 0
    bare: pl.Expr
    if names_hours(header) and most <= 24:
        bare = pl.when(cell.str.contains("^[0-9]+$")).then(pl.format("{}:00", cell))
    elif most <= 1:
        seconds = (number * 86_400).round().cast(pl.Int64, strict=False)
        parts = (seconds // 3600, seconds // 60 % 60, seconds % 60)
        bare = pl.format("{}:{}:{}", *(part.cast(pl.String).str.zfill(2) for part in parts))
    elif rows["cell"].str.contains("^[0-9]{6}$").any():
        # A lone slip among times like 1430 must not turn them all into minutes and seconds.
        is_usual = 2 * rows["cell"].str.contains("^[0-9]{5,6}$").sum() > rows.height
        bare = (cell.str.zfill(6) if is_usual else cell).str.replace(r"^([0-9]{2})([0-9]{2})([0-9]{2})$", "$1:$2:$3")
    else:
        padded = cell.str.zfill(4) if most > 24 else cell
        bare = padded.str.replace(r"^([0-9]{2})([0-9]{2})$", "$1:$2")
    return pl.coalesce(cell.str.extract(TIME_OF_DAY), bare, cell)
