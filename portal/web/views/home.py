"""Where each role lands."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from compliance.accounts.access import Grant
from compliance.deviations.queries import undecided
from compliance.ledger.archived import archivals_in_effect
from compliance.obligations.queries import open_until
from compliance.reports.drafting import YEARS_WATCHED
from compliance.reports.models import Report
from compliance.reports.queries import report_state, reports_of
from portal.web.installation.overview import overview
from portal.web.rounds.access import enrolled_tablet
from portal.web.tenancy import SignedIn

MOST_SHOWN = 8
SOON = timedelta(days=14)
_WAITING = ("draft", "approved", "unfiled", "needs_amending", "repudiated", "review_returned")


@login_not_required
@require_safe
def home(request: SignedIn) -> HttpResponse:
    if not hasattr(request, "access"):
        tablet = enrolled_tablet(request)
        return redirect("today", tablet.facility.slug) if tablet else redirect_to_login(request.path)
    access = request.access
    archivals = archivals_in_effect(*access.facilities)
    used = [grant for grant in access.grants.values() if grant.facility.id not in archivals]
    if [grant.may_manage for grant in used] == [False] and not request.GET.keys() & {"all", "archived"}:
        return redirect("today", used[0].facility.slug)
    if access.agencies and not access.memberships:
        return redirect("queue")
    if request.user.is_administrator and not access.memberships:
        return redirect("installation")
    archived = [archivals[one.id] for one in access.facilities if one.id in archivals]
    if "archived" in request.GET or (archived and not used):
        return render(request, "home/home.html", {"is_listing": True, "archived": archived, "lists_archived": True})
    # Someone who filters or turns a page has come for the list.
    is_listing = any(name in request.GET for name in ("name", "organization", "worst", "page"))
    work = {} if is_listing else _work_of(request, used)
    context = {"is_listing": is_listing, "archived": archived, **overview(request), **work}
    return render(request, "home/home.html", context)


def _work_of(request: SignedIn, grants: list[Grant]) -> dict[str, Any]:
    managed = [grant.facility for grant in grants if grant.may_manage]
    recent = reports_of(*managed).filter(amended_by=None, year__gte=timezone.now().year - YEARS_WATCHED)
    states = [(report, _state_of(report)) for report in recent]
    own = open_until(timezone.now().date() + SOON, *(grant.facility for grant in grants)).filter(owner=request.user)
    own = own.exclude(evidence="round", status="coming")
    waiting = [pair for pair in states if pair[1] in _WAITING]
    return {
        "manages": bool(managed),
        "deviations": undecided(*managed)[:MOST_SHOWN],
        "more_deviations": max(0, undecided(*managed).count() - MOST_SHOWN),
        "own": own[:MOST_SHOWN],
        "more_own": max(0, own.count() - MOST_SHOWN),
        "reports": waiting[:MOST_SHOWN],
        "more_reports": waiting[MOST_SHOWN:],
    }


def _state_of(report: Report) -> str:
    submission = getattr(report.signed, "submission", None)
    return "review_returned" if submission and submission.review.state == "returned" else report_state(report)
