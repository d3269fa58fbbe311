"""All that an annual deviation summary says, as plain data. The page and the PDF both show this and nothing else."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from calculations.findings import STANDING_WORDS, Findings
from calculations.plant import Plant
from calculations.spans import MICROSECOND, Span
from compliance.assessments.queries import Total, results_of
from compliance.assessments.services import calculate
from compliance.assessments.wording import condensed
from compliance.deviations.models import Deviation
from compliance.deviations.queries import during, overlapping
from compliance.deviations.reconcile import identity_of
from compliance.deviations.wording import condition_words, excess_words, instant_words, length_words, period_words
from compliance.facilities.queries import plant_of
from compliance.ledger.audit import digest_of
from compliance.monitoring.upload_states import unread_uploads
from compliance.obligations.attestations import ANSWERABLE, answers_by_condition, unanswered_time
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of
from compliance.reports.models import Report

FORMAT = 1
_BROKEN = ("exceeded", "passing")
_IN_OWN_WORDS = ("reported", "attested")


def inputs_digest(report: Report) -> str:
    """Cheap enough for every view of the report. What happened after its period does not change it."""
    return digest_of(_stored_content(report, plant_of(report.facility), None))


def snapshot_of(report: Report) -> tuple[dict[str, Any], str]:
    """With the digest of its inputs."""
    plant = plant_of(report.facility)
    # Cautions and descriptions are worded as they stood at the period's end, so that no later event gets in.
    at_end = calculate(report.facility, plant, report.end)
    content = _stored_content(report, plant, at_end)
    content["cautions"] = condensed(
        [*at_end.cautions, *content["cautions"], *_unsettled(report, at_end, content.pop("answered"))]
    )
    content["missing"] = condensed(content["missing"])
    content["cautions"] = [caution for caution in content["cautions"] if caution.rstrip(".") not in content["missing"]]
    gone = overlapping(report.facility, report.span).filter(status=Deviation.Status.NO_LONGER_FOUND)
    # A deadline that turned out to have been met was only a record that came late.
    gone = gone.exclude(kind="deadline", decision="")
    content["no_longer_found"] = [
        f"{d.number}. {d}, {period_words(plant.clock, d.span)}" for d in gone.order_by("number")
    ]
    content["permits"] = [permit | {"sha256": plant.permits[permit["id"]].digest} for permit in content["permits"]]
    return content | {"finding": _finding(content)}, inputs_digest(report)


def is_complete(content: dict[str, Any]) -> bool:
    return not (content["missing"] or content["cautions"])


def reporting_span(plant: Plant, year: int) -> Span:
    """The part of the year that the facility's records and permits cover. It is empty if there is none."""
    whole = plant.clock.year(year)
    covered = list(plant.covered.within(Span(max(whole.start, plant.clock.start_of(plant.records_from)), whole.end)))
    return Span(covered[0].start, covered[-1].end) if covered else Span(whole.start, whole.start)


def _stored_content(report: Report, plant: Plant, at_end: Findings | None) -> dict[str, Any]:
    facility, clock = report.facility, plant.clock
    ended, already_over = _totals(report)
    earlier = report.amends.signed if report.amends else None
    unread = [f"The upload {u.file.name} could not be read, so it is not counted." for u in unread_uploads(facility)]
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
                "title": permit.pack.title if permit.pack.conditions else "The facility's own conditions",
                "number": plant.held_as(name).number or "",
            }
            for name, permit in plant.permits.items()
            if plant.coverage[name].within(report.span)
        ],
        "deviations": [_deviation(report, plant, deviation, at_end) for deviation in during(facility, report.span)],
        "dismissed": [
            f"{d.number}. {d}, {period_words(clock, d.span_within(report.span))}: {d.dismissal}"
            for d in overlapping(facility, report.span).filter(status=Deviation.Status.DISMISSED)
        ],
        "answered": sorted(
            f"{permit} {condition}"
            for (permit, condition), answers in answers_by_condition(facility).items()
            if not unanswered_time(plant, permit, answers, report.span)
        ),
        "limits": _limits([*ended, *already_over]),
        "already_over": [f"{total.title}, {total.period}" for total in already_over],
        "missing": list(dict.fromkeys(gap for total in ended for gap in total.result.missing)),
        "cautions": list(dict.fromkeys([*unread, *(doubt for total in ended for doubt in total.result.cautions)])),
    }


def _unsettled(report: Report, at_end: Findings, answered: list[str]) -> Iterator[str]:
    """Conditions of which the report cannot say that they were met."""
    if unshown := [c.condition for c in at_end.conditions if c.status == "missing"]:
        yield f"The records do not show whether these conditions were met: {', '.join(dict.fromkeys(unshown))}."
    asked = (c for c in at_end.conditions if c.check == ANSWERABLE and not c.status)
    if left := [c.condition for c in asked if f"{c.permit} {c.condition}" not in answered]:
        yield f"These conditions cannot be computed, and no answer covers the whole period: {', '.join(left)}."
    undated = obligations_of(report.facility).filter(date=None, evidence="record", status=Obligation.Status.COMING)
    began = {(due.condition, due.subject, due.period) for due in at_end.due}
    for one in (one for one in undated if (one.condition, one.subject, one.period) in began):
        yield f"Nothing shows that this was done, for which the permit sets no date: {one.title}."


def _finding(content: dict[str, Any]) -> str:
    count, over = len(content["deviations"]), "; ".join(content["already_over"])
    dismissed = len(content["dismissed"])
    sentences = [f"The records show {f'{count:,}' if count else 'no'} deviation{'s' * (count > 1)} in this period."]
    if dismissed:
        sentences.append(f"The facility dismissed {dismissed:,} finding{'s' * (dismissed > 1)}, for the reasons below.")
    if not is_complete(content):
        sentences.append(f"They are not complete, so there may be {'others' if count else 'some'}.")
    if over:
        sentences.append(f"A limit is already passed in a period that had not ended: {over}.")
    return " ".join(sentences)


def _totals(report: Report) -> tuple[list[Total], list[Total]]:
    """Those of periods that had ended when the report was requested, and those of others that are over a limit."""
    ended, already_over = [], []
    for result in results_of(report.facility).filter(period__startswith=str(report.year)):
        total = Total(result)
        span = total.span(report.facility.clock)
        if span.end <= report.requested_at:
            if result.has_limit or (result.window == "month" and not result.source):
                ended.append(total)
        elif span.start < report.end and total.standing in _BROKEN:
            already_over.append(total)
    return ended, already_over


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
                    "doubtful": bool(total.result.cautions),
                }
            )
    return [
        {"condition": condition, "title": title, "rows": found} for (condition, title), found in sorted(rows.items())
    ]


def _deviation(report: Report, plant: Plant, deviation: Deviation, at_end: Findings | None) -> dict[str, Any]:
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
