"""A facility's overview, the trace of a figure, its set-up and its history."""

from dataclasses import replace

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh

from calculations.spans import DAWN_OF_TIME
from compliance.assessments.queries import Total, assessment_of, last_failure, latest_verdicts, results_of
from compliance.assessments.services import calculate
from compliance.deviations.queries import unexplained
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.monitoring.queries import last_readings, unread_uploads
from portal.web.tables import HistoryTable
from portal.web.tenancy import AtFacility, facility_page
from portal.web.totals import TotalsView, subjects_of


@facility_page()
def overview(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    subjects, wanted = subjects_of(facility, plant), (request.GET.get("name"), request.GET.get("source", ""))
    subject = next((s for s in subjects if (s.name, s.source) == wanted), next(iter(subjects), None))
    last = last_readings(facility)
    monitors = [(versions[-1], last.get(name)) for name, versions in plant.monitors.items()]
    context = {
        "assessment": assessment_of(facility),
        "failure": last_failure(facility),
        "unread_uploads": unread_uploads(facility),
        "verdicts": latest_verdicts(facility),
        "unexplained": unexplained(facility),
        "subjects": subjects,
        "totals": subject and TotalsView(facility, subject, request.GET.get("year", "")),
        "monitors": sorted(monitors, key=lambda pair: pair[1] or DAWN_OF_TIME),
    }
    return render(request, "facility/overview.html", context)


@facility_page()
def figure(request: AtFacility) -> HttpResponse:
    key = {name: request.GET.get(name, "") for name in ("name", "source", "window", "period")}
    stored, assessment = get_object_or_404(results_of(request.facility), **key), assessment_of(request.facility)
    if assessment is None:
        raise Http404
    findings = calculate(request.facility, plant_of(request.facility), assessment.as_of)
    fresh = next(
        (r for r in findings.results if (r.name, r.source or "", r.window, r.period) == (*key.values(),)), None
    )
    context = {
        "total": Total(stored),
        "trace": fresh and replace(fresh.trace, label=Total(stored).title),
        "is_behind": fresh is None or fresh.value != Total(stored).value,
    }
    return render(request, "facility/figure.html", context)


@facility_page()
def progress(request: AtFacility) -> HttpResponse:
    """Polled while jobs run. A page without a form reloads when they are done."""
    if request.job is None and "reload" in request.GET:
        return HttpResponseClientRefresh()
    return render(request, "components/progress.html", {"polled": True, "reload": "reload" in request.GET})


@facility_page()
def setup(request: AtFacility) -> HttpResponse:
    plant = plant_of(request.facility)
    permits = [(held, plant.permits[held.id]) for held in plant.held]
    limits = [*plant.facility.limits, *(limit for pack in plant.packs for limit in pack.limits)]
    return render(request, "facility/setup.html", {"plant": plant, "permits": permits, "limits": limits})


@facility_page()
def history(request: AtFacility) -> HttpResponse:
    entries = audit.entries_of(request.facility).select_related("facility").defer("details")
    return render(request, "facility/history.html", {"table": HistoryTable(request, entries)})
