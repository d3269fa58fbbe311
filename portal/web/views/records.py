"""What staff record: uploads, quantities and inspections."""

from hashlib import sha256
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calculations.clock import Month
from calculations.errors import InputError
from compliance.demo.samples import samples_for
from compliance.deviations.queries import unexplained
from compliance.facilities.queries import plant_of
from compliance.ledger.audit import digest_of
from compliance.ledger.base import StaleEditError
from compliance.ledger.files import content_of, download_name
from compliance.monitoring import quantities as sheets
from compliance.monitoring.inspections import equipment_of, log_inspection
from compliance.monitoring.models import Inspection
from compliance.monitoring.queries import current, uploads_of
from compliance.monitoring.uploads import receive_upload, state_of
from compliance.notifications.models import Notification
from compliance.notifications.services import mark_read
from portal.downloads import attachment
from portal.web.forms import InspectionForm, UploadForm, sent
from portal.web.sheet import SheetForm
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
    context = {"form": form, "table": UploadTable(request, uploads_of(facility)), "samples": samples_for(facility)}
    return render(request, "records/uploads.html", context)


@facility_page()
def upload(request: AtFacility, id: UUID) -> HttpResponse:
    found = get_object_or_404(uploads_of(request.facility), id=id)
    context = {"upload": found, "state": state_of(found), "unexplained": unexplained(request.facility).count()}
    return render(request, "records/upload.html", context)


@facility_page()
def original(request: AtFacility, id: UUID) -> HttpResponse:
    file = get_object_or_404(uploads_of(request.facility), id=id).file
    return attachment(download_name(file), content_of(file))


@facility_page(post=True)
def quantities(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    months = sheets.open_months(plant)
    if not months:
        return render(request, "records/quantities.html", {"begins": plant.records_from})
    month = _month(request.GET.get("month"), months)
    version = sheets.sheet_version(facility, month)
    form = SheetForm(sent(request), plant, month, sheets.sheet_of(facility, plant, month), version)
    if form.is_bound and _saved(request, form, month, version):
        return redirect("facility", facility.slug)
    context = {"form": form, "month": month, "before": month - 1, "months": months[::-1]}
    return render(request, "records/quantities.html", context)


def _month(given: str | None, months: list[Month]) -> Month:
    """Unless one is given, the last that has ended."""
    try:
        month = Month.parse(given) if given else months[-2:][0]
    except InputError:
        raise Http404 from None
    if month not in months:
        raise Http404
    return month


def _saved(request: AtFacility, form: SheetForm, month: Month, version: str) -> bool:
    # With what was typed in the key, a double click is one request, but Back and an edit is not.
    typed = {name: value for name, value in request.POST.dict().items() if name != "csrfmiddlewaretoken"}
    key = digest_of(typed)
    if sheets.was_saved(request.facility, key):
        return True
    if typed.get("version") != version:
        form.follow(version, str(StaleEditError(f"the quantities for {month.name}")))
    elif form.is_valid() and not form.changes:
        form.add_error(None, "Nothing is new or changed. Type an amount, if only a zero.")
    elif form.is_valid():
        with form.showing_problems():
            reason = form.cleaned_data["reason"]
            sheets.save_sheet(
                request.facility, month, form.changes, seen=version, reason=reason, by=request.user, key=key
            )
            messages.success(request, f"The quantities for {month.name} are saved.")
            return True
    return False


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
