"""Adding, changing and removing an entry without leaving the guide."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from calculations.plant import Plant
from compliance.facilities.editing import Edit, Spec
from compliance.facilities.models import SetupEntry
from compliance.facilities.queries import entries_in, permits_for, plant_of
from compliance.facilities.sections import SECTIONS, title_of
from portal.web.forms import seen_version, sent
from portal.web.guide.entry_forms import ShortForm, short_form
from portal.web.guide.saving import has_records, save
from portal.web.guide.steps import frame, step_named
from portal.web.tenancy import AtFacility, facility_page, must_manage

_LISTS = ("sources", "used_at")


@facility_page(post=True)
def entry(request: AtFacility, step: str, key: str) -> HttpResponse:
    """`entry` in the address names the one to change. Other keys fill in a new one, and `show` unfolds one."""
    must_manage(request, "change the set-up")
    facility, plant, current = request.facility, plant_of(request.facility), step_named(step)
    if not key or key not in SECTIONS:
        raise Http404
    entries = list(entries_in(facility, key))
    found = next((one for one in entries if str(one.id) == request.GET.get("entry")), None)
    if "entry" in request.GET and not found:
        messages.warning(request, "That entry has been removed.")
        return redirect("setup_step", facility.slug, step)
    packs = {name: permit.pack.title for name, permit in permits_for(facility).items()}
    spec = found.spec if found else _filled_in(request, plant, key)
    if key == "settings" and spec.get("name") not in plant.settings:
        return redirect("setup_add", facility.slug, key)
    form = short_form(sent(request), key, plant, packs, spec)
    form.asked_for = request.GET.getlist("show")
    form.initial["version"] = found.version if found else None
    if found and form.is_bound:
        found.version = seen_version(request)
    if found and "remove" in request.POST:
        form.is_valid()
        form.errors.clear()
        with form.showing_problems():
            save(request, [Edit(key, found, None)], form.cleaned_data.get("why", ""))
            messages.success(request, f"{title_of(key, found.spec)} is removed.")
            return redirect("setup_step", facility.slug, step)
    elif form.is_valid():
        with form.showing_problems():
            # A double click finds its own entry.
            is_there = any(one.spec == form.spec and found in (None, one) for one in entries)
            edits = [*([] if is_there else [Edit(key, found, form.spec)]), *_to_sources(request, form)]
            if edits:
                save(request, edits, form.cleaned_data["why"] or form.spec.get("reason", ""))
            messages.success(request, f"{title_of(key, form.spec)} is saved.")
            return redirect(request.path) if "another" in request.POST else redirect("setup_step", facility.slug, step)
    context = {
        "form": form,
        "section": SECTIONS[key],
        "found": found,
        "changed": found and title_of(key, found.spec),
        "asks_why": bool(found or form.extra) and has_records(facility),
    }
    return render(request, "guide/entry.html", context | frame(request, plant, current))


def _filled_in(request: AtFacility, plant: Plant, key: str) -> Spec:
    names = (name for name in (*SECTIONS[key].fields, "used_at") if name in request.GET)
    typed = {"id", "name", "source", "item", "pollutant", "condition", "result", "device", "parameter", *_LISTS}
    spec: dict[str, Any] = {n: request.GET.getlist(n) if n in _LISTS else request.GET[n] for n in names if n in typed}
    # What the permit says of its own equipment stays, unless it is changed here.
    if key == "sources" and (source := plant.sources.get(spec.get("id", ""))):
        spec |= {"name": source.name, "controls": list(source.controls)}
        spec["items"] = {item: unit.text for item, unit in source.items.items()}
    if key == "devices" and (device := plant.devices.get(spec.get("id", ""))):
        spec |= {"name": device.name, "type": device.type}
    if key == "monitors" and (monitors := plant.monitors.get(spec.get("id", ""))):
        spec |= {"device": monitors[-1].device, "parameter": monitors[-1].parameter, "unit": monitors[-1].unit.text}
    if key == "meters" and (meters := plant.meters.get(spec.get("id", ""))):
        spec |= {"source": meters[-1].source, "item": meters[-1].item, "unit": meters[-1].unit.text}
    if key == "schedules":
        spec["from"] = str(plant.records_from)
    if key == "factors" and "name" not in spec and len(plant.sources) == 1:
        spec.setdefault("source", next(iter(plant.sources)))
    return spec


def _to_sources(request: AtFacility, form: ShortForm) -> list[Edit]:
    listed: dict[str, SetupEntry] = {
        source.id: entry
        for source, entry in zip(form.plant.facility.sources, entries_in(request.facility, "sources"), strict=False)
    }
    edits = []
    for name, values in form.to_sources().items():
        held = listed.get(name)
        edits.append(Edit("sources", held, (held.spec if held else {"id": name}) | values))
    return edits
