"""The recent verdicts of many facilities at once, in two queries."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from django.db.models import Q

from calculations.clock import Month
from compliance.accounts.models import Facility
from compliance.assessments.models import Result
from compliance.assessments.queries import Total, Verdict


def recent_verdicts(facilities: Sequence[Facility]) -> dict[UUID, list[Verdict]]:
    """By facility, every verdict on its last two months, on this year, and on last year unless that was met."""
    results = Result.objects.filter(facility__in=facilities)
    months: dict[UUID, list[str]] = defaultdict(list)
    for id, month in results.filter(window="month").values_list("facility", "period").distinct().order_by("period"):
        months[id] = [*months[id][-1:], month]
    alike = defaultdict(list)
    for id, last_two in months.items():
        alike[last_two[0], Month.parse(last_two[-1]).year].append(id)
    recent = Q(pk__in=[])
    for (first, year), ids in alike.items():
        periods = Q(period__gte=first, period__contains="-") | Q(period__in=[str(year), str(year - 1)])
        recent |= periods & Q(facility__in=ids)
    found: dict[UUID, list[Verdict]] = defaultdict(list)
    for result in results.filter(recent, has_limit=True).order_by("-period", "name", "source", "window"):
        is_last_year = result.period == str(Month.parse(months[result.facility_id][-1]).year - 1)
        found[result.facility_id] += [v for v in Total(result).verdicts if not is_last_year or v.standing != "met"]
    return found
