"""Where an upload stands, and which uploads hold records that do not count yet."""

from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from compliance.accounts.models import Facility
from compliance.ledger import jobs
from compliance.ledger.models import Job
from compliance.monitoring.models import Upload, UploadOutcome
from compliance.monitoring.queries import uploads_of

STATUSES = ("waiting", "unconfirmed", "stored", "refused", "failed", "withdrawing", "withdrawn", "superseded")
_READING = (Job.Kind.PREVIEW, Job.Kind.IMPORT)


def stored_uploads(facility: Facility) -> QuerySet[Upload]:
    return uploads_of(facility).filter(outcome__problems=[], withdrawal=None)


def status_of(upload: Upload) -> str:
    """One of STATUSES."""
    if withdrawal := getattr(upload, "withdrawal", None):
        if not hasattr(withdrawal, "outcome"):
            return "withdrawing"
        return "superseded" if withdrawal.superseded_by_id else "withdrawn"
    if outcome := getattr(upload, "outcome", None):
        return "refused" if outcome.problems else "stored"
    is_confirmed = hasattr(upload, "confirmation")
    if not is_confirmed and upload.preview.status != "waiting":
        return upload.preview.status
    job = jobs.latest(upload.facility, Job.Kind.IMPORT if is_confirmed else Job.Kind.PREVIEW, upload.id)
    return "failed" if job and job.state == Job.State.FAILED else "waiting"


def unread_uploads(facility: Facility) -> QuerySet[Upload]:
    """Those whose job failed, unless the same file was read later or the upload is withdrawn."""
    failed = Job.objects.filter(facility=facility, kind__in=_READING, state=Job.State.FAILED).values("subject")
    return _not_read_since(facility).filter(Q(preview__status="waiting") | ~Q(confirmation=None), id__in=failed)


def refused_uploads(facility: Facility, since: datetime) -> QuerySet[Upload]:
    """Those that the import job refused, oldest first. A preview shows its own refusal."""
    refused = uploads_of(facility).filter(outcome__at__gte=since, withdrawal=None).exclude(outcome__problems=[])
    return refused.order_by("outcome__at")


def unconfirmed_uploads(facility: Facility) -> QuerySet[Upload]:
    return _not_read_since(facility).filter(preview__status="unconfirmed", confirmation=None)


def unfinished_withdrawals(facility: Facility) -> QuerySet[Upload]:
    return uploads_of(facility).exclude(withdrawal=None).filter(withdrawal__outcome=None)


def awaiting(facility: Facility) -> list[tuple[Upload, str]]:
    """Uploads that are about to change the records, each with the words that follow its name."""
    return [
        *((upload, "is not counted until someone confirms it") for upload in unconfirmed_uploads(facility)),
        *((upload, "is withdrawn, but still counted") for upload in unfinished_withdrawals(facility)),
    ]


def _not_read_since(facility: Facility) -> QuerySet[Upload]:
    """An earlier reading of the same file settles nothing, since it may have come again to be read in another way."""
    same_file = UploadOutcome.objects.filter(facility=facility, upload__file__sha256=OuterRef("file__sha256"))
    read = same_file.filter(upload__withdrawal=None, at__gte=OuterRef("entered_at"))
    return uploads_of(facility).filter(~Exists(read), withdrawal=None, outcome=None)
