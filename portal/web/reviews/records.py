"""A regulator asks for records, and opens those that were released."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from compliance.accounts.models import Facility
from compliance.reviews import releases
from portal.downloads import stored_response
from portal.web.forms import KeyedForm, long_text, sent
from portal.web.tenancy import SignedIn

MOST_LISTED = 100


class AskForm(KeyedForm):
    facility = forms.ChoiceField(label="Facility")
    text = long_text("What you need", "Name the logs, plans and months. The facility's managers are told at once.")


@require_http_methods(["GET", "HEAD", "POST"])
def records(request: SignedIn) -> HttpResponse:
    if not request.access.agencies:
        raise Http404
    linked = Facility.objects.filter(agency__in=request.access.agencies).select_related("organization", "agency")
    facilities = {str(one.id): one for one in linked.order_by("name")}
    form = AskForm(sent(request), initial={"facility": request.GET.get("facility")})
    form.set_choices("facility", ((id, f"{one}, {one.organization}") for id, one in facilities.items()), "Choose…")
    if form.is_valid():
        given, facility = form.cleaned_data, facilities[form.cleaned_data["facility"]]
        assert facility.agency
        releases.ask_for_records(facility.agency, facility, given["text"], by=request.user, key=given["key"])
        messages.success(request, f"{facility} has your request.")
        return redirect("records")
    made = list(releases.releases()[:MOST_LISTED])
    files = list(releases.released_files().filter(release__in=made))
    context = {
        "form": form,
        "requests": releases.requests().exclude(id__in=releases.releases().exclude(request=None).values("request")),
        "releases": [(one, [file for file in files if file.release_id == one.id]) for one in made],
    }
    return render(request, "reviews/records.html", context)


@require_safe
def file(request: SignedIn, id: UUID) -> HttpResponse:
    released = get_object_or_404(releases.released_files(), id=id)
    if not released.release.is_open:
        raise Http404
    releases.note_download(released, by=request.user)
    return stored_response(released.file)
