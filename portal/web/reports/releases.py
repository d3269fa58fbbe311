"""A facility releases copies of its records to its agency."""

import io
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.text import slugify

from calculations.clock import Month
from calculations.numbers import settled
from calculations.operations import Operations
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.assessments.log_rows import Log
from compliance.assessments.queries import results_of
from compliance.assessments.tracks import Tracks
from compliance.facilities.queries import plant_of
from compliance.ledger.files import put_file
from compliance.ledger.models import StoredFile
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current, records_of
from compliance.monitoring.sheets import open_months
from compliance.plans.queries import plans_of
from compliance.reviews import releases as services
from compliance.reviews.queries import dealing_with
from compliance.transfer.workbooks import metered_rows
from portal.downloads import stored_response
from portal.exports import Cell, Heading, document_xlsx, write_long_csv
from portal.web.devices.log_files import CSV_HEADER, csv_frame
from portal.web.forms import sent
from portal.web.reports.forms import ReleaseForm
from portal.web.templatetags.components import at
from portal.web.tenancy import AtFacility, facility_page, must_manage

USUAL_TERM = timedelta(days=30)


@facility_page(post=True)
def releases(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    with dealing_with(facility.agency_id):
        made = list(services.releases().filter(facility=facility))
        files = list(services.released_files().filter(release__facility=facility))
        answered = {one.request_id for one in made}
        asked = {str(one.id): one for one in services.requests().filter(facility=facility) if one.id not in answered}
    plans = {str(plan.id): plan for plan in plans_of(facility).exclude(approval=None)}
    form = ReleaseForm(sent(request), initial={"until": facility.today + USUAL_TERM, "request": next(iter(asked), "")})
    form.set_choices(
        "request", ((id, f"The request of {at(one.at, facility)}") for id, one in asked.items()), "No request"
    )
    form.set_choices("logs", ((name, name) for name in plant.series_units))
    form.set_choices("plans", ((id, str(plan)) for id, plan in plans.items()))
    for name in ("first_month", "last_month"):
        form.set_choices(name, ((str(month), month.name) for month in open_months(plant)), "None")
    if form.is_bound:
        must_manage(request, "release records")
    if form.is_valid():
        given = form.cleaned_data
        chosen = dict(chosen_copies(facility, plant, given)) | {
            str(plans[id]): plans[id].approval.pdf for id in given["plans"]
        }
        with form.showing_problems():
            answering = {"request": asked.get(given["request"]), "by": request.user, "key": given["key"]}
            services.release(facility, chosen, given["until"], given["note"], **answering)
            messages.success(request, f"{facility.agency} has been told.")
            return redirect("releases", facility.slug)
    listed = [(one, [file for file in files if file.release_id == one.id]) for one in made]
    offered = {"request": asked, "plans": plans} | dict.fromkeys(("logs", "first_day", "last_day"), plant.series_units)
    unneeded = [name for name, choices in offered.items() if not choices]
    context = {"form": form, "requests": asked.values(), "releases": listed, "unneeded": unneeded}
    return render(request, "reports/releases.html", context)


@facility_page(post=True)
def end(request: AtFacility, id: UUID) -> HttpResponse:
    with dealing_with(request.facility.agency_id):
        found = get_object_or_404(services.releases(), facility=request.facility, id=id)
        must_manage(request, "end a release")
        if request.method == "POST":
            services.end_release(found, by=request.user)
            messages.success(request, "The agency can no longer open those records.")
    return redirect("releases", request.facility.slug)


@facility_page()
def file(request: AtFacility, id: UUID) -> HttpResponse:
    with dealing_with(request.facility.agency_id):
        return stored_response(
            get_object_or_404(services.released_files(), release__facility=request.facility, id=id).file
        )


def chosen_copies(facility: Facility, plant: Plant, given: dict[str, Any]) -> Iterator[tuple[str, StoredFile]]:
    tracks, first, last = Tracks(facility, plant, timezone.now()), given["first_day"], given["last_day"]
    for name in given["logs"]:
        log, content = Log(tracks, name, facility.clock.days(first, last)), io.BytesIO()
        write_long_csv(content, CSV_HEADER, (csv_frame(log, rows) for rows in log.stretches()))
        title = f"Log of {name}, {first} through {last}"
        yield title, put_file(facility, f"{slugify(title)}.csv", content.getvalue())
    if given["first_month"]:
        months = list(Month.parse(given["first_month"]).through(Month.parse(given["last_month"])))
        title = f"Quantities and totals, {months[0].name} through {months[-1].name}"
        yield title, put_file(facility, f"{slugify(title)}.xlsx", _months_workbook(facility, plant, months))


def _months_workbook(facility: Facility, plant: Plant, months: list[Month]) -> bytes:
    """Not the inspector's workbook, which would also give away the months before those chosen."""
    typed = current(Quantity, facility).filter(month__range=(months[0].first_day, months[-1].first_day))
    rows = [(row.record, "") for row in typed]
    if plant.meters:
        operations = Operations(plant, records_of(facility, plant), timezone.now())
        rows += [(row, row.origin.ref.removeprefix("readings:")) for row in metered_rows(operations, months)]
    quantities: list[list[Cell]] = [list(map(Heading, ("Date", "Source", "Item", "Fate", "Amount", "Unit", "Meter")))]
    for row, meter in sorted(rows, key=lambda pair: (str(pair[0].day or pair[0].month), pair[0].source, pair[0].item)):
        amount, unit = settled(row.amount.value), row.amount.unit.text
        quantities.append([str(row.day or row.month), row.source, row.item, row.fate, amount, unit, meter])
    columns = ("Period", "Of", "Source", "Window", "Value", "Unit", "Complete", "Gaps and cautions")
    totals: list[list[Cell]] = [list(map(Heading, columns))]
    chosen = set(map(str, months))
    for one in (one for one in results_of(facility) if one.period[:7] in chosen):
        totals.append(
            [
                one.period,
                one.name,
                one.source,
                one.window,
                Decimal(one.value),
                one.unit,
                "yes" if one.complete else "no",
                "\n".join([*one.missing, *one.cautions]),
            ]
        )
    return document_xlsx({"Quantities": quantities, "Totals": totals})
