"""The job table: queueing, claiming with a lease, retrying, and finishing exactly once."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from threading import Event, Thread
from uuid import UUID

from django.db import Error, IntegrityError, connection, transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from compliance.ledger.logs import noting
from compliance.ledger.models import Job
from compliance.ledger.scoping import Tenant

LEASE = timedelta(seconds=20)
RENEW_EVERY = timedelta(seconds=4)
LONGEST_WAIT = timedelta(minutes=10)
# The timer queues a job for each facility every hour.
LONGEST_SILENCE = timedelta(hours=2)
RETRY_AFTER = (timedelta(seconds=5), timedelta(minutes=1))
KEPT_FOR = timedelta(days=7)
UNFINISHED = (Job.State.QUEUED, Job.State.RUNNING)

# Called after a transaction that queued a job has committed. The portal registers one that wakes Celery.
wakers: list[Callable[[], None]] = []
logger = logging.getLogger(__name__)


class LeaseLostError(Exception):
    """Another worker has taken the job over."""


def enqueue(facility: Tenant, kind: Job.Kind, subject: UUID | None = None) -> None:
    job = Job(facility_id=facility.id, kind=kind, subject=subject)
    job.save()
    logger.info("Queued a job.", extra={"fields": {"job_id": job.id, "job_kind": kind}})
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
                job.attempts += 1
                if not unclaimed.update(state=Job.State.RUNNING, attempts=job.attempts, lease_until=_lease_end(job)):
                    continue
                if job.kind == Job.Kind.ASSESS:
                    # Their records are committed, so this run will see them.
                    _all().filter(facility_id=job.facility_id, kind=job.kind, state=Job.State.QUEUED).delete()
        except IntegrityError:
            continue
        # Not read again, which could give it the count of a worker that has taken it over since.
        job.state = Job.State.RUNNING
        return job
    return None


def release_leases(expired_by: datetime) -> None:
    """Puts back the jobs of workers that died. One that keeps killing its worker fails."""
    expired = _all().filter(state=Job.State.RUNNING, lease_until__lte=expired_by)
    for id in list(expired.values_list("id", flat=True)):
        with transaction.atomic():
            # Its worker may have renewed it since, or be committing now.
            if job := expired.filter(id=id).select_for_update(skip_locked=True).first():
                logger.warning("A job's worker has stopped.", extra={"fields": {"job_id": job.id}})
                give_up_attempt(job, "The worker stopped before it finished.", wait=False)


def release_all() -> None:
    release_leases(timezone.now() + timedelta(days=1))


@contextmanager
def working_on(job: Job) -> Iterator[None]:
    """Renews the lease for as long as this process lives, and names the job in what is logged."""
    done = Event()
    # No other worker can see a claim that is not committed.
    if not connection.in_atomic_block:
        Thread(target=_renew_until, args=(job, done), name="heartbeat", daemon=True).start()
    try:
        with noting(job_id=job.id, job_kind=job.kind, facility_id=job.facility_id):
            yield
    finally:
        done.set()


def report_progress(job: Job, percent: int, step: str) -> None:
    if not _held(job).update(percent=percent, step=step, lease_until=_lease_end(job)):
        raise LeaseLostError


@contextmanager
def holding(job: Job, *, finish: bool) -> Iterator[None]:
    """A transaction that commits only if the job is still this worker's."""
    with transaction.atomic():
        yield
        # On SQLite this transaction has kept the heartbeat waiting, so it renews the lease itself.
        changes = {"state": Job.State.DONE, "finished_at": timezone.now()} if finish else {}
        if not _held(job).update(lease_until=_lease_end(job), **changes):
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


def facilities_with_failures() -> set[UUID]:
    return set(_all().filter(state=Job.State.FAILED).values_list("facility", flat=True))


def is_behind() -> bool:
    """Whether a job has waited too long for a worker."""
    long_ago = timezone.now() - LONGEST_WAIT
    waiting = Q(state=Job.State.QUEUED, run_after__lt=long_ago) | Q(state=Job.State.RUNNING, lease_until__lt=long_ago)
    return _all().filter(waiting).exists()


def has_fallen_silent() -> bool:
    """Without the timer nothing waits, and yet nobody is told of a deadline."""
    newest = _all().aggregate(newest=Max("queued_at"))["newest"]
    return newest is not None and newest < timezone.now() - LONGEST_SILENCE


def _lease_end(job: Job) -> datetime:
    """Longer at each attempt, in case the last worker was alive but too busy to say so."""
    patience: int = 3 ** (job.attempts - 1)
    return timezone.now() + LEASE * patience


def _renew_until(job: Job, done: Event) -> None:
    while not done.wait(RENEW_EVERY.total_seconds()):
        try:
            # The time is read after the wait for SQLite's one write lock.
            with transaction.atomic():
                _held(job).update(lease_until=_lease_end(job))
        except Error as error:
            logger.info("A lease was not renewed: %s", error, extra={"fields": {"job_id": job.id}})
        finally:
            connection.close()


def _all() -> QuerySet[Job]:
    """Workers serve every tenant, so the queue is the one table that is read without a scope."""
    return Job._base_manager.all()


def _held(job: Job) -> QuerySet[Job]:
    return _all().filter(id=job.id, state=Job.State.RUNNING, attempts=job.attempts)
