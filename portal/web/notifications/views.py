"""What a person was told, how they get it by mail, and when a facility raises alerts."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from calculations.clock import Clock
from compliance.accounts.models import User
from compliance.notifications.models import Notification
from compliance.notifications.outbox import undelivered_to
from compliance.notifications.preferences import choose_delivery, digest_of, set_thresholds, thresholds_of
from compliance.notifications.services import acknowledge, mark_read, notifications_for
from portal.web.forms import seen_version, sent
from portal.web.notifications.forms import DeliveryForm, ThresholdsForm
from portal.web.selecting import selected
from portal.web.templatetags.components import about_url
from portal.web.tenancy import AtFacility, SignedIn, facility_page, must_manage

USUAL_HOUR = 7
ON_A_PAGE = 30
_with_forms = require_http_methods(["GET", "HEAD", "POST"])


@_with_forms
def notifications(request: SignedIn) -> HttpResponse:
    told = notifications_for(request.user)
    if request.method == "POST":
        if request.POST.get("do") == "acknowledge":
            # Only those that were on the page: one that came later must still escalate.
            for one, _ in selected(request, told, told.none()):
                acknowledge(one, by=request.user)
        else:
            mark_read(request.user)
        return redirect(_list_url(request))
    waiting, only_waiting = told.filter(alerts__is_open=True).distinct(), request.GET.get("show") == "waiting"
    page = Paginator(waiting if only_waiting else told, ON_A_PAGE).get_page(request.GET.get("page"))
    waiting_ids = set(waiting.values_list("id", flat=True))
    context = {
        "page": page,
        "rows": [(one, list(one.alerts.all()), _acknowledgers(one)) for one in page],
        "waiting": waiting_ids,
        "waiting_here": [one.id for one in page if one.id in waiting_ids],
        "only_waiting": only_waiting,
        "digest": digest_of(request.user),
        "has_server": bool(settings.MAIL_SERVER),
        "undelivered": undelivered_to(request.user),
    }
    return render(request, "notifications/list.html", context)


@_with_forms
def notification(request: SignedIn, id: UUID) -> HttpResponse:
    """Opening it does not acknowledge it: a mail filter opens links too."""
    told = notifications_for(request.user)
    found = get_object_or_404(told, id=id)
    if request.method == "POST":
        acknowledge(found, by=request.user)
        return redirect(_list_url(request))
    mark_read(request.user, id=found.id)
    if found.alerts.count() == 1:
        return redirect(about_url(found))
    page = list(told.values_list("id", flat=True)).index(found.id) // ON_A_PAGE + 1
    return redirect(f"{reverse('notifications')}{f'?page={page}' * (page > 1)}#{found.id}")


def _list_url(request: SignedIn) -> str:
    return f"{reverse('notifications')}?{request.GET.urlencode()}".removesuffix("?")


def _acknowledgers(told: Notification) -> list[User]:
    return list(dict.fromkeys(alert.acknowledged_by for alert in told.alerts.all() if alert.acknowledged_by))


@_with_forms
def delivery(request: SignedIn) -> HttpResponse:
    digest, zones = digest_of(request.user), [one.timezone for one in request.access.facilities] or ["UTC"]
    usual = (
        vars(digest) | {"mail": "digest"} if digest else {"mail": "at_once", "hour": USUAL_HOUR, "timezone": zones[0]}
    )
    form = DeliveryForm(sent(request), initial=usual)
    form.set_choices("timezone", ((zone, zone) for zone in sorted({*zones, str(usual["timezone"])})))
    if form.is_valid():
        given = form.cleaned_data
        choose_delivery(
            request.user, (given["hour"], Clock.parse(given["timezone"])) if given["mail"] == "digest" else None
        )
        messages.success(request, "Your choice is saved.")
        return redirect("notifications")
    return render(request, "notifications/delivery.html", {"form": form, "has_server": bool(settings.MAIL_SERVER)})


@facility_page(post=True)
def thresholds(request: AtFacility) -> HttpResponse:
    must_manage(request, "change when alerts are raised")
    held = thresholds_of(request.facility)
    form = ThresholdsForm(sent(request), initial=vars(held))
    if form.is_valid():
        with form.showing_problems():
            set_thresholds(request.facility, **form.cleaned_data, seen=seen_version(request), by=request.user)
            messages.success(request, "The alerts are saved.")
            return redirect("thresholds", request.facility.slug)
    return render(request, "notifications/thresholds.html", {"form": form, "version": held.version})
