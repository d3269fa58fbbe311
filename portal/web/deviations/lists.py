"""A facility's deviations: filtered and exported."""

from collections.abc import Callable
from decimal import Decimal
from operator import attrgetter

import django_tables2 as tables
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from calculations.spans import Spans
from compliance.deviations.models import UNSETTLED, Deviation
from compliance.deviations.queries import deviations_of
from compliance.deviations.wording import excess_words
from compliance.notices.owed import notice_days
from compliance.notifications.models import About
from compliance.notifications.services import mark_read
from portal.exports import FORMATS, Cell, Rows, table_response
from portal.web.deviations.forms import FilterForm
from portal.web.tables import NUMBER, Table, link, picked
from portal.web.templatetags.components import deviation_status, duration, period
from portal.web.tenancy import AtFacility, facility_page

WAITING, GONE = "waiting", "Gone: needs a look"
_VIEWS = {"": ("All", Q()), WAITING: ("Needs a decision", Q(status__in=UNSETTLED) | Q(needs_review=True))}
_VIEWS |= {"ongoing": ("Still going on", Q(ongoing=True)), "gone": (GONE, Q(needs_review=True))}
_VIEWS |= {name: (str(label), Q(status=name, needs_review=False)) for name, label in Deviation.Status.choices}


class DeviationTable(Table):
    number = tables.Column("Deviation")
    status = tables.Column("Status")
    condition = tables.Column("Condition")
    start = tables.Column("Period")
    end = tables.Column("Length", orderable=False, attrs=NUMBER)
    selects = False

    def render_number(self, record: Deviation) -> str:
        name = link(reverse("deviation", args=[record.facility.slug, record.id]), f"{record.number}. {record}")
        return picked(f"{record.id}:{record.version}", f"deviation {record.number}", name) if self.selects else name

    def render_status(self, record: Deviation) -> str:
        return deviation_status(record)

    def render_start(self, record: Deviation) -> str:
        return period(record)

    def render_end(self, record: Deviation) -> str:
        return duration(record)


@facility_page()
def deviations(request: AtFacility) -> HttpResponse:
    mark_read(request.user, about=About.DEVIATIONS)
    form, wanted = FilterForm(request.GET, request.facility), _view(request)
    rows = form.narrowed(deviations_of(request.facility))
    counts = rows.aggregate(**{f"of_{name}": Count("id", filter=which or None) for name, (_, which) in _VIEWS.items()})
    choices = [(name, label, counts[f"of_{name}"]) for name, (label, _) in _VIEWS.items()]
    table = DeviationTable(request, rows.filter(_VIEWS[wanted][1]))
    table.selects = request.grant.may_manage
    context = {
        "filters": form,
        "table": table,
        "wanted": wanted,
        "choices": [choice for choice in choices if choice[2] or choice[0] in ("", wanted, WAITING)],
        "has_gone": rows.filter(needs_review=True).exists(),
    }
    return render(request, "deviations/list.html", context)


@facility_page()
def export(request: AtFacility, kind: str) -> HttpResponse:
    if kind not in FORMATS or not FilterForm(request.GET, request.facility).is_valid():
        raise Http404
    local, told = request.facility.clock.local, notice_days(request.facility)
    columns: dict[str, Callable[[Deviation], Cell]] = {
        "number": lambda one: Decimal(one.number),
        "status": lambda one: GONE if one.needs_review else one.get_status_display(),
        "title": str,
        **{name: attrgetter(name) for name in ("kind", "permit", "condition", "subject", "source")},
        "start": lambda one: local(one.start).isoformat(" ", "minutes"),
        "end": lambda one: local(one.end).isoformat(" ", "minutes"),
        "hours": lambda one: round(Spans([one.span]).hours, 4),
        "still going on": lambda one: "yes" if one.ongoing else "no",
        "discovered on": lambda one: str(one.discovered_on),
        "description": lambda one: f"{one.description}\n{one.details}".strip(),
        "found by": attrgetter("found_by"),
        "excess emissions": excess_words,
        "class of cause": lambda one: one.get_cause_class_display(),
        "cause": attrgetter("cause"),
        "corrective action": attrgetter("corrective_action"),
        "decided by": lambda one: str(one.decided_by) if one.decision else "",
        "reason for dismissal": lambda one: one.dismissal if one.decision == Deviation.Decision.DISMISSED else "",
        "notice sent on": lambda one: str(told.get(one.id, "")),
    }
    found = matching(request).select_related("decided_by").order_by("number")
    rows: Rows = [list(columns), *([cell(one) for cell in columns.values()] for one in found)]
    return table_response(f"{request.facility.file_stem}-deviations", kind, rows)


def _view(request: AtFacility) -> str:
    return wanted if (wanted := request.GET.get("status", "")) in _VIEWS else ""


def matching(request: AtFacility) -> QuerySet[Deviation]:
    rows = FilterForm(request.GET, request.facility).narrowed(deviations_of(request.facility))
    return rows.filter(_VIEWS[_view(request)][1])
