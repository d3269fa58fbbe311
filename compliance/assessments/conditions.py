"""How each condition of the permit stands: the calculations' verdict, or else the manager's answers."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from calculations.clock import Month
from calculations.plant import Plant
from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.assessments.queries import assessment_of
from compliance.facilities.queries import closes_of
from compliance.obligations.attestations import ANSWERABLE, answers_by_condition, unanswered_time
from compliance.obligations.models import Attestation

MONTHS_JUDGED = 12


@dataclass(frozen=True)
class Condition:
    permit: str
    condition: str
    title: str
    summary: str
    check: str
    # met, deviation, missing, not_applicable, or for a definition or a method, information
    status: str
    reasons: list[str]
    due: list[dict[str, Any]]
    # The first day, this year or last, that no answer covers.
    open_from: date | None = None

    @property
    def takes_answers(self) -> bool:
        return self.check in ANSWERABLE


def conditions_of(facility: Facility, plant: Plant) -> list[Condition]:
    assessment, answers = assessment_of(facility), answers_by_condition(facility)
    if assessment is None:
        return []
    this_month = plant.clock.month_of(assessment.as_of)
    judged = Span(plant.clock.month(this_month - MONTHS_JUDGED).start, assessment.as_of)
    found, closed = [], {str(Month.of(day)) for day in closes_of(facility).values_list("month", flat=True)}
    for computed in assessment.conditions:
        key = computed["permit"], computed["condition"]
        due = [one for one in assessment.due if (one["permit"], one["condition"]) == key]
        settled = (
            _by_answers(plant, computed | {"due": due}, answers.get(key, []), judged)
            if computed["check"] in ANSWERABLE
            else {}
        )
        if settled.get("status") == "met":
            settled["reasons"] += _without_a_record(
                due, closed, (this_month - MONTHS_JUDGED).first_day, plant.clock.day_of(judged.end)
            )
        found.append(
            Condition(
                **computed
                | {"status": computed["status"] if computed["check"] != "information" else "information", "due": due}
                | settled
            )
        )
    return found


def met_late(due: Iterable[dict[str, Any]], since: date) -> list[str]:
    return [
        f"{one['title']} ({one['condition']}): this was due on {one['date']}, and was done on {one['met_on']}."
        for one in due
        if one["date"] and one["met_on"] and one["date"] < one["met_on"] >= str(since)
    ]


def _without_a_record(due: list[dict[str, Any]], closed: set[str], since: date, today: date) -> list[str]:
    """Past dates for which only the manager's word says that the work was done."""
    past = (one for one in due if one["date"] and str(since) <= one["date"] < str(today) and not one["met_on"])
    return [f"Only the answer shows this: {one['title']}." for one in past if one["period"] not in closed]


def _by_answers(plant: Plant, computed: dict[str, Any], answers: list[Attestation], judged: Span) -> dict[str, Any]:
    """Met means that answers cover every ended month. An answer cannot overrule what the calculations found."""
    recent = [answer for answer in answers if answer.span.overlaps(judged)]
    # Last year's report needs answers from its January on.
    reported = Span(plant.clock.year(plant.clock.day_of(judged.end).year - 1).start, judged.end)
    unjudged, open_from = (
        next((plant.clock.day_of(gap.start) for gap in unanswered_time(plant, computed["permit"], answers, span)), None)
        for span in (judged, reported)
    )
    this_month = plant.clock.month_of(judged.end).first_day
    if admitted := [answer for answer in recent if answer.answer == Attestation.Answer.DEVIATION]:
        status, reasons = "deviation", [answer.statement for answer in admitted]
    elif late := met_late(computed["due"], plant.clock.day_of(judged.start)):
        status, reasons = "deviation", late
    elif computed["status"]:
        status, reasons = computed["status"], []
    elif not recent or (unjudged and unjudged < this_month):
        status, reasons = (
            "missing",
            [f"No answer covers the time from {unjudged}." if recent else "It has no answer yet."],
        )
    else:
        applied = any(answer.answer == Attestation.Answer.MET for answer in recent)
        status, reasons = "met" if applied else "not_applicable", [f"Answered through {recent[0].last_day}."]
    return {"status": status, "reasons": [*reasons, *computed["reasons"]], "open_from": open_from}
