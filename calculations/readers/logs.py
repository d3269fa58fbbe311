"""Logs of readings: wide, with a column for each channel, or long, with a row for each reading."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from calculations.clock import Clock
from calculations.errors import quoted
from calculations.readers import validity
from calculations.readers.channels import Channel, unit_in
from calculations.readers.layout import Column, Layout, find_layout, is_unit, names_a_time, unit_spelling
from calculations.readers.log_rows import timed_rows
from calculations.readers.marks import with_plain_numbers
from calculations.readers.options import ReadOptions
from calculations.readers.shape import A_NUMBER
from calculations.readers.statuses import as_digits, holds_statuses
from calculations.readers.table import ROW, Table, words
from calculations.trace import listing
from calculations.units import parse_unit

_TAG = r"(monitor|tag|channel|point|sensor|parameter|variable|signal)( ?(name|id))?|name|id"
_VALUE = r"(value|reading|result|val|pv|measurement)( .*)?"
_COUNTER = r"index|record|recnum|row|serial( number| no)?"
_REMARKS = r"notes?|comments?|remarks?|initials|operator"


def read_log(table: Table, options: ReadOptions) -> tuple[list[Channel], Clock] | None:
    """None if the table has no times."""
    layout = find_layout(table)
    if layout is None:
        last = list(table.head.items())[-2:]
        for number, cells in last if table.separator and table.cells.height < 10 else ():
            if any(map(names_a_time, cells)) and not any(re.match("[0-9]", cell) for cell in last[-1][1]):
                raise table.refusal("It has a header, but no rows.", "Export it again, and check its dates.", number)
        return None
    tag, value = (_named(layout, pattern) for pattern in (_TAG, _VALUE))
    if tag and value:
        rows, clock = timed_rows(table, layout, options, tag)
        return list(_long(table, layout, rows, (tag, value), options, clock)), clock
    rows, clock = timed_rows(table, layout, options, None)
    return list(_wide(table, layout, rows, options, clock)), clock


def _named(layout: Layout, pattern: str) -> Column | None:
    found = [column for column in layout.columns if re.fullmatch(pattern, words(column.name))]
    return min(found, key=lambda column: words(column.name) in ("name", "id", "parameter"), default=None)


def _wide(table: Table, layout: Layout, rows: pl.DataFrame, options: ReadOptions, clock: Clock) -> Iterator[Channel]:
    qualities = [column for column in layout.columns if validity.is_quality(column, rows)]
    statuses = [q for q in qualities if options.status_words and validity.is_running_status(table, q, rows)]
    flags = [column for column in qualities if column not in statuses]
    qualities = [column for column in qualities if column in flags or validity.also_flags_readings(column, rows)]
    columns = [
        column
        for column in layout.columns
        if column not in flags and not names_a_time(column.name) and not _is_no_channel(table, column, rows)
    ]
    for name, count in Counter(column.name for column in columns).items():
        if count > 1:
            raise table.refusal(f"{count} columns are named {quoted(name)}.", "Give each its own name.", field=name)
    rows = with_plain_numbers(table, rows, {column.key: column.name for column in columns}, options.decimal_mark)
    for column in columns:
        # A status between a reading and its flag does not take the flag from that reading.
        peers = [other for other in columns if other == column or other not in statuses]
        about = [q for q in qualities if q != column and _is_about(q, column, qualities, peers)]
        bad = [validity.is_bad(table, quality, rows) for quality in about]
        cells = rows.select(ROW, "time", cell=column.key, bad=pl.any_horizontal(False, *bad))
        yield _channel(table, column.name, column.unit, cells, clock, options)


def _is_no_channel(table: Table, column: Column, rows: pl.DataFrame) -> bool:
    """NO is nitric oxide, unless it counts the rows."""
    name = words(column.name)
    if name not in ("no", "n", ""):
        return bool(re.fullmatch(f"{_COUNTER}|{_REMARKS}", name))
    numbers = rows[column.key].cast(pl.Int64, strict=False)
    counts = not numbers.null_count() and bool((numbers.diff().abs() == 1).all())
    if not name and not counts and rows[column.key].str.contains(A_NUMBER).any():
        table.note(f"Column {int(column.key) + 1} is not read, since it has no name.")
    return counts or not name


def _is_about(quality: Column, column: Column, qualities: list[Column], columns: list[Column]) -> bool:
    """A quality column is about the channel that it names, else all if it is alone, else the one before it."""
    subject = words(quality.name).rpartition(" ")[0]
    if named := [other for other in columns if subject and f"{words(other.name)} ".startswith(f"{subject} ")]:
        return column in named
    before = [other for other in columns if int(other.key) < int(quality.key)]
    return (len(qualities) == 1 and subject in ("", "data")) or column in before[-1:]


def _long(
    table: Table, layout: Layout, rows: pl.DataFrame, columns: tuple[Column, Column], options: ReadOptions, clock: Clock
) -> Iterator[Channel]:
    tag, value = columns
    for row in rows.filter(pl.col("tag").is_null() & pl.col(value.key).is_not_null())[ROW].head(1):
        raise table.refusal("The reading names no monitor.", "Fill in its monitor or tag.", row, tag.name)
    unit = _named(layout, r"(eng |engineering )?units?|uom|eu")
    qualities = [column for column in layout.columns if validity.is_quality(column, rows)]
    bad = [validity.is_bad(table, column, rows) for column in qualities]
    unread = [
        c for c in layout.columns if c not in (tag, value, *qualities) and not re.fullmatch(_COUNTER, words(c.name))
    ]
    if names := [quoted(c.name) for c in unread if rows[c.key].str.contains(A_NUMBER).any()]:
        table.note(f"Readings are taken from {quoted(value.name)} alone. Not read: {listing(names)}.")
    rows = with_plain_numbers(table, rows, {value.key: value.name}, options.decimal_mark).drop_nulls("tag")
    stated = pl.lit(value.unit or unit_in(value.name))
    if unit:
        # Some exports give a tag's unit on its first row only.
        stated = pl.col(unit.key).forward_fill().backward_fill().over("tag").fill_null(stated)
    cells = rows.select(ROW, "time", "tag", unit=stated, cell=value.key, bad=pl.any_horizontal(False, *bad))
    for (name, unit_text), own in cells.group_by("tag", "unit", maintain_order=True):
        yield _channel(table, str(name), str(unit_text), own, clock, options)


def _channel(table: Table, name: str, unit: str, cells: pl.DataFrame, clock: Clock, options: ReadOptions) -> Channel:
    cells = cells.drop_nulls("cell").with_columns(number=pl.col("cell").cast(pl.Float64, strict=False))
    unit, is_status = unit or unit_in(name), False
    value = pl.when(~pl.col("bad")).then(validity.reading(table, pl.col("number")))
    if cells["number"].has_nulls():
        cells, unit = _without_unit(cells, unit)
        is_status = options.status_words and holds_statuses(cells["cell"], cells.select(value).to_series())
        digits = as_digits(pl.col("cell")) if is_status else pl.col("cell")
        cells = cells.with_columns(number=digits.cast(pl.Float64, strict=False))
    cells = cells.with_columns(value=value)
    invalid = cells.filter(pl.col("value").is_null())
    if invalid.height:
        shown = invalid.select(pl.when("bad").then(pl.lit("bad quality")).otherwise("cell").unique(maintain_order=True))
        examples = listing(map(quoted, shown.to_series().head(100)), 4)
        count = f"{invalid.height:,} invalid reading{'s' * (invalid.height > 1)}"
        count = count if invalid.height < cells.height else "no valid reading"
        table.note(f"{name} has {count}, from row {invalid[ROW][0]}: {examples}.")
    channel = Channel.of(table.file, name, unit, cells.drop_nulls("value"), clock, invalid.height)
    if channel.duplicates:
        table.note(f"{name} has readings that are repeated, {channel.duplicates:,} in all. Each counts once.")
    return replace(channel, is_status=is_status)


def _without_unit(cells: pl.DataFrame, unit: str) -> tuple[pl.DataFrame, str]:
    """People type "1498 °F". A unit that is not the column's leaves the cell no number."""
    unread = cells["cell"].filter(cells["number"].is_null())
    if not unread.str.contains("^[-+]?[0-9]").any():
        return cells, unit
    parts = cells["cell"].str.extract_groups(r"^([-+]?[0-9]+(?:\.[0-9]+)?)\s?([^0-9.,\s].*)$").struct.unnest()
    typed = {
        text: parse_unit(unit_spelling(text))
        for text in parts["2"].drop_nulls().unique().sort().head(50)
        if is_unit(text)
    }
    if not unit and len(typed) == 1 and not cells["cell"].str.contains(A_NUMBER).any():
        unit = next(iter(typed))
    own = parse_unit(unit_spelling(unit)) if is_unit(unit) else None
    same = [text for text, found in typed.items() if own and replace(found, text=own.text) == own]
    return cells.with_columns(cell=parts["1"].zip_with(parts["2"].is_in(same).fill_null(False), cells["cell"])), unit
