"""What staff record: uploads, periods and inspections."""

from hashlib import sha256
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from compliance.demo.samples import samples_for
from compliance.deviations.queries import unexplained
from compliance.facilities.queries import plant_of
from compliance.ledger.audit import digest_of
from compliance.monitoring.inspections import equipment_of, log_inspection
from compliance.monitoring.models import Inspection
from compliance.monitoring.queries import current, uploads_of
from compliance.monitoring.uploads import receive_upload, state_of
from compliance.notifications.models import Notification
from compliance.notifications.services import mark_read
from portal.downloads import stored_response
from portal.web.forms import InspectionForm, UploadForm, sent
from portal.web.tables import InspectionTable, UploadTable
from portal.web.tenancy import AtFacility, facility_page


@facility_page(post=True)
def uploads(request: AtFacility) -> HttpResponse:
    facility, form = request.facility, UploadForm(sent(request), request.FILES or None)
    if form.is_valid():
        options = dict(form.cleaned_data)
        file, key = options.pop("file"), options.pop("key")
        with form.showing_problems():
            # Back and another file send the same form again, so its key alone does not name the upload.
            content = file.read()
            key = f"{key}:{digest_of([sha256(content).hexdigest(), options])}"
            received = receive_upload(facility, file.name, content, by=request.user, key=key, options=options)
            return redirect("upload", facility.slug, received.id)
    rows, series = uploads_of(facility), request.GET.get("of")
    if series:
        read = (
            row for row in rows.exclude(outcome=None) if any(count["what"] == series for count in row.outcome.counts)
        )
        rows = rows.filter(id__in=[row.id for row in read])
    context = {"form": form, "table": UploadTable(request, rows), "series": series, "samples": samples_for(facility)}
    return render(request, "records/uploads.html", context)


@facility_page()
def upload(request: AtFacility, id: UUID) -> HttpResponse:
    found = get_object_or_404(uploads_of(request.facility), id=id)
    context = {"upload": found, "state": state_of(found), "unexplained": unexplained(request.facility).count()}
    return render(request, "records/upload.html", context)


@facility_page()
def original(request: AtFacility, id: UUID) -> HttpResponse:
    return stored_response(get_object_or_404(uploads_of(request.facility), id=id).file)


@facility_page(post=True)
def inspections(request: AtFacility) -> HttpResponse:
    facility = request.facility
    form = InspectionForm(sent(request), equipment_of(plant_of(facility)), facility.clock)
    if form.is_valid():
        with form.showing_problems():
            logged = log_inspection(facility, **form.cleaned_data, by=request.user)
            messages.success(request, f"The inspection of {logged.equipment} is logged.")
            return redirect("inspections", facility.slug)
    mark_read(request.user, about=Notification.About.INSPECTIONS)
    rows = current(Inspection, facility).select_related("facility").order_by("-time", "id")
    return render(request, "records/inspections.html", {"form": form, "table": InspectionTable(request, rows)})
