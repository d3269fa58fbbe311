"""Archiving a facility, and bringing it back. Neither changes a record, or what its agency expects of it."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from calculations.errors import refusal
from compliance.accounts.access import Access
from compliance.accounts.models import Facility, User
from compliance.ledger import audit, jobs
from compliance.ledger.archived import archival_of
from compliance.ledger.base import StaleEditError
from compliance.ledger.models import Archival, Job
from compliance.notifications.models import Notification


def archive(facility: Facility, day: date, reason: str, *, by: User) -> None:
    """A day that has passed takes effect at once, and leaves what was recorded or found since then as it is."""
    reason, since = _checked(facility, reason, by), facility.clock.start_of(day)
    with audit.writing(facility, by) as log:
        if held := archival_of(facility):
            if (held.since, held.reason) == (since, reason):
                return
            raise StaleEditError("whether this facility is archived")
        archival = Archival.objects.create(facility=facility, since=since, reason=reason, by=by)
        if archival.is_in_effect:
            Notification.objects.filter(facility=facility).exclude(mail_at=None).update(mail_at=None)
        details = {"before": {"archived_from": None}, "after": {"archived_from": day}, "reason": reason}
        log.add("facility.archived", f"Archived {facility} from {day}: {reason}", facility.id, **details)


def bring_back(facility: Facility, reason: str, *, by: User) -> None:
    reason = _checked(facility, reason, by)
    with audit.writing(facility, by) as log:
        if (archival := archival_of(facility)) is None:
            return
        archival.ended_at = timezone.now()
        archival.save(update_fields=["ended_at"])
        what = f"Brought back {facility}" if archival.is_in_effect else f"Called off the archiving of {facility}"
        details = {"before": {"archived_from": archival.day}, "after": {"archived_from": None}, "reason": reason}
        log.add("facility.brought_back", f"{what}: {reason}", facility.id, **details)
        jobs.enqueue(facility, Job.Kind.ASSESS)


def _checked(facility: Facility, reason: str, by: User) -> str:
    if facility.organization not in Access(by).administered:
        raise PermissionDenied("Only an admin can archive a facility, or bring it back.")
    if not reason.strip():
        raise refusal("This needs a reason.", "Say why.", field="why")
    return reason.strip()
