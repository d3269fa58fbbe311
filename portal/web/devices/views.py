"""The list of devices, a device's charts, and its data availability."""

from datetime import date
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone

from calculations.clock import Month
from calculations.spans import Span
from compliance.assessments.tracks import Tracks
from compliance.deviations.wording import period_words
from compliance.facilities.queries import plant_of
from compliance.monitoring.queries import last_readings
from portal.web.devices.groups import Group, asked_group, groups_of
from portal.web.devices.lacks import recent_lacks
from portal.web.devices.panels import AvailabilityWords, Panel, address, step_queries
from portal.web.devices.spans import PRESETS, USUAL_LENGTH, SpanForm, as_query, asked_span
from portal.web.devices.wording import series_words
from portal.web.tenancy import AtFacility, facility_page

GROUPS_A_PAGE = 20


def tracks_for(request: AtFacility) -> Tracks:
    return Tracks(request.facility, plant_of(request.facility), timezone.now())


@facility_page()
def devices(request: AtFacility) -> HttpResponse:
    tracks = tracks_for(request)
    span = Span(tracks.as_of - USUAL_LENGTH, tracks.as_of)
    groups = groups_of(tracks.plant, last_readings(request.facility))
    page = Paginator(groups, GROUPS_A_PAGE).get_page(request.GET.get("page"))
    lacks = recent_lacks(tracks)
    rows = [(group, [Panel(tracks, name, span) for name in group.series], lacks[group.device]) for group in page]
    return render(request, "devices/list.html", {"groups": rows, "page": page, "days": USUAL_LENGTH.days})


@facility_page()
def device(request: AtFacility) -> HttpResponse:
    tracks, last = tracks_for(request), last_readings(request.facility)
    group, clock = asked_group(tracks.plant, last, request.GET), tracks.plant.clock
    form, preset = SpanForm(request.GET, clock), request.GET.get("last")
    if not preset and not {"start", "end"} & set(request.GET):
        # A log that ended long ago would open on an empty chart.
        newest = max((last[name] for name in group.series if name in last), default=tracks.as_of)
        preset = "all" if newest < tracks.as_of - USUAL_LENGTH else "30d"
    span = _span(tracks, form, preset)
    context = {
        "form": form if form.errors else SpanForm(None, clock, initial=span._asdict()),
        "words": period_words(clock, span),
        "presets": [*((key, label) for key, (label, _) in PRESETS.items()), ("all", "All")],
        "preset": preset,
        "in_view": form.query,
        "lacks": recent_lacks(tracks)[group.device] if group.device else [],
        "steps": step_queries(tracks, span),
        "panels": [Panel(tracks, name, span) for name in group.series],
    }
    return render(request, "devices/device.html", context | _frame(group))


@facility_page()
def chart(request: AtFacility) -> HttpResponse:
    tracks, name = tracks_for(request), request.GET.get("monitor", "")
    if name not in tracks.plant.series_units:
        raise Http404
    form = SpanForm(request.GET, tracks.plant.clock)
    if problems := [f"{field.label}: {error}" for field in form for error in field.errors]:
        return JsonResponse({"problem": " ".join(problems)}, status=400)
    return JsonResponse(Panel(tracks, name, _span(tracks, form, request.GET.get("last"))).as_json())


@facility_page()
def availability(request: AtFacility) -> HttpResponse:
    tracks = tracks_for(request)
    plant, clock = tracks.plant, tracks.plant.clock
    group, today = asked_group(plant, last_readings(request.facility), request.GET), clock.day_of(tracks.as_of)
    years = range(today.year, min(plant.records_from.year, today.year) - 1, -1)
    year = next((year for year in years if str(year) == request.GET.get("year")), today.year)
    first, last = max(date(year, 1, 1), plant.records_from), min(date(year, 12, 31), today)
    periods = [(month.name, clock.month(month)) for month in Month.of(first).through(Month.of(last))]
    periods.append((f"{year}{' so far' * (year == today.year)}", clock.year(year)))
    tables = []
    for name in group.series:
        whole = tracks.of(name, clock.year(year)).availability
        rows = [
            (label, _chart_url(tracks, name, span), AvailabilityWords.of(whole.within(span))) for label, span in periods
        ]
        tables.append((name, series_words(plant, name), rows))
    context = {"tables": tables, "year": year, "years": [(str(year), str(year)) for year in years]}
    return render(request, "devices/availability.html", context | _frame(group))


def _span(tracks: Tracks, form: SpanForm, preset: str | None) -> Span:
    return asked_span(form, preset, tracks.as_of, tracks.plant.clock.start_of(tracks.plant.records_from))


def _chart_url(tracks: Tracks, name: str, span: Span) -> str:
    return address("device", tracks.facility, monitor=name, **as_query(span, tracks.plant.clock))


def _frame(group: Group) -> dict[str, Any]:
    return {"group": group, "monitor": next(iter(group.series), None)}
