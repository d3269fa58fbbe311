"""What keeps a draft from being approved or signed."""

from collections.abc import Iterator
from dataclasses import dataclass
from uuid import UUID

from compliance.assessments.queries import last_failure
from compliance.deviations.models import Deviation
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.monitoring.upload_states import awaiting
from compliance.reports.models import Kind, Report
from compliance.reports.parts.deviations import of_status, reported
from compliance.reports.proposals import proposals_of
from compliance.reports.queries import is_stale
from compliance.reports.snapshot import letterhead

# They can change what a draft discloses without changing any figure.
_REWORDINGS = ("setup.added", "setup.changed", "setup.removed", "condition.withdrawn")


@dataclass(frozen=True)
class Obstacle:
    # cause, upload, gap, threshold, change, pending or stale
    kind: str
    text: str
    # The page on which it is mended, and the record that the page is about.
    page: str = ""
    subject: UUID | None = None


def obstacles(report: Report) -> list[Obstacle]:
    return [*_of_deviations(report), *_of_records(report), *_of_changes(report), *_of_the_draft(report)]


def _of_deviations(report: Report) -> Iterator[Obstacle]:
    for one in reported(report):
        if not one.explains(one.span_within(report.span)):
            lack = "has no cause yet for all of its period" if one.decision else "is neither confirmed nor dismissed"
            yield Obstacle("cause", f"Deviation {one.number} ({one}) {lack}.", "deviation", one.id)
    for one in (one for one in of_status(report, Deviation.Status.NO_LONGER_FOUND) if one.needs_review):
        text = f"Deviation {one.number} ({one}) is no longer found, and nobody has checked why."
        yield Obstacle("cause", text, "deviation", one.id)


def _of_records(report: Report) -> Iterator[Obstacle]:
    for upload, words in awaiting(report.facility):
        yield Obstacle("upload", f"{upload.file.name} {words}.", "upload", upload.id)
    yield from (Obstacle("gap", gap["text"], gap["page"]) for gap in report.snapshot["gaps"] if not gap["explanation"])
    if report.kind == Kind.BELOW_THRESHOLDS:
        judged = report.snapshot["thresholds"]
        found = [
            f"{one['name']} is not shown to be below its threshold: {one['outcome']}."
            for one in judged
            if not one["is_below"]
        ]
        for text in found if judged else ["No threshold applies to what this facility emits."]:
            yield Obstacle("threshold", f"{text} Build the inventory instead.", "reports")


def _of_changes(report: Report) -> Iterator[Obstacle]:
    if report.kind != Kind.ANNUAL:
        return
    end = report.facility.clock.day_of(report.end)
    waiting = [one for one in proposals_of(report.facility) if one.made_on.year == report.year and one.made_on < end]
    if waiting:
        what = "A proposed change is" if len(waiting) == 1 else f"{len(waiting)} proposed changes are"
        yield Obstacle("change", f"{what} neither recorded for this report nor dismissed.", "report_changes")


def _is_outdated(report: Report) -> bool:
    plant = plant_of(report.facility)
    since = audit.entries_of(report.facility).filter(action__in=_REWORDINGS, at__gt=report.requested_at)
    return is_stale(report, plant) or since.exists() or not letterhead(report, plant).items() <= report.snapshot.items()


def _of_the_draft(report: Report) -> Iterator[Obstacle]:
    facility = report.facility
    if jobs.unfinished(facility).exists():
        yield Obstacle("pending", "New records are still being worked in.")
    elif last_failure(facility):
        yield Obstacle("stale", "The last recalculation failed, so this draft may lack new records.")
    elif _is_outdated(report):
        yield Obstacle("stale", "The records have changed since this draft was built.", "report_differences", report.id)
