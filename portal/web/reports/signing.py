"""Signing a report, and repudiating a signature."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import render

from compliance.accounts import second_factor
from compliance.reports import signing
from compliance.reports.models import Certification, Report
from compliance.reports.readiness import obstacles
from compliance.reviews.services import submit, tell_of_repudiation
from compliance.tracking import follow_up
from portal.web.forms import ReasonForm, sent
from portal.web.reports.document import document_of
from portal.web.reports.forms import SignForm
from portal.web.reports.views import form_page, report_at, signed_at, to_report
from portal.web.tenancy import AtFacility, facility_page


@facility_page(post=True)
def certify(request: AtFacility, id: UUID) -> HttpResponse:
    facility, user, found = request.facility, request.user, report_at(request, id)
    if not request.grant.may_sign:
        raise PermissionDenied("Only a responsible official can sign a report. An admin can name one.")
    form = SignForm(sent(request), initial={"digest": found.digest})
    form.fields["submit"].label = f"Submit it to {facility.agency} at once."
    if not form.is_bound and (found.status != Report.Status.APPROVED or obstacles(found)):
        return to_report(found)
    if form.is_valid():
        given = form.cleaned_data
        is_submitted = given["submit"] and facility.agency is not None

        def then(certification: Certification) -> None:
            if is_submitted:
                submit(certification, by=user)
                follow_up(facility)

        with form.showing_problems():
            typed = {name: given[name] for name in ("title", "password", "code")}
            signed = signing.certify(found, by=user, **typed, seen=given["digest"], then=then)
            if signed.entered_by == user:
                messages.success(request, "The report is signed and sealed. Your receipt is on its way by e-mail.")
            else:
                messages.warning(request, f"{signed.entered_by} signed it first, so your signature was not used.")
            return to_report(found)
    if form.is_bound and (seen := form["digest"].value()) and _is_outdated(found, seen):
        context = {"report": found, "is_refusal": True, "differences": signing.changed_since(found, seen)}
        return render(request, "reports/differences.html", context)
    is_enrolled = second_factor.is_enrolled(user)
    context = {"form": form, "statement": signing.STATEMENT, "is_enrolled": is_enrolled}
    context["demo_code"] = second_factor.next_code(user) if user.is_demo and is_enrolled else ""
    return render(request, "reports/certify.html", context | document_of(found))


def _is_outdated(report: Report, seen: str) -> bool:
    is_rebuilt = seen != report.digest or report.status == Report.Status.BUILDING
    return is_rebuilt or (not report.signed and any(one.kind in ("stale", "pending") for one in obstacles(report)))


@facility_page(post=True)
def repudiate(request: AtFacility, id: UUID) -> HttpResponse:
    signed, form = signed_at(request, id), ReasonForm(sent(request))
    if request.user != signed.entered_by:
        raise PermissionDenied("Only the person in whose name a report was signed can repudiate it.")
    if form.is_valid():
        with form.showing_problems():
            signing.repudiate(signed, form.cleaned_data["why"], by=request.user, then=tell_of_repudiation)
            follow_up(request.facility)
            messages.success(request, "Your signature is repudiated. If someone else used it, change your password.")
            return to_report(signed.report)
    about = (
        "Do this if you did not sign, or signed in error. The report stays on record, marked as repudiated, and no "
        "longer meets its deadline. An agency that got it through AirLedger is told. This cannot be undone."
    )
    return form_page(request, signed.report, form, "Repudiate my signature", "Repudiate", about)
