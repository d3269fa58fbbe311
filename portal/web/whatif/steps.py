"""Adding, editing and removing a scenario's changes."""

from typing import Any
from uuid import UUID, uuid4

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calculations.errors import InputError
from calculations.plant import Plant
from calculations.whatif.steps import Step
from compliance.reports import scenarios
from portal.web.forms import sent
from portal.web.tenancy import AtFacility, facility_page
from portal.web.whatif.forms import FORMS

_SECTIONS = {"sheet": "materials", "stack": "stacks", "setting": "settings"}


@facility_page(post=True)
def step(request: AtFacility, id: UUID) -> HttpResponse:
    """The address has the `step` to edit, or else the `kind` to add and what it is `of`."""
    scenario = get_object_or_404(scenarios.scenarios_of(request.facility), id=id, adoption=None)
    key = (request.GET.get("step") or request.POST.get("step") or uuid4().hex)[:32]
    key = key if key.isalnum() else uuid4().hex
    saved = dict(zip((one["id"] for one in scenario.steps), scenarios.steps_of(scenario), strict=True)).get(key)
    draft, plant = scenarios.before_step(scenario, key)
    kind, of = _form_for(saved, plant) if saved else request.GET.get("kind", ""), request.GET.get("of")
    if kind not in FORMS:
        raise Http404
    spec: dict[str, Any] = saved.spec if saved else {}
    context = {"scenario": scenario, "title": FORMS[kind].title, "kind": kind}
    if kind in _SECTIONS and not (saved and (kind != "setting" or spec["name"] in plant.settings)):
        if of not in (offered := _offered(kind, plant)):
            return render(request, "whatif/which.html", context | {"offered": list(offered.items())})
        spec = {"name" if kind == "setting" else "id": of} if of else {}
        versions = [e for e in draft.find(_SECTIONS[kind], spec) if of and not e.spec.get("source")]
        latest = max(versions, key=lambda e: (e.first_day <= request.facility.today, e.first_day), default=None)
        spec = {name: value for name, value in latest.spec.items() if name != "reason"} if latest else spec
    form = FORMS[kind](sent(request), plant, spec, saved)
    if form.is_valid():
        with form.showing_problems():
            scenarios.save_step(scenario, key, form.step, by=request.user)
            return redirect("whatif_scenario", request.facility.slug, id)
    return render(request, "whatif/step.html", context | {"form": form, "key": key})


@facility_page(post=True)
def remove(request: AtFacility, id: UUID) -> HttpResponse:
    scenario = get_object_or_404(scenarios.scenarios_of(request.facility), id=id)
    if key := request.POST.get("step"):
        try:
            scenarios.remove_step(scenario, key, by=request.user)
        except InputError as error:
            messages.error(request, str(error))
    return redirect("whatif_scenario", request.facility.slug, id)


def _form_for(step: Step, plant: Plant) -> str:
    if step.kind != "material":
        return step.kind
    return "swap" if step.new else "sheet" if not step.old and step.incoming in plant.materials else "material"


def _offered(kind: str, plant: Plant) -> dict[str, str]:
    if kind == "sheet":
        return {name: name for name in plant.materials}
    if kind == "stack":
        return {stack.id: stack.id for stack in plant.facility.stacks} | {"": "A new stack"}
    # Those that pick a limit or enter a total.
    names = [name for pack in plant.packs for limit in pack.limits for name in limit.when]
    names += [name for pack in plant.packs if pack.reduction for name in pack.reduction.settings]
    return {name: plant.settings[name].title for name in names}
