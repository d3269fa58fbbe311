"""When each routine is due. An interval is the most time that may pass, so it runs from the day it was last done."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from math import ceil

from django.utils import timezone

from calculations.delays import Delay
from calculations.findings import Due
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.spans import Spans
from compliance.accounts.models import Facility
from compliance.monitoring.running_time import operations_of
from compliance.obligations.models import Obligation
from compliance.obligations.queries import completions_of
from compliance.obligations.register import Owed, Proof
from compliance.plans.content import days_in
from compliance.plans.models import Plan
from compliance.plans.needs import needs_of
from compliance.plans.queries import checklists_of, plan_condition, plans_of
from compliance.plans.sheets import duty_of_routine, pack_checklists

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Term:
    """A routine as one version of a plan has it, from its first day until the day on which that version ended."""

    equipment: str
    title: str
    cite: tuple[str, str]
    every: Delay
    only_when_running: bool
    start: date
    end: date | None
    last_done: date | None = None
    calibrates: str = ""


@dataclass(frozen=True)
class Occurrence:
    duty: str
    term: Term
    opens: date
    due: date
    proof: Proof | None


class Schedule:
    def __init__(self, facility: Facility, plant: Plant) -> None:
        self.facility, self.plant, self.today = facility, plant, facility.today
        self.plans = list(plans_of(facility).exclude(approval=None).reverse())

    def owed(self) -> Iterator[Owed]:
        for one in self.occurrences:
            title = f"{one.term.equipment}: {one.term.title}"
            yield Owed(
                Due(*one.term.cite, one.duty, str(one.opens), one.due, title, None, "round", one.opens), one.proof
            )
        yield from self._reviews()
        lacking = (
            one for need in needs_of(self.facility, self.plant) if need.answer == "needed" for one in need.lacking
        )
        for equipment in dict.fromkeys(lacking):
            title = f"Write and approve a malfunction plan for {equipment}"
            yield Owed(Due(*plan_condition(self.plant), f"{equipment} plan", "none", None, title, None, "plan"))

    def completion(self, since: date) -> dict[str, tuple[int, int]]:
        """By equipment: how many were done in time, and how many were due. A long lapse counts for each one skipped."""
        counts: dict[str, tuple[int, int]] = defaultdict(lambda: (0, 0))
        for one in self.occurrences:
            until, (kept, due) = one.proof.day if one.proof else self.today, counts[one.term.equipment]
            if one.proof and since <= until <= one.due:
                counts[one.term.equipment] = kept + 1, due + 1
            elif until > (first := max(one.due, since)):
                days = [first + n * DAY for n in range((until - first).days)]
                lapse = sum(map(self._ran(one.term), days))
                counts[one.term.equipment] = kept, due + ceil(lapse / days_in(one.term.every))
        return {equipment: pair for equipment, pair in counts.items() if pair[1]}

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        terms = self._terms()
        done = self._done() if terms else {}
        found: list[Occurrence] = []
        for duty, versions in terms.items():
            proofs = done.get(duty, {}) | done.get(versions[-1].calibrates, {})
            found += self._chain(duty, versions, [proofs[day] for day in sorted(proofs)])
        return found

    def _terms(self) -> dict[str, list[Term]]:
        terms, cite = defaultdict(list), plan_condition(self.plant)
        for plan in self.plans:
            for r in plan.content.routines:
                term = Term(
                    plan.equipment,
                    r.title,
                    cite,
                    r.interval,
                    r.only_when_running,
                    plan.approval.effective_on,
                    plan.ended_on,
                )
                calibrates = f"monitor {r.monitor}" if r.kind == "calibration" else ""
                terms[duty_of_routine(plan.equipment, r)].append(
                    replace(term, last_done=r.last_done, calibrates=calibrates)
                )
        # Earlier ones were made on paper, if at all, and a manager's answer covers them.
        joined = self.plant.clock.day_of(self.facility.created_at)
        for pack, checklist, source in pack_checklists(self.plant):
            for span in self.plant.coverage[pack.id].within(self.plant.span_of(source)) if checklist.every else ():
                first, end = map(self.plant.clock.day_of, span)
                if checklist.every and end > joined:
                    cited = pack.id, checklist.condition
                    term = Term(source.id, checklist.title, cited, checklist.every, True, max(first, joined), end)
                    terms[f"{checklist.id} {source.id}"].append(term)
        return terms

    def _done(self) -> dict[str, dict[date, Proof]]:
        """By duty, and for a calibration by its monitor, since one that was made outside the plan counts too."""
        done: dict[str, dict[date, Proof]] = defaultdict(dict)
        records = completions_of(self.facility).filter(obligation__origin=Obligation.Origin.PLAN, superseded_by=None)
        for duty, day in records.values_list("obligation__subject", "done_on"):
            done[duty][day] = Proof(day, "On a manager's record")
        rows = checklists_of(self.facility).filter(counts=True)
        for duty, monitor, time, who in rows.values_list(
            "duty", "calibrated", "inspection__time", "inspection__inspector"
        ):
            day = self.plant.clock.day_of(time)
            done[f"monitor {monitor}" if monitor else duty][day] = Proof(day, f"Entered by {who}")
        done.pop("", None)
        return done

    def _chain(self, duty: str, terms: list[Term], proofs: list[Proof]) -> Iterator[Occurrence]:
        first = terms[0]
        earlier = [*(proof.day for proof in proofs if proof.day < first.start), *filter(None, [first.last_done])]
        last, later = max(earlier, default=first.start - DAY), iter(proofs)
        while found := self._next_due(terms, last):
            term, due = found
            proof = next((proof for proof in later if proof.day > last), None)
            ended = terms[-1].end
            if ended and ended <= self.today and (proof is None or proof.day > ended):
                yield Occurrence(duty, term, last + DAY, due, Proof(ended, "It was no longer asked for"))
                return
            yield Occurrence(duty, term, last + DAY, due, proof)
            if proof is None:
                return
            last = proof.day

    def _next_due(self, terms: list[Term], last: date) -> tuple[Term, date] | None:
        """What was already overdue under one version stays so under the next."""
        for term in terms:
            due, ran = max(term.every.after(last), term.start), self._ran(term)
            while due < self.today and not ran(due):
                due += DAY
            if term.end is None or due < term.end:
                return term, due
        return None

    def _ran(self, term: Term) -> Callable[[date], bool]:
        if not term.only_when_running or (running := self._running.get(term.equipment)) is None:
            return lambda day: True
        return lambda day: bool(running.within(self.plant.clock.days(day, day)))

    @cached_property
    def _running(self) -> dict[str, Spans]:
        return running_by_equipment(operations_of(self.facility, self.plant, timezone.now()))

    def _reviews(self) -> Iterator[Owed]:
        for plan in self.plans:
            title = f"Review and update the malfunction plan for {plan.equipment}"
            due = Due(
                *plan_condition(self.plant),
                f"{plan.equipment} plan",
                str(plan.number),
                plan.approval.review_on,
                title,
                None,
                "plan",
            )
            how = "A new version was approved" if plan.status == Plan.Status.SUPERSEDED else "The plan was retired"
            yield Owed(due, Proof(plan.ended_on, how) if plan.ended_on else None)


def running_by_equipment(operations: Operations) -> dict[str, Spans]:
    """A device that serves no source is left out, since nothing says when it stands still."""
    served = {device: operations.served_by(device) for device in operations.plant.devices}
    running = {device: operations.any_running(sources) for device, sources in served.items() if sources}
    return {source: operations.running(source) for source in operations.plant.sources} | running
