"""What the plant floor needs in hand: labels, blank sheets, tablets and PINs."""

from uuid import UUID

import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_http_methods

from compliance.facilities.queries import plant_of
from compliance.monitoring.inspections import equipment_of
from compliance.plans import tablets
from compliance.plans.models import Tablet
from compliance.plans.printing import blank_pdf
from compliance.plans.sheets import sheets_of
from portal.downloads import PDF, attachment
from portal.web.forms import sent
from portal.web.rounds.access import keep_tablet
from portal.web.rounds.floor import address
from portal.web.rounds.forms import PinForm, TabletForm
from portal.web.tenancy import AtFacility, SignedIn, facility_page, must_manage


@facility_page(post=True)
def kit(request: AtFacility) -> HttpResponse:
    facility, form = request.facility, TabletForm(sent(request))
    if form.is_bound:
        must_manage(request, "enroll a tablet")
    if form.is_valid():
        secret = tablets.enroll(facility, form.cleaned_data["name"], by=request.user)
        # The manager's own access must not stay on a shared device.
        logout(request)
        keep_tablet(response := redirect("today", facility.slug), secret)
        return response
    context = {
        "form": form,
        "equipment": _with_sheets(request),
        "tablets": tablets.tablets_of(facility),
        "holders": tablets.pin_holders(facility),
        "has_pin": tablets.has_pin(request.user),
        "site": settings.SITE_URL,
        "is_secure": settings.SITE_URL.startswith("https://"),
    }
    return render(request, "rounds/kit.html", context)


@facility_page()
def labels(request: AtFacility) -> HttpResponse:
    found = []
    for name, label in _with_sheets(request).items():
        code = segno.make_qr(settings.SITE_URL + address("round_sheet", request.facility, equipment=name), error="q")
        # The picture holds only the squares, and none of the text that they stand for.
        found.append((name, label, mark_safe(code.svg_inline(omitsize=True))))
    return render(request, "rounds/labels.html", {"labels": found, "site": settings.SITE_URL})


@facility_page()
def blank(request: AtFacility) -> HttpResponse:
    sheets, wanted = sheets_of(request.facility, plant_of(request.facility)), request.GET.get("equipment")
    if not (sheets := [sheet for sheet in sheets if wanted in (None, sheet.equipment)]):
        raise Http404
    return attachment(*blank_pdf(request.facility, sheets), PDF)


@facility_page(post=True)
def revoke(request: AtFacility, id: UUID) -> HttpResponse:
    tablet = get_object_or_404(Tablet.objects.filter(facility=request.facility), id=id)
    must_manage(request, "revoke a tablet")
    if request.method == "POST":
        tablets.revoke(tablet, by=request.user)
        messages.success(request, f"{tablet.name} can no longer open the rounds.")
    return redirect("kit", request.facility.slug)


@require_http_methods(["GET", "HEAD", "POST"])
def pin(request: SignedIn) -> HttpResponse:
    if not request.access.memberships:
        raise Http404
    if (form := PinForm(sent(request))).is_valid():
        with form.showing_problems():
            tablets.set_pin(request.user, form.cleaned_data["pin"])
            messages.success(request, "Your PIN is set. It signs rounds on a shared tablet, and opens nothing else.")
            return redirect("home")
    return render(request, "rounds/pin.html", {"form": form, "has_pin": tablets.has_pin(request.user)})


def _with_sheets(request: AtFacility) -> dict[str, str]:
    plant = plant_of(request.facility)
    used = {sheet.equipment for sheet in sheets_of(request.facility, plant)}
    return {name: label for name, label in equipment_of(plant).items() if name in used}
