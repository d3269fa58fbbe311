from django.db.models import Prefetch, Q, QuerySet

from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.deviations.models import STANDING, UNSETTLED, Comment, Deviation


def deviations_of(*facilities: Facility) -> QuerySet[Deviation]:
    return Deviation.objects.filter(facility__in=facilities).select_related("facility").order_by("-start", "id")


def unexplained(*facilities: Facility) -> QuerySet[Deviation]:
    return deviations_of(*facilities).filter(status__in=UNSETTLED)


def undecided(*facilities: Facility) -> QuerySet[Deviation]:
    """Those that wait for a manager: to be confirmed, explained, or looked at because they went away."""
    return deviations_of(*facilities).filter(Q(status__in=UNSETTLED) | Q(needs_review=True))


def standing(facility: Facility) -> QuerySet[Deviation]:
    """Those that the records still show, and that nobody has dismissed."""
    return deviations_of(facility).filter(status__in=STANDING)


def overlapping(facility: Facility, span: Span) -> QuerySet[Deviation]:
    return deviations_of(facility).filter(start__lt=span.end, end__gt=span.start).order_by("start", "number")


def during(facility: Facility, span: Span) -> QuerySet[Deviation]:
    found = overlapping(facility, span).filter(status__in=STANDING)
    return found.prefetch_related(Prefetch("parts", Deviation.objects.order_by("start")))


def comments_of(facility: Facility) -> QuerySet[Comment]:
    return Comment.objects.filter(facility=facility).select_related("entered_by", "file").order_by("entered_at")
