"""From a workbook or a CSV file to rows of set-up values, each with its place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from calculations.device_types import usual_type
from calculations.errors import InputError, Problem, quoted, refusal
from calculations.numbers import NUMBER, parse_number
from calculations.permits.as_printed import YEARLY, limit_amount, pollutant_words, windows_for, without_period
from calculations.permits.duties import EACH_HAP
from calculations.readers.containers import read_tables
from calculations.readers.table import Table, words
from compliance.transfer.setup_columns import AS_A_DATE, CONDITIONS, EXAMPLE, HINT, LAYOUTS, Heading, Layout, is_listed

LARGEST_FILE = 5_000_000
MOST_ROWS = 2_000
HEADING_ROWS = 10
_WITHOUT_UNIT = re.compile(rf"[<>≤≥=\s]*{NUMBER}(\s*(-|–|to)[<≤=\s]*{NUMBER})?")
_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "x"), "true") | dict.fromkeys(("no", "n", "false", "0"), "false")
# These take a plain number, whatever their heading says of its unit.
_UNITLESS = ("min", "max", "specific_gravity", "max_hours", "test_months", "exemption")


@dataclass
class Row:
    layout: Layout
    sheet: str
    number: int
    values: dict[str, Any] = field(default_factory=dict)
    # By key, and by the name of each substance.
    headings: dict[str, str] = field(default_factory=dict)
    is_faulty: bool = False

    def problem(self, message: str, remedy: str, *keys: object) -> Problem:
        """At the first of the keys that the sheet has a column for, or could have."""
        titles = {column.key: column.title for column in self.layout.columns} | self.headings
        column = next((titles[key] for key in map(str, keys) if key in titles), "")
        return Problem(message, remedy, self.sheet, self.number, column)


@dataclass
class Reading:
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # What may have been misread, or was not read.
    doubts: list[str] = field(default_factory=list)


def read_rows(name: str, content: bytes) -> Reading:
    if len(content) > LARGEST_FILE:
        raise refusal(f"It is over {LARGEST_FILE // 10**6} MB.", "Keep only the set-up's sheets in it.", file=name)
    reading, is_known = Reading(), False
    for table in read_tables(name, content):
        sheet = table.sheet or table.file
        if table.cells.height > MOST_ROWS + HEADING_ROWS:
            raise refusal(f"It has more than {MOST_ROWS:,} rows.", "Split it into smaller files.", file=sheet)
        if found := _layout_of(table):
            is_known = True
            reading.doubts += table.notes
            _Sheet(reading, table, *found).read()
        elif words(sheet) != "read me":
            reading.doubts.append(f"{sheet} is not used, since neither its name nor its headings say what it lists.")
    if not is_known:
        names = ", ".join(layout.title for layout in LAYOUTS.values())
        remedy = f"Start from a template, or give it a template's headings and name it one of: {names}."
        raise refusal("Its headings do not say what it lists.", remedy, file=name)
    return reading


def _layout_of(table: Table) -> tuple[Layout, int] | None:
    """With the row of its headings. A name decides, or else the most headings that fit."""
    name = words(table.sheet or table.file.rpartition("/")[2]).split()
    named = [layout for key, layout in LAYOUTS.items() if key in name or key.removesuffix("s") in name]
    scored = []
    for layout in named or LAYOUTS.values():
        required = {column.key for column in layout.columns if column.required}
        for number, cells in list(table.head.items())[:HEADING_ROWS]:
            keys = {found.column.key for cell in cells if (found := layout.known(cell))}
            contents = layout.key == "materials" and any(re.match(r"(?i)voc\b", cell) for cell in cells)
            if keys and (named or required <= keys):
                scored.append((len(keys) + contents, -number, layout))
    best = max(scored, key=lambda found: found[:2], default=None)
    if not best or len({layout.key for score, _, layout in scored if score == best[0]}) > 1:
        return (named[0], next(iter(table.head))) if len(named) == 1 else None
    return best[2], -best[1]


class _Sheet:
    def __init__(self, reading: Reading, table: Table, layout: Layout, first: int) -> None:
        self.reading, self.layout, self.first, self.name = reading, layout, first, table.sheet or table.file
        self.titles = [" ".join(title.split()) for title in table.head[first]]
        lines = ((number, [cell or "" for cell in cells]) for number, *cells in table.below(first).iter_rows())
        self.lines = [line for line in lines if not next(filter(None, line[1])).startswith((HINT, EXAMPLE))]

    def read(self) -> None:
        before = len(self.reading.problems)
        headings = dict(self._headings())
        given = {heading.column.key for heading in headings.values()}
        absent = [column for column in self.layout.columns if column.required and column.key not in given]
        for column in absent if self.lines else ():
            self._refuse("The column is missing.", "Add it, with this heading.", self.first, column.title)
        self._check_fractions(headings)
        is_faulty = len(self.reading.problems) > before
        rows = [self._row(number, cells, headings) for number, cells in self.lines if not absent]
        for row in rows:
            row.is_faulty |= is_faulty
        self._check_numbers(rows)
        self.reading.rows += rows

    def _refuse(self, message: str, remedy: str, row: int, column: str) -> None:
        self.reading.problems.append(Problem(message, remedy, self.name, row, column))

    def _headings(self) -> Iterator[tuple[int, Heading]]:
        seen = set()
        for index, title in enumerate(self.titles):
            filled = [(number, cells[index]) for number, cells in self.lines if cells[index]]
            if not filled and not (title and self.layout.known(title)):
                continue
            if not title:
                remedy = "Give the column a heading. In a CSV file, put quotes around text that holds a comma."
                self._refuse(f"{quoted(filled[0][1])} has no heading.", remedy, filled[0][0], f"Column {index + 1}")
                continue
            try:
                heading = self.layout.heading(title, [cell for _, cell in filled])
            except InputError as error:
                self._refuse(error.problems[0].message, error.problems[0].remedy, self.first, title)
                continue
            if heading is None:
                self.reading.doubts.append(f"{self.name}: the column {quoted(title)} is not used.")
            elif (identity := (heading.column.key.casefold(), heading.column.kind)) in seen:
                self._refuse("Another column has the same meaning.", "Keep one.", self.first, title)
            else:
                seen.add(identity)
                if heading.column.kind == "substance" and not is_listed(heading.column.key):
                    doubt = f"{quoted(title)} is read as a substance that is not listed, so it counts as no HAP or VOC."
                    self.reading.doubts.append(f"{self.name}: {doubt}")
                yield index, heading

    def _row(self, number: int, cells: list[str], headings: dict[int, Heading]) -> Row:
        row, contents = Row(self.layout, self.name, number), dict[str, str]()
        unit = next((cells[i] for i, heading in headings.items() if heading.column.key == "unit"), "")
        for index, heading in headings.items():
            key, is_substance = heading.column.key, heading.column.kind == "substance"
            row.headings[f"content {key}" if is_substance else key] = heading.text
            try:
                if cells[index] and cells[index] not in ("-", "–", "—"):
                    (contents if is_substance else row.values)[key] = _value(cells[index], heading, unit)
                elif heading.column.required:
                    raise refusal("It is empty.", "Fill it in, or delete the row.")
            except InputError as error:
                row.is_faulty = True
                self._refuse(error.problems[0].message, error.problems[0].remedy, number, heading.text)
        if self.layout.key == "monitors":
            self._take_unit_of_range(row, list(headings.values()))
        else:
            row.values.pop("unit", None)
        self._take_period_off_limit(row)
        if contents:
            listed = row.values.get("content")
            row.values["content"] = (listed if isinstance(listed, dict) else {}) | contents
        return row

    def _take_period_off_limit(self, row: Row) -> None:
        """From a limit like 24.9 tpy, whose period must be the row's."""
        for key in (key for key in ("at_most", "less_than") if key in row.values and "window" in row.values):
            try:
                if without_period(row.values[key])[1]:
                    row.values[key] = limit_amount(row.values[key], row.values["window"]).text
            except InputError as error:
                row.is_faulty = True
                self._refuse(error.problems[0].message, error.problems[0].remedy, row.number, row.headings[key])

    def _take_unit_of_range(self, row: Row, headings: list[Heading]) -> None:
        """From a heading like Minimum (degF)."""
        for heading in (one for one in headings if one.unit and one.column.key in {"min", "max"} & row.values.keys()):
            if row.values.setdefault("unit", heading.unit) != heading.unit:
                row.is_faulty = True
                message = f"The monitor's unit is {row.values['unit']}, but this heading says {heading.unit}."
                self._refuse(message, "Take the unit out of the heading.", row.number, heading.text)

    def _check_fractions(self, headings: dict[int, Heading]) -> None:
        """Under a heading with %, 0.45 may be a spreadsheet's way to store 45 %."""
        bare = [
            (parse_number(cells[index]), number, heading.text)
            for number, cells in self.lines
            for index, heading in headings.items()
            if heading.unit == "%" and re.fullmatch(r"[0-9]{0,9}\.?[0-9]{1,20}", cells[index])
        ]
        for value, number, title in (found for found in bare if 0 < found[0] <= 1):
            if all(other <= 1 for other, _, _ in bare):
                message = f"{value} could be {value} % or {(value * 100).normalize():f} %."
                self._refuse(message, "Write it with its % sign.", number, title)
            else:
                self.reading.doubts.append(
                    f"{self.name}, row {number}: {value} under {quoted(title)} is read as {value} %."
                )

    def _check_numbers(self, rows: list[Row]) -> None:
        """A spreadsheet takes condition 7.10 for a number, and keeps 7.1."""
        highest: dict[str, int] = {}
        doubtful = []
        for row in rows:
            number = row.values.get("condition", "")
            if AS_A_DATE.fullmatch(number):
                self._refuse_number(row, f"The spreadsheet has turned the number into the date {number}.", "")
            elif match := re.fullmatch(r"([0-9]{1,4})\.([0-9]{1,3})", number):
                chapter, part = match[1], int(match[2])
                if self.layout.key == CONDITIONS and highest.get(chapter) == part * 10 - 1:
                    message = f"{number} follows {chapter}.{highest[chapter]}, so it was probably typed as {number}0."
                    self._refuse_number(row, message, f" If it is {number}, move the row up.")
                    part *= 10
                elif part < 10:
                    doubtful.append(number)
                highest[chapter] = max(part, highest.get(chapter, 0))
        if doubtful:
            self.reading.doubts.append(
                f"{self.name}: a spreadsheet can drop a last zero, as in {doubtful[0]}0. "
                f"Check that the permit has {', '.join(dict.fromkeys(doubtful))}."
            )

    def _refuse_number(self, row: Row, message: str, more: str) -> None:
        row.is_faulty = True
        remedy = f"Format the column as text, and type the number again.{more}"
        self.reading.problems.append(row.problem(message, remedy, "condition"))


