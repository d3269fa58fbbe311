"""Finding a period or an invalid span, in any of its versions."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from compliance.monitoring.queries import current
from compliance.monitoring.typed_spans import Row, versions_of
from portal.web.tenancy import AtFacility


def row_of(request: AtFacility, kind: type[Row], id: UUID) -> Row:
    return get_object_or_404(kind.objects.filter(facility=request.facility), id=id)


def listed(request: AtFacility, kind: type[Row]) -> QuerySet[Row]:
    """Those that count, or with `?show=taken-back`, those that were taken back."""
    rows = current(kind, request.facility)
    if request.GET.get("show") == "taken-back":
        rows = kind.objects.filter(facility=request.facility, is_void=True)
    return rows.select_related("facility", "upload__file", "entered_by").order_by("-start", "entered_at", "row", "id")


def standing_of(request: AtFacility, row: Row) -> dict[str, Any]:
    counts = current(type(row), request.facility).filter(id=row.id).exists()
    return {"row": row, "versions": versions_of(row), "counts": counts}
