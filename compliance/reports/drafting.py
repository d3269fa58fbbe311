"""Drafting reports: on request, and when their period ends."""

from collections.abc import Sequence

from django.utils import timezone

from calculations.errors import refusal
from calculations.plant import Plant
from compliance.accounts.access import managers_of
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.notifications.models import About
from compliance.notifications.services import notify
from compliance.reports.models import Disclosure, Kind, Report, period_name
from compliance.reports.pdf import draft_pdf
from compliance.reports.periods import duty_of, reportable_spans, reporting_rules, reporting_span
from compliance.reports.queries import is_stale, reports_of
from compliance.reports.snapshot import snapshot_of
from compliance.reports.traces import keep_traces

Status = Report.Status
# Older reports are checked against the records when they are listed or opened.
YEARS_WATCHED = 2


def request_report(
    facility: Facility, kind: str, period: str, *, by: User | None, remarks: str | None = None
) -> Report:
    """Builds the period's one draft anew, which ends its approval. If its report is signed, the draft amends it."""
    span = reportable_spans(plant_of(facility), kind).get(period)
    if span is None:
        raise refusal(f"The facility has no records to report for {period}.", "Choose another period.", field="period")
    with audit.writing(facility, by) as log:
        report = reports_of(facility).filter(kind=kind, period=period, amended_by=None).first()
        if (
            report
            and report.status == Status.CERTIFIED
            and report.span == span
            and not remarks
            and not is_stale(report)
        ):
            remedy = "To amend it all the same, open it and give the reason."
            raise refusal(f"The signed report for {period_name(period)} is still right.", remedy, field="period")
        if report is None or report.signed:
            report = Report(facility=facility, kind=kind, period=period, year=int(period[:4]), amends=report)
        before = None if report._state.adding else {"status": report.status, "remarks": report.remarks}
        report.start, report.end = span
        report.status, report.requested_by, report.requested_at = Status.BUILDING, by, timezone.now()
        report.remarks = report.remarks if remarks is None else remarks
        report.save()
        after = {"status": report.status, "remarks": report.remarks}
        log.add("report.requested", f"Requested a draft: {report}", report.id, before=before, after=after)
        jobs.enqueue(facility, Job.Kind.REPORT, report.id)
    return report


def rebuild(report: Report, *, by: User, remarks: str | None = None) -> Report:
    return request_report(report.facility, report.kind, report.period, by=by, remarks=remarks)


def build_draft(job: Job) -> None:
    report = Report.objects.select_related("facility").get(id=job.subject or "")
    jobs.report_progress(job, 80, "Typesetting the report")
    snapshot = snapshot_of(report)
    traces = keep_traces(report, snapshot.at_end)
    content = snapshot.content | {"traces_sha256": traces.sha256}
    digest = audit.digest_of(content)
    pdf = draft_pdf(report, content, digest)
    with jobs.holding(job, finish=True), audit.writing(report.facility, None) as log:
        pdf.save()
        traces.save()
        # A later request has its own job.
        unchanged = Report.objects.filter(id=report.id, status=Status.BUILDING, requested_at=report.requested_at)
        built = {"snapshot": content, "digest": digest, "inputs_digest": snapshot.inputs_digest}
        if unchanged.update(status=Status.DRAFT, **built, draft_pdf=pdf, draft_traces=traces):
            log.add("report.drafted", f"Built a draft: {report}", report.id, digest=digest, sha256=pdf.sha256)
            managers = [manager for manager in managers_of(report.facility) if manager != report.requested_by]
            tell(managers, report, f"drafted:{report.end}", "A draft awaits you", content["finding"])


def disclose(report: Report, gaps: Sequence[str], explanation: str, *, by: User, key: str) -> None:
    """It holds for the year's other reports too, for as long as the gap stays the same."""
    with audit.writing(report.facility, by) as log:
        report.refresh_from_db()
        if Disclosure.objects.filter(facility=report.facility, idempotency_key=key).exists():
            return
        if report.signed or not set(gaps) <= {gap["text"] for gap in report.snapshot["gaps"]}:
            raise refusal("The draft has changed since you opened it.", "Check its gaps, and save again.")
        given = {"facility": report.facility, "year": report.year, "explanation": explanation, "entered_by": by}
        Disclosure.objects.bulk_create(Disclosure(gap=gap, **given, idempotency_key=key) for gap in gaps)
        log.add(
            "report.disclosed",
            f"Disclosed gaps in {report}: {explanation}",
            report.id,
            after={"gaps": list(gaps)},
            reason=explanation,
        )
        rebuild(report, by=by)


def discard(report: Report, *, by: User) -> None:
    with audit.writing(report.facility, by) as log:
        report.refresh_from_db()
        if report.signed:
            raise refusal("This report has been signed, so it stays.", "Amend it instead.")
        moved = audit.moved(report.status, Status.DISCARDED)
        log.add("report.discarded", f"Discarded a draft: {report}", report.id, **moved)
        Report.objects.filter(id=report.id).update(status=Status.DISCARDED, amends=None)


def draft_ended_periods(facility: Facility, plant: Plant) -> None:
    """The annual report, what the permit asks for, and what the facility has made before. None before it joined."""
    made = list(Report.objects.filter(facility=facility).values_list("kind", "period", "end", "status"))
    # A series is a kind of report with the length of its periods: "", "Q" or "H".
    series = {(Kind.ANNUAL.value, ""), *((kind, "") for kind in reporting_rules(plant).values())}
    series |= {(duty_of(kind), period[5:6]) for kind, period, _, status in made if status != Status.DISCARDED}
    whole = {(duty_of(kind), period, end) for kind, period, end, _ in made}
    for kind, length in sorted(series):
        spans = reportable_spans(plant, kind).items()
        ended = (p for p, span in spans if p[5:6] == length and span == reporting_span(plant, p))
        if (period := next(ended, None)) is not None:
            end = reporting_span(plant, period).end
            if end > facility.created_at and (kind, period, end) not in whole:
                request_report(facility, kind, period, by=None)


def flag_outdated(facility: Facility, plant: Plant) -> None:
    recent = reports_of(facility).filter(year__gte=facility.today.year - YEARS_WATCHED)
    for report in recent.filter(status=Status.CERTIFIED, amended_by=None):
        if is_stale(report, plant):
            body = (
                "The records have changed since it was signed. It stays as it is, and an amendment lists the changes."
            )
            tell(managers_of(facility), report, "outdated", "A signed report needs amending", body)


def tell(people: Sequence[User], report: Report, occasion: object, title: str, body: str) -> None:
    """Once for each occasion."""
    key = f"report:{report.id}:{occasion}"
    notify(
        people, report.facility, key=key, title=f"{title}: {report}", body=body, about=About.REPORT, subject=report.id
    )
