import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html

from compliance.monitoring.models import Upload
from compliance.monitoring.upload_states import status_of
from portal.web.tables import NUMBER, Table, link
from portal.web.templatetags.components import at, status
from portal.web.uploads.summary import contents_of


class UploadTable(Table):
    file = tables.Column("File", order_by="file__name")
    state = tables.Column("Status", empty_values=(), orderable=False)
    contents = tables.Column("Holds", empty_values=(), orderable=False)
    stored = tables.Column("New records", empty_values=(), orderable=False, attrs=NUMBER)
    entered_at = tables.Column("Uploaded")
    entered_by = tables.Column("By", order_by="entered_by__name")

    def render_file(self, record: Upload) -> str:
        return link(reverse("upload", args=[record.facility.slug, record.id]), record.file.name)

    def render_state(self, record: Upload) -> str:
        return status(status_of(record))

    def render_contents(self, record: Upload) -> str:
        if not hasattr(record, "outcome") or not record.outcome.counts:
            return ""
        return format_html('<span>{}<span class="sub">{}</span></span>', *contents_of(record))

    def render_stored(self, record: Upload) -> str:
        is_stored = hasattr(record, "outcome") and status_of(record) == "stored"
        return f"{sum(count['stored'] for count in record.outcome.counts):,}" if is_stored else ""

    def render_entered_at(self, record: Upload) -> str:
        return at(record.entered_at, record.facility)
