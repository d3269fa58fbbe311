"""Finds, by a log's shape, where its rows begin, which columns hold the time, and what the others are called."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from calculations.clock import Clock
from calculations.errors import InputError
from calculations.readers.dates import STAMP, ZONE_HOURS, spelled_out
from calculations.readers.table import HEAD_ROWS, ROW, Table, words
from calculations.units import parse_unit

_TIME_WORDS = {"date", "time", "timestamp", "datetime", "day", "hour", "datum", "zeit", "tmstamp", "period"}
_BESIDE_TIME = re.compile(
    r"stamp|local|and|of|reading|sample|log|record|event|start|end|ending|beginning|unix|epoch|utc|gmt|[ecmp][sd]?t|[0-9]+"
)
TIME_OF_DAY = r"^(?:1899-12-3[01] )?([0-9]{1,2}(?::[0-9]{2}.*| ?[aApP]\.?[mM]\.?))$"
_NAME_LABELS = ("tag", "tag name", "name", "channel", "ch")


@dataclass(frozen=True)
class Column:
    key: str
    name: str
    unit: str = ""


@dataclass(frozen=True)
class Layout:
    first_row: int
    date: Column
    time: Column | None
    columns: list[Column]
    # The cells of the header's row, by which a repeat of it is known.
    header: list[str]
    clock: Clock | None


def find_layout(table: Table) -> Layout | None:
    """None if no column holds dates."""
    head = table.head
    found = _date_column(table)
    if found is None:
        return None
    index, header_row, first_row = found
    above = {number: cells for number, cells in head.items() if number < first_row}
    names, units = _under_header(above, header_row, index) if header_row else _without_header(above, index)
    if not any(names):
        width = table.cells.width - 1
        names, units = [f"column {i + 1}" for i in range(width)], [""] * width
    columns = [Column(str(i), name, unit) for i, (name, unit) in enumerate(zip(names, units, strict=True))]
    date = columns[index]
    time = _time_column(table, columns, date, first_row)
    clock = _stated_clock(table, [c for c in (date, time) if c], above.values())
    others = [column for column in columns if column not in (date, time)]
    return Layout(first_row, date, time, others, head[header_row] if header_row else [], clock)


def is_unit(text: str) -> bool:
    with suppress(InputError):
        return bool(parse_unit(text.strip("()[]")).text)
    return False


def names_a_time(header: str) -> bool:
    given = words(re.sub(r"[(\[].*", "", header)).split()
    return bool(_TIME_WORDS.intersection(given)) and all(w in _TIME_WORDS or _BESIDE_TIME.fullmatch(w) for w in given)


def _date_column(table: Table) -> tuple[int, int | None, int] | None:
    """The column with the most dates, the row that names it if one does, and its first row of data."""
    head, sample, best = table.head, table.cells.head(HEAD_ROWS), []
    for index in range(table.cells.width - 1):
        naming = [number for number, cells in head.items() if names_a_time(cells[index])]
        header = max(naming, key=lambda n: sum(not re.match("$|[0-9]", cell) for cell in head[n]), default=None)
        if not naming and not any(
            re.search("[0-9].*[-/., ].*[-/., :].*[0-9]", cells[index]) for cells in head.values()
        ):
            continue
        is_date = spelled_out(pl.col(str(index)), numbers=bool(naming)).str.contains(STAMP)
        dated = sample.filter(is_date)[ROW].to_list()
        if header and dated and header > dated[-1]:
            header = None
        if dated := [number for number in dated if number > (header or 0)]:
            best.append((len(dated) * (2 if header else 1), -index, header, dated[0]))
    if not best:
        return None
    _, place, header, first_row = max(best, key=lambda found: found[:2])
    # A first row whose date is misspelled is data all the same, and must not pass for a row of units.
    numbered = (n for n in head if header and header < n < first_row and re.match("[0-9]", head[n][-place]))
    return -place, header, next(numbered, first_row)


def _under_header(above: dict[int, list[str]], header_row: int, date: int) -> tuple[list[str], list[str]]:
    names = above[header_row]
    below = [cells for number, cells in above.items() if number > header_row]
    units = next((cells for cells in below if any(map(is_unit, cells))), [""] * len(names))
    if over := [cells for number, cells in above.items() if number < header_row and sum(map(bool, cells)) > 1]:
        group, counts, names = "", Counter(names), list(names)
        for index, name in enumerate(names):
            # A cell merged across columns has its text in the first of them.
            group = over[-1][index] or group
            if index != date and name and (counts[name] > 1 or is_unit(name)):
                names[index] = f"{group} ({name})" if is_unit(name) else f"{group} {name}".strip()
    return names, [unit.strip("()[]") for unit in units]


def _without_header(above: dict[int, list[str]], date: int) -> tuple[list[str], list[str]]:
    """Recorders label each row of the heading in its first cell: Tag, Unit, Kind."""
    labeled = {words(cells[date]): cells for cells in above.values()}
    rows = list(above.values())
    units = labeled.get("unit") or labeled.get("units") or []
    if not units and len(rows) > 1 and all(is_unit(cell) for i, cell in enumerate(rows[-1]) if cell and i != date):
        units = rows.pop()
    naming = [labeled[label] for label in _NAME_LABELS if label in labeled]
    naming = naming or [max(reversed(rows), key=lambda cells: sum(map(bool, cells)))] if rows else []
    names = [next(filter(None, choices), "") for choices in zip(*naming, strict=True)]
    if kinds := labeled.get("kind"):
        names = [f"{name} {kind}".strip() for name, kind in zip(names, kinds, strict=True)]
    return names, units or [""] * len(names)


def _time_column(table: Table, columns: list[Column], date: Column, first_row: int) -> Column | None:
    sample = table.below(first_row - 1).head(HEAD_ROWS)
    stamps = sample.select(spelled_out(pl.col(date.key), numbers=True).str.extract_groups(STAMP).struct.unnest())
    if stamps.select(pl.any_horizontal(pl.col("hour", "minute").cast(pl.Int64) > 0).any()).item():
        return None
    for column in sorted(columns, key=lambda column: not names_a_time(column.name)):
        cells = sample[column.key].drop_nulls()
        pattern = rf"{TIME_OF_DAY}|^[0-9.,]+$" if names_a_time(column.name) else TIME_OF_DAY
        is_day = words(column.name) in ("day", "period", "date")
        if column != date and not is_day and cells.str.contains(pattern).sum() * 2 > cells.len():
            return column
    return None


def _stated_clock(table: Table, columns: list[Column], above: Iterable[list[str]]) -> Clock | None:
    lines = (" ".join(filter(None, cells)) for cells in above)
    labeled = (match[1] for line in lines if (match := re.search(r"time ?zone\W+(.+)", line, re.IGNORECASE)))
    for text in (*(f"{column.name} {column.unit}".replace("_utc", " UTC") for column in columns), *labeled):
        for stated in re.findall(r"[A-Z]\w+/[\w/]+|\b(?:UTC|GMT)\b(?: ?[-+−][0-9:]+)?", text, re.IGNORECASE):
            with suppress(InputError):
                return Clock.parse(stated)
        for name in set(words(text).split()) & set(ZONE_HOURS):
            clock = Clock.parse(f"UTC{ZONE_HOURS[name]:+}")
            table.note(f"The header says {name.upper()}, so all times are read as {clock.name}, summer and winter.")
            return clock
    return None
