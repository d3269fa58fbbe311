from datetime import datetime
from typing import TypeVar

from django.db.models import Max, QuerySet

from calculations.plant import Plant
from calculations.records import Records
from compliance.accounts.models import Facility
from compliance.ledger.models import Job
from compliance.monitoring.blocks import series_of
from compliance.monitoring.models import (
    Entry,
    Inspection,
    InvalidSpan,
    Period,
    Quantity,
    ReadingBlock,
    Upload,
    UploadOutcome,
)

Kind = TypeVar("Kind", bound=Entry)


def current(kind: type[Kind], facility: Facility) -> QuerySet[Kind]:
    """Those that nothing has superseded."""
    rows = kind.objects.filter(facility=facility, is_void=False, superseded_by=None)
    return rows.select_related("upload__file", "entered_by").order_by("entered_at", "row", "id")


def records_of(facility: Facility, plant: Plant) -> Records:
    return Records(
        [row.record for row in current(Quantity, facility)],
        [row.record for row in current(Period, facility)],
        [row.record for row in current(InvalidSpan, facility)],
        [row.record for row in current(Inspection, facility)],
        series_of(facility, plant),
    )


def uploads_of(facility: Facility) -> QuerySet[Upload]:
    uploads = Upload.objects.filter(facility=facility).select_related("facility", "file", "outcome", "entered_by")
    return uploads.order_by("-entered_at", "id")


def unread_uploads(facility: Facility) -> QuerySet[Upload]:
    """Those whose job failed, unless the same file was read later."""
    failed = Job.objects.filter(facility=facility, kind=Job.Kind.IMPORT, state=Job.State.FAILED).values("subject")
    read = UploadOutcome.objects.filter(facility=facility).values("upload__file__sha256")
    return uploads_of(facility).filter(id__in=failed).exclude(file__sha256__in=read)


def last_readings(facility: Facility) -> dict[str, datetime]:
    blocks = ReadingBlock.objects.filter(facility=facility).values("series").annotate(latest=Max("last"))
    return {block["series"]: block["latest"] for block in blocks}
