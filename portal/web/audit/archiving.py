"""An admin archives a facility, or brings it back."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render

from compliance.accounts.models import Role
from compliance.facilities.archiving import archive, bring_back
from compliance.ledger.archived import archival_of
from compliance.overview import Unfinished, unfinished_at
from portal.web.forms import Form, ReasonForm, day_field, long_text, sent
from portal.web.tenancy import AtFacility, facility_page


class ArchiveForm(Form):
    day = day_field("Archived from", "A later day lets people finish their work first.")
    why = long_text("Reason", "Like a closing or a sale. Everyone with a role here sees it.", rows=2)
    understood = forms.BooleanField(
        label="I know that these stay open, and that nobody will be reminded of them.",
        error_messages={"required": "Settle what is open first, or check this box."},
    )

    def __init__(self, data: Any, unfinished: Unfinished, **more: Any) -> None:
        super().__init__(data, **more)
        if not any(unfinished):
            del self.fields["understood"]


@facility_page(post=True)
def archiving(request: AtFacility) -> HttpResponse:
    facility, may_archive = request.facility, request.grant.role == Role.ADMIN
    if request.method == "POST" and not may_archive:
        raise PermissionDenied("Only an admin can archive a facility, or bring it back.")
    archival, unfinished = archival_of(facility), unfinished_at(facility)
    # By what was sent, so that a second click on Archive does not bring it back.
    is_back = "back" in request.POST if request.method == "POST" else archival is not None
    form = (
        ReasonForm(sent(request))
        if is_back
        else ArchiveForm(sent(request), unfinished, initial={"day": facility.today})
    )
    if form.is_valid():
        with form.showing_problems():
            if is_back:
                bring_back(facility, form.cleaned_data["why"], by=request.user)
                messages.success(request, f"{facility} is in use, and is being recalculated.")
            else:
                archive(facility, form.cleaned_data["day"], form.cleaned_data["why"], by=request.user)
            return redirect("facility", facility.slug)
    context = {"form": form, "is_back": is_back, "unfinished": unfinished, "may_archive": may_archive}
    return render(request, "audit/archiving.html", context)
