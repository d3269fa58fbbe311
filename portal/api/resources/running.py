"""Running time, and the spans in which readings do not count."""

from calculations import records
from calculations.errors import refusal
from compliance.monitoring import periods as services
from compliance.monitoring.invalid import mark_invalid, series_labels, take_back_invalid
from compliance.monitoring.models import InvalidSpan, Period
from compliance.monitoring.typed_spans import Typing
from portal.api import fields as f
from portal.api.call import Call, Given, must_be_known
from portal.api.filters import by_choice, by_name, times
from portal.api.resource import Resource, counting
from portal.api.serializers import LocalTime
from portal.api.shapes import corrected, shown
from portal.web.running.forms import STATES

_STATES = [state for state, _ in STATES]


def _typing(call: Call, reason: str) -> Typing:
    return Typing(call.facility, call.user, call.key, reason)


periods = Resource(
    "periods",
    "period",
    "When sources ran, stood still or bypassed their controls, as typed or uploaded.",
    shown("Period", Period, "source state", start=LocalTime(), end=LocalTime(allow_null=True), **corrected()),
    lambda call: Period.objects.filter(facility=call.facility).select_related("superseded_by").order_by("start"),
    {"source": by_name(lambda call: call.plant.sources), "state": by_choice(_STATES), **times("start")},
    counting,
)
PERIOD = f.body(
    "NewPeriod",
    source=f.text(),
    state=f.one_of(_STATES),
    start=f.Instant(**f.NULLABLE, help_text="Left out, it begins now, and ends a stop or a startup that is going on."),
    end=f.Instant(**f.NULLABLE, help_text="Null while it is going on."),
    reason=f.optional_prose("Needed for a correction, in a closed month, and for a stop in past running time."),
)


def _save_period(call: Call, given: Given, old: Period | None) -> Period:
    must_be_known("source", given["source"], call.plant.sources)
    if given["start"] is None:
        if old or given["end"]:
            raise refusal("Only a new period without an end can begin now.", "Give its start.", field="start")
        return services.start_now(_typing(call, given["reason"]), given["source"], given["state"])
    period = records.Period(given["source"], given["state"], given["start"], given["end"])
    return services.save_period(_typing(call, given["reason"]), period, old)


@periods.create(PERIOD)
def add(call: Call, given: Given) -> Period:
    """A stop outranks a schedule, and may be entered ahead."""
    return _save_period(call, given, None)


@periods.action(PERIOD, makes=periods)
def correct(call: Call, old: Period, given: Given) -> Period:
    """The answer is a new row, which counts in its place."""
    return _save_period(call, given, old)


@periods.action(f.body("PeriodEnd", reason=f.optional_prose()), makes=periods)
def end(call: Call, old: Period, given: Given) -> Period:
    """Ends it now. The answer is a new row, which counts in its place."""
    return services.end_now(_typing(call, given["reason"]), old)


@periods.action(f.REASON, removes=True)
def take_back(call: Call, old: Period, given: Given) -> None:
    """It no longer counts, and stays on record."""
    services.take_back_period(_typing(call, given["reason"]), old)


spans = Resource(
    "invalid_spans",
    "invalid_span",
    "The spans in which a monitor's readings do not count.",
    shown("InvalidSpan", InvalidSpan, "monitor reason", start=LocalTime(), end=LocalTime(), **corrected()),
    lambda call: InvalidSpan.objects.filter(facility=call.facility).select_related("superseded_by").order_by("start"),
    {"monitor": by_name(lambda call: call.plant.series_units), **times("start")},
    counting,
)
SPAN = f.body(
    "NewInvalidSpan",
    monitor=f.text(),
    start=f.Instant(),
    end=f.Instant(),
    reason=f.prose("What was wrong, like Calibration."),
    correction_reason=f.optional_prose("Needed for a correction, and in a closed month."),
)
_WHY = {"why": "correction_reason"}


def _save_span(call: Call, given: Given, old: InvalidSpan | None) -> InvalidSpan:
    must_be_known("monitor", given["monitor"], {*series_labels(call.plant), *([old.monitor] if old else [])})
    span = records.InvalidSpan(given["monitor"], given["start"], given["end"], given["reason"])
    return mark_invalid(_typing(call, given["correction_reason"]), span, old)


@spans.create(SPAN, renamed=_WHY)
def add_span(call: Call, given: Given) -> InvalidSpan:
    """The readings stay on record."""
    return _save_span(call, given, None)


@spans.action(SPAN, makes=spans, renamed=_WHY, name="correct")
def correct_span(call: Call, old: InvalidSpan, given: Given) -> InvalidSpan:
    """The answer is a new row, which counts in its place."""
    return _save_span(call, given, old)


@spans.action(f.REASON, removes=True, name="take_back")
def take_back_span(call: Call, old: InvalidSpan, given: Given) -> None:
    """The readings in it count again."""
    take_back_invalid(_typing(call, given["reason"]), old)
