"""Lists. All of them sort, page and fold on a narrow screen the same way."""

from typing import Any

import django_tables2 as tables
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from compliance.ledger.models import AuditEntry
from compliance.reports.models import Report
from compliance.reports.queries import report_state
from compliance.reports.snapshot import is_complete
from compliance.reviews.models import Submission
from compliance.reviews.services import submissions
from portal.web.templatetags.components import at, period, status

ROWS_A_PAGE = 50
NUMBER = {"td": {"class": "number"}, "th": {"class": "number"}}
TEXT = {"td": {"class": "prose"}}


class Table(tables.Table):  # type: ignore[misc]
    def __init__(self, request: HttpRequest, rows: Any) -> None:
        super().__init__(rows, default="")
        tables.RequestConfig(request, paginate=False).configure(self)
        self.paginate(per_page=ROWS_A_PAGE)
        self.page = self.paginator.get_page(request.GET.get("page"))


def link(url: str, text: object) -> str:
    return format_html('<a href="{}">{}</a>', url, text)


def picked(value: object, name: object, content: str) -> str:
    """A row's first cell, with the box that selects it."""
    box = format_html('<input type="checkbox" name="chosen" value="{}" aria-label="Select {}">', value, name)
    return format_html('<span class="picked"><label>{}</label><span>{}</span></span>', box, content)


class ReportTable(Table):
    year = tables.Column("Report")
    status = tables.Column("Status")
    start = tables.Column("Period")
    certification = tables.Column("Certified", order_by="certification__entered_at")

    def render_year(self, record: Report) -> str:
        return link(reverse("report", args=[record.facility.slug, record.id]), record)

    def render_status(self, record: Report) -> str:
        return status(report_state(record))

    def render_start(self, record: Report) -> str:
        return period(record)

    def render_certification(self, record: Report) -> str:
        return at(record.certification.entered_at, record.facility)


class SubmissionTable(Table):
    report = tables.Column("Report", "certification__report", order_by="certification__report__year")
    facility = tables.Column("Facility", "certification__facility", order_by="certification__facility__name")
    state = tables.Column("Status", empty_values=(), order_by="opening__at")
    deviations = tables.Column("Deviations", empty_values=(), orderable=False)
    submitted_at = tables.Column("Submitted")

    def render_report(self, record: Submission) -> str:
        name = link(reverse("review", args=[record.certification.report_id]), record.certification.report)
        return format_html('{} <span class="sub">{}</span>', name, record.certification.snapshot["period"])

    def render_facility(self, record: Submission) -> str:
        signed = record.certification.snapshot
        return format_html('<span>{} <span class="sub">{}</span></span>', signed["facility"], signed["organization"])

    def render_state(self, record: Submission) -> str:
        if submissions().filter(certification__report__amends=record.certification.report_id).exists():
            return status("replaced")
        return status("opened" if record.first_opened_at else "new")

    def render_deviations(self, record: Submission) -> str:
        signed = record.certification.snapshot
        marks = status("incomplete" * (not is_complete(signed))), status("passing" * bool(signed["already_over"]))
        return format_html("<span>{} {} {}</span>", f"{len(signed['deviations']):,}", *marks)

    def render_submitted_at(self, record: Submission) -> str:
        return at(record.submitted_at, record.certification.facility)


class HistoryTable(Table):
    summary = tables.Column("What", orderable=False, attrs=TEXT)
    actor_name = tables.Column("Who")
    at = tables.Column("When", order_by="number", attrs={"td": {"class": "unbroken"}})

    def render_at(self, record: AuditEntry) -> str:
        return at(record.at, record.facility) if record.facility else f"{record.at:%Y-%m-%d %H:%M} UTC"
