"""Getting a signed report to the agency, and answering it."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from compliance.reports import filing
from compliance.reports.queries import filings_of
from compliance.reviews import services
from compliance.tracking import follow_up
from portal.web.forms import Form, ReasonForm, sent
from portal.web.reports.forms import AnswerForm, FilingForm
from portal.web.reports.views import form_page, report_page, signed_at, to_report
from portal.web.tenancy import AtFacility, facility_page, must_manage


@facility_page(post=True)
def submit(request: AtFacility, id: UUID) -> HttpResponse:
    signed, form = signed_at(request, id), Form(sent(request))
    must_manage(request, "submit a report")
    if form.is_valid():
        with form.showing_problems():
            services.submit(signed, by=request.user)
            follow_up(request.facility)
            messages.success(request, f"{request.facility.agency} can now open the report.")
            return to_report(signed.report)
    about = "The agency can open it at once, with its workings. This cannot be undone."
    return form_page(request, signed.report, form, "Submit to the agency", "Submit", about)


@facility_page(post=True)
def record(request: AtFacility, id: UUID) -> HttpResponse:
    facility, signed = request.facility, signed_at(request, id)
    must_manage(request, "record a filing")
    form = FilingForm(sent(request), initial={"filed_on": facility.today, "recipient": facility.agency or ""})
    if form.is_valid():
        with form.showing_problems():
            filing.record_filing(signed, **form.cleaned_data, by=request.user)
            follow_up(facility)
            messages.success(request, "The filing is recorded.")
            return to_report(signed.report)
    return form_page(request, signed.report, form, "Record a filing", "Record", "For a copy that you filed yourself.")


@facility_page(post=True)
def take_back(request: AtFacility, id: UUID) -> HttpResponse:
    found, form = get_object_or_404(filings_of(request.facility), id=id), ReasonForm(sent(request))
    must_manage(request, "take back a filing")
    if form.is_valid():
        with form.showing_problems():
            filing.take_back_filing(found, form.cleaned_data["why"], by=request.user)
            follow_up(request.facility)
            return to_report(found.certification.report)
    return form_page(request, found.certification.report, form, "Take back the record of a filing", "Take back")


@facility_page(post=True)
def answer(request: AtFacility, id: UUID) -> HttpResponse:
    signed, form = signed_at(request, id), AnswerForm(sent(request))
    if not hasattr(signed, "submission"):
        raise Http404
    must_manage(request, "answer the agency")
    if form.is_valid():
        services.answer(signed.submission, form.cleaned_data["text"], by=request.user, key=form.cleaned_data["key"])
        messages.success(request, "Your answer is sent.")
        return to_report(signed.report)
    return report_page(request, signed.report, answer_form=form)
