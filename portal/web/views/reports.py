from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from compliance.accounts.access import signers_of
from compliance.deviations.wording import period_words
from compliance.facilities.queries import plant_of
from compliance.notifications.services import mark_read
from compliance.reports import queries, services
from compliance.reports.models import Report
from compliance.reviews.services import submit
from portal.downloads import pdf_response
from portal.web.forms import CertifyForm, ReportForm, sent
from portal.web.tables import ReportTable
from portal.web.tenancy import AtFacility, facility_page


@facility_page(post=True)
def reports(request: AtFacility) -> HttpResponse:
    facility = request.facility
    spans = queries.reportable_spans(plant_of(facility))
    form = ReportForm(sent(request), {y: f"{y}: {period_words(facility.clock, span)}" for y, span in spans.items()})
    if form.is_valid():
        with form.showing_problems():
            requested = services.request_report(facility, form.cleaned_data["year"], by=request.user)
            return redirect("report", facility.slug, requested.id)
    context = {"form": form, "has_years": bool(spans), "table": ReportTable(request, queries.reports_of(facility))}
    return render(request, "reports/list.html", context)


@facility_page()
def report(request: AtFacility, id: UUID) -> HttpResponse:
    found = _report(request, id)
    mark_read(request.user, subject=found.id)
    obstacles = queries.obstacles(found) if found.status == Report.Status.DRAFT else []
    amendment = getattr(found, "amended_by", None)
    context = {
        "report": found,
        "obstacles": obstacles,
        "needs_rebuilding": any(obstacle.kind == "stale" for obstacle in obstacles),
        "has_failed": queries.has_failed(found),
        "amendment": amendment,
        "needs_amending": found.signed and not amendment and queries.is_stale(found),
        "submission": getattr(found.signed, "submission", None),
        "signers": signers_of(request.facility),
    }
    return render(request, "reports/detail.html", context)


@facility_page()
def pdf(request: AtFacility, id: UUID) -> HttpResponse:
    if file := _report(request, id).pdf:
        return pdf_response(file)
    raise Http404


@facility_page(post=True)
def certify(request: AtFacility, id: UUID) -> HttpResponse:
    facility, found = request.facility, _report(request, id)
    if not request.grant.may_sign:
        raise PermissionDenied("Only a responsible official can certify a report. An admin can name one.")
    form = CertifyForm(sent(request), initial={"digest": found.digest})
    if found.status != Report.Status.DRAFT or (not form.is_bound and queries.obstacles(found)):
        return redirect("report", facility.slug, found.id)
    if form.is_valid():
        title, password, seen = (form.cleaned_data[name] for name in ("title", "password", "digest"))
        with form.showing_problems():
            services.certify(found, by=request.user, title=title, password=password, seen=seen, then=submit)
            sent_to = f", and {facility.agency} can open it" if facility.agency else ""
            messages.success(request, f"The report is certified{sent_to}.")
            return redirect("report", facility.slug, found.id)
    if form.is_bound and form["digest"].value() != found.digest:
        # The page now shows another draft, which the signer has not said that they have read.
        form.renew("digest", found.digest)
        form.renew("agreed", False)
        if not form.non_field_errors():
            form.add_error(None, "The draft was rebuilt after you opened it. Read it again.")
    return render(request, "reports/certify.html", {"report": found, "form": form, "statement": services.STATEMENT})


def _report(request: AtFacility, id: UUID) -> Report:
    return get_object_or_404(queries.reports_of(request.facility), id=id)
