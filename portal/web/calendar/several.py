"""One record, or one owner, for many deadlines."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html

from compliance.accounts.access import people_at
from compliance.deviations.queries import deviations_of
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of
from compliance.obligations.services import assign, complete
from compliance.tracking import follow_up
from portal.web.calendar.forms import OwnerForm, RecordSeveralForm
from portal.web.calendar.lists import matching
from portal.web.forms import Form
from portal.web.selecting import NONE_CHECKED, offers, selected
from portal.web.templatetags.components import day
from portal.web.tenancy import AtFacility, facility_page, must_manage


@facility_page(post=True)
def several(request: AtFacility) -> HttpResponse:
    facility, deed = request.facility, request.POST.get("do", "")
    must_manage(request, "change several deadlines at once")
    back = f"{reverse('calendar', args=[facility.slug])}?{request.GET.urlencode()}"
    chosen = [one for one, _ in selected(request, obligations_of(facility), matching(request))]
    has_overdue = any(one.status == Obligation.Status.OVERDUE for one in chosen)
    rows = offers(request, obligations_of(facility), chosen, partial(_doubt, deed, has_overdue))
    if not rows or deed not in ("record", "assign"):
        messages.warning(request, "Select at least one deadline first.")
        return redirect(back)
    data = request.POST if "sure" in request.POST else None
    form: Form = RecordSeveralForm(data, request.FILES or None) if deed == "record" else OwnerForm(data)
    form.use_people(people_at(facility))
    if form.is_bound and not chosen:
        form.add_error(None, NONE_CHECKED)
    if form.is_valid():
        with form.showing_problems():
            if isinstance(form, RecordSeveralForm):
                complete(facility, chosen, **form.record, by=request.user)
            else:
                assign(facility, chosen, **form.cleaned_data, by=request.user)
            follow_up(facility)
            done = "recorded" if deed == "record" else "assigned"
            messages.success(request, f"{len(chosen):,} deadline{'s' * (len(chosen) > 1)} {done}.")
            _point_to_gone(request, chosen)
            return redirect(back)
    context = {"form": form, "deed": deed, "rows": rows, "back": back}
    context["left_out"] = sum(not row.is_checked for row in rows)
    return render(request, "calendar/several.html", context)


def _doubt(deed: str, has_overdue: bool, one: Obligation) -> str:
    if not one.is_open:
        return "It is no longer open."
    if deed == "record" and one.opens and one.opens > one.facility.today:
        return f"It cannot be done before {day(one.opens)}."
    # Catching up on history with "Select all" must not take tomorrow's notice off the calendar.
    if deed == "record" and has_overdue and one.status != Obligation.Status.OVERDUE:
        return "It is not overdue. Check it only if it is done too."
    return ""


def _point_to_gone(request: AtFacility, chosen: list[Obligation]) -> None:
    if count := deviations_of(request.facility).filter(obligation__in=chosen, needs_review=True).count():
        url = reverse("deviations", args=[request.facility.slug])
        words = '{} no longer found. <a href="{}?status=gone">Check and accept that</a>.'
        messages.info(request, format_html(words, f"{count:,} deviations are" if count > 1 else "1 deviation is", url))
