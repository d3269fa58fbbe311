"""An agency's queue: what it has been sent, and what it should have been."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Count, Q
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.views.decorators.http import require_safe

from compliance.reports.models import Kind
from compliance.reviews.flags import FLAG_WORDS
from compliance.reviews.models import Expected, Review, Submission
from compliance.reviews.queries import regulators_of, submissions
from portal.web.forms import Form
from portal.web.tables import Table, link
from portal.web.templatetags.components import at, day, outcome, status
from portal.web.tenancy import SignedIn

State = Review.State
_TABS: dict[str, tuple[str, list[str]]] = {
    "": ("All current", [State.NEW, State.IN_REVIEW, State.RETURNED, State.ACCEPTED, State.REPUDIATED]),
    **{
        s.value: (str(s.label), [s])
        for s in (State.NEW, State.IN_REVIEW, State.RETURNED, State.ACCEPTED, State.REPLACED)
    },
}


class FilterForm(Form):
    facility = forms.CharField(label="Facility", required=False, max_length=200)
    kind = forms.ChoiceField(label="Report", required=False, choices=[("", "Any"), *Kind.choices])
    year = forms.IntegerField(label="Year", required=False, min_value=1900, max_value=2999)
    assignee = forms.ChoiceField(label="Assigned to", required=False)


class SubmissionTable(Table):
    facility = tables.Column("Facility", "certification__facility", order_by="certification__facility__name")
    report = tables.Column("Report", "certification__report", order_by="certification__report__end")
    state = tables.Column("Status", "review__state")
    flags = tables.Column("Flags", "review__flags", orderable=False)
    assignee = tables.Column("Assigned to", "review__assignee", order_by="review__assignee__name")
    submitted_at = tables.Column("Submitted")

    def render_report(self, record: Submission) -> str:
        name = link(reverse("review", args=[record.certification.report_id]), record.certification.report)
        return format_html('<span>{} <span class="sub">{}</span></span>', name, record.certification.snapshot["period"])

    def render_facility(self, record: Submission) -> str:
        signed = record.certification.snapshot
        return format_html('<span>{} <span class="sub">{}</span></span>', signed["facility"], signed["organization"])

    def render_state(self, record: Submission) -> str:
        return status(f"review_{record.review.state}")

    def render_flags(self, value: list[list[str]]) -> str:
        kinds = dict.fromkeys(kind for kind, _ in value)
        marks = format_html_join(" ", "{}", ([outcome("warn", FLAG_WORDS[kind])] for kind in kinds))
        return format_html("<span>{}</span>", marks) if kinds else ""

    def render_submitted_at(self, record: Submission) -> str:
        return at(record.submitted_at, record.certification.facility)


class ExpectedTable(Table):
    facility = tables.Column("Facility", order_by="facility__name")
    period = tables.Column("Report")
    due = tables.Column("Was due")
    filed_on = tables.Column("The facility says", empty_values=())

    def render_period(self, record: Expected) -> str:
        return str(record)

    def render_due(self, record: Expected) -> str:
        return day(record.due)

    def render_filed_on(self, record: Expected) -> str:
        return f"Filed another way on {day(record.filed_on)}" if record.filed_on else outcome("bad", "Not filed")


@require_safe
def queue(request: SignedIn) -> HttpResponse:
    if not (agencies := request.access.agencies):
        raise Http404
    form = FilterForm(request.GET)
    form.set_choices(
        "assignee", [("nobody", "Nobody"), *((str(one.id), str(one)) for one in regulators_of(*agencies))], "Anyone"
    )
    form.is_valid()
    rows, overdue = _submitted(form.cleaned_data), _overdue(form.cleaned_data)
    counts = dict(rows.order_by().values_list("review__state").annotate(Count("id")))
    tabs = [(name, label, sum(counts.get(state, 0) for state in states)) for name, (label, states) in _TABS.items()]
    tabs.insert(-1, ("overdue", "Expected but overdue", len(overdue)))
    tab = request.GET.get("state", "")
    tab = tab if tab == "overdue" or tab in _TABS else ""
    table = (
        ExpectedTable(request, overdue)
        if tab == "overdue"
        else SubmissionTable(request, rows.filter(review__state__in=_TABS[tab][1]))
    )
    context = {"form": form, "tabs_of_queue": tabs, "tab": tab, "table": table}
    return render(request, "reviews/queue.html", context | {"is_filtered": any(form.cleaned_data.values())})


def _submitted(given: dict[str, Any]) -> Any:
    rows = submissions().filter(_named(given, "certification__facility"))
    rows = rows.filter(
        **{f"certification__report__{name}": given[name] for name in ("kind", "year") if given.get(name)}
    )
    if assignee := given.get("assignee"):
        return rows.filter(review__assignee=None if assignee == "nobody" else assignee)
    return rows


def _overdue(given: dict[str, Any]) -> list[Expected]:
    rows = Expected.objects.filter(_named(given, "facility"), due__lte=timezone.now().date())
    rows = rows.filter(
        **{column: str(given[name]) for name, column in (("kind", "kind"), ("year", "period")) if given.get(name)}
    )
    return [
        one
        for one in rows.select_related("facility").order_by("-due", "facility__name")
        if one.due < one.facility.today
    ]


def _named(given: dict[str, Any], path: str) -> Q:
    words = given.get("facility", "")
    return Q(**{f"{path}__name__icontains": words}) | Q(**{f"{path}__organization__name__icontains": words})
