from datetime import datetime
from typing import TypeVar

from django.db.models import Max, QuerySet

from calculations.plant import Plant
from calculations.records import Records
from compliance.accounts.models import Facility
from compliance.facilities.queries import plant_of
from compliance.monitoring.blocks import series_of
from compliance.monitoring.models import Entry, Inspection, InvalidSpan, Period, Quantity, ReadingBlock, Upload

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
    related = ("facility", "file", "entered_by", "preview", "confirmation", "outcome", "withdrawal__outcome")
    uploads = Upload.objects.filter(facility=facility).select_related(*related).defer("preview__understood")
    return uploads.order_by("-entered_at", "id")


def last_readings(facility: Facility) -> dict[str, datetime]:
    blocks = ReadingBlock.objects.filter(facility=facility).values("series").annotate(latest=Max("last"))
    last, plant = {block["series"]: block["latest"] for block in blocks}, plant_of(facility)
    for name in plant.formulas:
        # It can be no later than the first of its inputs to fall silent.
        if all(one in last for one in plant.logged_behind(name)):
            last[name] = min(last[one] for one in plant.logged_behind(name))
    return last
