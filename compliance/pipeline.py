"""Runs the jobs: read uploads, assess, open deviations, keep the calendar, tell people, build reports."""

import logging
from collections.abc import Callable, Iterable
from datetime import timedelta

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from calculations.errors import InputError
from calculations.evaluation import findings_of, worked_out
from compliance.accounts.access import managers_of
from compliance.accounts.models import Facility
from compliance.assessments.ahead import look_ahead, store_outlook
from compliance.assessments.queries import assessment_of
from compliance.assessments.services import store_findings
from compliance.deviations.reconcile import reconcile
from compliance.facilities.queries import plant_of
from compliance.ledger import jobs
from compliance.ledger.archived import in_use
from compliance.ledger.files import ChangedFileError, FileStoreError
from compliance.ledger.models import Job
from compliance.ledger.scoping import within
from compliance.monitoring.importing import import_upload
from compliance.monitoring.models import Upload
from compliance.monitoring.previews import run_preview
from compliance.monitoring.queries import records_of
from compliance.monitoring.upload_states import refused_uploads, unfinished_withdrawals, unread_uploads
from compliance.monitoring.withdrawals import run_withdrawal
from compliance.notifications import outbox
from compliance.notifications.mailing import post_due_notifications
from compliance.notifications.models import Notification
from compliance.notifications.services import escalate, notify
from compliance.obligations.attestations import admitted_deviations
from compliance.reports.drafting import build_draft, draft_ended_periods, flag_outdated
from compliance.tracking import follow_up

ASSESS_EVERY = timedelta(hours=1)
UPLOAD_JOBS: dict[str, Callable[[Job], None]] = {
    Job.Kind.PREVIEW: run_preview,
    Job.Kind.IMPORT: import_upload,
    Job.Kind.WITHDRAW: run_withdrawal,
}
logger = logging.getLogger(__name__)


def work(facility: Facility | None = None, until: Callable[[], bool] = lambda: False) -> None:
    """Runs jobs until none is due."""
    while not until() and (job := jobs.claim(facility)):
        with jobs.working_on(job), within(job.facility):
            try:
                logger.info("Began a job.")
                _run(job)
                logger.info("Finished a job.")
            except jobs.LeaseLostError:
                logger.warning("Job %s was taken over by another worker.", job.id)
            except InputError as error:
                jobs.give_up_attempt(job, str(error), retry=False)
            except Exception as error:
                logger.exception("Job %s failed.", job.id)
                jobs.give_up_attempt(job, f"{_cause_of(error)} The server's log has the details.")
                _tell_of_unread_uploads(job.facility)


def queue_timed_assessments() -> None:
    """Silence and the end of a month change the findings without any new record."""
    jobs.forget_old()
    outbox.forget_old()
    for facility in in_use(list(Facility.objects.all())):
        # Deadlines pass at the facility's midnight.
        recently = max(timezone.now() - ASSESS_EVERY, facility.clock.start_of(facility.today))
        with within(facility):
            _tell_of_unread_uploads(facility)
            # In case a worker stopped between a refusal and telling of it.
            _tell_of_refusals(facility, refused_uploads(facility, timezone.now() - timedelta(days=1)))
            escalate(facility)
            for upload in unfinished_withdrawals(facility):
                last = jobs.latest(facility, Job.Kind.WITHDRAW, upload.id)
                if last and last.state == Job.State.FAILED and last.queued_at < recently:
                    jobs.enqueue(facility, Job.Kind.WITHDRAW, upload.id)
            assessment, tried = assessment_of(facility), jobs.latest(facility, Job.Kind.ASSESS)
            if not (assessment and assessment.as_of > recently) and not (tried and tried.queued_at > recently):
                jobs.enqueue(facility, Job.Kind.ASSESS)


def send_mail() -> None:
    post_due_notifications()
    outbox.deliver()


def _cause_of(error: Exception) -> str:
    if isinstance(error, OperationalError | InterfaceError):
        return "The database did not answer."
    if isinstance(error, ChangedFileError):
        return "A stored file is not the one that was saved."
    return str(error) if isinstance(error, FileStoreError) else "An unexpected error occurred."


def _tell_of_unread_uploads(facility: Facility) -> None:
    for upload in unread_uploads(facility):
        notify(
            {*managers_of(facility), *filter(None, [upload.entered_by])},
            facility,
            key=f"upload:{upload.id}",
            title=f"{upload.file.name} could not be read",
            body="None of its records are counted. Upload it again.",
            about=Notification.About.UPLOAD,
            subject=upload.id,
        )


def _tell_of_refusals(facility: Facility, uploads: Iterable[Upload]) -> None:
    """A program may send a bad batch every minute, so what comes without a preview is told once a day."""
    firsts: dict[str, Upload] = {}
    for upload in uploads:
        daily = f"{upload.entered_by_id}:{facility.clock.day_of(upload.outcome.at)}"
        firsts.setdefault(f"refused:{upload.id if hasattr(upload, 'preview') else daily}", upload)
    for key, upload in firsts.items():
        problem, sender = upload.outcome.problems[0], upload.entered_by
        more = "" if hasattr(upload, "preview") else " Any more from this sender today are only listed under Uploads."
        notify(
            {*managers_of(facility), *filter(None, [sender, upload.confirmation.entered_by])},
            facility,
            key=key,
            title=f"{'A batch of readings' if upload.is_batch else upload.file.name} was refused",
            body=f"None of its records are counted. {problem['message']} {problem['remedy']}{more}",
            about=Notification.About.UPLOAD,
            subject=upload.id,
        )


def _run(job: Job) -> None:
    if job.kind in UPLOAD_JOBS:
        UPLOAD_JOBS[job.kind](job)
        if job.kind == Job.Kind.IMPORT:
            _tell_of_refusals(job.facility, refused_uploads(job.facility, job.queued_at).filter(id=job.subject or ""))
        return
    _assess(job)
    if job.kind == Job.Kind.REPORT:
        build_draft(job)


def _assess(job: Job) -> None:
    facility = job.facility
    jobs.report_progress(job, 20, "Calculating totals and checking limits")
    plant = plant_of(facility)
    totals, logs = worked_out(plant.permits, plant.facility, records_of(facility, plant), timezone.now())
    findings, outlook = findings_of(totals, logs), look_ahead(facility, totals, logs)
    jobs.report_progress(job, 70, "Saving the results")
    with jobs.holding(job, finish=job.kind == Job.Kind.ASSESS):
        reconcile(facility, [*findings.deviations, *admitted_deviations(facility)])
        store_findings(facility, plant, findings)
        store_outlook(outlook)
        follow_up(facility, plant)
        draft_ended_periods(facility, plant)
    if job.kind == Job.Kind.ASSESS:
        flag_outdated(facility, plant)
