"""A facility's deviations: filtered, exported, and handled many at a time."""

from collections.abc import Callable
from decimal import Decimal
from operator import attrgetter

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from calculations.errors import InputError
from calculations.permits.letters import DEVIATION
from calculations.spans import Spans
from compliance.deviations import services
from compliance.deviations.models import UNSETTLED, Deviation
from compliance.deviations.queries import deviations_of
from compliance.deviations.wording import excess_words
from compliance.notices.owed import notice_days
from compliance.notices.services import begin
from compliance.notifications.models import About
from compliance.notifications.services import mark_read
from compliance.tracking import follow_up
from portal.exports import FORMATS, Cell, Rows, table_response
from portal.web.deviations.forms import CauseForm, DismissalForm, FilterForm
from portal.web.forms import Form
from portal.web.selecting import selected
from portal.web.tables import NUMBER, Table, link, picked
from portal.web.templatetags.components import deviation_status, duration, period
from portal.web.tenancy import AtFacility, facility_page, must_manage

WAITING = "waiting"
_VIEWS = {"": ("All", Q()), WAITING: ("Needs a decision", Q(status__in=UNSETTLED) | Q(needs_review=True))}
_VIEWS |= {name: (str(label), Q(status=name)) for name, label in Deviation.Status.choices}
# What can be done to several, each with its form, its button and what is said afterwards.
_DEEDS: dict[str, tuple[type[Form], str, str]] = {
    "explain": (CauseForm, "Give one cause to", "explained"),
    "confirm": (Form, "Confirm", "confirmed"),
    "dismiss": (DismissalForm, "Dismiss", "dismissed"),
    "accept": (Form, "Accept as gone", "accepted as gone"),
}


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
        "status": lambda one: one.get_status_display(),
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
    found = _matching(request).select_related("decided_by").order_by("number")
    rows: Rows = [list(columns), *([cell(one) for cell in columns.values()] for one in found)]
    return table_response(f"{request.facility.file_stem}-deviations", kind, rows)


@facility_page(post=True)
def several(request: AtFacility) -> HttpResponse:
    facility, deed = request.facility, request.POST.get("do", "")
    must_manage(request, "decide on deviations")
    back = f"{reverse('deviations', args=[facility.slug])}?{request.GET.urlencode()}"
    seen = selected(request, deviations_of(facility), _matching(request))
    if not seen or deed not in (*_DEEDS, "notice"):
        messages.warning(request, "Select at least one deviation first.")
        return redirect(back)
    if deed == "notice":
        try:
            letter = begin(facility, seen[0][0].permit, DEVIATION.id, deviations=[d for d, _ in seen], by=request.user)
        except InputError as error:
            messages.error(request, str(error))
            return redirect(back)
        return redirect("notice", facility.slug, letter.id)
    shape, verb, done = _DEEDS[deed]
    form, many = (
        shape(request.POST if "sure" in request.POST else None),
        f"{len(seen):,} deviation{'s' * (len(seen) > 1)}",
    )
    if form.is_valid():
        with form.showing_problems():
            decide(request, deed, seen, form)
            messages.success(request, f"{many} {done}.")
            return redirect(back)
    context = {
        "form": form,
        "deed": deed,
        "verb": verb,
        "many": many,
        "rows": [deviation for deviation, _ in seen],
        "overwritten": sum(deed == "explain" and bool(deviation.cause) for deviation, _ in seen),
        "back": back,
    }
    return render(request, "deviations/several.html", context)


def decide(request: AtFacility, deed: str, seen: services.Seen, form: Form) -> None:
    match deed:
        case "explain":
            services.explain(seen, form.cleaned_data, by=request.user)
        case "confirm":
            services.confirm(seen, by=request.user)
        case "dismiss":
            services.dismiss(seen, form.cleaned_data["why"], by=request.user)
        case "accept":
            services.accept_gone(seen, by=request.user)
    follow_up(request.facility)


def _view(request: AtFacility) -> str:
    return wanted if (wanted := request.GET.get("status", "")) in _VIEWS else ""


def _matching(request: AtFacility) -> QuerySet[Deviation]:
    rows = FilterForm(request.GET, request.facility).narrowed(deviations_of(request.facility))
    return rows.filter(_VIEWS[_view(request)][1])
