"""The sheet of limits, whose status follows the totals, and is never "Within limit" for an incomplete one."""

from decimal import Decimal
from fractions import Fraction

from calculations.findings import COMPARISON_WORDS, STANDING_WORDS, Result, Standing, Verdict
from calculations.permits.variables import Ratio
from calculations.spreadsheet.grid import COMPLETE, LIMITS, NOTES, VALUE, Cells, Line, Pending, Text
from calculations.spreadsheet.terms import Term, summed
from calculations.spreadsheet.totals import Total, TotalSheets, scope_of
from calculations.spreadsheet.working import MISSING
from calculations.units import Amount

# A spreadsheet keeps about 15 digits, so a total that is exactly on its limit may come out a hair to either side.
DIGITS_COMPARED = 12


def add_verdict(sheets: TotalSheets, result: Result, verdict: Verdict) -> None:
    total, limit = sheets.of(result), _limit(sheets, result, verdict)
    line = Line(LIMITS, {name: total.line.cells[name] for name in ("Result", "Source", "Window", "Period", "Unit")}, ())
    line.order = (result.source or "", result.name, result.window, verdict.condition, result.period)
    line.is_lower_bound = total.line.is_lower_bound
    is_complete = result.complete and verdict.standing != "incomplete"
    line.cells |= {
        "Condition": f"{verdict.condition} ({verdict.permit})",
        VALUE: Pending(total.term.text, MISSING if total.term.is_missing else total.term.value or Fraction(0)),
        "Must be": COMPARISON_WORDS[verdict.comparison],
        "Limit": Pending(limit.text, limit.value or Fraction(0)),
        "Ended": "yes" if result.ended else "no",
        COMPLETE: Pending((Cells((total.line,), COMPLETE),), "yes") if is_complete else "no",
        NOTES: total.line.cells[NOTES],
    }
    text, standing = _status(sheets, line, result, verdict, total, limit)
    if standing == verdict.standing:
        line.cells["Status"] = Pending(text, STANDING_WORDS[standing])
    else:
        # Too close for a spreadsheet to call.
        line.cells["Status"] = "Too close to call" if verdict.standing == "met" else STANDING_WORDS[verdict.standing]
        line.cells[NOTES] = f"AirLedger, which compares 20 digits, finds: {STANDING_WORDS[verdict.standing]}."
        sheets.working.grid.fallbacks.append(f"The status of {result.name}, {result.period}")
    sheets.working.grid.add((scope_of(result), result.window, verdict), line)


def _limit(sheets: TotalSheets, result: Result, verdict: Verdict) -> Term:
    amount, working = Amount(verdict.threshold, result.trace.amount.unit), sheets.working
    # A coating line is held to the reduction that it achieved.
    for part in (part for part in result.trace.parts if part.label.endswith("which is the limit")):
        scope = scope_of(result)
        has_formula = part.parts or part.ref
        return working.term(part, scope) if has_formula else working.leaves.measured(part, scope)
    cells = {"What": f"Limit, {result.window}", "Source": result.source or "", "Result": result.name}
    reference = f"Condition {verdict.condition} of {verdict.permit}"
    return working.leaves.listed(cells | {"Reference": reference}, amount, group=3)


def _status(
    sheets: TotalSheets, line: Line, result: Result, verdict: Verdict, total: Total, limit: Term
) -> tuple[Text, Standing]:
    value, bound, ended, complete = (Cells((line,), name) for name in (VALUE, "Limit", "Ended", COMPLETE))
    places = DIGITS_COMPARED - 1 - (verdict.threshold or Decimal(1)).adjusted()
    is_strict = verdict.comparison == "less_than"

    def over(term: Term) -> bool:
        excess = round((term.value or 0) - (limit.value or Fraction(0)), places)
        return excess >= 0 if is_strict else excess > 0

    def says(test: Text, standing: Standing, otherwise: Text) -> Text:
        return ("IF(", *test, f',"{STANDING_WORDS[standing]}",', *otherwise, ")")

    def exceeds(text: Text) -> Text:
        return ("ROUND(", *text, "-", bound, f",{places}){'>=' if is_strict else '>'}0")

    text = says((complete, '="yes"'), "met", (f'"{STANDING_WORDS["incomplete"]}"',))
    text = says((ended, '<>"yes"'), "in_progress", text)
    standing: Standing = "met" if isinstance(line.cells[COMPLETE], Pending) else "incomplete"
    standing = standing if result.ended else "in_progress"
    is_ratio = isinstance(sheets.plant.result_variables.get(result.name), Ratio)
    # A ratio can still come down before its period ends.
    if not total.term.is_missing and (result.ended or not is_ratio):
        is_final = result.ended or result.name.endswith(" per batch")
        broken: Standing = "exceeded" if is_final else "passing"
        text, standing = says(exceeds((value,)), broken, text), broken if over(total.term) else standing
        past = [term for month, term in total.months if sheets.plant.clock.month(month).end <= sheets.as_of]
        if result.window == "year" and not is_final and past:
            judged = summed(past)
            text, standing = says(exceeds(judged.text), "exceeded", text), "exceeded" if over(judged) else standing
        text = says(("COUNT(", value, ",", bound, ")<2"), "incomplete", text)
    return text, standing
