"""A facility's reports, from the request to the approval."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from compliance.accounts.access import signers_of
from compliance.facilities.queries import plant_of
from compliance.notifications.services import mark_read
from compliance.reports import approval, drafting, queries
from compliance.reports.models import Certification, Kind, Report, period_name
from compliance.reports.periods import reportable_spans, reporting_span
from compliance.reports.readiness import Obstacle, obstacles
from compliance.reports.signing import changed_since
from compliance.reviews.queries import remarks_for_facility
from portal.web.forms import Form, sent
from portal.web.reports import document
from portal.web.reports.forms import AmendForm, AnswerForm, DecisionForm, DiscloseForm, RemarksForm, RequestForm
from portal.web.reports.tables import ReportTable
from portal.web.tenancy import AtFacility, facility_page, must_manage

MOST_OBSTACLES_OPEN = 8
_ABOUT = {
    Kind.ANNUAL: "Units, conditions, totals, monitors, deviations and changes.",
    Kind.INVENTORY: "Each source and pollutant, with its throughput, factor and method.",
    Kind.BELOW_THRESHOLDS: "In place of the inventory, if every pollutant is below its threshold.",
    Kind.EXCESS: "For a quarter or a half year, by cause, as in 40 CFR 60.7(d).",
}


@facility_page(post=True)
def reports(request: AtFacility) -> HttpResponse:
    facility, plant, offers = request.facility, plant_of(request.facility), []
    has_thresholds = any(pack.screens.inventory for pack in plant.packs)
    for kind in (kind for kind in Kind if kind != Kind.BELOW_THRESHOLDS or has_thresholds):
        spans = reportable_spans(plant, kind)
        ended = [period for period, span in spans.items() if span == reporting_span(plant, period)]
        initial = {"kind": kind, "period": next(iter(ended), None)}
        form = RequestForm(
            request.POST if request.POST.get("kind") == kind else None, initial=initial, auto_id=f"{kind}_%s"
        )
        form.set_choices("period", ((p, period_name(p).capitalize() + ", so far" * (p not in ended)) for p in spans))
        if form.is_valid():
            with form.showing_problems():
                return to_report(drafting.request_report(facility, kind, form.cleaned_data["period"], by=request.user))
        offers.append({"kind": kind, "about": _ABOUT[kind], "form": form, "has_periods": bool(spans)})
    return render(
        request, "reports/list.html", {"offers": offers, "table": ReportTable(request, queries.reports_of(facility))}
    )


@facility_page()
def report(request: AtFacility, id: UUID) -> HttpResponse:
    found = report_at(request, id)
    mark_read(request.user, subject=found.id)
    return report_page(request, found)


def report_page(request: AtFacility, found: Report, **forms: Form) -> HttpResponse:
    """`forms` are those that were sent, and are shown again with their problems."""
    in_the_way = [(one, _link(request, one)) for one in obstacles(found)] if found.is_drafted else []
    kinds = {obstacle.kind for obstacle, _ in in_the_way}
    submission = getattr(found.signed, "submission", None)
    context: dict[str, Any] = {
        "state": queries.report_state(found),
        "obstacles": in_the_way[:MOST_OBSTACLES_OPEN],
        "more_obstacles": in_the_way[MOST_OBSTACLES_OPEN:],
        "kinds": kinds,
        "has_failed": queries.has_failed(found),
        "amendment": getattr(found, "amended_by", None),
        "decisions": queries.decisions_on(found).defer("snapshot"),
        "filings": queries.filings_of(request.facility).filter(certification__report=found),
        "submission": submission,
        "remarks": remarks_for_facility(submission) if submission else [],
        "signers": signers_of(request.facility),
        "decision_form": DecisionForm(initial={"digest": found.digest}),
        "answer_form": AnswerForm(),
        "sent": next(iter(forms.values()), None),
    }
    return render(request, "reports/detail.html", context | forms | document.document_of(found))


@facility_page()
def pdf(request: AtFacility, id: UUID) -> HttpResponse:
    return document.pdf_of(report_at(request, id))


@facility_page()
def workbook(request: AtFacility, id: UUID) -> HttpResponse:
    return document.workbook_of(report_at(request, id))


@facility_page()
def workings(request: AtFacility, id: UUID) -> HttpResponse:
    return render(request, "reports/workings.html", document.workings_of(request, report_at(request, id)))


@facility_page()
def differences(request: AtFacility, id: UUID) -> HttpResponse:
    if (found := report_at(request, id)).pdf is None:
        return to_report(found)
    return render(request, "reports/differences.html", {"report": found, "differences": changed_since(found)})


@facility_page(post=True)
def rebuild(request: AtFacility, id: UUID) -> HttpResponse:
    """Builds a draft anew, or the amendment of a signed report."""
    found = report_at(request, id)
    if later := getattr(found, "amended_by", None):
        return to_report(later)
    form = AmendForm(sent(request)) if found.signed else RemarksForm(sent(request))
    form.initial["remarks"] = "" if found.signed else found.remarks
    if form.is_valid():
        with form.showing_problems():
            remarks = form.cleaned_data["remarks"] if "remarks" in request.POST else None
            return to_report(drafting.rebuild(found, by=request.user, remarks=remarks))
    words = ("Amend", "Build the amendment") if found.signed else ("Remarks", "Save and rebuild")
    return form_page(request, found, form, *words)


@facility_page(post=True)
def disclose(request: AtFacility, id: UUID) -> HttpResponse:
    found = report_at(request, id)
    if found.signed or not found.snapshot.get("gaps"):
        return to_report(found)
    gaps = {gap["text"]: gap["explanation"] for gap in found.snapshot["gaps"]}
    form = DiscloseForm(sent(request), initial={"gaps": [text for text, why in gaps.items() if not why]})
    form.set_choices("gaps", ((text, text + " (Already explained.)" * bool(why)) for text, why in gaps.items()))
    if form.is_valid():
        given = form.cleaned_data
        with form.showing_problems():
            drafting.disclose(found, given["gaps"], given["explanation"], by=request.user, key=given["key"])
            return to_report(found)
    return form_page(request, found, form, "Disclose gaps", "Disclose and rebuild")


@facility_page(post=True)
def decide(request: AtFacility, id: UUID) -> HttpResponse:
    found, form = report_at(request, id), DecisionForm(sent(request))
    must_manage(request, "approve or return a report")
    if not form.is_bound:
        return to_report(found)
    if form.is_valid():
        act, done = (approval.approve, "approved") if "approve" in request.POST else (approval.send_back, "returned")
        with form.showing_problems():
            act(found, seen=form.cleaned_data["digest"], comment=form.cleaned_data["comment"], by=request.user)
            messages.success(request, f"The draft is {done}.")
            return to_report(found)
    form.renew("digest", found.digest)
    return report_page(request, found, decision_form=form)


@facility_page(post=True)
def discard(request: AtFacility, id: UUID) -> HttpResponse:
    found, form = report_at(request, id), Form(sent(request))
    must_manage(request, "discard a draft")
    if form.is_valid():
        with form.showing_problems():
            drafting.discard(found, by=request.user)
            messages.success(request, "The draft is discarded.")
            return redirect("reports", request.facility.slug)
    return form_page(request, found, form, "Discard this draft", "Discard", "You can build it again at any time.")


def form_page(request: AtFacility, found: Report, form: Form, title: str, button: str, about: str = "") -> HttpResponse:
    context = {"report": found, "form": form, "title": title, "button": button, "about": about}
    return render(request, "reports/form.html", context)


def report_at(request: AtFacility, id: UUID) -> Report:
    return get_object_or_404(queries.reports_of(request.facility), id=id)


def signed_at(request: AtFacility, id: UUID) -> Certification:
    if signed := report_at(request, id).signed:
        return signed
    raise Http404


def to_report(found: Report) -> HttpResponse:
    return redirect("report", found.facility.slug, found.id)


def _link(request: AtFacility, obstacle: Obstacle) -> str:
    page = "permit" if obstacle.page == "answer_several" and not request.grant.may_manage else obstacle.page
    return reverse(page, args=list(filter(None, [request.facility.slug, obstacle.subject]))) if page else ""
