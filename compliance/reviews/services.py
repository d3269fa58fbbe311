from django.db.models import QuerySet

from compliance.accounts.models import User
from compliance.ledger import audit
from compliance.reports.models import Certification
from compliance.reviews.models import Opening, Submission


def submit(certification: Certification) -> None:
    """A facility without an agency files its report by other means."""
    facility = certification.facility
    if facility.agency:
        with audit.writing(facility, certification.entered_by) as log:
            Submission(agency=facility.agency, certification=certification).save()
            summary = f"Submitted to {facility.agency}: {certification.report}"
            log.add("report.submitted", summary, certification.report_id, agency=facility.agency.id)


def submissions() -> QuerySet[Submission]:
    """Those of the agencies in scope."""
    related = (
        "agency",
        "opening",
        "certification__report",
        "certification__facility__organization",
        "certification__pdf",
    )
    return Submission.objects.select_related(*related).order_by("-submitted_at", "id")


def note_opened(submission: Submission, by: User) -> None:
    if submission.first_opened_at is None:
        certification = submission.certification
        with audit.writing(certification.facility, by) as log:
            if Opening.objects.get_or_create(submission=submission, defaults={"by": by})[1]:
                log.add("report.opened", f"{submission.agency} opened: {certification.report}", certification.report_id)
