"""Drafting and certifying the annual deviation summary."""

from collections.abc import Callable
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from calculations.errors import InputError, Problem, raise_any, refusal
from compliance.accounts.access import Access, signers_of
from compliance.accounts.models import Facility, User
from compliance.deviations.wording import instant_words
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.notifications.models import Notification
from compliance.notifications.services import notify
from compliance.reports.models import Certification, Report
from compliance.reports.pdf import typeset
from compliance.reports.queries import is_stale, obstacles, reportable_spans, reports_of
from compliance.reports.snapshot import snapshot_of

MOST_WRONG_PASSWORDS = 5
LOCKED_FOR = timedelta(minutes=15)
STATEMENT = (
    "I certify under penalty of law that, based on information and belief formed after reasonable inquiry, "
    "the statements and information in this report are true, accurate, and complete."
)


def request_report(facility: Facility, year: int, *, by: User | None) -> Report:
    """Builds the year's one draft anew. If the year's report is certified, the draft amends it."""
    span = reportable_spans(plant_of(facility)).get(year)
    if span is None:
        raise refusal(f"The facility has no records to report for {year}.", "Choose another year.", field="year")
    with audit.writing(facility, by) as log:
        report = reports_of(facility).filter(year=year).first()
        if report and report.signed and report.span == span and not is_stale(report):
            raise refusal(
                f"The certified report for {year} is still right.", "There is nothing to amend.", field="year"
            )
        if report is None or report.signed:
            report = Report(facility=facility, year=year, amends=report)
        report.start, report.end = span
        report.status, report.requested_by, report.requested_at = Report.Status.BUILDING, by, timezone.now()
        report.save()
        log.add("report.requested", f"Requested a draft: {report}", report.id)
        jobs.enqueue(facility, Job.Kind.REPORT, report.id)
    return report


def build_draft(job: Job) -> None:
    report = Report.objects.select_related("facility").get(id=job.subject or "")
    jobs.report_progress(job, 80, "Typesetting the report")
    snapshot, inputs = snapshot_of(report)
    digest = audit.digest_of(snapshot)
    pdf = typeset(report, snapshot, digest, None)
    with jobs.holding(job, finish=True), audit.writing(report.facility, None) as log:
        pdf.save()
        # A later request has its own job.
        unchanged = Report.objects.filter(id=report.id, status=Report.Status.BUILDING, requested_at=report.requested_at)
        if unchanged.update(
            status=Report.Status.DRAFT, snapshot=snapshot, digest=digest, inputs_digest=inputs, draft_pdf=pdf
        ):
            log.add("report.drafted", f"Built a draft: {report}", report.id, digest=digest, sha256=pdf.sha256)
            notify(
                [signer for signer in signers_of(report.facility) if signer != report.requested_by],
                report.facility,
                key=f"report:{report.id}",
                title=f"A draft awaits you: {report}",
                body=snapshot["finding"],
                about=Notification.About.REPORT,
                subject=report.id,
            )


def certify(
    report: Report, *, by: User, title: str, password: str, seen: str, then: Callable[[Certification], object]
) -> Certification:
    """`seen` is the digest of the draft that the signer read. `then` runs in the same transaction."""
    grant = Access(by).grants.get(report.facility.slug)
    if grant is None or not grant.may_sign:
        raise PermissionDenied
    if seen != report.digest:
        raise _rebuilt()
    _check_password(report, by, password)
    now = timezone.now()
    signed_at = instant_words(report.facility.clock, now)
    signature = {"signer": by.signature, "title": title, "at": signed_at, "statement": STATEMENT}
    digest, pdf = report.digest, None
    if report.status == Report.Status.DRAFT:
        pdf = typeset(report, report.snapshot, digest, signature)
    with audit.writing(report.facility, by) as log:
        report.refresh_from_db()
        if report.signed:
            return report.signed
        if pdf is None or report.status != Report.Status.DRAFT or not seen == digest == report.digest:
            raise _rebuilt()
        raise_any(Problem(obstacle.text, "Nothing was certified.") for obstacle in obstacles(report))
        pdf.save()
        certification = Certification.objects.create(
            facility=report.facility,
            report=report,
            signer=by.signature,
            signer_title=title,
            statement=STATEMENT,
            snapshot=report.snapshot,
            digest=digest,
            pdf=pdf,
            entered_by=by,
            entered_at=now,
            idempotency_key=digest,
        )
        report.status = Report.Status.CERTIFIED
        report.save(update_fields=["status"])
        log.add("report.certified", f"Certified: {report}", report.id, digest=digest, sha256=pdf.sha256, **signature)
        then(certification)
    return certification


def _rebuilt() -> InputError:
    return refusal("The draft was rebuilt after you opened it.", "Read the new draft, and then certify it.")


def _check_password(report: Report, by: User, password: str) -> None:
    with audit.writing(report.facility, by) as log:
        recent = audit.entries_of(report.facility).filter(at__gt=timezone.now() - LOCKED_FOR, actor=by)
        if recent.filter(action="report.wrong_password").count() >= MOST_WRONG_PASSWORDS:
            raise refusal("There were too many wrong passwords.", "Try again in 15 minutes.", field="password")
        if by.check_password(password):
            return
        log.add("report.wrong_password", f"Gave a wrong password to certify: {report}", report.id)
    raise refusal("That is not your password.", "Type the one with which you sign in.", field="password")
