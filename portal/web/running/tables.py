import django_tables2 as tables
from django.urls import reverse

from compliance.monitoring.models import Period
from portal.web.tables import Table, link
from portal.web.templatetags.components import at, status


class PeriodTable(Table):
    source = tables.Column("Source")
    state = tables.Column("State")
    start = tables.Column("From")
    end = tables.Column("Until", empty_values=())
    upload = tables.Column("Record", orderable=False)

    def render_start(self, record: Period) -> str:
        return at(record.start, record.facility)

    def render_end(self, record: Period) -> str:
        return at(record.end, record.facility) or status("ongoing")

    def render_upload(self, record: Period) -> str:
        return link(reverse("upload", args=[record.facility.slug, record.upload_id]), record.origin)
