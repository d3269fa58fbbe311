"""Lists. All of them sort, page and fold on a narrow screen the same way."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html

from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from portal.web.templatetags.components import at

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


class HistoryTable(Table):
    summary = tables.Column("What", orderable=False, attrs=TEXT)
    actor_name = tables.Column("Who")
    at = tables.Column("When", order_by="number", attrs={"td": {"class": "unbroken"}})

    def __init__(self, request: HttpRequest, entries: QuerySet[AuditEntry]) -> None:
        super().__init__(request, audit.for_people(entries).defer("details", "digest"))

    def render_at(self, record: AuditEntry) -> str:
        return at(record.at, record.facility) if record.facility else f"{record.at:%Y-%m-%d %H:%M} UTC"
