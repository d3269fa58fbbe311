"""For each condition, how compliance was determined, and whether it was continuous."""

from collections import defaultdict
from typing import Any

from calculations.findings import ConditionStatus, Findings
from calculations.plant import Plant
from calculations.trace import listing
from compliance.deviations.models import Deviation
from compliance.deviations.wording import day_words
from compliance.obligations.attestations import ANSWERABLE, answers_by_condition, unanswered_time
from compliance.obligations.models import Attestation, Obligation
from compliance.obligations.queries import obligations_of
from compliance.reports.models import Report
from compliance.reports.parts.deviations import of_status, reported

COMPLIANCE_WORDS = {
    "continuous": "Continuous",
    "dismissed": "Continuous, with findings dismissed",
    "intermittent": "Intermittent",
    "not_shown": "Not shown",
    "not_applicable": "Not applicable",
}
_METHODS = {
    "computed": "Calculated from the records",
    "attestation": "A manager's review",
    "deadline": "The compliance calendar",
}
Answer = Attestation.Answer
Verdict = tuple[str, list[str]]


def answers_of(report: Report, plant: Plant) -> dict[str, list[str]]:
    """What the answers say, for each permit and condition whose whole period they cover."""
    return {
        f"{permit} {condition}": sorted({a.answer for a in answers if a.span.overlaps(report.span)})
        for (permit, condition), answers in answers_by_condition(report.facility).items()
        if not unanswered_time(plant, permit, answers, report.span)
    }


def conditions(report: Report, plant: Plant, at_end: Findings) -> list[dict[str, Any]]:
    judge = _Judge(report, plant, at_end)
    held = (c for c in at_end.conditions if plant.coverage[c.permit].within(report.span))
    listed = [c for c in held if c.check != "information" or judge.key(c) in judge.standing]
    known = set(map(judge.key, listed))
    # A person can report a deviation under a condition that no pack describes.
    for first, *_ in (found for key, found in judge.standing.items() if key not in known):
        listed.append(ConditionStatus(first.permit, first.condition, "", "", "attestation", ""))
    return [judge.row(condition) for condition in listed]


class _Judge:
    def __init__(self, report: Report, plant: Plant, at_end: Findings) -> None:
        self.report, self.plant = report, plant
        self.described = {(pack.id, condition.id) for pack in plant.packs for condition in pack.conditions}
        self.answered, self.answers = answers_of(report, plant), answers_by_condition(report.facility)
        self.standing = self._by_condition(reported(report))
        self.dismissed = self._by_condition(of_status(report, Deviation.Status.DISMISSED))
        began = {(due.condition, due.subject, due.period) for due in at_end.due}
        self.dates = self._by_condition(
            [
                one
                for one in obligations_of(report.facility).filter(binding=True)
                if one.status not in (Obligation.Status.LAPSED, Obligation.Status.IF_CONFIRMED)
                and self._falls_within(one, (one.condition, one.subject, one.period) in began)
            ]
        )

    def key(self, about: Any) -> tuple[str, str]:
        """A condition of the facility's own is the same under every permit."""
        return about.permit if (about.permit, about.condition) in self.described else "", about.condition

    def row(self, condition: ConditionStatus) -> dict[str, Any]:
        key = self.key(condition)
        compliance, basis = self._verdict(condition)
        is_unshown = compliance == "not_shown"
        if found := self.standing.get(key):
            compliance, basis = "intermittent", [_numbers("Deviation", found), *(basis if is_unshown else ())]
        elif found := self.dismissed.get(key):
            compliance = "not_shown" if is_unshown else "dismissed"
            basis = [*basis, _numbers("Dismissed: finding", found)]
        named = {"permit": condition.permit, "condition": condition.condition, "title": condition.title}
        needs_answer = is_unshown and condition.check == ANSWERABLE and not condition.status
        return named | {
            "method": _METHODS.get(condition.check, _METHODS[ANSWERABLE]),
            "compliance": compliance,
            "basis": " ".join(dict.fromkeys(basis)),
            "needs_answer": needs_answer and bool(condition.title),
        }

    def _verdict(self, condition: ConditionStatus) -> Verdict:
        """Deviations aside."""
        dates = self.dates.get(self.key(condition), [])
        if unshown := [one for one in dates if one.date is None and one.is_unshown]:
            return "not_shown", [f"Nothing shows that this was done: {one.title}." for one in unshown]
        # The calculations list what speaks against a condition first, each with its start.
        lacks = [reason for reason in condition.reasons if not reason.startswith("From ")]
        if condition.status == "missing" or (condition.status == "deviation" and lacks):
            return "not_shown", lacks
        if condition.status == "not_applicable" and not dates:
            return "not_applicable", list(condition.reasons)
        if condition.check == ANSWERABLE and condition.status != "not_applicable":
            return self._by_answers(condition)
        if condition.check == "deadline" or condition.status == "not_applicable":
            return self._by_dates(dates)
        if condition.status == "deviation" and self.key(condition) not in (*self.standing, *self.dismissed):
            # The calculations look back 12 months, which in a part of a year is further than the report.
            is_earlier = (
                self.report.start > self.plant.clock.month(self.plant.clock.month_of(self.report.end) - 12).start
            )
            return ("continuous", ["Its last deviation came before this period."]) if is_earlier else ("not_shown", [])
        return "continuous", list(condition.reasons) if condition.status == "met" else []

    def _by_answers(self, condition: ConditionStatus) -> Verdict:
        given = self.answered.get(f"{condition.permit} {condition.condition}")
        if not given:
            return "not_shown", ["No answer covers the whole period."] * bool(condition.title)
        answers = self.answers[condition.permit, condition.condition]
        said = [answer.statement for answer in reversed(answers) if answer.span.overlaps(self.report.span)]
        return "not_applicable" if given == [Answer.NOT_APPLICABLE] else "continuous", said

    def _by_dates(self, dates: list[Obligation]) -> Verdict:
        if not (due := [one for one in dates if one.status != Obligation.Status.NOT_NEEDED]):
            return "not_applicable", ["What fell due was recorded as not needed." if dates else "Nothing fell due."]
        if len(due) == 1 and due[0].met_on:
            return "continuous", [f"{due[0].title}: done on {day_words(due[0].met_on)}."]
        return "continuous", [f"{sum(one.status == 'met' for one in due):,} of {len(due):,} dates were met on time."]

    def _falls_within(self, obligation: Obligation, had_begun: bool) -> bool:
        clock, span = self.plant.clock, self.report.span
        if day := obligation.date or obligation.met_on:
            return span.overlaps(clock.days(day, day))
        return had_begun or obligation.evidence == "plan"

    def _by_condition(self, things: list[Any]) -> dict[tuple[str, str], list[Any]]:
        found = defaultdict(list)
        for thing in things:
            found[self.key(thing)].append(thing)
        return dict(found)


def _numbers(noun: str, deviations: list[Deviation]) -> str:
    return f"{noun}{'s' * (len(deviations) > 1)} {listing((str(d.number) for d in deviations), 12)}."
