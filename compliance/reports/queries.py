from django.db.models import QuerySet

from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.ledger import jobs
from compliance.ledger.models import Job
from compliance.reports.models import Decision, Filing, Report
from compliance.reports.snapshot import inputs_digest


def reports_of(*facilities: Facility) -> QuerySet[Report]:
    reports = Report.objects.filter(facility__in=facilities).exclude(status=Report.Status.DISCARDED)
    return reports.select_related("facility", "certification").order_by("-end", "kind", "-requested_at", "id")


def decisions_on(report: Report) -> QuerySet[Decision]:
    return Decision.objects.filter(report=report).select_related("entered_by").order_by("-entered_at")


def filings_of(facility: Facility) -> QuerySet[Filing]:
    standing = Filing.objects.filter(facility=facility, supersedes=None, superseded_by=None)
    return standing.select_related("entered_by").order_by("filed_on", "entered_at")


def is_stale(report: Report, plant: Plant | None = None) -> bool:
    """Whether the records would now give another report."""
    return report.inputs_digest != inputs_digest(report, plant)


def has_failed(report: Report) -> bool:
    job = jobs.latest(report.facility, Job.Kind.REPORT, report.id)
    return report.status == Report.Status.BUILDING and job is not None and job.state == Job.State.FAILED


def report_state(report: Report) -> str:
    """Its status, or for a signed one `replaced`, `needs_amending` or `unfiled` where one of them holds."""
    if report.signed is None:
        return report.status
    if (later := getattr(report, "amended_by", None)) and later.status == Report.Status.CERTIFIED:
        return "replaced"
    if report.status == Report.Status.REPUDIATED:
        return report.status
    if (later and later.is_correction) or is_stale(report):
        return "needs_amending"
    return report.status if filings_of(report.facility).filter(certification=report.signed).exists() else "unfiled"
