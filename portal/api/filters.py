"""What narrows a list."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from calculations.clock import Month
from portal.api.call import Call, must_be_known
from portal.api.fields import Day, Instant, MonthText, id_of, one_of, text


@dataclass(frozen=True)
class Filter:
    field: Any
    # A lookup of the query. The filter's own name, if empty.
    lookup: str = ""
    # For a name: those that exist even if no row has them. Any other is a mistake.
    known: Callable[[Call], Iterable[str]] | None = None

    def condition(self, call: Call, rows: Any, name: str, value: Any) -> tuple[str, Any]:
        lookup, is_query = self.lookup or name, isinstance(rows, QuerySet)
        if self.known:
            held = rows.order_by().values_list(lookup, flat=True).distinct() if is_query else ()
            must_be_known(name, value, {*self.known(call), *held} - {None})
        return lookup, value.first_day if isinstance(value, Month) else value


def by_name(known: Callable[[Call], Iterable[str]] = lambda call: (), lookup: str = "") -> Filter:
    return Filter(text(longest=1000, required=False), lookup, known)


def by_choice(values: Iterable[str], lookup: str = "") -> Filter:
    return Filter(one_of(values, required=False), lookup)


def by_id(lookup: str = "") -> Filter:
    return Filter(id_of(required=False), lookup)


def by_month(lookup: str = "") -> Filter:
    return Filter(MonthText(required=False), lookup)


def days(column: str) -> dict[str, Filter]:
    return {
        "first_day": Filter(Day(required=False, help_text=f"The earliest `{column}`."), f"{column}__gte"),
        "last_day": Filter(Day(required=False, help_text=f"The latest `{column}`."), f"{column}__lte"),
    }


def times(column: str) -> dict[str, Filter]:
    return {
        "since": Filter(Instant(required=False, help_text=f"The earliest `{column}`."), f"{column}__gte"),
        "before": Filter(Instant(required=False, help_text=f"`{column}` lies before it."), f"{column}__lt"),
    }
