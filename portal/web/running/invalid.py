"""The spans in which a monitor's readings do not count."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from compliance.facilities.queries import plant_of
from compliance.monitoring.inspections import CLOCK_SLACK
from compliance.monitoring.invalid import mark_invalid, series_labels, take_back_invalid
from compliance.monitoring.models import InvalidSpan
from portal.web.forms import sent
from portal.web.running.confirming import confirmed
from portal.web.running.forms import InvalidForm
from portal.web.running.rows import listed, row_of, standing_of
from portal.web.running.tables import InvalidTable
from portal.web.templatetags.components import period
from portal.web.tenancy import AtFacility, facility_page


@facility_page()
def spans(request: AtFacility) -> HttpResponse:
    rows, monitor, plant = listed(request, InvalidSpan), request.GET.get("monitor"), plant_of(request.facility)
    context = {
        "table": InvalidTable(request, rows.filter(monitor=monitor) if monitor else rows, plant.series_units),
        "monitor": monitor,
        "has_monitors": bool(series_labels(plant)),
    }
    return render(request, "running/invalid_spans.html", context)


@facility_page(post=True)
def add(request: AtFacility) -> HttpResponse:
    """The address can fill in the monitor, and the times by the facility's clock."""
    given = {name: request.GET.get(name) for name in ("monitor", "start", "end", "reason")}
    form = InvalidForm(sent(request), plant_of(request.facility), given)
    return _saved(request, form, None) or render(request, "running/invalid_span.html", {"form": form})


@facility_page(post=True)
def detail(request: AtFacility, id: UUID) -> HttpResponse:
    row = row_of(request, InvalidSpan, id)
    held = {"monitor": row.monitor, "start": row.start, "end": row.end, "reason": row.reason}
    form = InvalidForm(sent(request), plant_of(request.facility), held)
    form.fields["why"].label = "Reason for the correction"
    context = {"form": form, **standing_of(request, row)}
    return _saved(request, form, row) or render(request, "running/invalid_span.html", context)


@facility_page(post=True)
def take_back(request: AtFacility, id: UUID) -> HttpResponse:
    row = row_of(request, InvalidSpan, id)
    done = f"The span is taken back, and {row.monitor}'s readings in it count again."
    return confirmed(request, row, take_back_invalid, done)


def _saved(request: AtFacility, form: InvalidForm, old: InvalidSpan | None) -> HttpResponse | None:
    if form.is_valid():
        with form.showing_problems():
            saved = mark_invalid(form.typing(request), form.span, old)
            messages.success(request, f"{saved.monitor}'s readings no longer count for {period(saved)}.")
            if saved.end > timezone.now() + CLOCK_SLACK:
                messages.warning(request, "The span ends in the future. No new reading counts until then.")
            return redirect("invalid_spans", request.facility.slug)
    return None
