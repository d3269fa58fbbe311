"""What was inspected, maintained, calibrated and read."""

from datetime import timedelta
from uuid import UUID

import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html

from compliance.deviations.wording import day_words
from compliance.facilities.queries import plant_of
from compliance.ledger.files import content_of
from compliance.monitoring.inspections import equipment_of, log_inspection
from compliance.monitoring.models import Inspection
from compliance.monitoring.typed_spans import versions_of
from compliance.notifications.models import About
from compliance.notifications.services import mark_read
from compliance.obligations.queries import obligations_of
from compliance.plans.entries import last_good_calibration, may_correct, was_found_out_of_tolerance
from compliance.plans.models import Checklist
from compliance.plans.queries import inspections_of, photos_of
from compliance.plans.schedule import Schedule
from portal.web.forms import InspectionForm, sent
from portal.web.rounds.floor import address
from portal.web.tables import TEXT, Table, link
from portal.web.templatetags.components import at, status
from portal.web.tenancy import AtFacility, facility_page

RATE_OVER = timedelta(days=365)


class InspectionTable(Table):
    equipment = tables.Column("What")
    outcome = tables.Column("Outcome")
    time = tables.Column("When")
    inspector = tables.Column("By")
    notes = tables.Column("Notes", orderable=False, attrs=TEXT)

    def render_equipment(self, record: Inspection) -> str:
        title = record.checklist.sheet.title if hasattr(record, "checklist") else "Inspection"
        return link(reverse("inspection", args=[record.facility.slug, record.id]), f"{record.equipment}: {title}")

    def render_outcome(self, record: Inspection) -> str:
        checklist = getattr(record, "checklist", None)
        outcome = render_to_string("inspections/outcome.html", {"inspection": record, "checklist": checklist})
        marks = ("entered_late" * bool(checklist and checklist.is_late), "corrected" * bool(record.supersedes_id))
        return format_html("<span>{} {} {}</span>", outcome, *map(status, marks))

    def render_time(self, record: Inspection) -> str:
        return at(record.time, record.facility)


@facility_page(post=True)
def inspections(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    form = InspectionForm(sent(request), labels := equipment_of(plant), facility.clock)
    if form.is_valid():
        with form.showing_problems():
            logged = log_inspection(facility, **form.cleaned_data, by=request.user)
            messages.success(request, f"The inspection of {logged.equipment} is logged.")
            return redirect("inspections", facility.slug)
    mark_read(request.user, about=About.INSPECTIONS)
    rows, wanted = inspections_of(facility), request.GET.get("equipment", "")
    rates = Schedule(facility, plant).completion(facility.today - RATE_OVER)
    context = {
        "form": form,
        "table": InspectionTable(request, rows.filter(equipment=wanted) if wanted else rows),
        "wanted": wanted,
        "equipment": [("", "All equipment"), *labels.items()],
        "rates": [(name, kept, due, kept * 100 // due) for name, (kept, due) in rates.items() if wanted in ("", name)],
    }
    return render(request, "inspections/list.html", context)


@facility_page()
def inspection(request: AtFacility, id: UUID) -> HttpResponse:
    facility = request.facility
    found, *earlier = versions_of(get_object_or_404(Inspection.objects.filter(facility=facility), id=id))
    original, checklist = [found, *earlier][-1], getattr(found, "checklist", None)
    context = {
        "inspection": found,
        "checklist": checklist,
        "earlier": earlier,
        "photos": photos_of(facility).filter(inspection=original),
        "actions": obligations_of(facility).filter(about=original.id),
        "may_correct": checklist and not found.is_void and may_correct(checklist, request.user),
        "doubt": _doubted_readings(checklist) if checklist and was_found_out_of_tolerance(checklist) else None,
    }
    return render(request, "inspections/detail.html", context)


@facility_page()
def photo(request: AtFacility, id: UUID) -> HttpResponse:
    found = get_object_or_404(photos_of(request.facility), id=id)
    # Its type was found from its content, so a browser can only take it for an image.
    return HttpResponse(content_of(found.file), found.content_type)


def _doubted_readings(failed: Checklist) -> dict[str, object]:
    facility, good = failed.facility, last_good_calibration(failed)
    start = good.inspection.time if good else facility.clock.start_of(plant_of(facility).records_from)
    edges = {"start": start + timedelta(seconds=59), "end": failed.inspection.time + timedelta(seconds=59)}
    typed = {name: f"{facility.clock.local(instant):%Y-%m-%dT%H:%M}" for name, instant in edges.items()}
    reason = f"Found out of tolerance on {day_words(facility.clock.day_of(failed.inspection.time))}."
    return {"good": good, "url": address("invalid_add", facility, monitor=failed.calibrated, reason=reason, **typed)}
