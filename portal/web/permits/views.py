"""A facility's own permits: beginning one, its conditions, its versions and its file."""

from difflib import unified_diff
from functools import partial
from itertools import zip_longest
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calculations.documents import LARGEST_DOCUMENT, decoded
from calculations.errors import InputError, Problem, refusal
from calculations.fields import LONGEST_NAME
from calculations.permits import own_permit
from calculations.permits.clauses import clauses_of
from calculations.permits.drafts import Draft
from calculations.uncounted import uncounted_in
from compliance.deviations.conditions import conditions_of
from compliance.facilities.models import OwnPack
from compliance.facilities.own_packs import create_pack, own_packs_of, permit_of, placeholder_of, versions_of
from compliance.facilities.queries import plant_of
from compliance.monitoring.fit import check_records_fit
from portal.downloads import attachment
from portal.web.forms import Form, day_field, long_text, sent
from portal.web.permits.editing import save
from portal.web.permits.kinds import GROUPS
from portal.web.tenancy import AtFacility, facility_page, must_manage


class TitleForm(Form):
    title = forms.CharField(
        label="Title", help_text="What you call it, like State operating permit.", max_length=LONGEST_NAME
    )
    cite = forms.CharField(
        label="Issued by and when", help_text="Optional. Reports cite it.", required=False, max_length=LONGEST_NAME
    )


class NewPermitForm(TitleForm):
    number = forms.CharField(label="Permit number", required=False, max_length=LONGEST_NAME)
    start = day_field("Covered from", "The day on which the permit took effect.")


class PackFileForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    file = forms.FileField(
        label="Pack file", help_text="A YAML file with this permit's id.", error_messages={"required": "Choose a file."}
    )
    why = long_text("Reason for the change", "It goes into the permit's history.", rows=2)


@facility_page()
def permits(request: AtFacility) -> HttpResponse:
    held = list(own_packs_of(request.facility))
    if len(held) == 1 and "all" not in request.GET:
        return redirect("own_permit", request.facility.slug, held[0].id)
    return render(request, "permits/list.html", {"packs": [(own, permit_of(own).pack) for own in held]})


@facility_page(post=True)
def new(request: AtFacility) -> HttpResponse:
    must_manage(request, "write a permit")
    facility, placeholder = request.facility, placeholder_of(request.facility)
    spec = placeholder.spec if placeholder else {}
    form = NewPermitForm(sent(request), initial={"start": spec.get("from"), "number": spec.get("number")})
    if form.is_valid():
        with form.showing_problems():
            own = create_pack(facility, **form.cleaned_data, by=request.user, fits=partial(check_records_fit, facility))
            return redirect("own_permit", facility.slug, own.id)
    return render(request, "permits/new.html", {"form": form})


@facility_page()
def permit(request: AtFacility, id: UUID) -> HttpResponse:
    own, plant = _own(request, id), plant_of(request.facility)
    pack = permit_of(own).pack
    statuses = {c.condition: c.status for c in conditions_of(request.facility, plant) if c.permit == pack.id}
    clauses, described = clauses_of(pack), {condition.id: condition for condition in pack.conditions}
    numbers = dict.fromkeys([*described, *(clause.condition for clause in clauses)])
    limited = {limit.result for limit in (*pack.limits, *plant.facility.limits)}
    capped = {limit.result for limit in (*pack.limits, *plant.facility.limits) if not limit.source}
    context = {
        "own": own,
        "pack": pack,
        "is_held": pack.id in plant.permits,
        "has_sources": bool(plant.sources),
        "rows": [(n, described.get(n), statuses.get(n), [c for c in clauses if c.condition == n]) for n in numbers],
        "unlimited": [
            v for v in pack.variables if v.method == "formula" and v.result and v.name not in pack.behind(*limited)
        ],
        "uncounted": list(dict.fromkeys(doubt for name in sorted(capped) for doubt in uncounted_in(plant, name))),
        "groups": {
            name: [(k, form.heading, form.example) for k, form in kinds.items()] for name, kinds in GROUPS.items()
        },
    }
    return render(request, "permits/permit.html", context)


@facility_page(post=True)
def rename(request: AtFacility, id: UUID) -> HttpResponse:
    own = _own(request, id)
    must_manage(request, "change the permit")
    draft = Draft.of(permit_of(own))
    form = TitleForm(sent(request), initial=draft.data)
    if form.is_valid():
        with form.showing_problems():
            draft.data |= form.cleaned_data
            save(request, own, own.version, draft.permit(), f"Titled the permit {form.cleaned_data['title']}")
            return redirect("own_permit", request.facility.slug, id)
    return render(request, "permits/new.html", {"form": form, "own": own})


@facility_page(post=True)
def versions(request: AtFacility, id: UUID) -> HttpResponse:
    own = _own(request, id)
    if request.method == "POST":
        must_manage(request, "change the permit")
    form = PackFileForm(sent(request), request.FILES or None, initial={"version": own.version})
    if form.is_valid():
        with form.showing_problems():
            _replace(request, own, form.cleaned_data)
            messages.success(request, "The file is the permit's newest version.")
            return redirect("own_permit", request.facility.slug, id)
    found = versions_of(own)
    rows = [(new, _changes(old.text if old else "", new.text)) for new, old in zip_longest(found, found[1:])]
    return render(
        request, "permits/versions.html", {"own": own, "pack": permit_of(own).pack, "rows": rows, "form": form}
    )


@facility_page()
def download(request: AtFacility, id: UUID, number: int) -> HttpResponse:
    own = _own(request, id)
    for version in (version for version in versions_of(own) if version.number == number):
        return attachment(f"{own.pack_id}.yaml", version.text.encode())
    raise Http404


def _replace(request: AtFacility, own: OwnPack, given: dict[str, Any]) -> None:
    file = given["file"]
    try:
        permit = own_permit(file.name, decoded(file.read(LARGEST_DOCUMENT + 1)))
    except InputError as error:
        raise InputError(
            *(Problem(f"{p.place}: {p.message}", p.remedy, field="file") for p in error.problems)
        ) from None
    if permit.pack.id != own.pack_id:
        raise refusal(f"The file's id is {permit.pack.id}.", f"Change it to {own.pack_id}.", field="file")
    save(request, own, given["version"], permit, f"Replaced the permit from {file.name}: {given['why']}")


def _changes(old: str, new: str) -> list[tuple[bool, str]]:
    """Each line that was added, or else removed."""
    lines = list(unified_diff(old.splitlines(), new.splitlines(), n=0, lineterm=""))[2:]
    return [(line[0] == "+", line[1:]) for line in lines if line[0] != "@"]


def _own(request: AtFacility, id: UUID) -> OwnPack:
    return get_object_or_404(own_packs_of(request.facility), id=id)
