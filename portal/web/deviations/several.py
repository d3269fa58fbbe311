"""One decision on many deviations."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from calculations.permits.letters import DEVIATION
from compliance.deviations import services
from compliance.deviations.models import Deviation
from compliance.deviations.queries import deviations_of
from compliance.notices.queries import notices_of
from compliance.notices.services import begin
from compliance.tracking import follow_up
from portal.web.deviations.forms import CauseForm, DismissalForm
from portal.web.deviations.lists import matching
from portal.web.forms import Form
from portal.web.selecting import NONE_CHECKED, offers, selected
from portal.web.tenancy import AtFacility, facility_page, must_manage

Status = Deviation.Status
# Each with its form, its heading, its button and what is said afterwards.
_DEEDS: dict[str, tuple[type[Form], str, str, str]] = {
    "explain": (CauseForm, "Give deviations one cause", "Save for all checked", "explained"),
    "confirm": (Form, "Confirm deviations", "Confirm all checked", "confirmed"),
    "dismiss": (DismissalForm, "Dismiss deviations", "Dismiss all checked", "dismissed"),
    "accept": (Form, "Accept deviations as gone", "Accept all checked", "accepted as gone"),
    "notice": (Form, "Put deviations in one notice", "Write it for all checked", ""),
}


@facility_page(post=True)
def several(request: AtFacility) -> HttpResponse:
    facility, deed = request.facility, request.POST.get("do", "")
    must_manage(request, "decide on deviations")
    seen, back = selected(request, deviations_of(facility), matching(request)), _back(request)
    chosen = [one for one, _ in seen]
    rows = offers(request, deviations_of(facility), chosen, partial(_doubt, deed))
    if not rows or deed not in _DEEDS:
        messages.warning(request, "Select at least one deviation first.")
        return redirect(back)
    shape, heading, button, done = _DEEDS[deed]
    # Beginning a draft decides nothing, so it is asked about only if something must be left out.
    is_sure = "sure" in request.POST or (deed == "notice" and not any(row.doubt for row in rows))
    form = shape(request.POST if is_sure else None)
    if is_sure and not chosen:
        form.add_error(None, NONE_CHECKED)
    if form.is_valid():
        with form.showing_problems():
            if deed == "notice":
                letter = begin(facility, chosen[0].permit, DEVIATION.id, deviations=chosen, by=request.user)
                return redirect("notice", facility.slug, letter.id)
            decide(request, deed, seen, form)
            messages.success(request, f"{len(seen):,} deviation{'s' * (len(seen) > 1)} {done}.")
            return redirect(back)
    context = {
        "form": form,
        "deed": deed,
        "heading": heading,
        "button": button,
        "rows": rows,
        "left_out": sum(not row.is_checked for row in rows),
        "overwritten": sum(deed == "explain" and bool(row.row.cause) for row in rows),
        "back": back,
    }
    return render(request, "deviations/several.html", context)


def decide(request: AtFacility, deed: str, seen: services.Seen, form: Form) -> None:
    match deed:
        case "explain":
            services.explain(seen, form.cleaned_data, by=request.user)
        case "confirm":
            services.confirm(seen, by=request.user)
        case "dismiss":
            services.dismiss(seen, form.cleaned_data["why"], by=request.user)
        case "accept":
            services.accept_gone(seen, by=request.user)
    follow_up(request.facility)


def _doubt(deed: str, one: Deviation) -> str:
    """What would be refused, and what would overturn a decision."""
    if one.status == Status.MERGED:
        return "It is part of another."
    if deed == "accept":
        return "" if one.status == Status.NO_LONGER_FOUND else "The records still show it."
    if one.status == Status.NO_LONGER_FOUND:
        return "The records no longer show it." + " Checking it keeps it as a deviation." * (deed == "confirm")
    if one.status == Status.DISMISSED:
        return "It is dismissed." + {"notice": "", "dismiss": " Checking it replaces the reason."}.get(
            deed, " Checking it confirms it after all."
        )
    if deed == "dismiss" and one.must_end_first:
        return "It cannot be dismissed until it has ended."
    if deed == "dismiss" and one.status != Status.POSSIBLE:
        return "It is confirmed. Checking it overturns that."
    return ""


def _back(request: AtFacility) -> str:
    """To the letter that waits for them, or to the list as it was."""
    if asked := request.GET.get("letter"):
        for id in notices_of(request.facility).values_list("id", flat=True):
            if str(id) == asked:
                return reverse("notice", args=[request.facility.slug, id])
    return f"{reverse('deviations', args=[request.facility.slug])}?{request.GET.urlencode()}"
