"""How and when a signed report reached an agency, and the deadlines that this meets."""

from datetime import date
from typing import Any

from calculations.errors import refusal
from calculations.plant import Plant
from compliance.accounts.models import Facility, User
from compliance.ledger import audit
from compliance.obligations.register import Proof
from compliance.reports.models import Certification, Filing
from compliance.reports.periods import duty_of, reporting_span
from compliance.reports.queries import filings_of


def record_filing(
    certification: Certification, *, method: str, filed_on: date, recipient: str, reference: str, by: User, key: str
) -> None:
    facility = certification.facility
    signed_on = facility.clock.day_of(certification.entered_at)
    if not signed_on <= filed_on <= facility.today:
        remedy = f"Give a day from {signed_on}, when it was signed, through today."
        raise refusal("The report cannot have been filed then.", remedy, field="filed_on")
    given: dict[str, Any] = {
        "method": method,
        "filed_on": filed_on,
        "recipient": recipient,
        "reference": reference,
        "entered_by": by,
    }
    with audit.writing(facility, by) as log:
        if Certification.objects.filter(id=certification.id).exclude(repudiation=None).exists():
            raise refusal("Its signature was repudiated.", "Build and sign a new report, and file that.")
        made, is_new = Filing.objects.get_or_create(
            facility=facility, certification=certification, **given, idempotency_key=key
        )
        if is_new:
            summary = f"Filed with {recipient} on {filed_on}: {certification.report}"
            log.add("report.filed", summary, certification.report_id, after=audit.fields_of(made))


def take_back_filing(filing: Filing, reason: str, *, by: User) -> None:
    if filing.method == Filing.Method.PORTAL:
        raise refusal("The agency has this report.", "To change it, amend it.")
    with audit.writing(filing.facility, by) as log:
        if not Filing.objects.filter(supersedes=filing).exists():
            same = {n: getattr(filing, n) for n in ("facility", "certification", "method", "filed_on", "recipient")}
            Filing.objects.create(
                **same, reference=reason, supersedes=filing, entered_by=by, idempotency_key=filing.id.hex
            )
            summary, report_id = f"Took back a filing: {reason}", filing.certification.report_id
            log.add("report.filing_taken_back", summary, report_id, before=audit.fields_of(filing), reason=reason)


def proofs_by_report(facility: Facility, plant: Plant, *, method: str | None = None) -> dict[tuple[str, str], Proof]:
    """The first filing of each kind and period. An interim report and a repudiated one meet no deadline."""
    filings = filings_of(facility).filter(certification__repudiation=None, **({"method": method} if method else {}))
    columns = (f"certification__report__{name}" for name in ("kind", "period", "end"))
    return {
        (duty_of(kind), period): Proof(day, f"The signed report, filed with {recipient}")
        for kind, period, end, day, recipient in filings.reverse().values_list(*columns, "filed_on", "recipient")
        if end >= reporting_span(plant, period).end
    }
