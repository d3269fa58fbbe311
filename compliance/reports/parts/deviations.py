"""The Deviation Summary Report, and the findings that are not in it."""

from typing import Any

from calculations.findings import Findings
from calculations.plant import Plant
from calculations.spans import MICROSECOND, Span
from compliance.deviations.models import Deviation
from compliance.deviations.queries import during, overlapping
from compliance.deviations.reconcile import identity_of
from compliance.deviations.wording import condition_words, excess_words, instant_words, length_words, period_words
from compliance.reports.models import Kind, Report

_IN_OWN_WORDS = ("reported", "attested")
# A missed date or a stack's height is neither an excess nor downtime.
_NOT_EXCESS = ("deadline", "stack", "attested")


def reported(report: Report) -> list[Deviation]:
    return _of_its_kind(report, list(during(report.facility, report.span)))


def of_status(report: Report, status: str) -> list[Deviation]:
    return _of_its_kind(report, list(overlapping(report.facility, report.span).filter(status=status)))


def _of_its_kind(report: Report, deviations: list[Deviation]) -> list[Deviation]:
    if report.kind == Kind.EXCESS:
        return [deviation for deviation in deviations if deviation.kind not in _NOT_EXCESS]
    return deviations if report.kind == Kind.ANNUAL else []


def dismissed(report: Report, plant: Plant) -> list[dict[str, Any]]:
    return [
        _brief(plant, deviation, deviation.span_within(report.span)) | {"reason": deviation.dismissal}
        for deviation in of_status(report, Deviation.Status.DISMISSED)
    ]


def no_longer_found(report: Report, plant: Plant) -> list[dict[str, Any]]:
    # A deadline that turned out to have been met was only a record that came late.
    gone = (d for d in of_status(report, Deviation.Status.NO_LONGER_FOUND) if d.kind != "deadline" or d.decision)
    return [_brief(plant, deviation, deviation.span) for deviation in gone]


def _brief(plant: Plant, deviation: Deviation, span: Span) -> dict[str, Any]:
    return {"number": deviation.number, "title": str(deviation), "period": period_words(plant.clock, span)}


def described(report: Report, plant: Plant, deviation: Deviation, at_end: Findings | None) -> dict[str, Any]:
    clock, span = plant.clock, deviation.span_within(report.span)
    began = f"It began on {instant_words(clock, deviation.start)}, before this period."
    period = f"{period_words(clock, span)} ({length_words(clock, span)})." + f" {began}" * (
        deviation.start < report.start
    )
    description = deviation.description
    same = [d for d in at_end.deviations if identity_of(d) == identity_of(deviation)] if at_end else []
    then = next((d for d in same if span.overlaps(Span(d.start, d.end))), None)
    # One that outlasts the period has an excess that is not this period's alone, and may still change.
    excess = excess_words(deviation) if span == deviation.span and not deviation.ongoing else ""
    if at_end is None:
        # What may yet change with events after the period is no input. The totals stand for it.
        is_open = deviation.end >= report.end or deviation.kind == "limit"
        if is_open and deviation.kind not in _IN_OWN_WORDS:
            description = ""
        if is_open or clock.month(clock.month_of(deviation.end - MICROSECOND)).end > report.end:
            excess = deviation.excess_estimate
    elif deviation.end > report.end or (then.ongoing and deviation.ongoing if then else deviation.ongoing):
        description = then.description if then else description
        period += " It had not ended when this period did."
    parts = [part for part in deviation.parts.all() if part.cause and part.span.overlaps(report.span)]

    def account(name: str) -> str:
        others = (f"{period_words(clock, part.span)}: {getattr(part, name)}" for part in parts)
        return "\n".join([getattr(deviation, name), *others]).strip()

    return {
        "id": str(deviation.id),
        "number": deviation.number,
        "title": str(deviation),
        "kind": deviation.kind,
        "condition": condition_words(plant, deviation),
        "start": clock.local(span.start).isoformat(),
        "end": clock.local(span.end).isoformat(),
        "period": period,
        "description": f"{description}\n{deviation.details}".strip(),
        "excess": excess,
        "cause_class": deviation.get_cause_class_display(),
        "found_by": deviation.found_by,
        "cause": account("cause"),
        "corrective_action": account("corrective_action"),
    }
