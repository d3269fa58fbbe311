"""A responsible official signs an approved report, and can disown the signature."""

from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from calculations.errors import InputError, Problem, raise_any, refusal
from compliance.accounts.access import Access, admins_of, managers_of
from compliance.accounts.models import User
from compliance.accounts.second_factor import prove
from compliance.deviations.wording import instant_words
from compliance.ledger import audit, seal
from compliance.notifications import outbox
from compliance.reports.approval import rebuilt
from compliance.reports.differences import Difference, differences
from compliance.reports.drafting import tell
from compliance.reports.models import Certification, Report, Repudiation
from compliance.reports.pdf import copy_of_record
from compliance.reports.queries import decisions_on
from compliance.reports.readiness import obstacles
from compliance.reports.snapshot import snapshot_of

Status = Report.Status
STATEMENT = (
    "I certify under penalty of law that, based on information and belief formed after reasonable inquiry, "
    "the statements and information in this report are true, accurate, and complete."
)
_RECEIPT = """\
You signed this report in AirLedger.

{report}
Facility: {report.facility}
Signed by: {signer}, {title}
On: {at}

{statement}

SHA-256 of the copy of record: {sha256}
The seal's fingerprint: {seal}
The audit chain before signing: {chain}

Keep this receipt. The copy of record is here:
{url}

If you did not sign it, or signed it in error, open that page and choose "Repudiate my signature".
"""


def certify(
    report: Report,
    *,
    by: User,
    title: str,
    password: str,
    code: str,
    seen: str,
    then: Callable[[Certification], object],
) -> Certification:
    """`seen` is the digest of the draft that the signer read. `then` runs in the same transaction."""
    grant = Access(by).grants.get(report.facility.slug)
    if grant is None or not grant.may_sign:
        raise PermissionDenied
    # Checked before the code is used up, and again under the lock.
    if signed := _check(report, seen):
        return signed
    try:
        prove(by, password, code)
    except InputError:
        with audit.writing(report.facility, by) as log:
            log.add("report.not_signed", f"Gave a wrong password or code to sign: {report}", report.id)
        raise
    now, approval = timezone.now(), decisions_on(report).filter(is_approval=True).first()
    assert approval
    signature = {
        "signer": by.signature,
        "title": title,
        "at": instant_words(report.facility.clock, now),
        "statement": STATEMENT,
        "approved": f"{approval.entered_by}, {instant_words(report.facility.clock, approval.entered_at)}",
        "chain": audit.head_of(report.facility.organization_id),
        "seal": seal.fingerprint(),
    }
    pdf = copy_of_record(report, signature)
    with audit.writing(report.facility, by) as log:
        if signed := _check(report, seen):
            return signed
        pdf.save()
        certification = Certification.objects.create(
            facility=report.facility,
            report=report,
            signer=by.signature,
            signer_title=title,
            statement=STATEMENT,
            snapshot=report.snapshot,
            digest=seen,
            pdf=pdf,
            traces=report.draft_traces,  # type: ignore[misc]
            seal=signature["seal"],
            entered_by=by,
            entered_at=now,
            idempotency_key=seen,
        )
        report.status = Status.CERTIFIED
        report.save(update_fields=["status"])
        details = signature | audit.moved(Status.APPROVED, Status.CERTIFIED)
        log.add("report.certified", f"Signed: {report}", report.id, digest=seen, sha256=pdf.sha256, **details)
        url = settings.SITE_URL + reverse("report", args=[report.facility.slug, report.id])
        outbox.post(by, f"Receipt: {report}", _RECEIPT.format(report=report, sha256=pdf.sha256, url=url, **signature))
        then(certification)
    return certification


def changed_since(report: Report, seen: str | None = None) -> list[Difference]:
    """How the records now differ from the report, or from the approved draft with that digest."""
    approved = decisions_on(report).filter(digest=seen, is_approval=True).first()
    return differences(approved.snapshot if approved else report.content, snapshot_of(report).content)


def repudiate(certification: Certification, reason: str, *, by: User, then: Callable[[Repudiation], object]) -> None:
    """The copy of record stays, marked as disowned. It no longer meets a deadline."""
    report, facility = certification.report, certification.facility
    if by != certification.entered_by:
        raise PermissionDenied("Only the person in whose name a report was signed can repudiate it.")
    if not reason.strip():
        raise refusal("This needs a reason.", "Say what happened.", field="why")
    with audit.writing(facility, by) as log:
        given = {"facility": facility, "reason": reason, "entered_by": by, "idempotency_key": certification.digest}
        repudiation, is_new = Repudiation.objects.get_or_create(certification=certification, defaults=given)
        if is_new:
            Report.objects.filter(id=report.id).update(status=Status.REPUDIATED)
            details = audit.moved(Status.CERTIFIED, Status.REPUDIATED) | {"reason": reason}
            log.add("report.repudiated", f"Repudiated the signature on {report}: {reason}", report.id, **details)
            people = list(dict.fromkeys([*managers_of(facility), *admins_of(facility)]))
            tell(people, report, "repudiated", f"{by} repudiated their signature", reason)
            then(repudiation)


def _check(report: Report, seen: str) -> Certification | None:
    """Returns the signature, if that draft already has one."""
    report.refresh_from_db()
    if seen != report.digest or report.status in (Status.BUILDING, Status.DISCARDED):
        raise rebuilt()
    if report.signed is None:
        if report.status != Status.APPROVED:
            raise refusal("This draft is not approved.", "A manager must approve it before it is signed.")
        raise_any(Problem(obstacle.text, "Nothing was signed.") for obstacle in obstacles(report))
    return report.signed
