"""Tables with named columns, a record to a row: quantities, periods, invalid spans and inspections."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

import polars as pl

from calculations.errors import InputError, Problem, quoted, raise_any, refusal, suggestion
from calculations.readers.channels import unit_in
from calculations.readers.layout import is_unit
from calculations.readers.shape import check_shape, named_width
from calculations.readers.stamp_text import date_and_time
from calculations.readers.table import FROM_FULL_WIDTH, ROW, Table, words
from calculations.records import Origin
from calculations.trace import listing

Record = TypeVar("Record")
Row = dict[str, Any]
_SUMMARY = r"(?i)^((grand |sub)?total|sum|average|mean|count)\b"
_TOTAL = r"(?i)\b(sub)?totals?:?$"
_START = "start|start time|start date|from|begin|started"
_END = "end|end time|end date|to|stop|stop time|stop date|until|ended"
_ZONE = "time zone|timezone|tz|utc offset"
_TIMES = ("date", "time", "start", "end")
_FREE_TEXTS = ("reason", "inspector", "notes")
# A spreadsheet's mark for text that is to be taken as it stands.
TEXT_MARK = "'"


@dataclass(frozen=True)
class Kind:
    """Each column's name comes first among its spellings. `telling` are the columns that mark this kind of table."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    telling: tuple[str, ...]
    # Read where a sheet has them, but not asked for.
    aids: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, str]:
        return {text: c.split("|")[0] for c in (*self.required, *self.optional, *self.aids) for text in c.split("|")}

    @property
    def header(self) -> str:
        return ",".join(column.split("|")[0] for column in (*self.required, *self.optional))


QUANTITIES = Kind(
    "quantities",
    ("date|month", "source|source id", "item|material", "amount|quantity|qty", "unit|units|uom"),
    ("fate",),
    ("source", "amount"),
    ("year",),
)
PERIODS = Kind(
    "periods",
    ("source|source id|equipment", "state|status", _START, _END),
    (),
    ("source", "start"),
    ("date", _ZONE),
)
INVALID = Kind("invalid", ("monitor|tag", _START, _END, "reason"), (), ("monitor", "start", "end"), ("date", _ZONE))
INSPECTIONS = Kind(
    "inspections",
    ("time|date|date time", "equipment|device", "outcome|result"),
    ("inspector", "notes|note"),
    ("equipment", "outcome"),
    (_ZONE,),
)
KINDS = (QUANTITIES, PERIODS, INVALID, INSPECTIONS)


@dataclass(frozen=True)
class Entries:
    table: Table
    kind: Kind
    # ROW and a text column for each of the kind's.
    rows: pl.DataFrame
    header_row: int
    # As the file has them, by the column's name.
    headings: dict[str, str]

    @classmethod
    def recognize(cls, table: Table, expected: Kind | None = None) -> "Entries | None":
        for number, cells in list(table.head.items())[:30]:
            for kind in [expected] if expected else KINDS:
                names = [kind.columns.get(_bare(cell), "") for cell in cells]
                # A log of averages may have Equipment and Start too, but has no state.
                is_log = kind == PERIODS and "state" not in names and "equipment" in map(_bare, cells)
                if (set(kind.telling) <= set(names) and not is_log) or (expected and len(set(names) - {""}) > 1):
                    _lift_units(table, number, names)
                    header = table.head[number]
                    headings = {n: " ".join(header[i] for i in _places(header, names, n)) for n in names if n}
                    return cls(table, kind, _rows(table, kind, number, names), number, headings)
        return None

    def records(self, build: Callable[[Row, Origin], Record], rows: pl.DataFrame) -> list[Record]:
        """Reports every bad row, not only the first."""
        built, problems = [], list[Problem]()
        for row in rows.iter_rows(named=True):
            try:
                built.append(build(row, Origin(self.table.file, row[ROW])))
            except InputError as error:
                problems += error.at(file=self.table.file, row=row[ROW]).problems
        raise_any(problems)
        return built


def _lift_units(table: Table, header_row: int, names: list[str]) -> None:
    """A unit on a row of its own, under Amount, is part of that heading."""
    for number, *cells in table.below(header_row).head(1).rows() if "amount" in names else ():
        index = names.index("amount")
        if is_unit(unit := cells[index] or "") and not any(re.match("[0-9]", cell or "") for cell in cells):
            heading = pl.lit(f"{table.head[header_row][index]} ({unit.strip('()[]')})")
            lifted = pl.when(pl.col(ROW) == header_row).then(heading).otherwise(str(index))
            table.rewrite(lifted.alias(str(index)), without=pl.col(ROW) == number)


def _bare(heading: str) -> str:
    """Without the unit, zone or form of date that it states."""
    return re.sub(r" (utc|gmt|local|[ecmp][sd]t)$", "", words(re.sub(r"[(\[].*?[)\]]", " ", heading)))


def cell(row: Row, field: str, parse: Callable[[str], Any] = str) -> Any:
    if row[field] is None:
        raise refusal("The cell is empty.", "Fill it in.", field=field)
    try:
        return parse(row[field])
    except InputError as error:
        raise error.at(field=field) from None


def spelled_as(given: str, known: Mapping[str, object]) -> str:
    """The known id that differs from this one only in letter case, in typing or in lost zeros, or else this one."""
    if given in known:
        return given
    alike = [name for name in known if _folded(name) == _folded(given)]
    if not alike and given.startswith(TEXT_MARK) and given != TEXT_MARK:
        return given.removeprefix(TEXT_MARK)
    alike = alike or [name for name in known if as_a_number(name) == given]
    return alike[0] if len(alike) == 1 else given


