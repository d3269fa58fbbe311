"""The calendar as a list and by month, of one facility or of all that a person can see."""

from calendar import SUNDAY, Calendar
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import django_tables2 as tables
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from calculations.clock import FIRST_YEAR, LAST_YEAR, Month
from calculations.deadlines import MONTHS_AHEAD
from calculations.errors import InputError
from compliance.accounts.models import Facility, User
from compliance.ledger.archived import in_use
from compliance.notifications.models import About
from compliance.notifications.services import mark_read
from compliance.obligations.models import OPEN, Obligation
from compliance.obligations.queries import obligations_of
from portal.web.tables import Table, link, picked
from portal.web.templatetags.components import day, due, status
from portal.web.tenancy import AtFacility, SignedIn, facility_page

Status = Obligation.Status
SOON = timedelta(days=90)
_CLOSED = ("done", "dropped")


class ObligationTable(Table):
    title = tables.Column("What")
    date = tables.Column("Due", empty_values=())
    status = tables.Column("Status")
    owner = tables.Column("Owner", order_by=("owner__name", "owner__email"), default="Nobody yet")
    selects = names_facility = False

    def render_title(self, record: Obligation) -> str:
        where = f"{record.facility} · " * self.names_facility + record.condition
        name = link(reverse("obligation", args=[record.facility.slug, record.id]), record)
        content = format_html('{}<span class="sub">{}</span>', name, where)
        return picked(record.id, f"{record}, {due(record)}", content) if self.selects else content

    def render_date(self, record: Obligation) -> str:
        return due(record)

    def render_status(self, record: Obligation) -> str:
        done = day(record.met_on) if record.met_on else ""
        return format_html('<span>{}<span class="sub">{}</span></span>', status(f"due_{record.status}"), done)


@require_safe
def whole_calendar(request: SignedIn) -> HttpResponse:
    if not request.access.memberships:
        raise Http404
    everywhere, grant = request.access.facilities, request.access.grants.get(request.GET.get("facility", ""))
    context = _shown(request, [grant.facility] if grant else in_use(everywhere), of_one=False)
    context["facilities"] = [("", "All facilities"), *((one.slug, one.name) for one in everywhere)]
    return render(
        request, "calendar/calendar.html", context | {"frame": "base.html", "chosen": grant and grant.facility}
    )


@facility_page()
def calendar(request: AtFacility) -> HttpResponse:
    mark_read(request.user, about=About.CALENDAR)
    context = _shown(request, [request.facility], of_one=True)
    if "table" in context:
        context["table"].selects = request.grant.may_manage and context["wanted"] not in _CLOSED
    joined = request.facility.clock.day_of(request.facility.created_at)
    context["before_joining"] = obligations_of(request.facility).filter(status=Status.OVERDUE, date__lt=joined).count()
    return render(request, "calendar/calendar.html", context | {"frame": "facility/base.html"})


def matching(request: AtFacility) -> QuerySet[Obligation]:
    return _owned(request, [request.facility]).filter(_views(request.facility.today)[_view(request)][1])


def _views(today: date) -> dict[str, tuple[str, Q]]:
    soon = Q(date=None) | Q(date__lte=today + SOON)
    return {
        "": (f"Overdue and next {SOON.days} days", Q(status__in=OPEN) & soon),
        "overdue": ("Overdue", Q(status=Status.OVERDUE)),
        "later": ("Later", Q(status__in=OPEN, date__gt=today + SOON)),
        "done": ("Done", Q(status__in=(Status.MET, Status.MET_LATE))),
        "dropped": ("Not needed", Q(status__in=(Status.NOT_NEEDED, Status.LAPSED))),
    }


def _view(request: SignedIn) -> str:
    return wanted if (wanted := request.GET.get("show", "")) in _views(date.min) else ""


def _owners(facilities: Sequence[Facility]) -> dict[str, User]:
    ids = obligations_of(*facilities).order_by().values("owner")
    return {str(person.id): person for person in User.objects.filter(id__in=ids).order_by("name", "email")}


def _owned(request: SignedIn, facilities: Sequence[Facility]) -> QuerySet[Obligation]:
    owners = {str(request.user.id): request.user} | _owners(facilities)
    rows, owner = obligations_of(*facilities), owners.get(request.GET.get("owner", ""))
    return rows.filter(owner=owner) if owner else rows


def _shown(request: SignedIn, facilities: Sequence[Facility], *, of_one: bool) -> dict[str, Any]:
    rows, today = _owned(request, facilities), max((one.today for one in facilities), default=date.min)
    others = ((id, str(person)) for id, person in _owners(facilities).items() if person != request.user)
    context: dict[str, Any] = {"owners": [("", "Any owner"), (str(request.user.id), "Mine"), *others], "today": today}
    if not facilities:
        return context
    if "month" in request.GET:
        return context | _month(rows, request.GET["month"], today) | {"names_facility": len(facilities) > 1}
    views, wanted = _views(today), _view(request)
    counts = rows.aggregate(**{f"of_{name}": Count("id", filter=which) for name, (_, which) in views.items()})
    listed = rows.filter(views[wanted][1])
    table = ObligationTable(request, listed.reverse() if wanted in _CLOSED else listed)
    table.names_facility = not of_one
    choices = [(name, label, counts[f"of_{name}"]) for name, (label, _) in views.items()]
    context["is_narrowed"] = bool(wanted) or any(counts.values()) or "owner" in request.GET
    return context | {"table": table, "wanted": wanted, "choices": [c for c in choices if c[2] or c[0] in ("", wanted)]}


def _month(rows: QuerySet[Obligation], asked: str, today: date) -> dict[str, Any]:
    try:
        month = min(max(Month.parse(asked), Month(FIRST_YEAR, 2)), Month(LAST_YEAR, 11))
    except InputError:
        month = Month.of(today)
    weeks, by_day = Calendar(SUNDAY).monthdatescalendar(month.year, month.number), defaultdict(list)
    for one in rows.filter(date__range=(month.first_day, month.last_day)).exclude(status=Status.LAPSED):
        by_day[one.date].append(one)
    return {
        "month": month,
        "neighbors": (str(month - 1), str(month + 1)),
        "weeks": [[(one, by_day.get(one, ())) for one in week] for week in weeks],
        "is_empty": not by_day,
        "is_far": month > Month.of(today) + MONTHS_AHEAD,
        "undated": rows.filter(date=None, status__in=OPEN),
        "earlier": rows.filter(status=Status.OVERDUE, date__lt=month.first_day).count(),
    }
