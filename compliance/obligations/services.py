"""What people do with obligations. `tracking.follow_up` then brings their statuses up to date."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from uuid import UUID

from django.core.exceptions import PermissionDenied

from calculations.errors import quoted, refusal
from compliance.accounts.access import Access, people_at
from compliance.accounts.models import Facility, User
from compliance.ledger import audit
from compliance.ledger.files import put_document
from compliance.obligations.models import Completion, Obligation, Ownership
from compliance.obligations.queries import completions_of

Outcome, Status = Completion.Outcome, Obligation.Status
CORRECTIVE_ACTION = "Corrective action"
FURTHEST = timedelta(days=3660)


def complete(
    facility: Facility,
    obligations: Sequence[Obligation],
    outcome: str,
    done_on: date | None,
    note: str,
    *,
    file: tuple[str, bytes] | None = None,
    by: User,
    key: str,
) -> None:
    """Without a day, each was done by its own due date. All of them are recorded, or none."""
    manages, stored = Access(by).grants[facility.slug].may_manage, put_document(facility, file)
    with audit.writing(facility, by) as log:
        if Completion.objects.filter(facility=facility, idempotency_key=key, obligation__in=obligations).exists():
            return
        if stored:
            stored.save()
        for obligation in obligations:
            obligation.refresh_from_db()
            day = done_on or min(obligation.date or facility.today, facility.today)
            _check(obligation, outcome, day, note, manages=manages)
            given = {"obligation": obligation, "outcome": outcome, "done_on": day, "note": note, "file": stored}
            made = Completion.objects.create(facility=facility, **given, entered_by=by, idempotency_key=key)
            what = f"Recorded as done on {day}" if outcome == Outcome.DONE else "Recorded as not needed"
            details = {"after": audit.fields_of(made), "sha256": stored and stored.sha256}
            log.add("obligation.recorded", f"{what}: {obligation.title}", obligation.id, **details)


def _check(obligation: Obligation, outcome: str, day: date, note: str, *, manages: bool) -> None:
    name, today = quoted(obligation.title), obligation.facility.today
    if completions_of(obligation.facility).filter(obligation=obligation, superseded_by=None).exists():
        raise refusal(f"{name} already has a record.", "Take that one back first, if it is wrong.")
    if obligation.status in (Status.MET, Status.LAPSED):
        raise refusal(f"{name} needs no record: it is {obligation.get_status_display().lower()}.", "Leave it out.")
    if outcome == Outcome.DONE and day > today:
        raise refusal("That day has not come yet.", "Record it once it is done.", field="done_on")
    if outcome == Outcome.DONE and day < (first := obligation.opens or today - FURTHEST):
        raise refusal(f"{name} could not be done before {first}.", "Check the day.", field="done_on")
    # Each of these would make a missed deadline go away on a person's word alone.
    is_backdated = obligation.date is not None and day <= obligation.date < today
    if obligation.binding and (outcome != Outcome.DONE or obligation.evidence != "record" or is_backdated):
        if not manages:
            remedy = "Ask a manager, or give the day on which it was done late." if is_backdated else "Ask a manager."
            raise refusal(f"Only a manager can record this of {name}.", remedy)
        if not note.strip():
            raise refusal("This needs a note.", "Say what shows it, or why it is not needed.", field="note")


def take_back(completion: Completion, reason: str, *, by: User) -> None:
    if by != completion.entered_by and not Access(by).grants[completion.facility.slug].may_manage:
        raise PermissionDenied("Only a manager can take back someone else's record.")
    if not reason.strip():
        raise refusal("Taking a record back needs a reason.", "Say why.", field="why")
    with audit.writing(completion.facility, by) as log:
        if not Completion.objects.filter(supersedes=completion).exists():
            same = {name: getattr(completion, name) for name in ("facility", "obligation", "done_on")}
            given = {"outcome": Outcome.TAKEN_BACK, "note": reason, "supersedes": completion}
            Completion.objects.create(**same, **given, entered_by=by, idempotency_key=str(completion.id))
            before, after = {"outcome": completion.outcome}, {"outcome": Outcome.TAKEN_BACK}
            summary = f"Took back the record of {completion.obligation}: {reason}"
            log.add(
                "obligation.taken_back", summary, completion.obligation_id, before=before, after=after, reason=reason
            )


def assign(facility: Facility, obligations: Iterable[Obligation], owner: User, *, every: bool, by: User) -> None:
    """With `every`, the owner gets all open and later dates of the same kinds."""
    with audit.writing(facility, by) as log:
        for obligation in obligations:
            give(facility, obligation.condition, obligation.subject, "" if every else obligation.period, owner)
            summary = f"Gave {owner} {'every date of: ' * every}{obligation.title}"
            before, after = {"owner_id": obligation.owner_id}, {"owner_id": owner.id}
            log.add("obligation.assigned", summary, obligation.id, before=before, after=after, every=every)


def give(facility: Facility, condition: str, subject: str, period: str, owner: User) -> None:
    """Call it under `audit.writing`."""
    if owner not in people_at(facility):
        raise refusal(f"{owner} has no role at {facility}.", "Choose someone who has.", field="owner")
    kind = Ownership.objects.filter(facility=facility, condition=condition, subject=subject)
    (kind.filter(period=period) if period else kind).delete()
    Ownership.objects.create(facility=facility, condition=condition, subject=subject, period=period, owner=owner)


def open_action(facility: Facility, about: UUID, title: str, owner: User, due: date, *, by: User, key: str) -> None:
    """An action is on the calendar like any deadline, but missing it is no deviation."""
    if not facility.today - FURTHEST <= due <= facility.today + FURTHEST:
        raise refusal("That is more than ten years from today.", "Check the year.", field="due")
    title = " ".join(title.split())
    identity = {"origin": Obligation.Origin.ACTION, "permit": "", "condition": CORRECTIVE_ACTION, "period": str(due)}
    identity["subject"] = audit.digest_of([about, key, title])[:32]
    with audit.writing(facility, by) as log:
        facts = {"title": title, "date": due, "evidence": "record", "binding": False, "about": about}
        action, is_new = Obligation.objects.get_or_create(
            facility=facility, **identity, defaults=facts | {"status": Status.COMING, "owner": owner}
        )
        if is_new:
            give(facility, action.condition, action.subject, "", owner)
            summary = f"Gave {owner} an action, due on {due}: {title}"
            log.add("action.opened", summary, about, after=audit.fields_of(action))
