"""A manager approves a draft for signing, or returns it."""

from django.core.exceptions import PermissionDenied

from calculations.errors import InputError, Problem, raise_any, refusal
from compliance.accounts.access import Access, signers_of, staff_of
from compliance.accounts.models import User
from compliance.ledger import audit
from compliance.reports.drafting import tell
from compliance.reports.models import Decision, Report
from compliance.reports.readiness import obstacles

Status = Report.Status


def approve(report: Report, *, seen: str, comment: str = "", by: User) -> None:
    """`seen` is the digest of the draft that the manager read."""
    with audit.writing(report.facility, by) as log:
        _check(report, seen, by)
        if report.status == Status.DRAFT:
            raise_any(Problem(obstacle.text, "Nothing was approved.") for obstacle in obstacles(report))
            decision = _decide(report, Status.APPROVED, comment, by)
            moved = audit.moved(Status.DRAFT, Status.APPROVED)
            log.add("report.approved", f"Approved: {report}", report.id, digest=seen, comment=comment, **moved)
            signers = [signer for signer in signers_of(report.facility) if signer != by]
            tell(signers, report, decision.id, "A report is ready to sign", f"{by} approved it. {comment}".strip())


def send_back(report: Report, *, seen: str, comment: str, by: User) -> None:
    if not comment.strip():
        raise refusal("Returning a draft needs a comment.", "Say what must change.", field="comment")
    with audit.writing(report.facility, by) as log:
        _check(report, seen, by)
        last = Decision.objects.filter(report=report).order_by("entered_at").last()
        if report.status == Status.APPROVED or not (last and (last.digest, last.comment) == (seen, comment)):
            moved = audit.moved(report.status, Status.DRAFT)
            decision = _decide(report, Status.DRAFT, comment, by)
            log.add("report.returned", f"Returned {report}: {comment}", report.id, digest=seen, reason=comment, **moved)
            preparers = [report.requested_by] if report.requested_by else staff_of(report.facility)
            tell([one for one in preparers if one != by], report, decision.id, "A draft was returned", comment)


def rebuilt() -> InputError:
    return refusal("The draft was rebuilt after you opened it.", "Read the new draft first.")


def _check(report: Report, seen: str, by: User) -> None:
    grant = Access(by).grants.get(report.facility.slug)
    if grant is None or not grant.may_manage:
        raise PermissionDenied("Only a manager can approve or return a report.")
    report.refresh_from_db()
    if report.signed:
        raise refusal("This report has been signed meanwhile.", "To change it, amend it.")
    if not report.is_drafted or seen != report.digest:
        raise rebuilt()


def _decide(report: Report, status: str, comment: str, by: User) -> Decision:
    is_approval, report.status = status == Status.APPROVED, status
    report.save(update_fields=["status"])
    return Decision.objects.create(
        facility=report.facility,
        report=report,
        is_approval=is_approval,
        comment=comment,
        digest=report.digest,
        snapshot=report.snapshot if is_approval else {},
        entered_by=by,
        idempotency_key=report.digest,
    )
