"""What a facility can take away: a workbook for an inspector, and all its records as a folder."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from calculations.clock import Month
from compliance.facilities.queries import plant_of
from compliance.transfer.exporting import export_zip, pending_uploads
from compliance.transfer.workbooks import make_workbook, workbook_months
from portal.downloads import XLSX, spooled_attachment
from portal.web.forms import Form, sent
from portal.web.tenancy import AtFacility, facility_page

USUAL_MONTHS = 12


class MonthsForm(Form):
    first = forms.ChoiceField(label="First month")
    last = forms.ChoiceField(label="Last month")


class ExportForm(Form):
    originals = forms.BooleanField(
        label="Add the original files",
        help_text="You can add uploads as they came, attachments, and the PDFs of plans, letters and signed reports.",
        required=False,
    )


@facility_page(post=True)
def workbook(request: AtFacility) -> HttpResponse:
    facility = request.facility
    months = workbook_months(plant_of(facility))
    usual = ([month for month in months if month < Month.of(facility.today)] or months)[-USUAL_MONTHS:]
    form = MonthsForm(sent(request), initial={"first": str(usual[0]), "last": str(usual[-1])} if usual else {})
    for name in form.fields:
        form.set_choices(name, [(str(month), month.name) for month in reversed(months)])
    if form.is_valid():
        first, last = (Month.parse(form.cleaned_data[name]) for name in ("first", "last"))
        with form.showing_problems():
            name = f"{facility.file_stem}-workbook-{first}-to-{last}.xlsx"
            return spooled_attachment(
                name, XLSX, lambda file: make_workbook(facility, first, last, file, by=request.user)
            )
    context = {"form": form, "months": months, "pending": pending_uploads(facility)}
    return render(request, "emissions/workbook.html", context)


@facility_page(post=True)
def export(request: AtFacility) -> HttpResponse:
    facility, form = request.facility, ExportForm(sent(request))
    if form.is_valid():
        originals = form.cleaned_data["originals"]
        with form.showing_problems():
            return spooled_attachment(
                f"{facility.file_stem}-{facility.today}.zip",
                "application/zip",
                lambda file: export_zip(facility, file, originals=originals, by=request.user),
            )
    return render(request, "takeaway/export.html", {"form": form, "pending": pending_uploads(facility)})
