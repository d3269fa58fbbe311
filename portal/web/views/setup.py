"""The set-up: its sections, their entries, and each entry's history. Anyone may look, and managers may change it."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from calculations.clock import Month
from calculations.plant import Plant
from compliance.assessments.queries import results_of
from compliance.facilities.editing import Edit, attach, edit_setup, spec_of
from compliance.facilities.models import SetupEntry
from compliance.facilities.queries import attachments_of, entries_in, permits_for, plant_of
from compliance.facilities.sections import SECTIONS, Section
from compliance.ledger import audit
from compliance.monitoring.fit import check_records_fit
from portal.downloads import stored_response
from portal.web.forms import AttachForm, ReasonForm, sent
from portal.web.setup.carried_form import CarriedForm
from portal.web.setup.entry_form import EntryForm, WhichSettingForm
from portal.web.setup.shown import Shown, derived_for
from portal.web.tenancy import AtFacility, facility_page, must_manage

# The section of single values has no key, and needs a name in an address.
GENERAL = "facility"


@facility_page()
def setup(request: AtFacility) -> HttpResponse:
    return redirect("setup_section", request.facility.slug, "sources")


@facility_page()
def section(request: AtFacility, key: str) -> HttpResponse:
    facility, found = request.facility, _section(key)
    if not found.key:
        return redirect("setup_entry", facility.slug, entries_in(facility, "").get().id)
    plant = plant_of(facility)
    removed = audit.entries_of(facility).filter(action="setup.removed", details__contains=f'"section":"{key}"')
    context = {
        "entries": [Shown(entry) for entry in entries_in(facility, key).select_related("facility")],
        "declared": _declared(plant, key),
        "settings": _settings(plant) if key == "settings" else [],
        "removed": removed[:20],
    }
    return render(request, "setup/section.html", context | frame(request, found))


@facility_page()
def entry(request: AtFacility, id: UUID) -> HttpResponse:
    return _entry_page(request, _entry(request, id), AttachForm())


@facility_page(post=True)
def add(request: AtFacility, key: str) -> HttpResponse:
    """The address can fill in keys, or name with `after` the entry that this one follows from a date."""
    found = _section(key)
    if not found.key:
        raise Http404
    spec: dict[str, Any] = {name: request.GET[name] for name in found.naming if name in request.GET}
    earlier = next((e for e in entries_in(request.facility, key) if str(e.id) == request.GET.get("after")), None)
    if earlier:
        # A new range must not pass for the manufacturer's because the old one was.
        fresh = ("from", "to", "reason", *(("basis", "reference") if key == "monitors" else ()))
        spec = {name: value for name, value in earlier.spec.items() if name not in fresh}
    if key == "settings":
        # What a value may be depends on the setting, so that is chosen first.
        plant, spec["name"] = plant_of(request.facility), spec.get("name") or request.POST.get("name", "")
        if spec["name"] not in plant.settings and request.method != "POST":
            must_manage(request, "change the set-up")
            return render(
                request, "setup/which_setting.html", {"form": WhichSettingForm(plant)} | frame(request, found)
            )
    return _edit(request, found, None, spec, follows=earlier)


@facility_page(post=True)
def change(request: AtFacility, id: UUID) -> HttpResponse:
    found = _entry(request, id)
    return _edit(request, SECTIONS[found.section], found, spec_of(found), follows=None)


@facility_page(post=True)
def remove(request: AtFacility, id: UUID) -> HttpResponse:
    found = _entry(request, id)
    must_manage(request, "change the set-up")
    if not found.section:
        raise Http404
    form, shown = ReasonForm(sent(request), initial={"version": found.version}), Shown(found)
    if form.is_valid():
        found.version = form.cleaned_data["version"] or 0
        with form.showing_problems():
            _save(request, [Edit(found.section, found, None)], form.cleaned_data["why"])
            messages.success(request, f"{shown.title} is removed.")
            return redirect("setup_section", request.facility.slug, found.section)
    about = "Totals are recalculated as if it had never been there. If it was right for a time, give it a last day."
    back = reverse("setup_entry", args=[request.facility.slug, id])
    return render(
        request,
        "facility/confirm.html",
        {"form": form, "action": "Remove", "what": shown.title, "about": about, "back": back},
    )


@facility_page(post=True)
def add_attachment(request: AtFacility, id: UUID) -> HttpResponse:
    found, form = _entry(request, id), AttachForm(sent(request), request.FILES or None)
    if form.is_valid():
        with form.showing_problems():
            attach(found, form.cleaned_data["file"].name, form.cleaned_data["file"].read(), by=request.user)
            messages.success(request, "The document is attached.")
            return redirect("setup_entry", request.facility.slug, id)
    return _entry_page(request, found, form)


@facility_page()
def attachment(request: AtFacility, id: UUID) -> HttpResponse:
    return stored_response(get_object_or_404(attachments_of(request.facility), id=id).file)


@facility_page(post=True)
def carried_in(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    if request.method == "POST":
        must_manage(request, "change the set-up")
    summed = results_of(facility).exclude(window__in=["month", "day", "batch"]).order_by("source", "name")
    subjects = [(name, source or None) for name, source in summed.values_list("name", "source").distinct()]
    form = CarriedForm(sent(request), plant, subjects, list(entries_in(facility, "carried_in")))
    if form.is_valid():
        with form.showing_problems():
            _save(request, form.edits, form.cleaned_data["why"])
            messages.success(request, "The carried-in totals are saved.")
            return redirect("carried_in", facility.slug)
    context = {"form": form, "begins": Month.of(plant.records_from), "general": entries_in(facility, "").get()}
    return render(request, "quantities/carried_in.html", context)


def _edit(
    request: AtFacility, section: Section, found: SetupEntry | None, spec: dict[str, Any], follows: SetupEntry | None
) -> HttpResponse:
    must_manage(request, "change the set-up")
    facility = request.facility
    packs = {name: permit.pack.title for name, permit in permits_for(facility).items()}
    form = EntryForm(sent(request), section, plant_of(facility), packs, spec)
    form.initial["version"] = found.version if found else None
    if follows and "from" in form.fields:
        form.fields["from"].required = True
        form.fields["from"].help_text = "The first day on which the new values hold."
    elif section.key in ("schedules", "signals") and not found:
        # Without a first day it would rewrite the running time of every month on record.
        form.fields["from"].required = True
        form.fields["from"].help_text = "The first day for which it tells the hours. Earlier time stays as it is."
    if form.is_valid():
        same = next((e for e in entries_in(facility, section.key) if spec_of(e) == form.spec), None)
        if found:
            found.version = form.cleaned_data["version"] or 0
        with form.showing_problems():
            # A double click finds its own entry.
            if same is None or (found and same != found):
                reason = form.cleaned_data["why"] or form.spec.get("reason", "")
                (same,) = _save(request, [Edit(section.key, found, form.spec)], reason)
            messages.success(request, f"{Shown(same).title} is saved.")
            return redirect("setup_entry", facility.slug, same.id)
        facility.refresh_from_db()
    context = {"form": form, "shown": found and Shown(found), "follows": follows and Shown(follows)}
    return render(request, "setup/form.html", context | frame(request, section))


def _save(request: AtFacility, edits: list[Edit], reason: str) -> list[SetupEntry]:
    fits = partial(check_records_fit, request.facility)
    return edit_setup(request.facility, edits, reason=reason, by=request.user, fits=fits)


def _entry_page(request: AtFacility, found: SetupEntry, form: AttachForm) -> HttpResponse:
    facility, section, shown = request.facility, SECTIONS[found.section], Shown(found)
    siblings = (Shown(other) for other in entries_in(facility, found.section).exclude(id=found.id))
    context = {
        "shown": shown,
        "form": form,
        "versions": [other for other in siblings if other.title == shown.title],
        "derived": derived_for(shown, plant_of(facility)) if section.key == "materials" else [],
        "attachments": attachments_of(facility).filter(entry_id=found.id),
    }
    return render(request, "setup/entry.html", context | frame(request, section))


def _declared(plant: Plant, key: str) -> list[Any]:
    """What the permits themselves put in this section."""
    if key == "events":
        return [{"kind": kind, "title": title} for kind, title in plant.event_kinds.items()]
    return [] if key == "settings" else [entry for pack in plant.packs for entry in getattr(pack, key, ())]


def _settings(plant: Plant) -> list[tuple[Any, str]]:
    today = plant.clock.day_of(timezone.now())
    return [(setting, plant.setting(name, today) or "") for name, setting in plant.settings.items()]


def frame(request: AtFacility, current: Section) -> dict[str, Any]:
    counts = dict(SetupEntry.objects.filter(facility=request.facility).values_list("section").annotate(Count("id")))
    sections = [(key or GENERAL, one, counts.get(key, 0) if key else 0) for key, one in SECTIONS.items()]
    return {"section": current, "sections": sections}


def _section(key: str) -> Section:
    if (key := "" if key == GENERAL else key) not in SECTIONS:
        raise Http404
    return SECTIONS[key]


def _entry(request: AtFacility, id: UUID) -> SetupEntry:
    return get_object_or_404(SetupEntry.objects.filter(facility=request.facility).select_related("facility"), id=id)
