"""A series' log: a table to filter and page through, and its export."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl
from django import forms
from django.http import Http404, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import slugify

from calculations.clock import Clock
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span
from calculations.tracks import IDLE, State
from compliance.assessments.log_rows import Log
from compliance.assessments.tracks import Tracks
from compliance.monitoring.queries import last_readings
from portal.exports import FORMATS, MOST_WORKBOOK_ROWS, long_csv_response, table_response
from portal.web.devices.groups import asked_group
from portal.web.devices.log_files import CSV_HEADER, csv_frame, workbook_rows
from portal.web.devices.panels import chart_around
from portal.web.devices.spans import EdgeField, SpanForm
from portal.web.devices.views import tracks_for
from portal.web.devices.wording import STATE_WORDS, moment_words, value_words
from portal.web.tables import ROWS_A_PAGE
from portal.web.tenancy import AtFacility, facility_page

# Each choice's label, and the states that it shows.
FILTERS = {
    "": ("All readings", tuple(State)),
    "out_of_range": ("Out of range", (State.OUT_OF_RANGE, State.AVERAGE_OUT, State.AVERAGED, State.ALLOWED)),
    "not_running": ("Not running", IDLE),
    "excluded": ("Excluded from the limit", (State.EXCLUDED,)),
    "invalid": ("Marked invalid", (State.INVALID,)),
}
_TONES = {State.IN_RANGE: "good", State.OUT_OF_RANGE: "bad", State.AVERAGE_OUT: "bad"}
_TONES |= {State.AVERAGED: "warn", State.ALLOWED: "warn", State.INVALID: "warn"}


class LogForm(SpanForm):
    monitor = forms.ChoiceField(label="Monitor")
    state = forms.ChoiceField(label="State", required=False, choices=[(key, one[0]) for key, one in FILTERS.items()])
    order = forms.CharField(required=False, widget=forms.HiddenInput)
    # The time of the last row of the page before, or of the first row of the page after.
    after = EdgeField(label="Page", is_end=False, widget=forms.HiddenInput)
    before = EdgeField(label="Page", is_end=False, widget=forms.HiddenInput)

    def __init__(self, query: QueryDict, clock: Clock, names: list[str]) -> None:
        super().__init__({"monitor": names[0], **query.dict()}, clock)
        self.fields["monitor"].choices = [(name, name) for name in names]  # type: ignore[attr-defined]

    def log(self, tracks: Tracks) -> Log:
        given = self.cleaned_data
        span = Span(given["start"] or DAWN_OF_TIME, given["end"] or END_OF_TIME)
        return Log(tracks, given["monitor"], span, FILTERS[given["state"]][1], given["order"] != "oldest")


class Row(NamedTuple):
    time: str
    chart_url: str
    stamp: str
    value: str
    tone: str
    state: str
    reason: str
    file: str
    upload_url: str


@facility_page()
def log(request: AtFacility) -> HttpResponse:
    tracks = tracks_for(request)
    return _page(request, tracks, _form(request, tracks))


@facility_page()  # type: ignore[arg-type]
def export(request: AtFacility, kind: str) -> HttpResponseBase:
    if kind not in FORMATS:
        raise Http404
    tracks = tracks_for(request)
    if not (form := _form(request, tracks)).is_valid():
        return _page(request, tracks, form, status=400)
    asked = replace(form.log(tracks), newest_first=False)
    stem = slugify(f"{request.facility} {asked.name} log")
    if kind == "csv":
        return long_csv_response(stem, CSV_HEADER, (csv_frame(asked, rows) for rows in asked.stretches()))
    rows = asked.first(MOST_WORKBOOK_ROWS + 1)
    if rows.height > MOST_WORKBOOK_ROWS:
        form.add_error(
            None,
            f"A workbook takes at most {MOST_WORKBOOK_ROWS:,} readings, and there are more. "
            "Choose a shorter time, or export as CSV, which has no limit.",
        )
        return _page(request, tracks, form, status=400, is_usable=True)
    return table_response(stem, kind, workbook_rows(asked, rows))


def _form(request: AtFacility, tracks: Tracks) -> LogForm:
    names = list(tracks.plant.series_units)
    if not names or request.GET.get("monitor", names[0]) not in names:
        raise Http404
    return LogForm(request.GET, tracks.plant.clock, names)


def _page(
    request: AtFacility, tracks: Tracks, form: LogForm, *, status: int = 200, is_usable: bool = False
) -> HttpResponse:
    name = form["monitor"].value()
    group = asked_group(tracks.plant, last_readings(request.facility), {"monitor": name})
    context: dict[str, Any] = {"form": form, "group": group, "monitor": name, "in_view": form.query}
    if is_usable or form.is_valid():
        asked = form.log(tracks)
        page = asked.page(ROWS_A_PAGE, form.cleaned_data["after"], form.cleaned_data["before"])
        times = [time.isoformat() for time in page.rows["time"]]
        context |= {
            "log": asked,
            "rows": list(_rows(asked, page.rows)),
            "previous": page.has_previous and (times[0] if times else form.data["after"]),
            "next": page.has_next and times[-1],
            "is_logged": tracks.stored(name).last is not None,
        }
    return render(request, "devices/log.html", context, status=status)


def _rows(log: Log, rows: pl.DataFrame) -> Iterator[Row]:
    facility, clock = log.tracks.facility, log.tracks.plant.clock
    for row in rows.iter_rows(named=True):
        time, state = row["time"], row["state"]
        yield Row(
            moment_words(clock, time),
            chart_around(facility, log.name, Span(time, time)),
            moment_words(clock, row["stamp"]) if row["stamp"] != time else "",
            value_words(row["value"], log.tracks.plant.series_units[log.name]),
            _TONES.get(state, "quiet"),
            STATE_WORDS[state],
            row["reason"] or "",
            row["file"],
            reverse("upload", args=[facility.slug, row["upload"]]) if row["upload"] else "",
        )
