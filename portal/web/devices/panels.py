"""One series as the pages show it, with the addresses that lead on from it."""

from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlencode

from calculations.availability import Availability, length_of
from calculations.spans import HOUR, Span
from compliance.accounts.models import Facility
from compliance.assessments.summaries import Summary
from compliance.assessments.tracks import Tracks
from compliance.deviations.models import Deviation
from compliance.deviations.queries import during
from compliance.deviations.wording import period_words
from compliance.monitoring.invalid import series_labels
from portal.web.devices import spans
from portal.web.devices.chart import chart_of
from portal.web.devices.wording import counted, duty_words, moment_words, series_words, time_words, value_words

MOST_DEVIATIONS = 5


def address(route: str, facility: Facility, *more: str, **query: str) -> str:
    """Ids go in the query, since they can hold any character."""
    return f"{reverse(route, args=[facility.slug, *more])}?{urlencode(query)}"


def chart_around(facility: Facility, name: str, span: Span) -> str:
    """The address of a series' chart, with some time on either side of the span."""
    return address("device", facility, monitor=name, **spans.as_query(spans.around(span, HOUR), facility.clock))


class Extreme(NamedTuple):
    label: str
    value: str
    time: str
    query: str


class AvailabilityWords(NamedTuple):
    percent: str
    needed: str
    missing: str

    @classmethod
    def of(cls, availability: Availability) -> "AvailabilityWords | None":
        if (percent := availability.percent) is None:
            return None
        missing = availability.missing_time
        return cls(f"{percent} %", time_words(availability.needed_time), time_words(missing) if missing else "")


class Panel:
    def __init__(self, tracks: Tracks, name: str, span: Span) -> None:
        self.tracks, self.name, self.span = tracks, name, span
        self.facility, self.clock = tracks.facility, tracks.plant.clock
        self.track = tracks.of(name, span)
        self.summary = Summary(self.track)
        self.title, self.duty = series_words(tracks.plant, name), duty_words(self.track)

    def as_json(self) -> dict[str, Any]:
        """What the script needs to draw it, and to bring the page around it up to date."""
        view = {
            "query": urlencode(spans.as_query(self.span, self.clock)),
            "typed": spans.as_typed(self.span, self.clock),
            "words": period_words(self.clock, self.span),
            "steps": step_queries(self.tracks, self.span),
        }
        parts = {part: render_to_string(f"devices/{part}.html", {"panel": self}) for part in ("standing", "summary")}
        return {**chart_of(self.track), "view": view, "parts": parts}

    @property
    def range_basis(self) -> str:
        """At the end of the span."""
        duties = [duty for duty in self.track.duties if duty.span.overlaps(self.span)]
        return duties[-1].monitor.basis_words if duties else ""

    @property
    def standings(self) -> list[str]:
        return [f"monitor_{standing}" for standing in self.summary.standings]

    @cached_property
    def availability(self) -> AvailabilityWords | None:
        return AvailabilityWords.of(self.track.availability)

    @property
    def running_time(self) -> str:
        return time_words(self.summary.running_time)

    @property
    def excursion_time(self) -> str:
        """Without a reading or an average, "None" would claim that it was in range."""
        time, track = self.summary.excursion_time, self.track
        if time or not track.running:
            return time_words(time)
        if self.summary.judged.is_empty() or not track.running - track.gaps - track.unaveraged:
            return "Not known"
        return "None found" if track.gaps or track.unaveraged else "None"

    @property
    def excluded_time(self) -> str:
        return time_words(length_of(self.track.excluded)) if self.track.excluded else ""

    @property
    def allowed(self) -> str:
        """How much of its allowance is used, if it has one."""
        has_one = any(duty.monitor.allowance for duty in self.track.duties if duty.span.overlaps(self.span))
        return counted(len(self.track.allowed), "period") if has_one else ""

    @property
    def count(self) -> str:
        return f"{self.summary.judged.height:,}"

    @property
    def last_reading(self) -> tuple[str, str] | None:
        is_worked_out = self.name in self.tracks.plant.formulas
        rows = (
            self.track.operations.logged(self.name).tail(1) if is_worked_out else self.tracks.stored(self.name).latest()
        )
        for time, value in rows.iter_rows():
            return value_words(value, self.track.unit), moment_words(self.clock, time)
        return None

    @property
    def extremes(self) -> list[Extreme]:
        return [
            Extreme(label, value_words(value, self.track.unit), moment_words(self.clock, time), self._near(time))
            for label, (time, value) in zip(("Lowest", "Highest"), self.summary.extremes or (), strict=False)
        ]

    @cached_property
    def deviations(self) -> list[Deviation]:
        """Newest first, and one more than is shown."""
        ours = Q(kind__in=("range", "gap"), subject=self.name) | Q(kind="bypass", subject__in=self.track.sources)
        return list(during(self.facility, self.span).filter(ours).reverse()[: MOST_DEVIATIONS + 1])

    @property
    def shown_deviations(self) -> list[Deviation]:
        return self.deviations[:MOST_DEVIATIONS]

    @property
    def own_url(self) -> str:
        return address("device", self.facility, monitor=self.name)

    @property
    def chart_url(self) -> str:
        return address("device", self.facility, monitor=self.name, **spans.as_query(self.span, self.clock))

    @property
    def data_url(self) -> str:
        return address("device_chart", self.facility, monitor=self.name)

    @property
    def log_url(self) -> str:
        return address("device_log", self.facility, monitor=self.name, **spans.as_query(self.span, self.clock))

    @property
    def availability_url(self) -> str:
        return address("device_availability", self.facility, monitor=self.name)

    @property
    def invalid_url(self) -> str:
        end = min(self.span.end, self.tracks.as_of)
        if end <= self.span.start or self.name not in series_labels(self.tracks.plant):
            return ""
        typed = spans.as_typed(Span(self.span.start, end), self.clock)
        return address("invalid_add", self.facility, monitor=self.name, **typed)

    @property
    def is_in_repeated_hour(self) -> bool:
        """A typed time means the first of the two, so the form would mark another span than the one in view."""
        return any(self.clock.local(edge).fold for edge in self.span)

    def _near(self, time: datetime) -> str:
        return urlencode(spans.as_query(spans.around(Span(time, time), HOUR), self.clock))


def step_queries(tracks: Tracks, span: Span) -> dict[str, str]:
    steps = spans.steps_from(span, tracks.as_of)
    return {name: urlencode(spans.as_query(step, tracks.plant.clock)) for name, step in steps.items()}
