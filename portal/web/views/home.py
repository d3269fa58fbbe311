"""Where each role lands."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from calculations.clock import Month
from compliance.accounts.access import Grant
from compliance.assessments.queries import Verdict, last_failure, latest_verdicts
from compliance.deviations.queries import undecided
from compliance.facilities.queries import plant_of
from compliance.monitoring.models import Upload
from compliance.monitoring.sheets import open_months, sheet_of
from compliance.monitoring.upload_states import unconfirmed_uploads, unread_uploads
from compliance.obligations.queries import open_until, overdue
from compliance.plans.today import Task, Today
from compliance.reports.drafting import YEARS_WATCHED
from compliance.reports.models import Report
from compliance.reports.queries import report_state, reports_of
from portal.web.rounds.access import enrolled_tablet
from portal.web.tenancy import SignedIn

MOST_SHOWN = 8
SOON = timedelta(days=14)
_WAITING = ("draft", "approved", "unfiled", "needs_amending", "repudiated", "review_returned")


@dataclass
class Card:
    grant: Grant

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return latest_verdicts(self.grant.facility)

    @cached_property
    def has_failed(self) -> bool:
        return last_failure(self.grant.facility) is not None

    @cached_property
    def unread(self) -> list[Upload]:
        return list(unread_uploads(self.grant.facility))

    @cached_property
    def unconfirmed(self) -> list[Upload]:
        return list(unconfirmed_uploads(self.grant.facility))

    @cached_property
    def undecided(self) -> int:
        return undecided(self.grant.facility).count()

    @cached_property
    def overdue(self) -> int:
        return overdue(self.grant.facility).count()

    @cached_property
    def untyped(self) -> tuple[Month, int] | None:
        """Last month, with the number of sources that have no quantity for it."""
        facility, plant = self.grant.facility, plant_of(self.grant.facility)
        month = plant.clock.month_of(timezone.now()) - 1
        lines = sheet_of(facility, plant, month) if month in open_months(plant) else []
        silent = {line.source for line in lines} - {line.source for line in lines if line.held}
        return (month, len(silent)) if silent else None

    @cached_property
    def rounds(self) -> list[Task]:
        tasks = Today(self.grant.facility, plant_of(self.grant.facility)).tasks
        return [task for task in tasks if task.state != "later"]

    @property
    def needs_attention(self) -> bool:
        unmet = any(verdict.standing != "met" for verdict in self.verdicts)
        waiting = (self.has_failed, self.unread, self.unconfirmed, self.undecided, self.overdue, self.untyped)
        return unmet or any(waiting)


@login_not_required
@require_safe
def home(request: SignedIn) -> HttpResponse:
    if not hasattr(request, "access"):
        tablet = enrolled_tablet(request)
        return redirect("today", tablet.facility.slug) if tablet else redirect_to_login(request.path)
    access = request.access
    if [grant.may_manage for grant in access.grants.values()] == [False] and "all" not in request.GET:
        return redirect("today", access.facilities[0].slug)
    if access.agencies and not access.memberships:
        return redirect("queue")
    managed = [grant.facility for grant in access.grants.values() if grant.may_manage]
    recent = reports_of(*managed).filter(amended_by=None, year__gte=timezone.now().year - YEARS_WATCHED)
    states = [(report, _state_of(report)) for report in recent]
    own = open_until(timezone.now().date() + SOON, *access.facilities).filter(owner=request.user)
    own = own.exclude(evidence="round", status="coming")
    context = {
        "cards": sorted(map(Card, access.grants.values()), key=lambda card: not card.needs_attention),
        "manages": bool(managed),
        "deviations": undecided(*managed)[:MOST_SHOWN],
        "more_deviations": max(0, undecided(*managed).count() - MOST_SHOWN),
        "own": own[:MOST_SHOWN],
        "more_own": max(0, own.count() - MOST_SHOWN),
        "reports": [pair for pair in states if pair[1] in _WAITING],
    }
    return render(request, "home/home.html", context)


def _state_of(report: Report) -> str:
    submission = getattr(report.signed, "submission", None)
    return "review_returned" if submission and submission.review.state == "returned" else report_state(report)
