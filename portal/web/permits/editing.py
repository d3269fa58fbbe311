"""Adding, changing and removing one part of an own permit, with a trial of it on the facility's records."""

from dataclasses import dataclass
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from calculations.errors import InputError
from calculations.permits import Permit, own_permit
from calculations.permits.clauses import Clause, clauses_of
from calculations.permits.drafts import Draft, Spec
from calculations.permits.duties import EACH_HAP
from compliance.facilities.models import OwnPack
from compliance.facilities.own_packs import own_packs_of, permit_of, save_pack, versions_of
from compliance.facilities.queries import plant_of
from compliance.monitoring.fit import check_records_fit
from portal.web.forms import ReasonForm, sent
from portal.web.permits.base import ClauseForm
from portal.web.permits.kinds import KINDS
from portal.web.permits.trial import trial_context
from portal.web.reference.pollutants import suggestion_list
from portal.web.setup.offers import suggestions_for
from portal.web.tenancy import AtFacility, facility_page, must_manage


@dataclass
class Editing:
    """The address names a part by its place in one version, so a page that is open never lands on another part."""

    own: OwnPack
    seen: int
    draft: Draft
    clause: Clause | None

    @classmethod
    def of(cls, request: AtFacility, id: UUID) -> "Editing":
        own = get_object_or_404(own_packs_of(request.facility), id=id)
        must_manage(request, "change the permit")
        if "part" not in request.GET:
            return cls(own, own.version, Draft.of(permit_of(own)), None)
        for version in (v for v in versions_of(own) if str(v.number) == request.GET.get("of")):
            permit = own_permit(own.pack_id, version.text)
            for clause in (c for c in clauses_of(permit.pack) if f"{c.section}.{c.index}" == request.GET["part"]):
                return cls(own, version.number, Draft.of(permit), clause)
        raise Http404

    @property
    def old(self) -> Spec | None:
        if self.clause is None:
            return None
        section = self.clause.section
        return self.draft.data[section] if section == "monitoring" else self.draft[section][self.clause.index]

    def form(self, request: AtFacility, kind: str, data: Any) -> ClauseForm:
        if kind not in KINDS or (self.clause and self.clause.kind != kind):
            raise Http404
        return KINDS[kind](data, plant_of(request.facility), self.draft, self.old)


def save(request: AtFacility, own: OwnPack, seen: int, permit: Permit, summary: str) -> None:
    save_pack(own, seen, permit, summary, by=request.user, fits=partial(check_records_fit, request.facility))


@facility_page(post=True)
def write(request: AtFacility, id: UUID, kind: str) -> HttpResponse:
    editing = Editing.of(request, id)
    form, slug = editing.form(request, kind, sent(request)), request.facility.slug
    for name in {"condition", "pollutant"} & request.GET.keys():
        form.initial.setdefault(name, request.GET[name])
    if form.is_valid() and "try" not in request.POST:
        given = form.cleaned_data
        with form.showing_problems():
            summary = f"{'Changed' if editing.clause else 'Added'} condition {given['condition'] or given['id']}"
            save(
                request, editing.own, editing.seen, form.written(), summary + f": {given.get('why')}" * ("why" in given)
            )
            messages.success(request, f"{summary}.")
            return redirect("own_permit", slug, id)
    context = {"form": form, "own": editing.own, "clause": editing.clause, "kind": kind, **_offers(form)}
    context["is_stale"] = editing.seen != editing.own.version
    if "try" in request.POST:
        context |= _trial(request, id, kind)
    return render(request, "permits/write.html", context)


@facility_page(post=True)
def trial(request: AtFacility, id: UUID, kind: str) -> HttpResponse:
    return render(request, "permits/trial.html", _trial(request, id, kind))


@facility_page(post=True)
def terms(request: AtFacility, id: UUID, kind: str) -> HttpResponse:
    form = Editing.of(request, id).form(request, kind, request.POST)
    # Rows that have only just appeared are not mistakes.
    form.errors.clear()
    return render(request, "permits/terms.html", {"form": form})


def _trial(request: AtFacility, id: UUID, kind: str) -> dict[str, Any]:
    data = request.POST.copy()
    data["why"], data["condition"] = "A trial", data.get("condition", "").strip() or "…"
    form = Editing.of(request, id).form(request, kind, data)
    if not form.is_valid():
        errors = [(form[name].label, error) for name, found in form.errors.as_data().items() for error in found]
        return {
            "empty": [label for label, error in errors if error.code == "required"],
            "problems": [f"{label}: {error.messages[0]}" for label, error in errors if error.code != "required"],
        }
    try:
        return trial_context(request.facility, form.plant, form.written(), form.cleaned_data["condition"])
    except InputError as error:
        return {"problems": [f"{problem.message} {problem.remedy}" for problem in error.problems]}


@facility_page(post=True)
def remove(request: AtFacility, id: UUID) -> HttpResponse:
    editing, form = Editing.of(request, id), ReasonForm(sent(request))
    if not (clause := editing.clause):
        raise Http404
    back = reverse("own_permit", args=[request.facility.slug, id])
    what = f"this part of condition {clause.condition}" if clause.condition else "this monitor"
    if form.is_valid():
        with form.showing_problems():
            editing.draft.drop(clause.section, editing.old)
            summary = f"Removed {what.replace('this', 'a')} ({clause.sentence}): {form.cleaned_data['why']}"
            save(request, editing.own, editing.seen, editing.draft.permit(), summary)
            messages.success(request, "It is removed.")
            return redirect(back)
    about = f"{clause.sentence} Past periods are judged again as if it had never been there."
    context = {"form": form, "action": "Remove", "what": what, "about": about, "back": back}
    return render(request, "facility/confirm.html", context)


def _offers(form: ClauseForm) -> dict[str, Any]:
    plant = form.plant
    equations = [spec["name"] for spec in form.draft["variables"] if spec["method"] == "formula"]
    return {
        "pollutants": suggestion_list("list-pollutant", [*equations, *plant.pollutants, EACH_HAP]),
        "offers": {
            "item": suggestions_for("item", plant),
            "monitor": list(plant.monitors),
            "event": list(plant.event_kinds),
        },
    }
