"""The regulator's side: certified reports of their own agencies, and nothing else."""

from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from compliance.reviews.models import Submission
from compliance.reviews.services import note_opened, submissions
from portal.downloads import pdf_response
from portal.web.tables import SubmissionTable
from portal.web.tenancy import SignedIn


@require_safe
def queue(request: SignedIn) -> HttpResponse:
    if not request.access.agencies:
        raise Http404
    return render(request, "reviews/queue.html", {"table": SubmissionTable(request, submissions())})


@require_safe
def review(request: SignedIn, id: UUID) -> HttpResponse:
    submission = _opened(request, id)
    amendment = submissions().filter(certification__report__amends=id).first()
    context = {"submission": submission, "report": submission.certification.report, "amendment": amendment}
    return render(request, "reviews/review.html", context)


@require_safe
def pdf(request: SignedIn, id: UUID) -> HttpResponse:
    return pdf_response(_opened(request, id).certification.pdf)


def _opened(request: SignedIn, report: UUID) -> Submission:
    submission = get_object_or_404(submissions(), certification__report=report)
    note_opened(submission, request.user)
    return submission
