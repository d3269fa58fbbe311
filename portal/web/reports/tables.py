import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html

from compliance.reports.models import Report
from compliance.reports.queries import report_state
from portal.web.tables import Table, link
from portal.web.templatetags.components import at, period, status


class ReportTable(Table):
    year = tables.Column("Report", order_by="end")
    status = tables.Column("Status")
    start = tables.Column("Period")
    certification = tables.Column("Signed", order_by="certification__entered_at")

    def render_year(self, record: Report) -> str:
        return link(reverse("report", args=[record.facility.slug, record.id]), record)

    def render_status(self, record: Report) -> str:
        submission = getattr(record.signed, "submission", None)
        verdict = submission.review.state if submission else ""
        at_agency = f"review_{verdict}" * (verdict in ("returned", "accepted"))
        return format_html("<span>{} {}</span>", status(report_state(record)), status(at_agency))

    def render_start(self, record: Report) -> str:
        return period(record)

    def render_certification(self, record: Report) -> str:
        return at(record.certification.entered_at, record.facility)
