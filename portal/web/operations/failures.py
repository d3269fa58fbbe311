"""The page of failed jobs."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from calculations.errors import InputError
from compliance import failures
from compliance.accounts.models import Facility
from compliance.ledger.models import Job
from portal.web.tables import ROWS_A_PAGE
from portal.web.tenancy import SignedIn


@require_safe
def failed_jobs(request: SignedIn) -> HttpResponse:
    if not (request.access.administered or request.user.is_administrator):
        raise PermissionDenied("Only an admin can see failed jobs.")
    page = Paginator(failures.failures_at(_administered(request)), ROWS_A_PAGE).get_page(request.GET.get("page"))
    counts = failures.counts_by_kind() if request.user.is_administrator else []
    return render(request, "operations/failed_jobs.html", {"page": page, "counts": counts})


@require_POST
def retry(request: SignedIn, id: UUID) -> HttpResponse:
    job = get_object_or_404(Job.objects.filter(facility__in=_administered(request)), id=id)
    try:
        failures.retry(job, by=request.user)
    except InputError as error:
        messages.info(request, str(error))
    else:
        messages.success(request, "The job is waiting its turn. If it fails again, it comes back to this list.")
    return redirect("failed_jobs")


def _administered(request: SignedIn) -> list[Facility]:
    return [facility for facility in request.access.facilities if facility.organization in request.access.administered]
