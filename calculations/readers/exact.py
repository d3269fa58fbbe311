"""Readings as an export writes them. They were judged valid once, so nothing is matched, guessed or left out again."""

from itertools import islice

import polars as pl

from calculations.clock import FIRST_YEAR, LAST_YEAR, Clock
from calculations.errors import InputError, quoted
from calculations.plant import Plant
from calculations.readers.channels import Channel
from calculations.readers.entries import one_of
from calculations.readers.matching import converted, hourly
from calculations.readers.shape import check_shape, named_width
from calculations.readers.table import ROW, Table, words
from calculations.units import parse_unit

HEADER = ("airledger_series", "time", "value", "unit")
TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%.f%:z"
_ROWS_ABOVE_THE_HEADER = 20


def is_exact(table: Table) -> bool:
    return _header_row(table) is not None


def _header_row(table: Table) -> int | None:
    """Once it has been through a spreadsheet, it may have a title, and its columns other places or capitals."""
    rows = islice(table.head.items(), _ROWS_ABOVE_THE_HEADER)
    return next((row for row, cells in rows if words(HEADER[0]) in map(words, cells)), None)


def _columns(table: Table) -> pl.DataFrame:
    """The rows of data, with ROW and the header's four columns as "0" to "3"."""
    row = _header_row(table)
    assert row is not None
    names, cells = list(map(words, table.head[row])), table.below(row)
    for name in (name for name in HEADER if names.count(words(name)) != 1):
        message = f"The column {quoted(name)} is {'there twice' if words(name) in names else 'missing'}."
        raise table.refusal(message, f"The header of exported readings is: {','.join(HEADER)}.", row)
    check_shape(table, cells, named_width(table.head[row]))
    return cells.select(ROW, **{str(index): str(names.index(words(name))) for index, name in enumerate(HEADER)})


def exact_channels(table: Table, clock: Clock) -> list[Channel]:
    cells = _columns(table)
    stamp = pl.col("1").str.replace(" ", "T", literal=True)
    rows = cells.select(
        ROW,
        series="0",
        time=stamp.str.to_datetime(TIME_FORMAT, time_unit="us", time_zone="UTC", strict=False),
        value=pl.col("2").cast(pl.Float64, strict=False),
        unit=pl.col("3").fill_null(""),
    )
    rules = (
        (rows["series"].is_not_null(), "the id of a monitor", "TT-1"),
        (rows["time"].dt.year().is_between(FIRST_YEAR, LAST_YEAR), "a time", "2025-03-31T14:30:00-05:00"),
        (rows["value"].is_finite(), "a number", "1562.5"),
    )
    for index, (is_right, wanted, example) in enumerate(rules):
        for row, text in cells.filter(~is_right.fill_null(False)).select(ROW, str(index)).head(1).rows():
            message = f"{quoted(text or '')} is not {wanted}."
            raise table.refusal(message, f"Write it like {example}, or delete the row.", row, HEADER[index])
    channels = []
    for (name, unit), own in rows.group_by("series", "unit", maintain_order=True):
        # An id is no heading, so no unit is read from it.
        read = Channel.of(table.file, str(name), "", own, clock)
        channels.append(Channel(table.file, read.name, str(unit), read.readings, duplicates=read.duplicates))
    return channels


def match_exact(table: Table, plant: Plant) -> list[Channel]:
    matched = []
    for channel in exact_channels(table, plant.clock):
        try:
            name = one_of("monitor", plant.series_units)(channel.name)
            unit = plant.series_units[name]
            readings = converted(channel.readings, parse_unit(channel.unit) if channel.unit else unit, unit)
        except InputError as error:
            raise error.at(file=table.file, row=channel.readings[ROW][0]) from None
        if name in plant.cem_units:
            hourly(channel, plant.clock)
        matched.append(Channel(table.file, name, unit.text, readings, duplicates=channel.duplicates))
    return matched
