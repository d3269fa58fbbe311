"""A log's rows as they go into a CSV file or a workbook."""

from datetime import datetime
from decimal import Decimal

import polars as pl

from calculations.clock import Clock
from compliance.assessments.log_rows import Log
from portal.exports import Cell
from portal.web.devices.wording import STATE_WORDS

CSV_HEADER = ("time", "monitor", "value", "unit", "state", "reason", "file", "stamp in file")
_WORKBOOK_HEADER = ("time", "UTC offset", *CSV_HEADER[1:])


def csv_frame(log: Log, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select(_with_offset(rows["time"], log.tracks.plant.clock), *_after_the_time(log, rows))


def workbook_rows(log: Log, rows: pl.DataFrame) -> list[tuple[Cell, ...]]:
    """A spreadsheet's times have no zone, so the offset stands beside each."""
    if rows.is_empty():
        return [_WORKBOOK_HEADER]
    table = rows.select(*_local(rows["time"], log.tracks.plant.clock), *_after_the_time(log, rows))
    return [_WORKBOOK_HEADER, *((*row[:3], Decimal(repr(row[3])), *row[4:]) for row in table.iter_rows())]


def _after_the_time(log: Log, rows: pl.DataFrame) -> list[pl.Expr]:
    plant, is_moved = log.tracks.plant, rows["stamp"] != rows["time"]
    stamps = _with_offset(rows["stamp"], plant.clock) if is_moved.any() else None
    words = {state.value: text for state, text in STATE_WORDS.items()}
    return [
        pl.lit(log.name).alias("monitor"),
        pl.col("value"),
        pl.lit(str(plant.series_units[log.name]) or None, pl.String).alias("unit"),
        pl.col("state").replace_strict(words, return_dtype=pl.String),
        pl.col("reason"),
        pl.col("file"),
        pl.when(is_moved).then(pl.lit(stamps)).cast(pl.String).alias("stamp"),
    ]


def _with_offset(times: pl.Series, clock: Clock) -> pl.Series:
    wall, offsets = _local(times, clock)
    return wall.dt.to_string("%Y-%m-%dT%H:%M:%S%.f") + offsets


def _local(times: pl.Series, clock: Clock) -> tuple[pl.Series, pl.Series]:
    """Each time on the wall, and its offset. Clocks change on a quarter hour, so the clock is asked once for each."""
    quarters = times.dt.truncate("15m")
    distinct = quarters.unique()
    local: list[datetime] = [clock.local(quarter) for quarter in distinct]
    shifts = pl.Series([one.utcoffset() for one in local], dtype=pl.Duration("us"))
    names = pl.Series([one.isoformat()[19:] for one in local])
    wall = times.dt.replace_time_zone(None) + quarters.replace_strict(distinct, shifts)
    return wall, quarters.replace_strict(distinct, names).alias("offset")
