"""All that a report says, as plain data. The page, the PDF and the workbook show this and nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from calculations.evaluation import evaluate
from calculations.findings import Findings
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.trace import listing
from compliance.assessments.wording import condensed
from compliance.deviations.wording import day_words, instant_words, period_words
from compliance.facilities.queries import plant_of
from compliance.ledger.audit import digest_of
from compliance.monitoring.queries import records_of
from compliance.monitoring.upload_states import unread_uploads
from compliance.reports.changes import changes_of
from compliance.reports.differences import differences
from compliance.reports.models import Disclosure, Kind, Report
from compliance.reports.parts import conditions, deviations, inventory, monitors, totals, units
from compliance.reports.periods import due_date, reporting_span

FORMAT = 1
_AT_TIMES = "for some or all of the running time"
Content = dict[str, Any]


@dataclass(frozen=True)
class Snapshot:
    content: Content
    inputs_digest: str
    at_end: Findings


def inputs_digest(report: Report, plant: Plant | None = None) -> str:
    """It calculates no total, so a page can ask for it. What happened after the report's period does not change it."""
    plant = plant or plant_of(report.facility)
    unshown: list[object] = []
    if report.kind == Kind.ANNUAL:
        unshown = [conditions.answers_of(report, plant), units.recorded_time(report), conditions.dates_kept(report)]
    elif report.kind != Kind.EXCESS:
        unshown = [inventory.threshold_settings(report, plant)]
    stored = _stored_content(report, plant, None)
    return digest_of([{name: stored[name] for name in stored.keys() - letterhead(report, plant)}, unshown])


def letterhead(report: Report, plant: Plant) -> dict[str, str]:
    """It can change years later, which is no reason to amend a report."""
    facility = report.facility
    return {
        "facility": facility.name,
        "organization": facility.organization.name,
        "address": plant.facility.address or "",
        "agency": facility.agency.name if facility.agency else "",
    }


def snapshot_of(report: Report) -> Snapshot:
    plant = plant_of(report.facility)
    # Taken first: if a record changes while the rest is worked out, the draft is stale instead of wrong.
    inputs, records = inputs_digest(report, plant), records_of(report.facility, plant)
    # Cautions and descriptions are worded as they stood at the period's end, so that no later event gets in.
    at_end = evaluate(plant.permits, plant.facility, records, report.end)
    content = _stored_content(report, plant, at_end)
    if report.kind == Kind.ANNUAL:
        content["conditions"] = conditions.conditions(report, plant, at_end)
        content["units"] = units.units(report, plant, Operations(plant, records, report.end), content["used"])
    elif report.kind != Kind.EXCESS:
        content["inventory"] = inventory.inventory(report, plant, at_end, [one["name"] for one in content["emissions"]])
        content["thresholds"] = inventory.thresholds(report, plant, at_end)
        content["exempt"] = [f"{s.id} (exemption {s.exemption})" for s in plant.sources.values() if s.exemption]
    else:
        content["unwatched"] = monitors.unwatched(report, Operations(plant, records, report.end))
    content["no_longer_found"] = deviations.no_longer_found(report, plant)
    content["permits"] = [permit | {"sha256": plant.permits[permit["id"]].digest} for permit in content["permits"]]
    content["gaps"] = _gaps(report, content, at_end)
    due = due_date(plant, report.kind, report.period, [one.as_json() for one in at_end.due])
    content |= {"due": due and due.isoformat(), "remarks": report.remarks, "finding": _finding(content)}
    for name in ("used", "missing", "cautions", "unwatched"):
        content.pop(name, None)
    if report.amends and report.is_correction:
        content["differences"] = [list(one) for one in differences(report.amends.content, content)]
    return Snapshot(content, inputs, at_end)


def is_complete(content: Content) -> bool:
    return not content["gaps"]


def _stored_content(report: Report, plant: Plant, at_end: Findings | None) -> Content:
    facility, clock = report.facility, plant.clock
    earlier = report.amends.signed if report.amends else None
    failed = unread_uploads(facility)
    if report.signed:
        # Nothing says that a file sent since is about this period.
        failed = failed.filter(entered_at__lte=report.signed.entered_at)
    unread = [f"The upload {u.file.name} could not be read, so it is not counted." for u in failed]
    content = {
        "format": FORMAT,
        "kind": report.kind,
        "title": str(report),
        **letterhead(report, plant),
        "period": period_words(clock, report.span),
        "timezone": clock.name,
        "interim": report.end < reporting_span(plant, report.period).end,
        "amends": f"The report signed on {instant_words(clock, earlier.entered_at)}" if earlier else "",
        "permits": [
            {
                "id": name,
                "title": permit.pack.title if permit.pack.conditions else "The facility's own conditions",
                "number": plant.held_as(name).number or "",
            }
            for name, permit in plant.permits.items()
            if plant.coverage[name].within(report.span)
        ],
        "deviations": [deviations.described(report, plant, one, at_end) for one in deviations.reported(report)],
        "dismissed": deviations.dismissed(report, plant),
        "already_over": [],
        "missing": [],
        "cautions": unread,
    }
    if report.kind in (Kind.ANNUAL, Kind.EXCESS):
        content |= {"monitors": monitors.monitors(report, plant), "invalidated": monitors.invalidated(report, plant)}
    if report.kind == Kind.EXCESS:
        content["missing"] = totals.unjudged(report)
    else:
        ended, already_over = totals.totals_of(report)
        emitted = totals.emitted(plant, ended)
        shown = ended if report.kind == Kind.ANNUAL else emitted
        content |= {
            "used": units.used(report),
            "emissions": totals.emissions(emitted),
            "missing": list(dict.fromkeys(gap for total in shown for gap in total.result.missing)),
            "cautions": list(dict.fromkeys([*unread, *(doubt for total in shown for doubt in total.result.cautions)])),
        }
        if report.kind == Kind.ANNUAL:
            content["limits"] = totals.limits([*ended, *already_over])
            content["already_over"] = [f"{total.title}, {total.period}" for total in already_over]
            content["changes"] = _changes(report)
    return content


