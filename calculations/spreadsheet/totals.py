"""The sheets of totals: each month's and day's figure, and their sums over longer windows."""

from dataclasses import dataclass, replace
from functools import partial

from calculations.clock import Month
from calculations.findings import Findings, Result
from calculations.permits.variables import Ratio
from calculations.spreadsheet.grid import COMPLETE, DAILY, MONTHLY, NOTES, ROLLING, Cells, Line, Pending, Text
from calculations.spreadsheet.leaves import Scope
from calculations.spreadsheet.methods import ratios_of
from calculations.spreadsheet.terms import Term, summed
from calculations.spreadsheet.working import Working, identity, sentences
from calculations.totals import window_months
from calculations.trace import Figure

# The name of the cell that counts the inputs and factors that are not numbers.
BLANKS = "Blank_inputs"
WHOLE_FACILITY = "Whole facility"


@dataclass(frozen=True)
class Total:
    line: Line
    term: Term
    # Its months, if it is their sum.
    months: tuple[tuple[Month, Term], ...] = ()


def scope_of(result: Result) -> Scope:
    return Scope(result.last_month, result.period, result.name, result.source or "")


class TotalSheets:
    def __init__(self, working: Working, findings: Findings) -> None:
        self.working, self.plant, self.as_of = working, working.plant, findings.as_of
        self._monthly = {scope_of(result): result for result in findings.results if result.window == "month"}
        self._latest = max((r.last_month for r in findings.results if r.window != "year"), default=None)
        self._done: dict[tuple[Scope, str], Total] = {}
        working.totals = {
            identity(result.trace, scope): partial(self._term_of, result) for scope, result in self._monthly.items()
        }

    def of(self, result: Result) -> Total:
        scope = scope_of(result)
        if result.window in ("month", "day"):
            return self._single(scope, result.window, result.trace, result.ended, result.cautions)
        scope = replace(scope, month=self.last_month_of(result))
        return self._window(scope, result.window, result.trace, result.ended, result.cautions)

    def last_month_of(self, result: Result) -> Month:
        """A year that has not ended runs through the latest month."""
        return min(result.last_month, self._latest or result.last_month)

    def _term_of(self, result: Result) -> Term:
        return self.of(result).term

    def _single(self, scope: Scope, window: str, figure: Figure, ended: bool, cautions: tuple[str, ...]) -> Total:
        if (scope, window) not in self._done:
            line = self._line(DAILY if window == "day" else MONTHLY, scope, window, figure, ended, cautions)
            self._finish(line, scope, window, figure, self.working.formula(figure, scope))
        return self._done[scope, window]

    def _window(self, scope: Scope, window: str, figure: Figure, ended: bool, cautions: tuple[str, ...] = ()) -> Total:
        if (scope, window) in self._done:
            return self._done[scope, window]
        line, months = self._line(ROLLING, scope, window, figure, ended, cautions), []
        if isinstance(ratio := self.plant.result_variables.get(scope.name), Ratio):
            sides = zip(ratio.inputs, figure.parts, strict=True)
            top, bottom = (self._window(replace(scope, name=name), window, part, ended).term for name, part in sides)
            offered = list(ratios_of(top, bottom)) if figure.known else []
        else:
            by_name = {month.name: month for month in window_months(window, scope.month)}
            months = [(by_name[part.label], self._month(scope, by_name[part.label], part)) for part in figure.parts]
            offered = [summed(total.term for _, total in months)]
            if isinstance(line.cells[COMPLETE], Pending):
                flags = Cells(tuple(total.line for _, total in months), COMPLETE)
                line.cells[COMPLETE] = _yes_if("COUNTIF(", flags, f',"yes")={len(months)}')
        formula = next((term.to(figure.amount.unit) for term in offered if term.gives(figure.amount)), None)
        if figure.known and not formula:
            self.working.grid.fallbacks.append(figure.label)
        self._finish(line, scope, window, figure, formula, tuple((month, total.term) for month, total in months))
        return self._done[scope, window]

    def _month(self, scope: Scope, month: Month, part: Figure) -> Total:
        """A window's month has no result of its own if nothing is known of it, or no source was in service."""
        scope = replace(scope, month=month, period=str(month))
        if result := self._monthly.get(scope):
            return self.of(result)
        return self._single(scope, "month", part, self.plant.clock.month(month).end <= self.as_of, ())

    def _line(
        self, sheet: str, scope: Scope, window: str, figure: Figure, ended: bool, cautions: tuple[str, ...]
    ) -> Line:
        left_out = (note for note in figure.notes if "under exemption" in note)
        notes = [*["The period has not ended"] * (not ended), *figure.missing, *cautions, *left_out]
        cells = {"Result": scope.name, "Source": scope.source or WHOLE_FACILITY, "Window": window}
        line = Line(sheet, {**cells, "Period": scope.period, NOTES: sentences(notes)}, ())
        line.order = (scope.source, scope.name, window if sheet == ROLLING else "", scope.period)
        line.cells[COMPLETE] = _yes_if(f"{BLANKS}=0") if ended and not figure.missing else "no"
        return line

    def _finish(
        self,
        line: Line,
        scope: Scope,
        window: str,
        figure: Figure,
        formula: Term | None,
        months: tuple[tuple[Month, Term], ...] = (),
    ) -> None:
        self.working.fill(line, figure, formula)
        self.working.grid.add((scope, window), line)
        self._done[scope, window] = Total(line, self.working.reference(line, figure, formula), months)


def _yes_if(*test: str | Cells) -> Pending:
    text: Text = ("IF(", *test, ',"yes","no")')
    return Pending(text, "yes")
