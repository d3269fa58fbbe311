"""A trial of a condition, arranged for the panel beside its form."""

from dataclasses import replace
from typing import Any

from calculations.clock import Month
from calculations.findings import Result, Verdict
from calculations.numbers import shown
from calculations.permits import Permit
from calculations.permits.clauses import clauses_of
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.assessments.trials import try_condition

MOST_PERIODS, MOST_LISTED = 6, 4


def trial_context(facility: Facility, plant: Plant, permit: Permit, condition: str) -> dict[str, Any]:
    trial, today = try_condition(facility, plant, permit, condition), facility.today
    latest = next((r for r, _ in trial.results if r.ended), next((r for r, _ in trial.results), None))
    several = len({(result.name, result.source, result.window) for result, _ in trial.results}) > 1
    return {
        "trial": trial,
        "sentences": [clause.sentence for clause in clauses_of(permit.pack) if clause.condition == condition],
        "rows": [_row(*pair, named=several) for pair in trial.results[:MOST_PERIODS]],
        "deviations": trial.deviations[:MOST_LISTED],
        "past_due": [due for due in trial.due if due.date and due.date < today],
        "coming": [due for due in trial.due if due.date and due.date >= today][:MOST_LISTED],
        "working": latest and replace(latest.trace, label=f"Working for {_period(latest)}"),
    }


def _period(result: Result) -> str:
    if result.window in ("day", "year"):
        return result.period
    name = Month.parse(result.period).name
    return name if result.window == "month" else f"{result.window.replace('-', ' ')}s to {name}"


def _row(result: Result, verdict: Verdict | None, *, named: bool) -> dict[str, str]:
    figure = f"{shown(result.value, *([verdict.threshold] if verdict else []))} {result.unit}"
    return {
        "period": _period(result),
        "name": result.name.replace("_", " ") * named,
        "figure": f"{'at least ' * bool(result.missing)}{figure}" if result.trace.known else "missing",
        "standing": verdict.standing
        if verdict
        else "incomplete" * bool(result.missing)
        if result.ended
        else "in_progress",
    }
