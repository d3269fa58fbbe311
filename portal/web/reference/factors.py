"""From a search of WebFIRE to saved factors: find the process, choose its factors, check them."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from calculations.errors import raise_any
from calculations.reference.candidates import candidates_of
from calculations.reference.fit import Placing
from calculations.reference.search import find_processes
from calculations.reference.taking import Worked, worked_out
from calculations.reference.webfire import Process, processes
from calculations.spellings import items_of
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in, plant_of
from compliance.facilities.sections import SECTIONS
from compliance.monitoring.fit import check_records_fit
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current
from portal.web.forms import sent
from portal.web.reference.forms import ChoiceForm, VariablesForm
from portal.web.reference.listing import groups_of, summary_of, usual_item
from portal.web.tenancy import AtFacility, facility_page, must_manage
from portal.web.views.setup import frame

PER_PAGE = 25
EXAMPLES = ("natural gas boiler", "diesel generator", "wood dryer", "welding", "rock crusher")


@facility_page()
def search(request: AtFacility) -> HttpResponse:
    query = request.GET.get("q", "").strip()[:200]
    context: dict[str, Any] = {"query": query, "examples": EXAMPLES, "source": request.GET.get("source", "")}
    if query:
        found = find_processes(query)
        page = Paginator(found.processes, PER_PAGE).get_page(request.GET.get("page"))
        context |= {"page": page, "exact": found.exact, "found": [(one, summary_of(one)) for one in page]}
    return _page(request, "search", context)


@facility_page(post=True)
def process(request: AtFacility, scc: str) -> HttpResponse:
    """The address can fill in the form, which is how the next page comes back to it."""
    found, plant = _process(scc), plant_of(request.facility)
    if request.method == "POST":
        must_manage(request, "change the set-up")
    candidates = candidates_of(found)
    source = request.GET.get("source") or (next(iter(plant.sources)) if len(plant.sources) == 1 else "")
    recorded = _recorded(request, source)
    items = list(dict.fromkeys([*recorded, *items_of(plant)]))
    initial = {
        "source": source,
        "item": request.GET.get("item") or usual_item(found, items),
        "start": request.GET.get("start"),
        "factor": request.GET.getlist("factor"),
    }
    form = ChoiceForm(sent(request), plant, candidates, initial)
    if form.check():
        given = {key: value for key, value in form.cleaned_data.items() if value} | {"q": request.GET.get("q", "")}
        return redirect(f"{reverse('setup_factor_review', args=[request.facility.slug, scc])}?{urlencode(given, True)}")
    context = {
        "process": found,
        "form": form,
        "items": items,
        "has_sources": bool(plant.sources),
        "groups": groups_of(candidates, form["factor"].value()),
        "refused": [one for one in candidates if one.refused],
    }
    return _page(request, "process", context)


@facility_page(post=True)
def review(request: AtFacility, scc: str) -> HttpResponse:
    found = _process(scc)
    must_manage(request, "change the set-up")
    back = f"{reverse('setup_factor_process', args=[request.facility.slug, scc])}?{request.GET.urlencode()}"
    choice = ChoiceForm(request.GET, plant_of(request.facility), candidates_of(found), {})
    if not choice.check():
        return redirect(back)
    chosen, placing = choice.chosen, choice.placing
    form = VariablesForm(sent(request), chosen)
    worked = {one.key: worked_out(found, one, {}) for one in chosen if not one.variables}
    doubts = []
    if form.is_valid():
        values, stated, is_seen, doubts = (
            form.values,
            form.stated,
            form.cleaned_data["seen"] == form.stated,
            form.doubts,
        )
        form.renew("seen", "")
        with form.showing_problems():
            worked = {one.key: worked_out(found, one, values) for one in chosen}
            form.renew("seen", stated)
            if is_seen:
                return _save(request, placing, list(worked.values()))
    context = {
        "process": found,
        "form": form,
        "placing": placing,
        "back": back,
        "lines": [(one, worked.get(one.key), list(placing.warnings_for(one))) for one in chosen],
        "is_worked": len(worked) == len(chosen),
        "obstacles": [] if form.errors else list(placing.obstacles(chosen)),
        "warnings": [*doubts, *placing.warnings(list(worked.values()), _recorded(request, placing.source))],
    }
    return _page(request, "review", context)


def _save(request: AtFacility, placing: Placing, worked: list[Worked]) -> HttpResponse:
    facility = request.facility
    dated = {"from": str(placing.start)} if placing.start else {}
    specs = [one.spec(placing.source, placing.item) | dated for one in worked]
    held = [entry.spec for entry in entries_in(facility, "factors")]
    # A double click finds its own entries.
    if any(spec not in held for spec in specs):
        raise_any(placing.obstacles([one.candidate for one in worked]))
        edits, fits = [Edit("factors", None, spec) for spec in specs], partial(check_records_fit, facility)
        edit_setup(facility, edits, reason="Taken from EPA's WebFIRE.", by=request.user, fits=fits)
    saved = f"{len(specs)} factor{pluralize(specs)} for {placing.item} at {placing.source} {pluralize(specs, 'is,are')}"
    messages.success(request, f"{saved} saved.")
    return redirect("setup_section", facility.slug, "factors")


def _recorded(request: AtFacility, source: str) -> dict[str, set[str]]:
    """The items of which the source has quantities, with their units."""
    pairs = set(current(Quantity, request.facility).filter(source=source).values_list("item", "unit"))
    return {item: {unit for other, unit in pairs if other == item} for item, _ in sorted(pairs)}


def _process(scc: str) -> Process:
    if scc not in processes():
        raise Http404
    return processes()[scc]


def _page(request: AtFacility, name: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, f"reference/{name}.html", context | frame(request, SECTIONS["factors"]))
