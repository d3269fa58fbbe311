"""After any change: what is due, what has met it, which deadlines were missed, and who must hear of it."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from calculations.clock import Month
from calculations.findings import Due
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.alerts import raise_alerts
from compliance.assessments.queries import assessment_of
from compliance.deviations.by_hand import extend_ongoing
from compliance.deviations.reconcile import Missed, reconcile
from compliance.deviations.wording import day_words
from compliance.facilities.queries import closes_of, plant_of
from compliance.ledger import audit
from compliance.notices.owed import prompt_notices, proofs_by_letter
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of
from compliance.obligations.register import Owed, Proof, actions_owed, register
from compliance.plans.schedule import Schedule
from compliance.reports.filing import proofs_by_report
from compliance.reports.periods import reporting_rules
from compliance.reviews.expected import keep_expected

Origin, Status = Obligation.Origin, Obligation.Status


def follow_up(facility: Facility, plant: Plant | None = None) -> None:
    """It calculates nothing, so a page can wait for it. Every recalculation ends with it too."""
    with audit.writing(facility, None):
        if (assessment := assessment_of(facility)) is None:
            return
        plant = plant or plant_of(facility)
        extend_ongoing(facility)
        register(facility, Origin.SETUP, _with_proofs(facility, plant, assessment.due))
        register(facility, Origin.PLAN, Schedule(facility, plant).owed())
        register(facility, Origin.ACTION, actions_owed(facility))
        register(facility, Origin.DISCOVERY, notices := list(prompt_notices(facility, plant)))
        reconcile(facility, list(_missed(facility)), of_deadlines=True)
        # A missed notice is a deviation, and a missed date is a deviation to give notice of.
        if (again := list(prompt_notices(facility, plant))) != notices:
            register(facility, Origin.DISCOVERY, again)
            reconcile(facility, list(_missed(facility)), of_deadlines=True)
        keep_expected(facility, plant)
        raise_alerts(facility)


def _with_proofs(facility: Facility, plant: Plant, listed: list[dict[str, Any]]) -> Iterator[Owed]:
    letters, rules = proofs_by_letter(facility, plant), reporting_rules(plant)
    filed = proofs_by_report(facility, plant) if rules else {}
    # Newest first, so that a month's first closing is the one that stays.
    closed = {
        str(Month.of(close.month)): Proof(facility.clock.day_of(close.entered_at), f"Closed by {close.entered_by}")
        for close in closes_of(facility).defer("figures")
    }
    for data in listed:
        due = Due.from_json(data)
        if due.met_on:
            yield Owed(due, Proof(due.met_on, f"{'A test' if due.evidence == 'test' else 'An event'} on record"))
        elif kind := rules.get((due.permit, due.condition, due.subject)):
            yield Owed(due, filed.get((kind, due.period)))
        elif due.evidence == "closed_month":
            yield Owed(due, closed.get(due.period))
        else:
            yield Owed(due, letters.get((Origin.SETUP, due.permit, due.condition, due.subject, due.period)))


def _missed(facility: Facility) -> Iterator[Missed]:
    for late in obligations_of(facility).filter(binding=True, status__in=(Status.OVERDUE, Status.MET_LATE)):
        assert late.date
        outcome = f"was done on {day_words(late.met_on)}" if late.met_on else "nothing on record shows it done"
        yield Missed(
            "deadline",
            late.permit,
            late.condition,
            late.subject,
            *facility.clock.days(late.date + timedelta(days=1), late.met_on or facility.today),
            f"{late.title}: this was due on {day_words(late.date)}, and {outcome}.",
            "The compliance calendar, held against the records.",
            ongoing=late.met_on is None,
            obligation_id=late.id,
            label=late.title,
        )