def _changes(report: Report) -> list[Content]:
    clock = report.facility.clock
    made = changes_of(report.facility).filter(made_on__year=report.year, made_on__lt=clock.day_of(report.end))
    return [
        {
            "day": day_words(c.made_on),
            "description": c.description,
            "was_modeled": c.was_modeled,
            "analysis": c.analysis,
        }
        for c in made.reverse()
    ]


def _gaps(report: Report, content: Content, at_end: Findings) -> list[Content]:
    """What the records lack, each with the page on which it is mended and the facility's explanation."""
    missing = [f"{gap}." for gap in condensed(content["missing"])]
    cautions = condensed([*(at_end.cautions if report.kind != Kind.EXCESS else ()), *content["cautions"]])
    found = [*((gap, "quantities") for gap in missing), *((doubt, "facility") for doubt in cautions)]
    pages: dict[str, str] = {}
    for text, page in [*found, *_unshown(content)]:
        pages.setdefault(text, page)
    given = Disclosure.objects.filter(facility=report.facility, year=report.year).order_by("entered_at")
    explained = {one.gap: one.explanation for one in given}
    return [{"text": text, "page": page, "explanation": explained.get(text, "")} for text, page in pages.items()]


def _unshown(content: Content) -> Iterator[tuple[str, str]]:
    listed = content.get("conditions", ())
    if names := [c["condition"] for c in listed if c["compliance"] == "not_shown" and not c["needs_answer"]]:
        yield f"The records do not show whether these conditions were met: {', '.join(dict.fromkeys(names))}.", "permit"
    if names := [c["condition"] for c in listed if c["needs_answer"]]:
        text = f"These conditions cannot be computed, and no answer covers the whole period: {', '.join(names)}."
        yield text, "answer_several"
    if content["kind"] == Kind.EXCESS:
        watched = content["monitors"]
        if names := [m["name"] for m in watched if m["is_assumed"]]:
            yield f"Running time is not all on record for {listing(names, 50)}, so it is taken to have run.", "periods"
        if names := [m["name"] for m in watched if m["lacks_frequency"]]:
            yield f"{listing(names, 50)} had no frequency {_AT_TIMES}, so downtime cannot be told.", "devices"
        if names := [m["name"] for m in watched if m["lacks_range"]]:
            yield f"{listing(names, 50)} had no range {_AT_TIMES}, so excess cannot be told.", "devices"
        yield from ((lack, "devices") for lack in content["unwatched"])
    if content["kind"] == Kind.BELOW_THRESHOLDS:
        judged = {one["name"] for one in content["thresholds"]}
        judged |= {"PM10", "PM2.5"} if "PM" in judged else set()
        if names := [one["title"] for one in content["emissions"] if one["name"] not in judged and float(one["value"])]:
            yield f"No inventory threshold is on record for {listing(names, 50)}.", "emissions"


def _finding(content: Content) -> str:
    if content["kind"] == Kind.INVENTORY:
        return "" if is_complete(content) else "The records are not complete, so emissions may be higher than shown."
    if content["kind"] == Kind.BELOW_THRESHOLDS:
        if content["thresholds"] and all(one["is_below"] for one in content["thresholds"]):
            names = listing((one["name"] for one in content["thresholds"]), 50)
            return f"Emissions were below the threshold for {names}."
        return "The records do not show that emissions were below the thresholds."
    count, over = len(content["deviations"]), "; ".join(content["already_over"])
    dismissed = len(content["dismissed"])
    sentences = [f"The records show {f'{count:,}' if count else 'no'} deviation{'s' * (count > 1)} in this period."]
    if content["kind"] == Kind.EXCESS:
        sentences = [sentences[0].replace(" in this", " from a limit or in monitoring in this")]
    if dismissed:
        sentences.append(f"The facility dismissed {dismissed:,} finding{'s' * (dismissed > 1)}, for the reasons below.")
    if not is_complete(content):
        sentences.append(f"The records are not complete, so there may be {'others' if count else 'some'}.")
    if over:
        sentences.append(f"A limit is already passed in a period that had not ended: {over}.")
    return " ".join(sentences)
