"""Rows that were selected in a list, carried to the page that acts on all of them."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar
from uuid import UUID

from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest

Row = TypeVar("Row", bound=Model)
NONE_CHECKED = "None is checked. Check at least one in the list."


class Offer(NamedTuple, Generic[Row]):
    row: Row
    is_checked: bool
    # Why the deed may not be meant for it.
    doubt: str


def selected(request: HttpRequest, everything: QuerySet[Row], matching: QuerySet[Row]) -> list[tuple[Row, int]]:
    """Each with the version that was seen, if it has one. A box's value is the row's id, a colon and that version."""
    if request.POST.get("all"):
        return [(row, getattr(row, "version", 0)) for row in matching]
    return _named(request.POST.getlist("chosen"), everything)


def offers(
    request: HttpRequest, everything: QuerySet[Row], chosen: Sequence[Row], doubt: Callable[[Row], str]
) -> list[Offer[Row]]:
    """The selection once more, to be checked before the deed. Doubtful rows come first, and start unchecked."""
    ids, is_sure = {row.pk for row in chosen}, "sure" in request.POST
    others = (row for row, _ in _named(request.POST.getlist("offered"), everything) if row.pk not in ids)
    doubts = [(row, doubt(row)) for row in (*chosen, *others)]
    made = (Offer(row, row.pk in ids and (is_sure or not why), why) for row, why in doubts)
    return sorted(made, key=lambda offer: not offer.doubt)


def _named(values: list[str], everything: QuerySet[Row]) -> list[tuple[Row, int]]:
    try:
        pairs = (value.partition(":") for value in values)
        seen: dict[Any, int] = {UUID(id): int(version or 0) for id, _, version in pairs}
    except ValueError:
        raise Http404 from None
    rows = list(everything.filter(id__in=seen))
    if len(rows) != len(seen):
        raise Http404
    return [(row, seen[row.pk]) for row in rows]
