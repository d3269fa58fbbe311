"""Sheets whose lines refer to each other before their rows are known."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any

INPUTS, FACTORS, CALCULATION = "Inputs", "Factors", "Calculation"
MONTHLY, ROLLING, DAILY, LIMITS = "Monthly", "Rolling", "Daily", "Limits"
VALUE, COMPLETE, FORMULA, NOTES = "Value", "Complete", "Formula", "Notes"
_TOTALS = ("Result", "Source", "Period", VALUE, "Unit", COMPLETE, "How", FORMULA, "Unit conversions", NOTES)
COLUMNS = {
    LIMITS: (
        "Condition",
        "Result",
        "Source",
        "Window",
        "Period",
        VALUE,
        "Must be",
        "Limit",
        "Unit",
        "Ended",
        COMPLETE,
        "Status",
        NOTES,
    ),
    ROLLING: ("Result", "Source", "Window", "Period", VALUE, "Unit", COMPLETE, FORMULA, NOTES),
    MONTHLY: _TOTALS,
    DAILY: _TOTALS,
    CALCULATION: ("Period", "Source", "Result", "Step", VALUE, "Unit", "How", FORMULA, "Unit conversions", NOTES),
    INPUTS: ("Period", "Source", "Item", "Kind", VALUE, "Unit", "Entered by", "Record", NOTES),
    FACTORS: ("What", "Source", "Item", "Result", VALUE, "Unit", "Reference", "From", "To", NOTES),
}
# Excel's limits.
MOST_ARGUMENTS, LONGEST_FORMULA = 255, 8_192
_LONGEST_SHOWN = 200
UNUSED = "No formula here uses it."


@dataclass(eq=False)
class Line:
    sheet: str
    # By column.
    cells: dict[str, "str | Decimal | Pending"]
    # Lines are sorted by this, and then by their age.
    order: tuple[Any, ...]
    is_lower_bound: bool = False
    row: int = 0


@dataclass(frozen=True)
class Cells:
    """One cell, or several as the arguments of a function."""

    lines: tuple[Line, ...]
    column: str = VALUE


Text = tuple[str | Cells, ...]


@dataclass(frozen=True)
class Pending:
    text: Text
    value: Fraction | str


@dataclass(frozen=True)
class Live:
    """A formula, without its equals sign, and what it comes to."""

    formula: str
    value: float | str


Cell = str | Decimal | Live


@dataclass(frozen=True)
class Row:
    cells: list[Cell]
    is_lower_bound: bool


@dataclass
class Grid:
    lines: dict[tuple[str, Hashable], Line] = field(default_factory=dict)
    # What is given as a plain number or word, although it should have been a formula.
    fallbacks: list[str] = field(default_factory=list)

    def get(self, sheet: str, key: Hashable) -> Line | None:
        return self.lines.get((sheet, key))

    def add(self, key: Hashable, line: Line) -> Line:
        """The one that has this key already, if any."""
        return self.lines.setdefault((line.sheet, key), line)

    def rows(self) -> dict[str, list[Row]]:
        """By sheet. The first is the spreadsheet's row 2."""
        sheets: dict[str, list[Line]] = {sheet: [] for sheet in COLUMNS}
        for line in self.lines.values():
            sheets[line.sheet].append(line)
        for lines in sheets.values():
            lines.sort(key=lambda line: line.order)
            for row, line in enumerate(lines, 2):
                line.row = row
        self._mark_unused([*sheets[INPUTS], *sheets[FACTORS]])
        return {sheet: [self._row(line) for line in lines] for sheet, lines in sheets.items()}

    def _mark_unused(self, leaves: list[Line]) -> None:
        formulas = (cell for line in self.lines.values() for cell in line.cells.values() if isinstance(cell, Pending))
        used = {line for cell in formulas for part in cell.text if isinstance(part, Cells) for line in part.lines}
        for line in (line for line in leaves if line not in used):
            line.cells[NOTES] = f"{UNUSED} {line.cells.get(NOTES, '')}".strip()

    def _row(self, line: Line) -> Row:
        cells = {column: _resolved(cell, line.sheet) for column, cell in line.cells.items()}
        if isinstance(value := cells.get(VALUE), Live):
            cells[FORMULA] = value.formula[:_LONGEST_SHOWN] + "…" * (len(value.formula) > _LONGEST_SHOWN)
            if len(value.formula) >= LONGEST_FORMULA:
                cells |= {VALUE: Decimal(value.value), FORMULA: "A fixed number: its formula is too long for a cell."}
                self.fallbacks.append(f"{line.sheet}, row {line.row}")
        return Row([cells.get(column, "") for column in COLUMNS[line.sheet]], line.is_lower_bound)


def letter_of(sheet: str, column: str) -> str:
    return chr(ord("A") + COLUMNS[sheet].index(column))


def _resolved(cell: str | Decimal | Pending, sheet: str) -> Cell:
    if not isinstance(cell, Pending):
        return cell
    formula = "".join(part if isinstance(part, str) else _arguments(part, sheet) for part in cell.text)
    return Live(formula, cell.value if isinstance(cell.value, str) else float(cell.value))


def _arguments(cells: Cells, sheet: str) -> str:
    ranges = list(_ranges(cells, sheet))
    if len(ranges) <= MOST_ARGUMENTS:
        return ",".join(ranges)
    # Only a sum has so many.
    return ",".join(f"SUM({','.join(ranges[n : n + MOST_ARGUMENTS])})" for n in range(0, len(ranges), MOST_ARGUMENTS))


def _ranges(cells: Cells, sheet: str) -> Iterator[str]:
    lines = sorted(cells.lines, key=lambda line: (line.sheet, line.row))
    for (theirs, _), run in groupby(enumerate(lines), key=lambda pair: (pair[1].sheet, pair[1].row - pair[0])):
        first, *others = (f"{letter_of(theirs, cells.column)}{line.row}" for _, line in run)
        yield f"{theirs}!" * (theirs != sheet) + ":".join([first, *others[-1:]])
