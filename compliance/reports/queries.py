from dataclasses import dataclass
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from calculations.plant import Plant
from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.assessments.queries import last_failure
from compliance.deviations.models import Deviation
from compliance.deviations.queries import during, overlapping
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.monitoring.upload_states import awaiting
from compliance.reports.models import Report
from compliance.reports.snapshot import inputs_digest, reporting_span

# They can change what a draft discloses without changing any figure.
_SETUP_CHANGES = ("setup.added", "setup.changed", "setup.removed")


@dataclass(frozen=True)
class Obstacle:
    """Something that keeps a draft from being certified."""

    # cause, upload, pending or stale
    kind: str
    text: str
    deviation: UUID | None = None
    upload: UUID | None = None


def reports_of(*facilities: Facility) -> QuerySet[Report]:
    reports = Report.objects.filter(facility__in=facilities).select_related("facility", "certification")
    return reports.order_by("-year", "-requested_at", "id")


def reportable_spans(plant: Plant) -> dict[int, Span]:
    """By year, latest first. A year in progress is reported through yesterday."""
    today = plant.clock.day_of(timezone.now())
    spans = {year: reporting_span(plant, year) for year in range(today.year, plant.records_from.year - 1, -1)}
    spans = {year: Span(span.start, min(span.end, plant.clock.start_of(today))) for year, span in spans.items()}
    return {year: span for year, span in spans.items() if span.start < span.end}


def is_stale(report: Report) -> bool:
    """Whether the records would now give another report."""
    return report.inputs_digest != inputs_digest(report)


def has_failed(report: Report) -> bool:
    job = jobs.latest(report.facility, Job.Kind.REPORT, report.id)
    return report.status == Report.Status.BUILDING and job is not None and job.state == Job.State.FAILED


def obstacles(report: Report) -> list[Obstacle]:
    facility = report.facility
    found = [
        Obstacle("cause", f"Deviation {d.number} ({d}) {_lack_of(d)}.", d.id)
        for d in during(facility, report.span)
        if not d.explains(d.span_within(report.span))
    ]
    found += [
        Obstacle("cause", f"Deviation {d.number} ({d}) is no longer found, and nobody has checked why.", d.id)
        for d in overlapping(facility, report.span).filter(needs_review=True)
    ]
    found += [Obstacle("upload", f"{one.file.name} {words}.", upload=one.id) for one, words in awaiting(facility)]
    if jobs.unfinished(facility).exists():
        found.append(Obstacle("pending", "New records are still being worked in."))
    elif last_failure(facility):
        found.append(Obstacle("stale", "The last recalculation failed, so this draft may lack new records."))
    elif is_stale(report) or audit.entries_of(facility).filter(action__in=_SETUP_CHANGES, at__gt=report.requested_at):
        found.append(Obstacle("stale", "The records have changed since this draft was built."))
    return found


def _lack_of(deviation: Deviation) -> str:
    return "has no cause yet for all of its period" if deviation.decision else "is neither confirmed nor dismissed"


def report_state(report: Report) -> str:
    """Its status, unless it was certified and has since been `replaced` or `needs_amending`."""
    if report.signed is None:
        return report.status
    if later := getattr(report, "amended_by", None):
        return "replaced" if later.signed else "needs_amending"
    return "needs_amending" if is_stale(report) else report.status
