"""Where each role lands."""

from dataclasses import dataclass
from functools import cached_property

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from calculations.clock import Month
from compliance.accounts.access import Grant
from compliance.assessments.queries import Verdict, last_failure, latest_verdicts
from compliance.deviations.queries import unexplained
from compliance.facilities.queries import plant_of
from compliance.monitoring.models import Upload
from compliance.monitoring.sheets import open_months, sheet_of
from compliance.monitoring.upload_states import unconfirmed_uploads, unread_uploads
from compliance.notifications.models import Notification
from compliance.notifications.services import mark_read, notifications_for
from compliance.reports.queries import report_state, reports_of
from portal.web.tenancy import SignedIn

MOST_SHOWN = 8
# Older reports are checked against the records when they are listed or opened.
YEARS_WATCHED = 2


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
    def unexplained(self) -> int:
        return unexplained(self.grant.facility).count()

    @cached_property
    def untyped(self) -> tuple[Month, int] | None:
        """Last month, with the number of sources that have no quantity for it."""
        facility, plant = self.grant.facility, plant_of(self.grant.facility)
        month = plant.clock.month_of(timezone.now()) - 1
        lines = sheet_of(facility, plant, month) if month in open_months(plant) else []
        silent = {line.source for line in lines} - {line.source for line in lines if line.held}
        return (month, len(silent)) if silent else None

    @property
    def needs_attention(self) -> bool:
        unmet = any(verdict.standing != "met" for verdict in self.verdicts)
        return bool(unmet or self.has_failed or self.unread or self.unconfirmed or self.unexplained or self.untyped)


@require_safe
def home(request: SignedIn) -> HttpResponse:
    access = request.access
    if access.agencies and not access.memberships:
        return redirect("queue")
    managed = [grant.facility for grant in access.grants.values() if grant.may_manage]
    signed = [grant.facility for grant in access.grants.values() if grant.may_sign]
    recent = reports_of(*signed).filter(amended_by=None, year__gte=timezone.now().year - YEARS_WATCHED)
    states = [(report, report_state(report)) for report in recent]
    context = {
        "cards": sorted(map(Card, access.grants.values()), key=lambda card: not card.needs_attention),
        "manages": bool(managed),
        "deviations": unexplained(*managed)[:MOST_SHOWN],
        "more_deviations": max(0, unexplained(*managed).count() - MOST_SHOWN),
        "reports": [pair for pair in states if pair[1] in ("draft", "needs_amending")],
    }
    return render(request, "home/home.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def notifications(request: SignedIn) -> HttpResponse:
    if request.method == "POST":
        mark_read(request.user)
        return redirect("notifications")
    page = Paginator(notifications_for(request.user), 50).get_page(request.GET.get("page"))
    return render(request, "home/notifications.html", {"page": page, "rows": [(row, _url(row)) for row in page]})


def _url(notification: Notification) -> str:
    """What a notification is about is also the name of its page."""
    return reverse(notification.about, args=list(filter(None, [notification.facility.slug, notification.subject])))
