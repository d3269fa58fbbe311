from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from compliance.deviations import by_hand
from compliance.deviations.queries import deviations_of
from compliance.facilities.queries import plant_of
from compliance.tracking import follow_up
from portal.web.deviations.forms import FactsForm
from portal.web.forms import seen_version, sent
from portal.web.tenancy import AtFacility, facility_page


@facility_page(post=True)
def report(request: AtFacility) -> HttpResponse:
    facility = request.facility
    form = FactsForm(sent(request), plant_of(facility), {"start": timezone.now(), "discovered_on": facility.today})
    if form.is_valid():
        with form.showing_problems():
            made = by_hand.report(facility, form.facts, by=request.user, key=form.cleaned_data["key"])
            follow_up(facility)
            messages.success(request, f"Deviation {made.number} is on record, for a manager to confirm.")
            return redirect("deviation", facility.slug, made.id)
    return render(request, "deviations/by_hand.html", {"form": form})


@facility_page(post=True)
def correct(request: AtFacility, id: UUID) -> HttpResponse:
    facility = request.facility
    found = get_object_or_404(deviations_of(facility), id=id, kind="reported")
    if not by_hand.may_correct(found, request.user):
        raise PermissionDenied("Only a manager, or the person who reported it while it is undecided, can correct it.")
    form = FactsForm(sent(request), plant_of(facility), vars(found) | {"end": None if found.ongoing else found.end})
    if form.is_valid():
        with form.showing_problems():
            by_hand.correct(found, form.facts, seen=seen_version(request), by=request.user)
            follow_up(facility)
            messages.success(request, f"Deviation {found.number} is corrected.")
            return redirect("deviation", facility.slug, found.id)
    return render(request, "deviations/by_hand.html", {"form": form, "deviation": found})
