"""For each condition, how compliance was determined, and whether it was continuous."""

from collections import defaultdict
from typing import Any

from django.db.models import Q

from calculations.findings import ConditionStatus, Findings
from calculations.fittings import controls_during
from calculations.plant import Plant
from calculations.screens import NEEDED
from calculations.spans import MICROSECOND, Span
from calculations.trace import listing
from compliance.deviations.models import Deviation
from compliance.deviations.wording import day_words
from compliance.obligations.attestations import ANSWERABLE, answers_by_condition, unanswered_time
from compliance.obligations.models import Attestation, Obligation
from compliance.obligations.queries import obligations_of
from compliance.plans.queries import plans_of
from compliance.reports.models import Report
from compliance.reports.parts.deviations import of_status, reported
from compliance.reports.parts.totals import totals_of
from compliance.reports.periods import reporting_span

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
_NOT_OWED = (Obligation.Status.LAPSED, Obligation.Status.IF_CONFIRMED)
_LATE = (Obligation.Status.OVERDUE, Obligation.Status.MET_LATE, Obligation.Status.COMING)
Answer = Attestation.Answer
Verdict = tuple[str, list[str]]


def answers_of(report: Report, plant: Plant) -> dict[str, list[str]]:
    """What the answers say, for each permit and condition whose whole period they cover."""
    return {
        f"{permit} {condition}": sorted({a.answer for a in answers if a.span.overlaps(report.span)})
        for (permit, condition), answers in answers_by_condition(report.facility).items()
        if not unanswered_time(plant, permit, answers, report.span)
    }


def dates_kept(report: Report) -> list[list[str]]:
    """What the calendar says of the period, in a form that later events leave alone."""
    clock = report.facility.clock
    days = clock.day_of(report.start), clock.day_of(report.end - MICROSECOND)
    rows = obligations_of(report.facility).filter(binding=True).exclude(status__in=_NOT_OWED)
    within = rows.filter(Q(date__range=days) | Q(date=None, met_on__lte=days[1]))
    return sorted([*one.key, "late" if one.status in _LATE else one.status] for one in within)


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
        self.report, self.plant, self.at_end = report, plant, at_end
        self.last_day = plant.clock.day_of(report.end - MICROSECOND)
        self.described = {(pack.id, condition.id) for pack in plant.packs for condition in pack.conditions}
        self.answered, self.answers = answers_of(report, plant), answers_by_condition(report.facility)
        self.standing = self._by_condition(reported(report))
        self.dismissed = self._by_condition(of_status(report, Deviation.Status.DISMISSED))
        began = {(due.condition, due.subject, due.period) for due in at_end.due}
        self.dates = self._by_condition(
            [
                one
                for one in obligations_of(report.facility).filter(binding=True)
                if one.status not in _NOT_OWED
                and self._falls_within(one, (one.condition, one.subject, one.period) in began)
            ]
        )

        self.unplanned = self._by_condition(self._unplanned())
        self.limited = {self.key(verdict) for result in at_end.results for verdict in result.limits}
        self.found = {self.key(d) for d in at_end.deviations if report.span.overlaps(Span(d.start, d.end))}
        self.unjudged = self._unjudged()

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
        key = self.key(condition)
        if unshown := [*(one for one in dates if self._was_undone(one)), *self.unplanned.get(key, ())]:
            return "not_shown", [f"Nothing shows that this was done: {one.title}." for one in unshown]
        # The deviation of a date missed on the last day begins after the period.
        listed = {d.obligation_id for d in (*self.standing.get(key, ()), *self.dismissed.get(key, ()))}
        late = [(one.date, one.title) for one in dates if one.date and one.status in _LATE and one.id not in listed]
        if late:
            return "not_shown", [f"Not done by {day_words(day)}: {title}." for day, title in late]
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
        if self.unjudged and (key in self.limited or any(" ended " in reason for reason in condition.reasons)):
            return "not_shown", [self.unjudged]
        if condition.status == "deviation" and key not in (*self.standing, *self.dismissed):
            # The calculations look back 12 months, which in a part of a year is further than the report.
            is_earlier = key not in self.found
            return ("continuous", ["Its last deviation came before this period."]) if is_earlier else ("not_shown", [])
        return "continuous", list(condition.reasons) if condition.status == "met" else []

    def _unjudged(self) -> str:
        """Why the months that had ended do not speak for the period, if they do not."""
        clock, report = self.plant.clock, self.report
        month = clock.month_of(report.end - MICROSECOND)
        if clock.month(month).end == report.end:
            return ""
        if report.end < reporting_span(self.plant, report.period).end:
            return "No month of this period has ended." * (clock.month(month).start <= report.start)
        # The permit ended within the month, which the findings at that instant leave out.
        last = [total for total in totals_of(report)[0] if total.result.period == str(month)]
        is_shown = last and all(total.result.complete and total.standing in ("", "met") for total in last)
        return "" if is_shown else f"The totals of {month.name} do not show it."

    def _was_undone(self, obligation: Obligation) -> bool:
        """Something without a date that was done later does not change what the period lacked."""
        is_later = obligation.met_on is not None and obligation.met_on > self.last_day
        return obligation.date is None and (obligation.is_unshown or (is_later and obligation.evidence == "record"))

    def _unplanned(self) -> list[Obligation]:
        """The call for a plan lapses when one is approved or its source is gone, however long after the period."""
        facility, sources = self.report.facility, self.plant.sources
        rules = {(pack.id, pack.screens.plan.condition) for pack in self.plant.packs if pack.screens.plan}
        answers = {s.subject: s.outcome for s in self.at_end.screens if (s.permit, s.condition) in rules}
        # A source or a permit that ended within the period has no answer at its end.
        needing = (s for s in sources.values() if answers.get(s.id, NEEDED) == NEEDED)
        used = (s for s in needing if self.plant.in_service(s).within(self.report.span))
        planned = plans_of(facility).filter(approval__effective_on__lte=self.last_day).values_list("equipment")
        needing_one = (one for s in used for one in controls_during(self.plant, s, self.report.span) or (s.id,))
        lacking = set(needing_one) - {one for (one,) in planned}
        lapsed = obligations_of(facility).filter(evidence="plan", date=None, status=Obligation.Status.LAPSED)
        return list(lapsed.filter(subject__in=[f"{one} plan" for one in lacking]))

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
        if (day := obligation.date or obligation.met_on) and not self._was_undone(obligation):
            return span.overlaps(clock.days(day, day))
        return had_begun or obligation.evidence == "plan"

    def _by_condition(self, things: list[Any]) -> dict[tuple[str, str], list[Any]]:
        found = defaultdict(list)
        for thing in things:
            found[self.key(thing)].append(thing)
        return dict(found)


def _numbers(noun: str, deviations: list[Deviation]) -> str:
    return f"{noun}{'s' * (len(deviations) > 1)} {listing((str(d.number) for d in deviations), 12)}."
