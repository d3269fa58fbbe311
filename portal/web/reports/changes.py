from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from compliance.reports.changes import changes_of, record_change, take_back_change
from portal.web.forms import ReasonForm, sent
from portal.web.reports.forms import ChangeForm
from portal.web.tenancy import AtFacility, facility_page, must_manage


@facility_page(post=True)
def changes(request: AtFacility) -> HttpResponse:
    facility, form = request.facility, ChangeForm(sent(request))
    if form.is_valid():
        given = dict(form.cleaned_data)
        with form.showing_problems():
            record_change(facility, was_modeled=given.pop("modeling") == "yes", **given, by=request.user)
            messages.success(request, f"The change is recorded, for the annual report of {given['made_on'].year}.")
            return redirect("report_changes", facility.slug)
    return render(request, "reports/changes.html", {"form": form, "changes": changes_of(facility)})


@facility_page(post=True)
def take_back(request: AtFacility, id: UUID) -> HttpResponse:
    change, form = get_object_or_404(changes_of(request.facility), id=id), ReasonForm(sent(request))
    must_manage(request, "take back a change")
    if form.is_valid():
        take_back_change(change, form.cleaned_data["why"], by=request.user)
        return redirect("report_changes", request.facility.slug)
    context = {"form": form, "title": "Take back a change", "button": "Take back", "about": change.description}
    return render(request, "reports/form.html", context)
