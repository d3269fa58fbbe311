"""A facility's results for some months, with all that they rest on."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import localcontext

from calculations.clock import Month
from calculations.findings import Findings, Result
from calculations.numbers import WORKING
from calculations.plant import Plant
from calculations.records import Quantity
from calculations.spreadsheet.grid import DAILY, Row
from calculations.spreadsheet.methods import method_for
from calculations.spreadsheet.totals import TotalSheets
from calculations.spreadsheet.verdicts import add_verdict
from calculations.spreadsheet.working import Working


@dataclass(frozen=True)
class Book:
    first: Month
    last: Month
    sheets: dict[str, list[Row]]
    # What stands as a fixed number or word, because no formula gave AirLedger's own.
    fallbacks: list[str]


def book_of(plant: Plant, quantities: Sequence[Quantity], findings: Findings, first: Month, last: Month) -> Book:
    """The results whose periods end in these months. Earlier months come in as far as those need them."""
    working = Working(plant, method_for)
    sheets = TotalSheets(working, findings)
    chosen = [result for result in findings.results if first <= sheets.last_month_of(result) <= last]
    with localcontext(WORKING):
        for result in sorted(chosen, key=_working_order):
            sheets.of(result)
            for verdict in result.limits:
                add_verdict(sheets, result, verdict)
    for row in quantities:
        if first <= row.month <= last:
            working.leaves.quantity(row)
    rows = working.grid.rows()
    return Book(first, last, {name: rows[name] for name in rows if rows[name] or name != DAILY}, working.grid.fallbacks)


def _working_order(result: Result) -> tuple[bool, bool]:
    """Months first, so that the steps of each stand together, and its days refer to them."""
    return result.window == "day", result.window != "month"
