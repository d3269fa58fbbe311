"""Spans in which a monitor's readings do not count, as a person marks, corrects or takes them back."""

from calculations import records
from calculations.errors import quoted, refusal
from calculations.plant import Plant
from calculations.records import OPERATING_TIME
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.monitoring.models import InvalidSpan
from compliance.monitoring.queries import current
from compliance.monitoring.typed_spans import Typing, check_times, span_words


def series_labels(plant: Plant) -> dict[str, str]:
    """By id, all that can be marked invalid."""
    about = {name: f"{v[-1].parameter.replace('_', ' ')} of {v[-1].device}" for name, v in plant.monitors.items()}
    about |= {name: versions[-1].name or "signal" for name, versions in plant.signals.items()}
    about |= {name: versions[-1].name or "meter" for name, versions in plant.meters.items()}
    about |= {name: "CEM" for name in plant.cem_units if not name.endswith(OPERATING_TIME)}
    return {name: f"{name} ({words})" for name, words in about.items()}


def mark_invalid(typing: Typing, span: records.InvalidSpan, old: InvalidSpan | None = None) -> InvalidSpan:
    """A new span, or the correction of an `old` one."""
    facility, columns = typing.facility, _columns(span)
    with audit.writing(facility, typing.by) as log:
        if done := typing.stored(InvalidSpan, **columns, supersedes=old, is_void=False):
            return done
        plant = plant_of(facility)
        if span.monitor not in plant.series_units:
            message = f"The facility has no monitor {quoted(span.monitor)}."
            raise refusal(message, "Choose from the list.", field="monitor")
        if not span.reason.strip():
            raise refusal("Readings are not set aside without a cause.", "Say what was wrong.", field="reason")
        check_times(plant, span.start, span.end)
        if old:
            typing.check_is_current(old, "this span")
            if old.record == span:
                raise refusal("Nothing is changed.", "Change a value, or cancel.")
            typing.need_reason("This replaces a saved span.")
        covering = current(InvalidSpan, facility).filter(monitor=span.monitor, start__lte=span.start, end__gte=span.end)
        if other := next((row for row in covering if row != old), None):
            raise refusal(f"This is already on record: {_words(plant, other.record)}.", "Correct that span instead.")
        now = f"{_words(plant, span)} ({span.reason})"
        summary = f"Corrected {_words(plant, old.record)} → {now}" if old else f"Marked {now}"
        action = "invalid.corrected" if old else "invalid.marked"
        return typing.store(log, InvalidSpan(**columns, supersedes=old), action, summary)


def take_back_invalid(typing: Typing, old: InvalidSpan) -> InvalidSpan:
    with audit.writing(typing.facility, typing.by) as log:
        if done := typing.stored(InvalidSpan, supersedes=old, is_void=True):
            return done
        typing.check_is_current(old, "this span")
        typing.need_reason("This takes back a saved span.")
        void = InvalidSpan(**_columns(old.record), supersedes=old, is_void=True)
        summary = f"Took back {_words(plant_of(typing.facility), old.record)}"
        return typing.store(log, void, "invalid.taken_back", summary)


def _columns(span: records.InvalidSpan) -> dict[str, object]:
    return {"monitor": span.monitor, "start": span.start, "end": span.end, "reason": span.reason}


def _words(plant: Plant, span: records.InvalidSpan) -> str:
    return f"{span.monitor} invalid {span_words(plant.clock, span.start, span.end)}"
