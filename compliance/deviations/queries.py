from django.db.models import Prefetch, QuerySet

from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.deviations.models import Deviation


def deviations_of(*facilities: Facility) -> QuerySet[Deviation]:
    return Deviation.objects.filter(facility__in=facilities).select_related("facility").order_by("-start", "id")


def unexplained(*facilities: Facility) -> QuerySet[Deviation]:
    return deviations_of(*facilities).filter(status=Deviation.Status.OPEN)


def standing(facility: Facility) -> QuerySet[Deviation]:
    """Those that the records still show."""
    return deviations_of(facility).filter(status__in=(Deviation.Status.OPEN, Deviation.Status.EXPLAINED))


def during(facility: Facility, span: Span) -> QuerySet[Deviation]:
    found = standing(facility).filter(start__lt=span.end, end__gt=span.start)
    return found.prefetch_related(Prefetch("parts", Deviation.objects.order_by("start"))).order_by("start", "number")
