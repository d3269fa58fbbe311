"""A person's decisions about deviations. Each takes one or many, and does all of them or none."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.utils import timezone

from calculations.errors import Problem, raise_any, refusal
from compliance.accounts.models import User
from compliance.deviations.models import ACCOUNT, FOUND, Comment, Deviation
from compliance.ledger import audit
from compliance.ledger.files import put_document

Status, Decision = Deviation.Status, Deviation.Decision
# Each with the version that the person saw.
Seen = Sequence[tuple[Deviation, int]]


def confirm(seen: Seen, *, by: User) -> None:
    """One whose finding went away is kept as a deviation all the same."""
    with _current(seen, by) as (log, deviations):
        for deviation, version in deviations:
            if deviation.status not in (Status.CONFIRMED, Status.EXPLAINED):
                deviation.advance_from(version, f"deviation {deviation.number}")
                kept = ", though the records no longer show it" * (deviation.status == Status.NO_LONGER_FOUND)
                moved = _decide(deviation, Decision.CONFIRMED, by)
                log.add("deviation.confirmed", f"Confirmed deviation {deviation.number}{kept}", deviation.id, **moved)


def dismiss(seen: Seen, reason: str, *, by: User) -> None:
    if not (reason := reason.strip()):
        raise refusal("A dismissal needs a reason.", "Say why it is no deviation. Reports list it.", field="why")
    with _current(seen, by) as (log, deviations):
        for deviation, version in deviations:
            if (deviation.status, deviation.dismissal) == (Status.DISMISSED, reason):
                continue
            deviation.advance_from(version, f"deviation {deviation.number}")
            _must_be_found(deviation)
            if deviation.must_end_first:
                remedy = "It can be dismissed once readings or a period show that it has ended."
                raise refusal(f"Deviation {deviation.number} is still going on.", remedy)
            deviation.dismissal = reason
            details = _decide(deviation, Decision.DISMISSED, by) | {"reason": reason, "what": deviation.description}
            summary = f"Dismissed deviation {deviation.number}: {reason}"
            log.add("deviation.dismissed", summary, deviation.id, period=deviation.span, **details)


def explain(seen: Seen, account: Mapping[str, str], *, by: User) -> None:
    """It confirms them too. `account` has some of `ACCOUNT`, and the rest stays as it is."""
    given = {name: account[name].strip() for name in ACCOUNT if name in account}
    needed = (name for name in ("cause_class", "cause", "corrective_action") if not given.get(name))
    raise_any(Problem("This is empty.", "The report needs it.", field=name) for name in needed)
    if given["cause_class"] not in Deviation.CauseClass.values:
        raise refusal("There is no such class of cause.", "Choose one from the list.", field="cause_class")
    with _current(seen, by) as (log, deviations):
        for deviation, version in deviations:
            before = {name: getattr(deviation, name) for name in given}
            if before == given and deviation.status == Status.EXPLAINED:
                continue
            deviation.advance_from(version, f"deviation {deviation.number}")
            _must_be_found(deviation)
            summary = f"{'Revised' if deviation.explained_at else 'Gave'} the cause of deviation {deviation.number}"
            for name, text in given.items():
                setattr(deviation, name, text)
            deviation.explained_by, deviation.explained_at = by, timezone.now()
            # Each further month over a limit is a new breach, and needs a new look.
            goes_on = deviation.ongoing and deviation.kind != "limit"
            deviation.explained_start, deviation.explained_end = deviation.start, None if goes_on else deviation.end
            moved = _decide(deviation, Decision.CONFIRMED, by)
            details = {"before": before | moved["before"], "after": given | moved["after"]}
            log.add("deviation.explained", summary, deviation.id, **details, period=deviation.span)


def accept_gone(seen: Seen, *, by: User) -> None:
    """The person agrees that these, which the records no longer show, did not happen."""
    with _current(seen, by) as (log, deviations):
        for deviation, version in deviations:
            if deviation.status != Status.NO_LONGER_FOUND:
                raise refusal(f"The records still show deviation {deviation.number}.", "Confirm it, or dismiss it.")
            if deviation.needs_review:
                deviation.advance_from(version, f"deviation {deviation.number}")
                deviation.needs_review = False
                deviation.save()
                summary = f"Accepted that deviation {deviation.number} is gone"
                details: dict[str, Any] = {"before": {"needs_review": True}, "after": {"needs_review": False}}
                log.add("deviation.reviewed", summary, deviation.id, **details)


def comment(deviation: Deviation, text: str, *, file: tuple[str, bytes] | None, by: User, key: str) -> None:
    if not text.strip() and not file:
        raise refusal("There is nothing to add.", "Write a comment, or choose a file.", field="text")
    facility, stored = deviation.facility, put_document(deviation.facility, file)
    given = {"deviation": deviation, "text": text, "idempotency_key": audit.digest_of([key, stored and stored.sha256])}
    with audit.writing(facility, by) as log:
        if not Comment.objects.filter(**given).exists():
            if stored:
                stored.save()
            made = Comment.objects.create(facility=facility, **given, file=stored, entered_by=by)
            summary = f"{f'Attached {stored.name} to' if stored else 'Commented on'} deviation {deviation.number}"
            details = {"after": audit.fields_of(made), "sha256": stored and stored.sha256}
            log.add("deviation.commented", summary, deviation.id, **details)


@contextmanager
def _current(seen: Seen, by: User) -> Iterator[tuple[audit.Log, Seen]]:
    """Read again under the lock, into new objects, so that a refusal leaves the caller's as they were."""
    if not seen:
        raise refusal("No deviation is selected.", "Select at least one.")
    with audit.writing(seen[0][0].facility, by) as log:
        fresh = Deviation.objects.filter(facility=seen[0][0].facility).in_bulk([one.id for one, _ in seen])
        for deviation in fresh.values():
            if deviation.merged_into:
                remedy = f"Decide on deviation {deviation.merged_into.number} instead."
                raise refusal(f"Deviation {deviation.number} has become part of another.", remedy)
        yield log, [(fresh[deviation.id], version) for deviation, version in seen]


def _must_be_found(deviation: Deviation) -> None:
    if deviation.status not in FOUND:
        remedy = "If it did happen, confirm it first. If not, accept that it is gone."
        raise refusal(f"The records no longer show deviation {deviation.number}.", remedy)


def _decide(deviation: Deviation, decision: str, by: User) -> dict[str, Any]:
    """Gives the details for its audit entry."""
    before = deviation.status
    if deviation.decision != decision or decision == Decision.DISMISSED:
        deviation.decision, deviation.decided_by, deviation.decided_at = decision, by, timezone.now()
    deviation.stands_alone |= deviation.status == Status.NO_LONGER_FOUND
    deviation.needs_review, deviation.status = False, deviation.status_if_found
    deviation.save()
    return audit.moved(before, deviation.status)