def as_a_number(name: str) -> str:
    """What a spreadsheet makes of an id such as 001 or 7.10."""
    return f"{Decimal(name).normalize():f}" if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,10})?", name) else name


def note_lost_zeros(entries: Entries, field: str, known: Mapping[str, object]) -> None:
    given = set(entries.rows[field].drop_nulls())
    for name in (name for name in known if name not in given and as_a_number(name) in given):
        short = as_a_number(name)
        verdict = (
            f"is read as {name}" if spelled_as(short, known) == name else f"may stand for {name}, but is not read so"
        )
        entries.table.note(f"The {field} {quoted(short)} {verdict}. Spreadsheets drop zeros, unless a column is text.")


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(FROM_FULL_WIDTH).casefold().split())


def one_of(kind: str, known: Mapping[str, object]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (name := spelled_as(text, known)) not in known:
            remedy = suggestion(text, known, otherwise="If it is new, add it to the set-up first.")
            raise refusal(f"The facility has no {kind} {quoted(text)}.", remedy)
        return name

    return parse


def choice(meanings: Mapping[str, str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if words(text) not in meanings:
            choices = ", ".join(dict.fromkeys(meaning or "nothing" for meaning in meanings.values()))
            raise refusal(f"{quoted(text)} is not one of the choices.", f"Write one of: {choices}.")
        return meanings[words(text)]

    return parse


def _rows(table: Table, kind: Kind, header_row: int, names: list[str]) -> pl.DataFrame:
    header = table.head[header_row]
    raise_any(_header_problems(table, kind, header_row, names))
    columns = {name: _joined(header, names, name) for name in kind.columns.values()}
    filled = pl.sum_horizontal(column.is_not_null() for column in columns.values())
    dated = pl.any_horizontal(
        column.str.contains("[0-9]") & ~column.str.contains(_SUMMARY)
        for name, column in columns.items()
        if name in _TIMES
    ).fill_null(False)
    for number in table.cells.filter((pl.col(ROW) < header_row) & dated & (filled >= len(kind.required)))[ROW].head(1):
        message = f"There are records above the header in row {header_row}."
        raise table.refusal(message, "Move the header to the top.", number)
    keys = [str(index) for index, name in enumerate(names) if name]
    repeated = pl.all_horizontal(pl.col(key).str.to_lowercase() == header[int(key)].lower() for key in keys)
    first = pl.coalesce(pl.exclude(ROW))
    # A remark on a row of its own, or a total that has no time.
    is_remark = (filled <= 1) & (first.str.contains(r"^[#\pL].* ") | ~pl.col("0").str.contains("[0-9]"))
    is_hint = pl.all_horizontal(pl.col(keys).str.contains(r"^[(\[].*[)\]]$").fill_null(True)) & ~dated
    is_total = pl.any_horizontal(columns[name].str.contains(_TOTAL) for name in columns if name in _TIMES)
    is_total &= filled <= 3
    left_out = (
        repeated | is_remark | is_hint | is_total | (first.str.contains(_SUMMARY) & (filled <= 3) & ~dated)
    ).fill_null(False)
    rows = table.below(header_row)
    if numbers := listing(map(str, rows.filter(left_out)[ROW])):
        table.note(f"Left out as headings, remarks or totals: row {numbers}.")
    rows = rows.filter(~left_out)
    check_shape(table, rows, named_width(header))
    for name in (name for name in columns if len(_places(header, names, name)) > 1):
        day, time = _places(header, names, name)
        dates, times = rows[str(day)], rows[str(time)]
        columns[name] = pl.lit(date_and_time(dates, times, header[time]).fill_null(dates).fill_null(times))
    for name in (name for name in columns if name in _FREE_TEXTS):
        columns[name] = columns[name].str.replace(r"^'(['=+\-@])", "$1")
    return rows.select(ROW, **columns)


def _places(header: list[str], names: list[str], name: str) -> list[int]:
    """A date's column comes before its time's."""
    return sorted((i for i, given in enumerate(names) if given == name), key=lambda i: "date" not in _bare(header[i]))


def _joined(header: list[str], names: list[str], name: str) -> pl.Expr:
    cells = [pl.col(str(index)) for index in _places(header, names, name)]
    if len(cells) < 2:
        return cells[0] if cells else pl.lit(None, pl.String)
    return pl.concat_str(cells, separator=" ", ignore_nulls=True).replace("", None)


def _header_problems(table: Table, kind: Kind, row: int, names: list[str]) -> Iterator[Problem]:
    remedy = f"The header of the {kind.name} table is: {kind.header}."
    for name in (column.split("|")[0] for column in kind.required):
        if name not in names and not (
            name == "unit" and "amount" in names and unit_in(table.head[row][names.index("amount")])
        ):
            yield Problem(f"The column {quoted(name)} is missing.", remedy, table.file, row)
    for name in dict.fromkeys(name for name in names if name and names.count(name) > 1):
        halves = [_bare(table.head[row][index]).split()[-1] for index in _places(table.head[row], names, name)]
        if halves != ["date", "time"]:
            yield Problem(f"Two columns give the {name}.", "Keep one.", table.file, row)
    for name, text in zip(names, table.head[row], strict=True):
        if text and not name and not re.fullmatch(r"notes?|comments?|remarks?", words(text)):
            table.note(f"The column {quoted(text)} is not read. {remedy}")
