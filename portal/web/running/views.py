"""Running time: where each source's comes from, and the periods that people type."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from compliance.facilities.queries import plant_of
from compliance.monitoring.models import Period
from compliance.monitoring.periods import end_now, going_on, save_period, start_now, take_back_period
from compliance.monitoring.running_time import operations_of
from portal.web.forms import sent
from portal.web.running.confirming import confirmed
from portal.web.running.forms import STATES, PeriodForm, StartForm
from portal.web.running.rows import listed, row_of, standing_of
from portal.web.running.summary import source_times
from portal.web.running.tables import PeriodTable
from portal.web.tenancy import AtFacility, facility_page

_STATE_WORDS = {state: label.lower() for state, label in STATES}


@facility_page(post=True)
def periods(request: AtFacility) -> HttpResponse:
    facility, plant, source = request.facility, plant_of(request.facility), request.GET.get("source")
    form = StartForm(sent(request), plant, source)
    if form.is_valid():
        with form.showing_problems():
            started = start_now(form.typing(request), form.cleaned_data["source"], form.cleaned_data["state"])
            messages.success(request, f"{started.source} is recorded as {_STATE_WORDS[started.state]} from now on.")
            return redirect("periods", facility.slug)
    now = timezone.now()
    operations = operations_of(facility, plant, now)
    months = {str(month): month for month in reversed(operations.recorded_months)}
    month = months.get(request.GET.get("month", "")) or next(iter(months.values()), plant.clock.month_of(now))
    only = {"source": source} if source else {}
    rows, state = listed(request, Period).filter(**only), request.GET.get("state", "")
    if request.GET.get("month"):
        span = plant.clock.month(month)
        rows = rows.filter(start__lt=span.end).exclude(end__lte=span.start)
    context = {
        "form": form,
        "state": state,
        "states": [("", "Every state"), *STATES],
        "source": source,
        "month": month,
        "months": [(value, one.name) for value, one in months.items()],
        "times": [time for time in source_times(operations, month) if source in (None, "", time.source.id)],
        "going_on": going_on(facility, now).filter(**only).order_by("source", "start"),
        "table": PeriodTable(request, rows.filter(state=state) if state else rows),
    }
    return render(request, "running/periods.html", context)


@facility_page(post=True)
def add(request: AtFacility) -> HttpResponse:
    form = PeriodForm(sent(request), plant_of(request.facility), {"source": request.GET.get("source")})
    return _saved(request, form, None) or render(request, "running/period.html", {"form": form})


@facility_page(post=True)
def detail(request: AtFacility, id: UUID) -> HttpResponse:
    row = row_of(request, Period, id)
    held = {"source": row.source, "state": row.state, "start": row.start, "end": row.end}
    form = PeriodForm(sent(request), plant_of(request.facility), held)
    context = {"form": form, **standing_of(request, row)}
    return _saved(request, form, row) or render(request, "running/period.html", context)


@facility_page(post=True)
def end(request: AtFacility, id: UUID) -> HttpResponse:
    row = row_of(request, Period, id)
    return confirmed(request, row, end_now, f"{row.source}'s {row.state} period has ended.", ending=True)


@facility_page(post=True)
def take_back(request: AtFacility, id: UUID) -> HttpResponse:
    row = row_of(request, Period, id)
    return confirmed(request, row, take_back_period, f"{row.source}'s {row.state} period is taken back.")


def _saved(request: AtFacility, form: PeriodForm, old: Period | None) -> HttpResponse | None:
    if form.is_valid():
        with form.showing_problems():
            saved = save_period(form.typing(request), form.period, old)
            messages.success(request, f"{saved.source}'s {saved.state} period is saved.")
            return redirect("periods", request.facility.slug)
    return None
