"""How each condition of the permit stands: by the calculations, the calendar, people's answers and their reports."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

from calculations.evidence import MONTHS_JUDGED, NOT_ENDED
from calculations.plant import Plant
from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.assessments.queries import assessment_of
from compliance.deviations.models import FOUND, Deviation
from compliance.deviations.queries import overlapping
from compliance.obligations.attestations import ANSWERABLE, answers_by_condition, unanswered_time
from compliance.obligations.models import Attestation, Obligation
from compliance.obligations.queries import obligations_of

# The kinds of deviation that the calculations' verdict on a condition does not know of.
_UNCOMPUTED = ("deadline", "reported", "attested")


@dataclass(frozen=True)
class Condition:
    permit: str
    condition: str
    title: str
    summary: str
    check: str
    # met, deviation, dismissed, missing, coming, not_applicable, or for a definition or a method, information
    status: str
    reasons: list[str]
    # The first day, this year or last, that no answer covers.
    open_from: date | None = None

    @property
    def takes_answers(self) -> bool:
        return self.check == ANSWERABLE


def conditions_of(facility: Facility, plant: Plant) -> list[Condition]:
    assessment, answers = assessment_of(facility), answers_by_condition(facility)
    if assessment is None:
        return []
    judged = Span(plant.clock.month(plant.clock.month_of(assessment.as_of) - MONTHS_JUDGED).start, assessment.as_of)
    deviations, dates = defaultdict(list), defaultdict(list)
    for deviation in overlapping(facility, Span(judged.start, plant.clock.days(facility.today, facility.today).end)):
        if deviation.status in FOUND:
            deviations[deviation.permit, deviation.condition].append(deviation)
    for obligation in obligations_of(facility).exclude(status=Obligation.Status.LAPSED):
        dates[obligation.permit, obligation.condition].append(obligation)
    found = []
    for condition in (Condition(**computed) for computed in assessment.conditions):
        key = condition.permit, condition.condition
        if condition.check == "information":
            condition = replace(condition, status="information")
        elif condition.takes_answers:
            condition = _by_answers(plant, condition, answers.get(key, []), judged)
        elif not condition.status:
            condition = _by_calendar(condition, dates[key])
        if condition.status != "deviation" and (unshown := [one for one in dates[key] if one.is_unshown]):
            reasons = [f"Nothing shows this yet: {one}." for one in unshown]
            condition = replace(condition, status="missing", reasons=reasons)
        found.append(_by_deviations(condition, deviations[key]))
    return found


def _by_calendar(condition: Condition, dates: list[Obligation]) -> Condition:
    """A date that was missed is a deviation, which overrules this."""
    if done := [one for one in dates if one.met_on]:
        return replace(condition, status="met", reasons=[f"Last done on {done[-1].met_on}: {done[-1]}."])
    if coming := [one for one in dates if one.is_open]:
        return replace(condition, status="coming", reasons=[f"{coming[0]}, by {coming[0].date or 'no set date'}."])
    return replace(condition, status="not_applicable", reasons=["Its dates were recorded as not needed."])


def _by_deviations(condition: Condition, deviations: list[Deviation]) -> Condition:
    """A dismissal does not show that a condition was met, so it gets a status of its own."""
    if unknown := [d for d in deviations if d.is_standing and (d.kind in _UNCOMPUTED or d.stands_alone)]:
        said = dict.fromkeys([*(deviation.description for deviation in unknown), *condition.reasons])
        return replace(condition, status="deviation", reasons=list(said))
    dismissed = [f"Deviation {d.number} was dismissed: {d.dismissal}" for d in deviations if not d.is_standing]
    is_all = bool(dismissed) and len(dismissed) == len(deviations)
    # A total that is over in a period that has not ended is no deviation yet, and nobody has dismissed that.
    is_passing = any(reason.endswith(NOT_ENDED) for reason in condition.reasons)
    status = "dismissed" if is_all and condition.status in ("deviation", "met") and not is_passing else condition.status
    return replace(condition, status=status, reasons=[*dismissed, *condition.reasons])


def _by_answers(plant: Plant, condition: Condition, answers: list[Attestation], judged: Span) -> Condition:
    """Met means that answers cover every ended month. An answer cannot overrule what the calculations found."""
    recent = [answer for answer in answers if answer.span.overlaps(judged)]
    # Last year's report needs answers from its January on.
    reported = Span(plant.clock.year(plant.clock.day_of(judged.end).year - 1).start, judged.end)
    unjudged, open_from = (
        next((plant.clock.day_of(gap.start) for gap in unanswered_time(plant, condition.permit, answers, span)), None)
        for span in (judged, reported)
    )
    this_month = plant.clock.month_of(judged.end).first_day
    if admitted := [answer for answer in recent if answer.answer == Attestation.Answer.DEVIATION]:
        status, reasons = "deviation", [answer.statement for answer in admitted]
    elif condition.status:
        status, reasons = condition.status, []
    elif not recent or (unjudged and unjudged < this_month):
        status = "missing"
        reasons = [f"No answer covers the time from {unjudged}." if recent else "It has no answer yet."]
    else:
        applied = any(answer.answer == Attestation.Answer.MET for answer in recent)
        status, reasons = "met" if applied else "not_applicable", [f"Answered through {recent[0].last_day}."]
    return replace(condition, status=status, reasons=[*reasons, *condition.reasons], open_from=open_from)