def _value(cell: str, heading: Heading, row_unit: str) -> Any:
    key = heading.column.key
    if re.fullmatch(r"#(NOT CALCULATED|N/A|[A-Z/0]+[!?])", cell):
        raise refusal(f"The cell holds {cell}.", "Mend its formula, or type the value.")
    match heading.column.kind:
        case "list":
            return _parts(cell, r"[;\n]|,\s" if key != "controls" else r"[;,\n]")
        case "pairs":
            return _pairs(cell, heading, row_unit if key == "items" else "")
        case "date":
            american = re.fullmatch(r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{4})", cell)
            return f"{american[3]}-{american[1]:0>2}-{american[2]:0>2}" if american else cell.removesuffix(" 00:00:00")
        case "yes_no" if cell.casefold() not in _YES_NO:
            raise refusal(f"{quoted(cell)} is neither yes nor no.", "Write one of the two.")
        case "yes_no":
            return _YES_NO[cell.casefold()]
        case "choice" if key == "basis" and re.fullmatch(r"(?i)AP[- ]?42|WebFIRE", cell):
            return "published"
        case "choice":
            spelled = usual_type(cell) if key == "type" else words(cell).replace(" ", "_")
            return spelled if spelled in heading.column.choices else cell
        case "substance" if AS_A_DATE.fullmatch(cell):
            raise refusal(
                f"The spreadsheet has turned a range into the date {cell}.", "Write it with its sign, like 5-10 %."
            )
    if key == "window":
        if (windows := windows_for(cell)) == YEARLY and cell.casefold() != "year":
            raise refusal(f"{quoted(cell)} can be rolling or by the calendar.", "Write 12-month or calendar year.")
        return windows[-1] if windows else re.sub(r"(?i)\s*\b(rolling|total|sum)\b\s*", " ", cell).strip()
    if key == "result" and (cell := pollutant_words(cell)) == EACH_HAP:
        raise refusal("A limit on each HAP cannot be imported.", "Delete the row, and add it under Your own permit.")
    unit = heading.unit or (row_unit if key in ("value", "at_most", "less_than") else "")
    if heading.column.kind == "substance" and not unit and _WITHOUT_UNIT.fullmatch(cell):
        raise refusal(f"{quoted(cell)} has no unit.", "Write it like 45 % or 4 lb/gal, or put the unit in the heading.")
    return _with_unit(cell, "" if key in _UNITLESS else unit)


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit and _WITHOUT_UNIT.fullmatch(text) else text


def _parts(cell: str, separator: str) -> list[str]:
    return [part.strip() for part in re.split(separator, cell) if part.strip()]


def _pairs(cell: str, heading: Heading, unit: str) -> dict[str, str] | str:
    if heading.column.key in ("efficiency", "guaranteed") and ":" not in cell:
        return _with_unit(cell, heading.unit)
    pairs = {}
    for part in _parts(cell, r"[;\n]"):
        name, _, value = (piece.strip() for piece in (part.rpartition(":") if ":" in part else (part, "", unit)))
        if not name or not value:
            example = "clay: ton" if heading.column.key == "items" else "VOC: 95 %"
            raise refusal(f"{quoted(part)} needs a name, a colon and a value.", f"Write it like {example}.")
        if name in pairs:
            raise refusal(f"{quoted(name)} is given twice.", "Keep one.")
        pairs[name] = _with_unit(value, heading.unit)
    return pairs
