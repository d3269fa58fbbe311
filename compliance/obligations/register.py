"""Keeps the stored obligations in step with what is due, what met it, and who owns it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import timezone

from calculations.findings import Due
from compliance.accounts.access import managers_of, people_at
from compliance.accounts.models import Facility, User
from compliance.ledger import audit
from compliance.obligations.models import Completion, Obligation, Ownership
from compliance.obligations.queries import completions_of

Origin, Status = Obligation.Origin, Obligation.Status
_FACTS = ("title", "date", "opens", "evidence", "binding")
# Changes in these go into the history. The others follow from the clock, or have entries of their own.
_LOGGED = ("date", "status")


@dataclass(frozen=True, order=True)
class Proof:
    day: date
    words: str


@dataclass(frozen=True)
class Owed:
    due: Due
    proof: Proof | None = None
    # It is owed only if a possible deviation is confirmed.
    is_tentative: bool = False


def register(facility: Facility, origin: str, owed: Iterable[Owed]) -> None:
    """`owed` is all that the origin gives now. What it no longer gives lapses."""
    with audit.writing(facility, None) as log:
        held = {one.key: one for one in Obligation.objects.filter(facility=facility, origin=origin)}
        wanted: dict[tuple[str, ...], Owed] = {
            (origin, o.due.permit, o.due.condition, o.due.subject, o.due.period): o for o in owed
        }
        if not held and not wanted:
            return
        owners, today = Owners(facility), facility.today
        records = completions_of(facility).filter(obligation__origin=origin, superseded_by=None)
        done = {one.obligation_id: one for one in records}
        fresh = []
        for key, one in wanted.items():
            identity = dict(zip(("origin", "permit", "condition", "subject", "period"), key, strict=True))
            obligation = held.get(key) or Obligation(facility=facility, **identity)
            now = {name: getattr(one.due, name) for name in _FACTS} | _standing(one, done.get(obligation.id), today)
            if now["met_on"] is None or key not in held or obligation.owner_id is None:
                owner = owners.of(obligation)
                now["owner_id"] = owner and owner.id
            if key in held:
                _update(obligation, now, log)
            else:
                fresh.append(Obligation(facility=facility, **identity, **now))
        Obligation.objects.bulk_create(fresh, batch_size=200)
        for key in held.keys() - wanted.keys():
            # What a person did stays done, whatever becomes of the rule that asked for it. A routine's record
            # moves on to the date that it now meets.
            if held[key].id not in done or held[key].evidence == "round":
                _update(held[key], {"status": Status.LAPSED}, log)


def actions_owed(facility: Facility) -> list[Owed]:
    """Actions are entered by people, so each is its own source."""
    actions = Obligation.objects.filter(facility=facility, origin=Origin.ACTION)
    return [Owed(Due(a.permit, a.condition, a.subject, a.period, a.date, a.title, binding=False)) for a in actions]


class Owners:
    """The person chosen for the date, else for its kind, else the first manager. Who has left is passed over."""

    def __init__(self, facility: Facility) -> None:
        chosen = Ownership.objects.filter(facility=facility, owner__in=people_at(facility)).select_related("owner")
        self._chosen = {(one.condition, one.subject, one.period): one.owner for one in chosen}
        self._usual = next(iter(managers_of(facility)), None)

    def of(self, obligation: Obligation) -> User | None:
        kind = obligation.condition, obligation.subject
        return self._chosen.get((*kind, obligation.period)) or self._chosen.get((*kind, "")) or self._usual


def _standing(owed: Owed, completion: Completion | None, today: date) -> dict[str, Any]:
    proofs, due = [owed.proof] if owed.proof else [], owed.due.date
    if completion:
        recorded = Proof(completion.done_on, f"Recorded by {completion.entered_by}")
        if completion.outcome == Completion.Outcome.NOT_NEEDED:
            return {"status": Status.NOT_NEEDED, "met_on": None, "met_by": recorded.words}
        proofs.append(recorded)
    if proofs:
        first = min(proofs)
        status = Status.MET_LATE if due and first.day > due else Status.MET
        return {"status": status, "met_on": first.day, "met_by": first.words}
    status = Status.IF_CONFIRMED if owed.is_tentative else Status.OVERDUE if due and due < today else Status.COMING
    return {"status": status, "met_on": None, "met_by": ""}


def _update(obligation: Obligation, now: dict[str, Any], log: audit.Log) -> None:
    after = {name: value for name, value in now.items() if getattr(obligation, name) != value}
    if not after:
        return
    before = {name: getattr(obligation, name) for name in after}
    Obligation.objects.filter(id=obligation.id).update(
        **after, revision=obligation.revision + 1, changed_at=timezone.now()
    )
    if after.keys() & _LOGGED:
        what = Status(after["status"]).label if "status" in after else f"Now due on {after['date'] or 'no set date'}"
        log.add("obligation.changed", f"{what}: {obligation.title}", obligation.id, before=before, after=after)
