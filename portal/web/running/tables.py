import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html

from compliance.monitoring.models import InvalidSpan, Period
from portal.web.tables import NUMBER, TEXT, Table, link
from portal.web.templatetags.components import at, duration, period, status


class _SpanTable(Table):
    route: str

    def render_start(self, record: Period | InvalidSpan) -> str:
        words = period(record) if record.end else f"From {at(record.start, record.facility)}"
        return link(reverse(self.route, args=[record.facility.slug, record.id]), words)

    def render_end(self, record: Period | InvalidSpan) -> str:
        return duration(record) if record.end else status("no_end")

    def render_entered_at(self, record: Period | InvalidSpan) -> str:
        if record.upload:
            return link(reverse("upload", args=[record.facility.slug, record.upload_id]), record.upload.file.name)
        return format_html("{}", record.entered_by or "")


class PeriodTable(_SpanTable):
    route = "period_detail"

    start = tables.Column("Period")
    source = tables.Column("Source")
    state = tables.Column("State")
    end = tables.Column("Length", empty_values=(), orderable=False, attrs=NUMBER)
    entered_at = tables.Column("Entered by", orderable=False)

    def render_state(self, value: str) -> str:
        return status(f"state_{value}")


class InvalidTable(_SpanTable):
    route = "invalid_detail"

    start = tables.Column("Span")
    monitor = tables.Column("Monitor")
    reason = tables.Column("What was wrong", orderable=False, attrs=TEXT)
    end = tables.Column("Length", orderable=False, attrs=NUMBER)
    entered_at = tables.Column("Entered by", orderable=False)
