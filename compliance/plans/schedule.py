"""What plans and a permit's checklists put on the calendar, and what has met it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import cached_property
from math import ceil

from django.utils import timezone

from calculations.clock import months_later
from calculations.findings import Due
from calculations.plant import Plant
from calculations.spans import Spans
from compliance.accounts.models import Facility
from compliance.monitoring.running_time import operations_of
from compliance.obligations.models import Completion, Obligation
from compliance.obligations.queries import completions_of
from compliance.obligations.register import Owed, Proof
from compliance.plans.content import days_in
from compliance.plans.intervals import DAY, Occurrence, Term, occurrences
from compliance.plans.models import REVIEW_YEARS, Plan
from compliance.plans.needs import needs_of
from compliance.plans.queries import checklists_of, plan_condition, plans_of
from compliance.plans.sheets import duty_of_checklist, duty_of_routine, pack_checklists


class Schedule:
    def __init__(self, facility: Facility, plant: Plant) -> None:
        self.facility, self.plant, self.today, self.cite = facility, plant, facility.today, plan_condition(plant)
        self.plans = list(plans_of(facility).exclude(approval=None).reverse())

    def owed(self) -> Iterator[Owed]:
        for duty, one in self._occurrences():
            title = f"{one.term.equipment}: {one.term.title}"
            yield Owed(Due(*one.term.cite, duty, str(one.opens), one.due, title, None, "round", one.opens), one.proof)
        for plan in self.plans:
            yield from self._reviews(plan)
        needs = (need for need in needs_of(self.facility, self.plant) if need.answer == "needed")
        for equipment in dict.fromkeys(one for need in needs for one in need.lacking):
            title = f"Write and approve a malfunction plan for {equipment}"
            yield Owed(Due(*self.cite, f"{equipment} plan", "none", None, title, None, "plan"))

    def completion(self, since: date) -> dict[str, tuple[int, int]]:
        """By equipment: how many were done in time, and how many were due. A long lapse counts for each one skipped."""
        counts: dict[str, tuple[int, int]] = defaultdict(lambda: (0, 0))
        for one in (one for _, one in self._occurrences() if not one.is_excused):
            until, (kept, due) = one.proof.day if one.proof else self.today, counts[one.term.equipment]
            if one.proof and since <= until <= one.due:
                counts[one.term.equipment] = kept + 1, due + 1
            elif until > (first := max(one.due, since)):
                lapse = sum(one.term.can_fall_on(first + n * DAY) for n in range((until - first).days))
                counts[one.term.equipment] = kept, due + ceil(lapse / days_in(one.term.every))
        return {equipment: pair for equipment, pair in counts.items() if pair[1]}

    def _occurrences(self) -> Iterator[tuple[str, Occurrence]]:
        for duty, terms in self._terms().items():
            proofs, excuses = {}, {}
            for record in self._records[duty]:
                if record.outcome == Completion.Outcome.DONE:
                    proofs[record.done_on] = Proof(record.done_on, "On a manager's record")
                elif opens := record.obligation.opens:
                    # Whatever day it names, it must neither hold the schedule still nor put it off.
                    excuses[opens] = max(opens, min(record.done_on, self.plant.clock.day_of(record.entered_at)))
            # A calibration that was made outside the plan counts too.
            proofs |= self._entered[("", terms[0].calibrates) if terms[0].calibrates else (duty, "")]
            yield from ((duty, one) for one in occurrences(terms, proofs, excuses, self.today))

    def _days_of(self, plan: Plan) -> tuple[date, date | None]:
        """Its first day and the one after its last, within the time that its device is on some source."""
        start, end, name = plan.approval.effective_on, plan.ended_on, plan.equipment
        if served := [source for source in self.plant.sources.values() if name in source.controls]:
            start = max(start, min(source.fitted.get(name, start) for source in served))
            if all(name in source.removed for source in served):
                end = min(end or date.max, max(source.removed[name] for source in served) + timedelta(days=1))
        return min(start, end or start), end

    def _terms(self) -> dict[str, list[Term]]:
        terms = defaultdict(list)
        for plan in self.plans:
            start, end = self._days_of(plan)
            for r in plan.content.routines:
                days = self._runs_on(plan.equipment) if r.only_when_running else _any_day
                monitor = r.monitor if r.kind == "calibration" else ""
                term = Term(plan.equipment, r.title, self.cite, r.interval, days, start, end, r.last_done, monitor)
                terms[duty_of_routine(plan.equipment, r)].append(term)
        # Earlier ones were made on paper, if at all, and a manager's answer covers them.
        joined = self.plant.clock.day_of(self.facility.created_at)
        for pack, checklist, source in pack_checklists(self.plant):
            for span in self.plant.coverage[pack.id].within(self.plant.span_of(source)):
                first, end = map(self.plant.clock.day_of, span)
                if checklist.every and end > joined:
                    cite, days = (pack.id, checklist.condition), self._runs_on(source.id)
                    term = Term(source.id, checklist.title, cite, checklist.every, days, max(first, joined), end)
                    terms[duty_of_checklist(checklist, source)].append(term)
        return {duty: sorted(versions, key=lambda term: term.start) for duty, versions in terms.items()}

    @cached_property
    def _records(self) -> dict[str, list[Completion]]:
        """Those of managers, by subject."""
        rows = completions_of(self.facility).filter(obligation__origin=Obligation.Origin.PLAN, superseded_by=None)
        records = defaultdict(list)
        for record in rows.select_related("obligation"):
            records[record.obligation.subject].append(record)
        return records

    @cached_property
    def _entered(self) -> dict[tuple[str, str], dict[date, Proof]]:
        """The sheets that count, by duty or else by the monitor that was calibrated."""
        done: dict[tuple[str, str], dict[date, Proof]] = defaultdict(dict)
        columns = "duty", "calibrated", "inspection__time", "inspection__inspector"
        for duty, monitor, time, who in checklists_of(self.facility).filter(counts=True).values_list(*columns):
            day = self.plant.clock.day_of(time)
            done["" if monitor else duty, monitor][day] = Proof(day, f"Entered by {who}")
        return done

    def _runs_on(self, equipment: str) -> Callable[[date], bool]:
        def runs(day: date) -> bool:
            running = self._running.get(equipment)
            return running is None or bool(running.within(self.plant.clock.days(day, day)))

        return runs

    @cached_property
    def _running(self) -> dict[str, Spans]:
        """A device that serves no source is left out, since nothing says when it stands still."""
        operations = operations_of(self.facility, self.plant, timezone.now())
        running = {device: operations.working(device) for device in self.plant.devices if operations.served_by(device)}
        return {source: operations.running(source) for source in self.plant.sources} | running

    def _reviews(self, plan: Plan) -> Iterator[Owed]:
        """One that a manager records, without a new version, is followed by the next."""
        subject, title = f"{plan.equipment} plan", f"Review and update the malfunction plan for {plan.equipment}"
        how = "A new version was approved" if plan.status == Plan.Status.SUPERSEDED else "The plan was retired"
        recorded = {record.obligation.period: record for record in self._records[subject]}
        period, day = str(plan.number), plan.approval.review_on
        while True:
            proof = Proof(plan.ended_on, how) if plan.ended_on else None
            yield Owed(Due(*self.cite, subject, period, day, title, None, "plan"), proof)
            if not (record := recorded.get(period)):
                return
            reviewed = min(record.done_on, self.plant.clock.day_of(record.entered_at))
            period, day = f"{period} {reviewed}", months_later(reviewed, 12 * REVIEW_YEARS)


def _any_day(day: date) -> bool:
    return True
