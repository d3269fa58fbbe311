"""Logs of readings: wide, with a column for each channel, or long, with a row for each reading."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from calculations.clock import Clock
from calculations.errors import quoted
from calculations.readers import flags, validity
from calculations.readers.channels import Channel, unit_in
from calculations.readers.layout import UNIT_LABEL, Column, Layout, find_layout, is_same_unit, is_unit, names_a_time
from calculations.readers.log_rows import timed_rows
from calculations.readers.marks import with_plain_numbers
from calculations.readers.options import ReadOptions
from calculations.readers.scattered import gather_times
from calculations.readers.shape import A_NUMBER
from calculations.readers.statuses import STATUS_WORD, as_digits, holds_statuses
from calculations.readers.table import ROW, Table, words
from calculations.trace import listing

_TAG = r"(monitor|tag|channel|point|sensor|instrument|parameter|variable|var|signal)( ?(name|id|path))?"
_TAG += r"|(display ?)?name|id|field"
_VALUE = r"((var ?|float ?)?value|reading|result|val|pv|measurement)"
_VALUE += r"(?! (no|number|id|name|type|date|time|status|quality|flag|units?|by)\b)( .*)?"
# Taken only if the log has no plainer name.
_VAGUE = r"name|id|parameter|field|(measurement|result)( .*)?"
_EQUIPMENT = r"(device|equipment|asset|station|unit)( ?(name|id))?"
_COUNTER = r"index|record|recnum|row|serial( number| no)?"
_REMARKS = r"notes?|comments?|remarks?|initials|operator"


def read_log(table: Table, options: ReadOptions) -> tuple[list[Channel], Clock] | None:
    """None if the table has no times."""
    gather_times(table)
    layout = find_layout(table, options.clock)
    if layout is None:
        _check_separated(table)
        last = list(table.head.items())[-2:]
        for number, cells in last if table.separator and table.cells.height < 10 else ():
            if any(map(names_a_time, cells)) and not any(re.match("[0-9]", cell) for cell in last[-1][1]):
                raise table.refusal("It has a header, but no rows.", "Export it again, and check its dates.", number)
        return None
    tag, value = (_named(layout, pattern) for pattern in (_TAG, _VALUE))
    if tag and not value and words(tag.name) not in ("name", "id", "field"):
        value = _named(layout, "average|avg|mean")
    rows, clock = timed_rows(table, layout, options, tag if value else None)
    if tag and value:
        channels = _long(table, layout, rows, (tag, value), options, clock)
    else:
        channels = _wide(table, layout, rows, options, clock)
    return [replace(channel, title_unit=layout.title_unit) for channel in channels], clock


def _named(layout: Layout, pattern: str) -> Column | None:
    found = [column for column in layout.columns if re.fullmatch(pattern, words(column.name))]
    return min(found, key=lambda column: bool(re.fullmatch(_VAGUE, words(column.name))), default=None)


def _check_separated(table: Table) -> None:
    for number, (first, *others) in table.head.items() if table.separator else ():
        if not any(others) and re.match(r"[0-9]+[-/.]\w+[-/.][0-9]+[ T]+[0-9:.]+( ?[AP]M)?[ ,;]+[-0-9]", first):
            remedy = "Export it with commas, semicolons or tabs between the columns, and no quotes around whole rows."
            raise table.refusal("The time and the values are all in one cell.", remedy, number)


def _flags(layout: Layout, rows: pl.DataFrame, options: ReadOptions) -> tuple[list[Column], list[Column]]:
    """All columns of flags, and those that decide which readings are good."""
    found = flags.flags_among(layout.columns, rows)
    heeded = [flag for flag in found if not _is_ignored(flag, options)]
    return found, flags.deciding(heeded, rows)


def _is_ignored(column: Column, options: ReadOptions) -> bool:
    return words(column.name) in map(words, options.ignore)


def _equipment(layout: Layout, rows: pl.DataFrame) -> Column | None:
    """A column that says whose readings each row has, in a file for more than one device."""
    for column in (column for column in layout.columns if re.fullmatch(_EQUIPMENT, words(column.name))):
        names = rows[column.key].drop_nulls().unique()
        is_named = not names.str.contains(f"{A_NUMBER}|{STATUS_WORD}").any() and not _holds_units(names)
        if names.len() > 1 and is_named:
            return column
    return None


def _holds_units(cells: pl.Series) -> bool:
    return any(map(is_unit, cells.drop_nulls().unique(maintain_order=True).head(50)))


def _wide(table: Table, layout: Layout, rows: pl.DataFrame, options: ReadOptions, clock: Clock) -> Iterator[Channel]:
    found, qualities = _flags(layout, rows, options)
    statuses = [flag for flag in found if options.status_words and flags.is_running_status(table, flag, rows)]
    qualities = [q for q in qualities if q not in statuses or flags.also_flags_readings(q, layout.columns, rows)]
    units = [c for c in layout.columns if re.search(rf"\b({UNIT_LABEL})$", words(c.name)) and _holds_units(rows[c.key])]
    equipment = _equipment(layout, rows)
    beside = [*(flag for flag in found if flag not in statuses), *units, equipment]
    columns = [
        column
        for column in layout.columns
        if column not in beside and not names_a_time(column.name) and not _is_no_channel(table, column, rows)
    ]
    coded = flags.statuses_of_channels(columns, rows)
    flags.check_no_coded_status(table, [column for column in coded if not _is_ignored(column, options)], rows)
    for name, count in Counter(column.name for column in columns).items():
        if count > 1:
            raise table.refusal(f"{count} columns are named {quoted(name)}.", "Give each its own name.", field=name)
    rows = with_plain_numbers(table, rows, {column.key: column.name for column in columns}, options.decimal_mark)
    # A status between a reading and its flag does not take the flag from that reading.
    measured = [column for column in columns if column not in statuses]
    flagged = {q: {*_flagged(q, qualities, measured), *(set(_flagged(q, qualities, columns)) - {q})} for q in qualities}
    for column in columns:
        bad = [flags.is_bad(table, quality, rows) for quality in qualities if column in flagged[quality]]
        cells = rows.select(ROW, "time", cell=column.key, bad=pl.any_horizontal(False, *bad))
        unit = next((unit for unit in units if int(unit.key) == int(column.key) + 1), None)
        if unit or equipment:
            stated = pl.col(unit.key).forward_fill().backward_fill() if unit else pl.lit(column.unit)
            named = rows.with_columns(tag=_qualified(pl.lit(column.name), equipment), unit=stated)
            yield from _by_tag(table, cells.hstack(named.select("tag", "unit")), clock, options)
        else:
            yield _channel(table, column.name, column.unit, cells, clock, options)


def _qualified(name: pl.Expr, equipment: Column | None) -> pl.Expr:
    return pl.concat_str(pl.col(equipment.key), name, separator=" ", ignore_nulls=True) if equipment else name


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


def _flagged(flag: Column, qualities: list[Column], columns: list[Column]) -> list[Column]:
    """A flag is about the channel that it names, else all if it is alone, else the one before it."""
    subject = flags.subject(flag)
    others = [column for column in columns if column != flag]
    if named := [column for column in others if subject and f"{words(column.name)} ".startswith(f"{subject} ")]:
        return named
    if len(qualities) == 1 and not subject:
        return others
    return [column for column in others if int(column.key) < int(flag.key)][-1:]


def _long(
    table: Table, layout: Layout, rows: pl.DataFrame, columns: tuple[Column, Column], options: ReadOptions, clock: Clock
) -> Iterator[Channel]:
    tag, value = columns
    for row in rows.filter(pl.col("tag").is_null() & pl.col(value.key).is_not_null())[ROW].head(1):
        raise table.refusal("The reading names no monitor.", "Fill in its monitor or tag.", row, tag.name)
    unit, equipment = _named(layout, UNIT_LABEL), _equipment(layout, rows)
    if equipment and not rows.select((pl.col(equipment.key).n_unique().over("tag") > 1).any()).item():
        equipment = None
    qualities, deciding = _flags(layout, rows, options)
    if not deciding:
        coded = flags.statuses_of_values(layout.columns)
        flags.check_no_coded_status(table, [column for column in coded if not _is_ignored(column, options)], rows)
    bad = [flags.is_bad(table, column, rows) for column in deciding]
    unread = [
        c for c in layout.columns if c not in (tag, value, *qualities) and not re.fullmatch(_COUNTER, words(c.name))
    ]
    if names := [quoted(c.name) for c in unread if rows[c.key].str.contains(A_NUMBER).any()]:
        table.note(f"Readings are taken from {quoted(value.name)} alone. Not read: {listing(names)}.")
    rows = with_plain_numbers(table, rows, {value.key: value.name}, options.decimal_mark).drop_nulls("tag")
    stated = pl.lit(value.unit or unit_in(value.name))
    rows = rows.with_columns(tag=_qualified(pl.col("tag"), equipment))
    if unit and unit != equipment:
        # Some exports give a tag's unit on its first row only.
        stated = pl.col(unit.key).forward_fill().backward_fill().over("tag").fill_null(stated)
    cells = rows.select(ROW, "time", "tag", unit=stated, cell=value.key, bad=pl.any_horizontal(False, *bad))
    yield from _by_tag(table, cells, clock, options)


def _by_tag(table: Table, cells: pl.DataFrame, clock: Clock, options: ReadOptions) -> Iterator[Channel]:
    for (name, unit_text), own in cells.group_by("tag", "unit", maintain_order=True):
        yield _channel(table, str(name), str(unit_text), own, clock, options)


def _channel(table: Table, name: str, unit: str, cells: pl.DataFrame, clock: Clock, options: ReadOptions) -> Channel:
    cells = cells.drop_nulls("cell").with_columns(number=pl.col("cell").cast(pl.Float64, strict=False))
    unit, is_status = unit or unit_in(name), False
    if cells["number"].has_nulls():
        cells, unit = _without_unit(cells, unit)
        is_status = options.status_words and holds_statuses(cells["cell"], _values(table, cells))
        digits = as_digits(pl.col("cell")) if is_status else pl.col("cell").str.strip_prefix("'")
        cells = cells.with_columns(number=digits.cast(pl.Float64, strict=False))
    cells = cells.with_columns(value=_values(table, cells))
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


def _values(table: Table, cells: pl.DataFrame) -> pl.Series:
    return validity.readings(table, cells.select(pl.when(~pl.col("bad")).then("number")).to_series())


def _without_unit(cells: pl.DataFrame, unit: str) -> tuple[pl.DataFrame, str]:
    """People type "1498 °F". A unit that is not the column's leaves the cell no number."""
    unread = cells["cell"].filter(cells["number"].is_null())
    if not unread.str.contains("^[-+]?[0-9]").any():
        return cells, unit
    parts = cells["cell"].str.extract_groups(r"^([-+]?[0-9]+(?:\.[0-9]+)?)\s?([^0-9.,\s].*)$").struct.unnest()
    typed = [text for text in parts["2"].drop_nulls().unique().sort().head(50) if is_unit(text)]
    if not unit and len(typed) == 1 and not cells["cell"].str.contains(A_NUMBER).any():
        unit = typed[0]
    same = [text for text in typed if is_same_unit(text, unit)]
    return cells.with_columns(cell=parts["1"].zip_with(parts["2"].is_in(same).fill_null(False), cells["cell"])), unit
