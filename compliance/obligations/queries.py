from datetime import date

from django.db.models import F, Q, QuerySet

from compliance.accounts.models import Facility
from compliance.obligations.models import OPEN, Completion, Obligation

Status = Obligation.Status


def obligations_of(*facilities: Facility) -> QuerySet[Obligation]:
    """Soonest first. One without a date comes before all, since it may be due at any time."""
    rows = Obligation.objects.filter(facility__in=facilities).select_related("facility", "owner")
    return rows.order_by(F("date").asc(nulls_first=True), "condition", "subject", "period", "id")


def open_until(last: date, *facilities: Facility) -> QuerySet[Obligation]:
    return obligations_of(*facilities).filter(Q(date=None) | Q(date__lte=last), status__in=OPEN)


def overdue(*facilities: Facility) -> QuerySet[Obligation]:
    return obligations_of(*facilities).filter(status=Status.OVERDUE)


def completions_of(facility: Facility) -> QuerySet[Completion]:
    rows = Completion.objects.filter(facility=facility).exclude(outcome=Completion.Outcome.TAKEN_BACK)
    return rows.select_related("facility", "entered_by", "file", "superseded_by").order_by("-entered_at")
