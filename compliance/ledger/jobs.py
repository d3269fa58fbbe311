"""The job table: queueing, claiming with a lease, retrying, and finishing exactly once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from compliance.ledger.models import Job
from compliance.ledger.scoping import Tenant

LEASE = timedelta(minutes=10)
RETRY_AFTER = (timedelta(seconds=5), timedelta(minutes=1))
KEPT_FOR = timedelta(days=7)
UNFINISHED = (Job.State.QUEUED, Job.State.RUNNING)

# Called after a transaction that queued a job has committed. The portal registers one that wakes Celery.
wakers: list[Callable[[], None]] = []


class LeaseLostError(Exception):
    """Another worker has taken the job over."""


def enqueue(facility: Tenant, kind: Job.Kind, subject: UUID | None = None) -> None:
    Job(facility_id=facility.id, kind=kind, subject=subject).save()
    for wake in wakers:
        transaction.on_commit(wake, robust=True)


def claim(facility: Tenant | None = None) -> Job | None:
    """The oldest job that is due, of a facility for which no other is running."""
    now = timezone.now()
    release_leases(now)
    busy = _all().filter(state=Job.State.RUNNING).values("facility")
    due = _all().filter(state=Job.State.QUEUED, run_after__lte=now).exclude(facility__in=busy)
    for job in (due.filter(facility_id=facility.id) if facility else due).order_by("queued_at")[:20]:
        try:
            with transaction.atomic():
                unclaimed = _all().filter(id=job.id, state=Job.State.QUEUED, attempts=job.attempts)
                if not unclaimed.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, lease_until=now + LEASE):
                    continue
                if job.kind == Job.Kind.ASSESS:
                    # Their records are committed, so this run will see them.
                    _all().filter(facility_id=job.facility_id, kind=job.kind, state=Job.State.QUEUED).delete()
        except IntegrityError:
            continue
        job.refresh_from_db()
        return job
    return None


def release_leases(expired_by: datetime) -> None:
    """Puts back the jobs of workers that died. One that keeps killing its worker fails."""
    for job in _all().filter(state=Job.State.RUNNING, lease_until__lte=expired_by):
        give_up_attempt(job, "The worker stopped before it finished.", wait=False)


def report_progress(job: Job, percent: int, step: str) -> None:
    if not _held(job).update(percent=percent, step=step, lease_until=timezone.now() + LEASE):
        raise LeaseLostError


@contextmanager
def holding(job: Job, *, finish: bool) -> Iterator[None]:
    """A transaction that commits only if the job is still this worker's."""
    with transaction.atomic():
        yield
        changes = {"state": Job.State.DONE, "finished_at": timezone.now()} if finish else {"step": F("step")}
        if not _held(job).update(**changes):
            raise LeaseLostError


def give_up_attempt(job: Job, error: str, *, wait: bool = True, retry: bool = True) -> None:
    now = timezone.now()
    if retry and job.attempts <= len(RETRY_AFTER):
        run_after = now + RETRY_AFTER[job.attempts - 1] if wait else job.run_after
        _held(job).update(state=Job.State.QUEUED, run_after=run_after, error=error, percent=0, step="")
    else:
        _held(job).update(state=Job.State.FAILED, finished_at=now, error=error)


def forget_old() -> None:
    _all().filter(state=Job.State.DONE, finished_at__lt=timezone.now() - KEPT_FOR).delete()


def unfinished(facility: Tenant) -> QuerySet[Job]:
    """The running one first."""
    return Job.objects.filter(facility_id=facility.id, state__in=UNFINISHED).order_by("-state", "queued_at")


def latest(facility: Tenant, kind: Job.Kind, subject: UUID | None = None) -> Job | None:
    return Job.objects.filter(facility_id=facility.id, kind=kind, subject=subject).order_by("queued_at").last()


def _all() -> QuerySet[Job]:
    """Workers serve every tenant, so the queue is the one table that is read without a scope."""
    return Job._base_manager.all()


def _held(job: Job) -> QuerySet[Job]:
    return _all().filter(id=job.id, state=Job.State.RUNNING, attempts=job.attempts)
