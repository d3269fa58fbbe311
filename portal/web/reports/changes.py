import re
from collections.abc import Collection
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from compliance.reports.changes import (
    accept_proposal,
    changes_of,
    dismiss_proposals,
    dismissals_of,
    record_change,
    take_back_change,
)
from compliance.reports.proposals import analyzed, proposals_of
from portal.web.forms import KeyedForm, ReasonForm, long_text, sent
from portal.web.reports.forms import ChangeForm
from portal.web.tenancy import AtFacility, facility_page, must_manage


class DismissForm(KeyedForm):
    why = long_text("Reason for dismissing", "Like a corrected typo, or equipment that was always there.", rows=2)


@facility_page(post=True)
def changes(request: AtFacility) -> HttpResponse:
    facility, form = request.facility, ChangeForm(sent(request))
    if form.is_valid():
        given = dict(form.cleaned_data)
        with form.showing_problems():
            record_change(facility, was_modeled=given.pop("modeling") == "yes", **given, by=request.user)
            messages.success(request, f"The change is recorded, for the annual report of {given['made_on'].year}.")
            return redirect("report_changes", facility.slug)
    return _page(request, form, DismissForm())


@facility_page(post=True)
def proposal(request: AtFacility, id: UUID) -> HttpResponse:
    facility = request.facility
    found = next(iter(analyzed(facility, [one for one in proposals_of(facility) if one.id == id])), None)
    if found is None:
        messages.info(request, "That proposal has been decided or edited.")
        return redirect("report_changes", facility.slug)
    modeling = {"needed": "yes", "not needed": "no"}.get(found.need)
    initial = {"made_on": found.made_on, "description": found.description, "analysis": found.analysis}
    form = ChangeForm(sent(request), initial=initial | {"modeling": modeling})
    form.fields["description"].widget.attrs["rows"], form.fields["analysis"].widget.attrs["rows"] = 5, 10
    if form.is_valid():
        given = dict(form.cleaned_data)
        was_modeled = given.pop("modeling") == "yes"
        if given["analysis"].split() == found.analysis.split() and (was_modeled or modeling != "no"):
            lack = "the modeled, background and total concentrations" if was_modeled else "why no analysis was needed"
            form.add_error("analysis", f"The screens do not settle this. Add {lack}.")
        else:
            with form.showing_problems():
                accept_proposal(facility, id, was_modeled=was_modeled, **given, by=request.user)
                messages.success(request, f"The change is recorded, for the annual report of {given['made_on'].year}.")
                return redirect("report_changes", facility.slug)
    about = f"{found.fits}. This is filled in from the set-up and its screens. Check it before you record it."
    context = {"form": form, "title": "Record a proposed change", "button": "Record", "about": about}
    return render(request, "reports/form.html", context)


@facility_page(post=True)
def dismiss(request: AtFacility) -> HttpResponse:
    must_manage(request, "dismiss a proposed change")
    form = DismissForm(sent(request))
    ids = request.POST.get("shown", "").split() if request.POST.get("all") else request.POST.getlist("proposals")
    picked = {UUID(id) for id in ids if re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", id)}
    if form.is_valid() and not picked:
        form.add_error(None, "Select the proposals to dismiss.")
    if form.is_valid():
        with form.showing_problems():
            given = form.cleaned_data
            dismiss_proposals(request.facility, picked, given["why"], by=request.user, key=given["key"])
            messages.success(request, f"{len(picked)} dismissed.")
            return redirect("report_changes", request.facility.slug)
    return _page(request, ChangeForm(), form, picked)


def _page(request: AtFacility, form: ChangeForm, dismissal: DismissForm, picked: Collection[UUID] = ()) -> HttpResponse:
    facility = request.facility
    dismissal.auto_id = "dismiss_%s"
    context = {"form": form, "dismissal": dismissal, "picked": picked, "changes": changes_of(facility)}
    context |= {"proposals": analyzed(facility, proposals_of(facility)), "dismissed": dismissals_of(facility)}
    return render(request, "reports/changes.html", context)


@facility_page(post=True)
def take_back(request: AtFacility, id: UUID) -> HttpResponse:
    change, form = get_object_or_404(changes_of(request.facility), id=id), ReasonForm(sent(request))
    must_manage(request, "take back a change")
    if form.is_valid():
        take_back_change(change, form.cleaned_data["why"], by=request.user)
        return redirect("report_changes", request.facility.slug)
    context = {"form": form, "title": "Take back a change", "button": "Take back", "about": change.description}
    return render(request, "reports/form.html", context)
