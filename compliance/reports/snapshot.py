"""All that an annual deviation summary says, as plain data. The page and the PDF both show this and nothing else."""

from collections import defaultdict
from typing import Any

from calculations.clock import Month
from calculations.findings import STANDING_WORDS
from calculations.plant import Plant
from calculations.spans import Span
from compliance.assessments.queries import Total, assessment_of, results_of
from compliance.deviations.models import Deviation
from compliance.deviations.queries import during
from compliance.deviations.wording import instant_words, length_words, period_words
from compliance.facilities.queries import plant_of
from compliance.reports.models import Report

FORMAT = 1


def snapshot_of(report: Report) -> dict[str, Any]:
    facility, clock = report.facility, report.facility.clock
    plant, assessment = plant_of(facility), assessment_of(facility)
    totals = _totals(report)
    deviations = [_deviation(report, plant, deviation) for deviation in during(facility, report.span)]
    missing = list(dict.fromkeys(gap for total in totals for gap in total.result.missing))
    doubts = (caution for total in totals for caution in total.result.cautions)
    cautions = list(dict.fromkeys([*(assessment.cautions if assessment else ()), *doubts]))
    earlier = report.amends.signed if report.amends else None
    return {
        "format": FORMAT,
        "title": str(report),
        "facility": facility.name,
        "organization": facility.organization.name,
        "address": plant.facility.address or "",
        "agency": facility.agency.name if facility.agency else "",
        "period": period_words(clock, report.span),
        "timezone": clock.name,
        "interim": report.end < reporting_span(plant, report.year).end,
        "amends": f"the report certified on {instant_words(clock, earlier.entered_at)}" if earlier else "",
        "permits": [
            {
                "id": name,
                "title": permit.pack.title,
                "number": plant.held_as(name).number or "",
                "sha256": permit.digest,
            }
            for name, permit in plant.permits.items()
            if plant.coverage[name].within(report.span)
        ],
        "finding": _finding(len(deviations), qualified=bool(missing or cautions)),
        "deviations": deviations,
        "limits": _limits(totals),
        "missing": missing,
        "cautions": cautions,
    }


def reporting_span(plant: Plant, year: int) -> Span:
    """The part of the year that the facility's records and permits cover. It is empty if there is none."""
    whole = plant.clock.year(year)
    covered = list(plant.covered.within(Span(max(whole.start, plant.clock.start_of(plant.records_from)), whole.end)))
    return Span(covered[0].start, covered[-1].end) if covered else Span(whole.start, whole.start)


def _finding(count: int, *, qualified: bool) -> str:
    if count:
        found = f"The records show {count:,} deviation{'s' * (count != 1)} in this period."
    else:
        found = "The records show no deviation in this period."
    return f"{found} They are not complete, so there may be {'others' if count else 'some'}." if qualified else found


def _totals(report: Report) -> list[Total]:
    """The facility's own and those with a limit, for periods that had ended when the report was requested."""
    clock, totals = report.facility.clock, []
    for result in results_of(report.facility).filter(period__startswith=str(report.year), ended=True):
        span = clock.year(report.year) if result.window == "year" else clock.month(Month.parse(result.period))
        is_wanted = result.has_limit or (result.window == "month" and not result.source)
        if is_wanted and span.end <= report.requested_at:
            totals.append(Total(result))
    return totals


def _limits(totals: list[Total]) -> list[dict[str, Any]]:
    rows = defaultdict(list)
    for total in totals:
        for verdict in total.verdicts:
            rows[verdict.condition, total.title].append(
                {
                    "period": total.period,
                    "total": total.text,
                    "value": total.result.value,
                    "limit": verdict.limit,
                    "standing": verdict.standing,
                    "verdict": STANDING_WORDS[verdict.standing],
                }
            )
    return [
        {"condition": condition, "title": title, "rows": found} for (condition, title), found in sorted(rows.items())
    ]


def _deviation(report: Report, plant: Plant, deviation: Deviation) -> dict[str, Any]:
    clock = plant.clock
    span = Span(max(deviation.start, report.start), min(deviation.end, report.end))
    beyond = [
        f"It began on {instant_words(clock, deviation.start)}, before this period." * (deviation.start < report.start),
        "It continued after this period." * (deviation.end > report.end),
    ]
    conditions = plant.permits[deviation.permit].pack.conditions if deviation.permit in plant.permits else ()
    title = next((f": {c.title}" for c in conditions if c.id == deviation.condition), "")
    return {
        "id": str(deviation.id),
        "number": deviation.number,
        "title": str(deviation),
        "condition": deviation.condition + title,
        "start": clock.local(span.start).isoformat(),
        "end": clock.local(span.end).isoformat(),
        "period": " ".join(filter(None, [f"{period_words(clock, span)} ({length_words(clock, span)}).", *beyond])),
        "description": deviation.description,
        "found_by": deviation.found_by,
        "cause": deviation.cause,
        "corrective_action": deviation.corrective_action,
    }
