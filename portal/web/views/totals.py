"""A facility's overview, its emissions by source, their export, and the trace of a figure."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from calculations.findings import STANDING_WORDS
from calculations.plant import Plant
from calculations.spans import DAWN_OF_TIME
from compliance.assessments.models import RESULT_KEY
from compliance.assessments.queries import Total, Verdict, assessment_of, last_failure, latest_verdicts, results_of
from compliance.assessments.services import calculate
from compliance.deviations.queries import standing, unexplained
from compliance.facilities.queries import plant_of
from compliance.monitoring.queries import last_readings
from compliance.monitoring.upload_states import awaiting, unread_uploads
from compliance.obligations.models import OPEN
from compliance.obligations.queries import obligations_of, overdue
from portal.exports import FORMATS, Cell, table_response
from portal.web.tenancy import AtFacility, facility_page
from portal.web.totals import TotalsView, subjects_of

MOST_TILES = 6


@facility_page()
def overview(request: AtFacility) -> HttpResponse:
    facility, plant = request.facility, plant_of(request.facility)
    verdicts, last = latest_verdicts(facility), last_readings(facility)
    monitors = [(versions[-1], last.get(name)) for name, versions in plant.monitors.items()]
    context = {
        "verdicts": verdicts[:MOST_TILES],
        "more_verdicts": verdicts[MOST_TILES:],
        "unexplained": unexplained(facility),
        "deviations": standing(facility).order_by("-ongoing", "-start"),
        "obligations": obligations_of(facility).filter(status__in=OPEN)[:3],
        "overdue": overdue(facility).count(),
        "monitors": sorted(monitors, key=lambda pair: pair[1] or DAWN_OF_TIME),
    }
    totals = _totals(request, plant, verdicts, by_source=False)
    return render(request, "facility/overview.html", context | totals)


@facility_page()
def emissions(request: AtFacility) -> HttpResponse:
    verdicts = latest_verdicts(request.facility)
    totals = _totals(request, plant_of(request.facility), verdicts, by_source=True)
    return render(request, "emissions/by_source.html", {"verdicts": verdicts, **totals})


def _totals(request: AtFacility, plant: Plant, verdicts: list[Verdict], *, by_source: bool) -> dict[str, Any]:
    facility, subjects = request.facility, subjects_of(request.facility, plant)
    # Unless one is asked for: the whole facility's total that stands worst against its limit.
    worst = sorted((verdict.total.result for verdict in verdicts), key=lambda result: bool(result.source))
    usual = (worst[0].name, worst[0].source) if worst else None
    asked = [subject for subject in subjects if subject.key == request.GET.get("of")]
    subject = next(iter([*asked, *(s for s in subjects if (s.name, s.source) == usual), *subjects]), None)
    return {
        "assessment": assessment_of(facility),
        "failure": last_failure(facility),
        "unread_uploads": unread_uploads(facility),
        "awaiting_uploads": awaiting(facility),
        "subjects": [(one.key, str(one)) for one in subjects],
        "totals": subject and TotalsView(facility, subject, request.GET.get("year", ""), by_source=by_source),
    }


@facility_page()
def export(request: AtFacility, kind: str) -> HttpResponse:
    if kind not in FORMATS:
        raise Http404
    header = ["result", "source", "window", "period", "value", "unit", "complete"]
    rows: list[list[Cell]] = [[*header, "condition", "must be", "limit", "status", "missing", "cautions"]]
    for total in map(Total, results_of(request.facility).order_by("name", "source", "window", "period")):
        result = total.result
        figure: list[Cell] = [result.name, result.source, result.window, result.period, total.value, result.unit]
        figure.append("yes" if result.complete else "no")
        limits: list[list[Cell]] = [
            [v.condition, v.comparison.replace("_", " "), Decimal(v.threshold), STANDING_WORDS[v.standing]]
            for v in total.verdicts
        ]
        notes = ["; ".join(result.missing), "; ".join(result.cautions)]
        rows += [[*figure, *limit, *notes] for limit in limits or [[None] * 4]]
    return table_response(f"{request.facility.file_stem}-emissions", kind, rows)


@facility_page()
def figure(request: AtFacility) -> HttpResponse:
    key = {name: request.GET.get(name, "") for name in RESULT_KEY}
    total, assessment = Total(get_object_or_404(results_of(request.facility), **key)), assessment_of(request.facility)
    if assessment is None:
        raise Http404
    results = calculate(request.facility, plant_of(request.facility), assessment.as_of).results
    fresh = next((r for r in results if (r.name, r.source or "", r.window, r.period) == (*key.values(),)), None)
    context = {
        "total": total,
        "trace": fresh and replace(fresh.trace, label=total.title),
        "is_behind": fresh is None or fresh.value != total.value,
        "pack_sha256": total.result.pack.sha256,
    }
    return render(request, "facility/figure.html", context)
