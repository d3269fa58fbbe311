"""The guided set-up: a new facility, and each step."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from calculations.clock import Clock, Month
from calculations.needs.by_condition import totals_of
from calculations.needs.for_totals import carried_subjects
from calculations.permits import OWN_PREFIX
from calculations.plant import Plant
from calculations.records import Records
from compliance.facilities import guide
from compliance.facilities.editing import Edit, spec_of
from compliance.facilities.queries import entries_in, permits_for, plant_of
from compliance.facilities.sections import SECTIONS
from compliance.ledger import audit
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current
from compliance.transfer.copying import copy_facility, left_out_of
from portal.web.forms import sent
from portal.web.guide import steps
from portal.web.guide.forms import OWN, FacilityForm, FirstMonthForm, NewFacilityForm, PermitForm, given
from portal.web.guide.needs import needs_context
from portal.web.guide.saving import has_records, save
from portal.web.setup.carried_form import CarriedForm
from portal.web.setup.shown import Shown
from portal.web.tenancy import AtFacility, SignedIn, facility_page, must_manage

# A pack can name these itself.
_EQUIPMENT = ("sources", "devices", "monitors", "meters")
# What a step's view gives: where to go next, or what its page shows.
Outcome = HttpResponse | dict[str, Any]


@require_http_methods(["GET", "HEAD", "POST"])
def facility_new(request: SignedIn) -> HttpResponse:
    if not request.access.administered:
        raise PermissionDenied("Only an organization's admin can add a facility.")
    initial = {"organization": request.GET.get("organization", ""), "original": request.GET.get("copy", "")}
    form = NewFacilityForm(sent(request), request.access, initial)
    if form.is_valid():
        data = form.cleaned_data
        organization, how = form.organizations[data["organization"]], {"key": data["key"], "by": request.user}
        with form.showing_problems():
            if original := form.originals.get(data["original"]):
                made = copy_facility(
                    original, organization, form.identity, data["start"], step=steps.FACILITY.key, **how
                )
            else:
                setup = guide.blank_setup(form.identity, Clock.parse(data["timezone"]).month_of(timezone.now()))
                made, _ = guide.begin_facility(organization, setup, step=steps.PERMIT.key, **how)
            messages.success(request, f"{made} is created. You can leave at any step, and come back to it.")
            return redirect("setup_guide", made.slug)
    return render(request, "guide/new.html", {"form": form})


@facility_page()
def resume(request: AtFacility) -> HttpResponse:
    must_manage(request, "change the set-up")
    left_at = guide.step_left_at(request.facility)
    return redirect("setup_step", request.facility.slug, left_at if left_at in steps.STEPS else steps.NEEDS.key)


@facility_page(post=True)
def step(request: AtFacility, step: str) -> HttpResponse:
    must_manage(request, "change the set-up")
    facility, plant, found = request.facility, plant_of(request.facility), steps.step_named(step)
    if found not in steps.steps_for(plant):
        return _onward(request, found)
    guide.remember_step(facility, found.key)
    view = {"facility": _facility, "permit": _permit, "earlier": _earlier, "needs": _needs}.get(step)
    outcome = view(request, plant) if view else _lists(request, plant, found)
    if isinstance(outcome, HttpResponse):
        return outcome
    context = outcome | steps.frame(request, plant, found) | {"asks_why": has_records(facility)}
    return render(request, f"guide/{step if view else 'lists'}.html", context)


def _onward(request: AtFacility, done: steps.Step) -> HttpResponse:
    return redirect("setup_step", request.facility.slug, steps.step_after(plant_of(request.facility), done).key)


def _facility(request: AtFacility, plant: Plant) -> Outcome:
    entry = entries_in(request.facility, "").get()
    held = spec_of(entry)
    form = FacilityForm(sent(request), initial=held | {"version": entry.version})
    if form.is_valid():
        spec = {key: value for key, value in held.items() if key != "address"} | form.identity
        entry.version = form.cleaned_data["version"]
        with form.showing_problems():
            if spec != held:
                save(request, [Edit("", entry, spec)], form.cleaned_data["why"])
            return _onward(request, steps.FACILITY)
    return {"form": form, "left_out": left_out_of(request.facility)}


def _permit(request: AtFacility, plant: Plant) -> Outcome:
    facility = request.facility
    entries = list(entries_in(facility, "permits"))
    if len(entries) > 1:
        return {"held": [(Shown(entry), plant.permits[entry.spec["id"]].pack.title) for entry in entries]}
    (entry,) = entries
    # The pack and the day that stand in on a new facility are nobody's answer, so the form does not suggest them.
    is_unchosen = guide.step_left_at(facility) and not audit.entries_of(facility).filter(subject=entry.id).exists()
    initial = {} if is_unchosen and entry.spec["id"] == guide.GENERAL and not left_out_of(facility) else entry.spec
    form = PermitForm(sent(request), permits_for(facility), initial | {"version": entry.version})
    if form.is_valid():
        spec = form.spec | ({"to": entry.spec["to"]} if entry.spec.get("to") else {})
        # An own permit that is begun is carried on with, and not given up for a new one.
        is_begun = form.cleaned_data["id"] == OWN and entry.spec["id"].startswith(OWN_PREFIX)
        spec |= {"id": entry.spec["id"]} if is_begun else {}
        entry.version = form.cleaned_data["version"] or 0
        with form.showing_problems():
            if spec != initial and (spec != entry.spec or is_unchosen):
                save(request, [Edit("permits", entry, spec)], form.cleaned_data["why"])
            if form.cleaned_data["id"] == OWN:
                guide.remember_step(facility, steps.EQUIPMENT.key)
                return redirect("own_permits" if is_begun else "own_new", facility.slug)
            return _onward(request, steps.PERMIT)
    return {"form": form}


def _lists(request: AtFacility, plant: Plant, step: steps.Step) -> Outcome:
    parts = []
    for part in step.parts:
        entries = [Shown(entry) for entry in entries_in(request.facility, part.section).select_related("facility")]
        named = {entry.title for entry in entries}
        declared = [one for pack in plant.packs for one in getattr(pack, part.section, ())]
        declared = [one for one in declared if part.section in _EQUIPMENT and one.id not in named]
        is_offered = plant.sources or part.section not in ("monitors", "meters", "schedules")
        parts.append(
            (part, SECTIONS[part.section].title, entries, {one.id: one for one in declared}.values(), is_offered)
        )
    given_factors = {factor.name for factor in plant.facility.factors}
    return {
        "parts": parts,
        "unvalued": [f for pack in plant.packs for f in pack.factors if not f.value and f.name not in given_factors],
        "own_packs": [pack for pack in plant.packs if pack.id.startswith(OWN_PREFIX)],
    }


def _earlier(request: AtFacility, plant: Plant) -> Outcome:
    facility, general = request.facility, entries_in(request.facility, "").get()
    is_first = "first-version" in request.POST
    first = FirstMonthForm(sent(request) if is_first else None, plant, Month.of(facility.today), general.version)
    quantities = Records([row.record for row in current(Quantity, facility)])
    subjects = carried_subjects(plant, totals_of(plant, quantities, timezone.now()))
    grid = CarriedForm(None if is_first else sent(request), plant, subjects, list(entries_in(facility, "carried_in")))
    if first.is_valid():
        held, general.version = spec_of(general), first.cleaned_data["version"]
        spec = {key: value for key, value in held.items() if key != "records_from"} | given(
            first.cleaned_data, "records_from"
        )
        with first.showing_problems():
            if spec != held:
                save(request, [Edit("", general, spec)], first.cleaned_data["why"])
            return redirect(request.path) if "records_from" in spec else _onward(request, steps.EARLIER)
    if grid.is_valid():
        with grid.showing_problems():
            if grid.edits:
                save(request, grid.edits, grid.cleaned_data["why"])
                messages.success(request, "The earlier totals are saved.")
            return _onward(request, steps.EARLIER)
    return {"form": first if is_first else grid, "first": first, "grid": grid}


def _needs(request: AtFacility, plant: Plant) -> Outcome:
    if request.method == "POST":
        guide.finish_guide(request.facility, by=request.user)
        messages.success(request, "The guided set-up is finished. Its list of what is needed stays under Set-up.")
        return redirect("facility", request.facility.slug)
    return needs_context(request.facility, plant)
