"""Finds, by a log's shape, where its rows begin, which columns hold the time, and what the others are called."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from calculations.clock import Clock
from calculations.errors import InputError
from calculations.readers.dates import STAMP, ZONE_HOURS, spelled_out
from calculations.readers.shape import A_NUMBER
from calculations.readers.stamp_text import TIME_OF_DAY
from calculations.readers.table import HEAD_ROWS, ROW, Table, words
from calculations.readers.zones import ZONE_HEADER, stated_clock
from calculations.units import parse_unit

_TIME_WORDS = {"date", "time", "timestamp", "datetime", "day", "hour", "datum", "zeit", "tmstamp", "period"}
_TIME_WORDS |= {"stamp", "ts", "timestring", "sourcetimestamp", "hhmm", "hhmmss", "uhrzeit", "hora", "heure"}
_BESIDE_TIME = re.compile(
    r"t|source|local|and|of|reading|sample|log|record|event|start|end|ending|beginning|unix|epoch|utc|gmt|[ecmp][sd]?t|[0-9]+"
    r"|zulu|military|check|checked|taken|read|observed|measured|recorded|logged|sampled|collected|round|inspection"
)
_NOT_OF_THE_READING = r"\b(end|entered|received|export|print|upload|insert|modified|updated|created)"
_ENDINGS = (r"[ap]\.?m\.?", rf"(utc|gmt)?[-+][0-9]{{2}}:[0-9]{{2}}|utc|gmt|z|{'|'.join(ZONE_HOURS)}")
FOOTER_ROWS = 5
# Units that are no other word, so they can stand anywhere in a heading. PSI-101 is a tag.
_PLAINLY_A_UNIT = (
    r"(?i)(?:[°º] ?[CF]|(?<![^\W_])(?:deg(?:rees?)?[ _.]{0,2}(?:C|F)|celsius|fahrenheit|[kh]Pa|mbar|psi[dg]?"
    r"|(?:mm|cm|in)\.? ?(?:H2O|Hg|w\.?[cg])|ppm(?:vd?|w)?|gp[mh]|lpm|s?cf[mh]|(?:lbs?|kg|gal|L|m3)/(?:hr?|min|s)))"
    r"(?![^\W_]|[-_ ]?[0-9]|/)"
)
UNIT_LABEL = r"(eng ?|engineering ?)?units?( ?abbreviation| ?of ?measure(ment)?)?|uom|eu"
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
    # Columns that finish the time: AM or PM, then a zone.
    endings: list[Column]
    # A column headed as the time zone.
    zone: Column | None
    header_row: int | None
    clock: Clock | None
    title_unit: str


def find_layout(table: Table, usual: Clock | None = None) -> Layout | None:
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
    others = [column for column in columns if column not in (date, time)]
    sample = [cells for number, cells in head.items() if number >= first_row]
    # A plant has zones too.
    zone = next((c for c in others if re.fullmatch(ZONE_HEADER, words(c.name)) and words(c.name) != "zone"), None)
    endings = [c for pattern in _ENDINGS for c in others if c != zone and _mostly(pattern, c, sample)]
    titles = [cells for number, cells in above.items() if not (number == header_row and zone)]
    last = ([cell or "" for cell in cells] for _, *cells in table.below(first_row).tail(FOOTER_ROWS).iter_rows())
    footers = [cells for cells in last if not re.match(r"\W*[0-9]", cells[index]) and sum(map(bool, cells)) <= 2]
    clock = stated_clock(table, (f"{c.name} {c.unit}" for c in (date, time) if c), titles + footers, usual)
    others = [column for column in others if column not in (*endings, zone)]
    lines = (cells for number, cells in above.items() if number < (header_row or 0) and _is_title(cells))
    title_unit = unit_among_words("; ".join(" ".join(cells) for cells in (*lines, *filter(_is_title, footers))))
    return Layout(first_row, date, time, others, endings, zone, header_row, clock, title_unit)


def _is_title(cells: list[str]) -> bool:
    return bool(cells[0]) and sum(map(bool, cells)) <= 2 and not _labels_units(cells[0], cells)


def _labels_units(label: str, cells: list[str]) -> bool:
    """Whether a row above the header gives each column's unit. A lone letter over a column is more often its name."""
    if label:
        return bool(re.fullmatch(UNIT_LABEL, words(label)))
    return all(len(cell) > 1 and is_unit(cell) for cell in cells if cell)


def _mostly(pattern: str, column: Column, rows: list[list[str]]) -> bool:
    """A column of AM and PM that is headed Shift is no part of the time."""
    if not re.fullmatch(r"|am pm|ampm|(time ?)?zone|tz|(utc )?offset", words(column.name)):
        return False
    return 2 * sum(bool(re.fullmatch(pattern, cells[int(column.key)], re.IGNORECASE)) for cells in rows) > len(rows)


def is_unit(text: str) -> bool:
    with suppress(InputError):
        return bool(parse_unit(unit_spelling(text)).text)
    return False


def unit_among_words(text: str) -> str:
    """Empty if there are two, as in "kPa at 20 °C"."""
    found = [unit for unit in re.findall(_PLAINLY_A_UNIT, text) if is_unit(unit)]
    return found[0] if found and all(is_same_unit(found[0], other) for other in found) else ""


