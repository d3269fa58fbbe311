"""Totals against their limits, and the year's emissions."""

from collections import defaultdict
from typing import Any

from calculations.findings import STANDING_WORDS
from calculations.plant import Plant
from calculations.spans import MICROSECOND
from calculations.units import POUND
from compliance.assessments.queries import Total, results_of
from compliance.reports.models import Report

_BROKEN = ("exceeded", "passing")


def totals_of(report: Report) -> tuple[list[Total], list[Total]]:
    """Those of periods that had ended when the report was requested, and those of others that are over a limit."""
    ended, already_over = [], []
    for result in results_of(report.facility).filter(period__startswith=str(report.year)):
        total = Total(result)
        span = total.span(report.facility.clock)
        if span.end <= report.requested_at:
            if result.has_limit or (result.window in ("month", "year") and not result.source):
                ended.append(total)
        elif span.start < report.end and total.standing in _BROKEN:
            already_over.append(total)
    return ended, already_over


def unjudged(report: Report) -> list[str]:
    """What keeps a total whose period ended in the report's from being held against its limit."""
    clock = report.facility.clock
    limited = (t for t in totals_of(report)[0] if t.result.has_limit and t.span(clock).overlaps(report.span))
    last = clock.month(clock.month_of(report.end - MICROSECOND)).end
    return list(dict.fromkeys(gap for t in limited if t.span(clock).end <= last for gap in t.result.missing))


def emitted(plant: Plant, totals: list[Total]) -> list[Total]:
    """The facility's yearly totals of what has a mass."""
    yearly = (total for total in totals if total.result.window == "year" and not total.result.source)
    return [
        t for t in yearly if t.result.name not in plant.counts and plant.result_unit(t.result.name).converts_to(POUND)
    ]


def emissions(totals: list[Total]) -> list[dict[str, Any]]:
    return [
        {"name": t.result.name, "title": t.subject, "total": t.text, "value": t.result.value, "unit": t.result.unit}
        | {"doubtful": bool(t.result.cautions)}
        for t in totals
    ]


def limits(totals: list[Total]) -> list[dict[str, Any]]:
    rows = defaultdict(list)
    for total in totals:
        for verdict in total.verdicts:
            rows[verdict.condition, total.title].append(
                {
                    "period": total.period,
                    "total": total.text,
                    "value": total.result.value,
                    "unit": total.result.unit,
                    "limit": verdict.limit,
                    "percent": verdict.percent,
                    "standing": verdict.standing,
                    "verdict": STANDING_WORDS[verdict.standing],
                    "doubtful": bool(total.result.cautions),
                }
            )
    return [
        {"condition": condition, "title": title, "rows": found} for (condition, title), found in sorted(rows.items())
    ]
