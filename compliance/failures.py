"""Jobs that were given up and whose work is still undone, and trying them again."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from uuid import UUID

from calculations.errors import refusal
from compliance.accounts.models import Facility, User
from compliance.assessments.queries import last_failure
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.ledger.scoping import within
from compliance.monitoring.models import Upload
from compliance.monitoring.upload_states import unfinished_withdrawals, unread_uploads
from compliance.reports.models import Report


@dataclass(frozen=True)
class Failure:
    job: Job
    upload: Upload | None = None
    report: Report | None = None


def failures_at(facilities: Iterable[Facility]) -> list[Failure]:
    """The newest first."""
    troubled, found = jobs.facilities_with_failures(), list[Failure]()
    for facility in (facility for facility in facilities if facility.id in troubled):
        with within(facility):
            found += _failures_of(facility)
    return sorted(found, key=lambda failure: failure.job.queued_at, reverse=True)


def counts_by_kind() -> list[tuple[str, int]]:
    """Of the whole installation, whose administrator may see no tenant's records."""
    return Counter(failure.job.get_kind_display() for failure in failures_at(Facility.objects.all())).most_common()


def retry(job: Job, *, by: User) -> None:
    """It is a new job, so a worker that still runs the old one can write nothing."""
    with audit.writing(job.facility, by) as log:
        if job not in (failure.job for failure in _failures_of(job.facility)):
            raise refusal("That job has been tried again, or is no longer needed.", "There is nothing to do.")
        jobs.enqueue(job.facility, Job.Kind(job.kind), job.subject)
        log.add("job.retried", f"Tried a failed job again: {job.get_kind_display()}", job.subject, error=job.error)


def _failures_of(facility: Facility) -> Iterator[Failure]:
    """It starts from what is undone: a file that was withdrawn or sent again since must not be stored after all."""
    if job := last_failure(facility):
        yield Failure(job)
    for upload in unread_uploads(facility):
        kind = Job.Kind.IMPORT if hasattr(upload, "confirmation") else Job.Kind.PREVIEW
        yield from (Failure(job, upload) for job in _failed(facility, kind, upload.id))
    for upload in unfinished_withdrawals(facility):
        yield from (Failure(job, upload) for job in _failed(facility, Job.Kind.WITHDRAW, upload.id))
    for report in Report.objects.filter(facility=facility, status=Report.Status.BUILDING):
        yield from (Failure(job, report=report) for job in _failed(facility, Job.Kind.REPORT, report.id))


def _failed(facility: Facility, kind: Job.Kind, subject: UUID) -> list[Job]:
    job = jobs.latest(facility, kind, subject)
    return [job] if job and job.state == Job.State.FAILED else []
