from collections.abc import Collection
from typing import Any

import django_tables2 as tables
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from calculations.spans import Span
from compliance.monitoring.models import InvalidSpan, Period
from portal.web.devices.panels import chart_around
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
    source = tables.Column("Source", attrs=TEXT)
    state = tables.Column("State")
    end = tables.Column("Length", empty_values=(), orderable=False, attrs=NUMBER)
    entered_at = tables.Column("Entered by", orderable=False)

    def render_state(self, value: str) -> str:
        return status(f"state_{value}")


class InvalidTable(_SpanTable):
    route = "invalid_detail"

    start = tables.Column("Span")
    monitor = tables.Column("Monitor", attrs=TEXT)
    reason = tables.Column("What was wrong", orderable=False, attrs=TEXT)
    end = tables.Column("Length", orderable=False, attrs=NUMBER)
    entered_at = tables.Column("Entered by", orderable=False)

    def __init__(self, request: HttpRequest, rows: Any, charted: Collection[str]) -> None:
        super().__init__(request, rows)
        self.charted = charted

    def render_monitor(self, record: InvalidSpan) -> str:
        if record.monitor not in self.charted:
            return record.monitor
        return link(chart_around(record.facility, record.monitor, Span(record.start, record.end)), record.monitor)
