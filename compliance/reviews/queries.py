"""All within the agencies in scope, unless it says that it is the facility's view."""

from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from django.db.models import QuerySet
from django_scopes import scope

from compliance.accounts.models import Agency, Regulator, User
from compliance.reports.models import Kind
from compliance.reports.periods import duty_of
from compliance.reviews.models import Remark, Submission


@contextmanager
def dealing_with(*agencies: UUID | None) -> Iterator[None]:
    """For a facility's own dealings with an agency. Every query in it must name the facility or its report."""
    with scope(agency=list(filter(None, agencies))):
        yield


def submissions() -> QuerySet[Submission]:
    related = ("report", "facility__organization", "pdf", "repudiation")
    rows = Submission.objects.select_related("agency", "review__assignee", *(f"certification__{r}" for r in related))
    return rows.defer("certification__report__snapshot").order_by("-submitted_at", "id")


def versions_of(submission: Submission, years_back: int = 0) -> QuerySet[Submission]:
    """The agency's submissions of the same report, or of an earlier year's. Latest first."""
    report = submission.certification.report
    return (
        submissions()
        .filter(
            agency=submission.agency_id,
            certification__facility=report.facility_id,
            certification__report__kind__in=[kind for kind in Kind.values if duty_of(kind) == duty_of(report.kind)],
            certification__report__period=f"{report.year - years_back}{report.period[4:]}",
        )
        .order_by("-certification__entered_at", "-submitted_at")
    )


def last_years(submission: Submission) -> Submission | None:
    return versions_of(submission, 1).filter(certification__repudiation=None).first()


def remarks_on(submission: Submission) -> QuerySet[Remark]:
    return Remark.objects.filter(submission=submission).select_related("by").order_by("at")


def remarks_for_facility(submission: Submission) -> list[Remark]:
    with dealing_with(submission.agency_id):
        return list(remarks_on(submission).exclude(kind=Remark.Kind.NOTE))


def regulators_of(*agencies: Agency) -> list[User]:
    seats = Regulator.objects.filter(agency__in=agencies)
    return list(User.objects.filter(id__in=seats.values("user"), is_active=True).order_by("email"))
