"""Rows that were selected in a list, carried to the page that acts on all of them."""

from typing import Any, TypeVar
from uuid import UUID

from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest

Row = TypeVar("Row", bound=Model)


def selected(request: HttpRequest, everything: QuerySet[Row], matching: QuerySet[Row]) -> list[tuple[Row, int]]:
    """Each with the version that was seen, if it has one. A box's value is the row's id, a colon and that version."""
    if request.POST.get("all"):
        return [(row, getattr(row, "version", 0)) for row in matching]
    try:
        pairs = (value.partition(":") for value in request.POST.getlist("chosen"))
        seen: dict[Any, int] = {UUID(id): int(version or 0) for id, _, version in pairs}
    except ValueError:
        raise Http404 from None
    rows = list(everything.filter(id__in=seen))
    if len(rows) != len(seen):
        raise Http404
    return [(row, seen[row.pk]) for row in rows]
