"""The span of time that a device's pages show: how it is asked for, and the ways to move it."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django import forms
from django.utils.dateparse import parse_datetime
from django.utils.http import urlencode

from calculations.clock import FIRST_YEAR, LAST_YEAR, Clock
from calculations.spans import MICROSECOND, Span
from portal.web.forms import Form, LocalTimeField

MINUTE = timedelta(minutes=1)
USUAL_LENGTH = timedelta(days=30)
PRESETS = {
    "1d": ("1 day", timedelta(days=1)),
    "7d": ("7 days", timedelta(days=7)),
    "30d": ("30 days", USUAL_LENGTH),
    "1y": ("1 year", timedelta(days=366)),
    "5y": ("5 years", timedelta(days=5 * 365 + 2)),
}
ZOOM = 4
_EARLIEST = datetime(FIRST_YEAR, 1, 2, tzinfo=UTC)


class EdgeField(LocalTimeField):
    """One end of a span. A link gives it with its offset, which tells the two autumn hours apart."""

    def __init__(self, *, is_end: bool, **options: Any) -> None:
        super().__init__(required=False, **options)
        self.is_end = is_end

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(_with_offset(value) or value)

    def to_python(self, value: Any) -> datetime | None:
        if exact := _with_offset(value):
            return exact
        instant = super().to_python(value)
        # Typed without one, a span takes in both of them.
        return self.clock.local(instant).replace(fold=1).astimezone(UTC) if instant and self.is_end else instant


def _with_offset(value: Any) -> datetime | None:
    try:
        read = parse_datetime(value) if isinstance(value, str) else None
    except ValueError:
        return None
    return read.astimezone(UTC) if read and read.tzinfo and FIRST_YEAR <= read.year <= LAST_YEAR else None


class SpanForm(Form):
    start = EdgeField(label="From", is_end=False)
    end = EdgeField(label="Until", is_end=True)

    def __init__(self, data: Any, clock: Clock, **options: Any) -> None:
        super().__init__(data, **options)
        self.use_clock(clock)
        # The page names the clock once.
        self.fields["start"].help_text = self.fields["end"].help_text = ""

    @property
    def query(self) -> str:
        """The ends that were asked for, to take to another page."""
        return (
            urlencode({name: self.data[name] for name in ("start", "end") if self.data.get(name)})
            if self.is_valid()
            else ""
        )

    def clean(self) -> None:
        start, end = (self.cleaned_data.get(name) for name in ("start", "end"))
        if start and end and end <= start:
            self.add_error("end", forms.ValidationError("It is not after the start. Give a later time."))


def asked_span(form: SpanForm, preset: str | None, now: datetime, recorded_from: datetime) -> Span:
    """In whole minutes. Without an end it runs until now, and a preset goes back no further than the records."""
    start, end = (form.cleaned_data.get(name) if form.is_valid() else None for name in ("start", "end"))
    if start:
        return whole_minutes(Span(start, end or max(now, start + MINUTE)))
    if end:
        return whole_minutes(Span(end - USUAL_LENGTH, end))
    end = _rounded_up(now)
    start = recorded_from if preset == "all" else end - PRESETS.get(preset or "", PRESETS["30d"])[1]
    return whole_minutes(Span(max(start, recorded_from) if recorded_from < now else end - USUAL_LENGTH, end))


def whole_minutes(span: Span) -> Span:
    start, last = (edge.replace(second=0, microsecond=0) for edge in (span.start, span.end - MICROSECOND))
    start = max(start, _EARLIEST)
    return Span(start, max(start, last) + MINUTE)


def _rounded_up(instant: datetime) -> datetime:
    return whole_minutes(Span(instant - MINUTE, instant)).end


def steps_from(span: Span, now: datetime) -> dict[str, Span]:
    """None of them goes further into the future than the span already is."""
    half, latest = max(span.length / 2 // MINUTE, 1) * MINUTE, max(span.end, _rounded_up(now))

    def ending(end: datetime, length: timedelta) -> Span:
        return whole_minutes(Span(min(end, latest) - length, min(end, latest)))

    def centered(length: timedelta) -> Span:
        return ending(span.end + (length - span.length) / 2 // MINUTE * MINUTE, length)

    return {
        "earlier": ending(span.end - half, span.length),
        "later": ending(span.end + half, span.length),
        "in": centered(max(span.length / ZOOM // MINUTE, 1) * MINUTE),
        "out": centered(span.length * ZOOM),
    }


def around(span: Span, at_least: timedelta) -> Span:
    margin = max(span.length / 2, at_least)
    return whole_minutes(Span(span.start - margin, span.end + margin))


def as_query(span: Span, clock: Clock) -> dict[str, str]:
    # Before standard time an offset has seconds, and minutes are counted in UTC.
    local = (clock.local(edge) if not clock.local(edge).second else edge for edge in span)
    return dict(zip(("start", "end"), (edge.isoformat(timespec="minutes") for edge in local), strict=True))


def as_typed(span: Span, clock: Clock) -> dict[str, str]:
    return {"start": f"{clock.local(span.start):%Y-%m-%dT%H:%M}", "end": f"{clock.local(span.end):%Y-%m-%dT%H:%M}"}