def is_same_unit(one: str, other: str) -> bool:
    if not (is_unit(one) and is_unit(other)):
        return False
    return replace(parse_unit(unit_spelling(one)), text="") == replace(parse_unit(unit_spelling(other)), text="")


def holds_units(cells: list[str]) -> bool:
    """A row of readings may name a unit too, and one headed Min is not in minutes."""
    return any(map(is_unit, cells)) and not any(re.fullmatch(A_NUMBER, cell) for cell in cells)


def unit_spelling(text: str) -> str:
    """Degrees as people write them, and as a wrong encoding leaves the sign."""
    degrees = r"(?i)^(?:deg(?:rees?)?\.?[ _]?|Â°|ï¿½|[\ufffd?˚°ºø¡o*] ?)(?:(C)(?:elsius)?|(F)(?:ahrenheit)?)$"
    match = re.match(degrees, text := text.strip("()[] "))
    return f"deg{(match[1] or match[2]).upper()}" if match and not re.match("°.$|deg[CF]$|of$", text) else text


def names_a_time(header: str) -> bool:
    given = words(re.sub(r"[(\[].*", "", header)).split()
    return bool(_TIME_WORDS.intersection(given)) and all(w in _TIME_WORDS or _BESIDE_TIME.fullmatch(w) for w in given)


def names_a_duration(header: str) -> bool:
    return bool(
        re.search(r"\b(run|running|operating|down|up|cycle|total) ?time\b|duration|elapsed|hours", words(header))
    )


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
            # Beside a reading's own time, its interval's end or its entry would put it in a later hour or month.
            heading = header or max((number for number in head if number < dated[0]), default=None)
            is_later = bool(heading and re.search(_NOT_OF_THE_READING, words(head[heading][index])))
            best.append((len(dated) * (2 if header else 1), not is_later, -index, header, dated[0]))
    if not best:
        return None
    _, _, place, header, first_row = max(best, key=lambda found: found[:3])
    # A first row whose date is misspelled is data all the same, and must not pass for a row of units.
    numbered = (n for n in head if header and header < n < first_row and re.match("[0-9]", head[n][-place]))
    return -place, header, next(numbered, first_row)


def _under_header(above: dict[int, list[str]], header_row: int, date: int) -> tuple[list[str], list[str]]:
    names = above[header_row]
    below = [cells for number, cells in above.items() if number > header_row]
    bracketed = (cells for cells in below if all(re.fullmatch(r"|[(\[].*[)\]]", cell) for cell in cells))
    units = next((cells for cells in below if holds_units(cells)), next(bracketed, [""] * len(names)))
    labeled = {words(cells[date]): cells for number, cells in above.items() if number < header_row}
    stated = (cells for number, cells in above.items() if number < header_row and _labels_units(cells[date], cells))
    units = units if any(units) else next(stated, units)
    if tags := labeled.get("tag") or labeled.get("tag name"):
        names = [name if i == date or name == tags[i] else f"{tags[i]} {name}".strip() for i, name in enumerate(names)]
    if below and below[0] is not units and any(name and count > 1 for name, count in Counter(names).items()):
        # A tag's name over each of its columns, and Value and Quality under it.
        names = [
            f"{name} {part}" if names.count(name) > 1 and part.isalpha() else name
            for name, part in zip(names, below[0], strict=True)
        ]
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
    units = next((cells for label, cells in labeled.items() if re.fullmatch(UNIT_LABEL, label)), [])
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
    hour, minute = pl.col("hour").cast(pl.Int64), pl.col("minute").cast(pl.Int64)
    is_12_am = (hour == 12) & pl.col("half").eq_missing("a")
    if stamps.select((((hour > 0) & ~is_12_am) | (minute > 0)).any()).item():
        return None
    for column in sorted(columns, key=lambda column: not names_a_time(column.name)):
        cells = sample[column.key].drop_nulls()
        is_named = names_a_time(column.name) or _counts_hours(column, cells)
        pattern = rf"{TIME_OF_DAY}|^[0-9.,]+(?i: ?h[a-z]*[0-9]*)?$" if is_named else TIME_OF_DAY
        is_day = words(column.name) in ("day", "period", "date") or names_a_duration(column.name)
        if column != date and not is_day and cells.str.contains(pattern).sum() * 2 > cells.len():
            return column
    # Times that cannot be read must be refused, and not all become midnight.
    unread = (c for c in columns if c != date and words(c.name) == "time")
    return next((c for c in unread if sample[c.key].is_not_null().any() and not _holds_dates(sample[c.key])), None)


def _counts_hours(column: Column, cells: pl.Series) -> bool:
    """HE is the hour ending, or helium. Hr is the hour, or hours run."""
    hours = cells.cast(pl.Int64, strict=False)
    if words(column.name) == "he":
        return 2 * hours.is_between(1, 24).sum() > cells.len()
    return words(column.name) == "hr" and 2 * (hours.diff().abs() == 1).sum() >= cells.len() > 0


def _holds_dates(cells: pl.Series) -> bool:
    return bool(pl.select(spelled_out(pl.lit(cells), numbers=False).str.contains(STAMP).any()).item())
