"""Meters that people read by eye. What is typed is stored like any other batch of readings."""

import json
from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal

import polars as pl
from django.utils import timezone

from calculations.errors import Problem, raise_any, refusal
from calculations.meter_steps import Count
from calculations.numbers import brief
from calculations.plant import Plant
from calculations.readers.batch import Batch
from calculations.series import inside
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span, Spans
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.monitoring.inspections import CLOCK_SLACK
from compliance.monitoring.logs import StoredSeries
from compliance.monitoring.models import InvalidSpan, Upload
from compliance.monitoring.queries import current
from compliance.monitoring.uploads import receive_upload

# So many times the rate between the two readings before is more likely a slip of the finger.
SUSPICIOUS_RATE = 10


def stored_counts(facility: Facility, plant: Plant, name: str, span: Span | None = None) -> pl.DataFrame:
    """Invalid ones too. With a span, those of its months and a few on either side."""
    stored = StoredSeries(facility, name, plant.series_units[name])
    return stored.around(span or Span(DAWN_OF_TIME, END_OF_TIME), 2, _invalid(facility, name))


def counts_around(facility: Facility, plant: Plant, name: str, time: datetime) -> tuple[list[Count], list[Count]]:
    """The last two valid readings before a time, and the first after it."""
    rows = stored_counts(facility, plant, name, Span(time, time))
    rows = rows.filter(~inside(rows["time"], _invalid(facility, name)))
    sides = rows.filter(pl.col("time") < time).tail(2), rows.filter(pl.col("time") > time).head(1)
    before, after = ([Count(at, Decimal(repr(value))) for at, value in side.iter_rows()] for side in sides)
    return before, after


def doubt_about(facility: Facility, plant: Plant, name: str, count: Count) -> str:
    """Why a typed count may be a mistake, if it may."""
    before, after = counts_around(facility, plant, name, count.time)
    typed, label = f"{name}: {brief(count.value, 20)}", plant.clock.label
    if before and count.value < before[-1].value:
        last = f"{brief(before[-1].value, 20)} at {label(before[-1].time)}"
        return (
            f"{typed} is lower than the reading before, {last}. That is right only if it rolled over or was replaced."
        )
    if after and count.value > after[0].value:
        return f"{typed} is higher than the reading after, {brief(after[0].value, 20)} at {label(after[0].time)}."
    if len(before) == 2 and (usual := _rate(*before)) > 0 and _rate(before[1], count) > SUSPICIOUS_RATE * usual:
        return f"{typed} means use at {brief(_rate(before[1], count) / usual, 2)} times the rate before."
    return ""


def save_counts(facility: Facility, time: datetime, counts: Mapping[str, Decimal], *, by: User, key: str) -> Upload:
    """A problem's field is `time`, or the meter's id."""
    if earlier := Upload.objects.filter(facility=facility, idempotency_key=key).first():
        return earlier
    plant = plant_of(facility)
    if not counts:
        raise refusal("No reading is typed.", "Type what at least one meter shows.")
    if time > timezone.now() + CLOCK_SLACK:
        raise refusal("That time is in the future.", "Give the time at which you read it.", field="time")
    if plant.clock.day_of(time).year < plant.first_month.year - 1:
        raise refusal("That is long before the permit began.", "Check the year.", field="time")
    raise_any(problem for name, value in counts.items() for problem in _problems(facility, plant, name, time, value))
    name = f"Meter readings, {plant.clock.local(time):%Y-%m-%d %H.%M}.json"
    return receive_upload(facility, name, _batch(time, counts), by=by, key=key, is_batch=True)


def _problems(facility: Facility, plant: Plant, name: str, time: datetime, value: Decimal) -> Iterator[Problem]:
    if name not in plant.meters:
        yield Problem(f"The facility has no meter {name}.", "Add it to the set-up first.", field=name)
    elif value < 0:
        yield Problem("A count cannot be negative.", "Type what the meter shows.", field=name)
    elif (top := plant.meters[name][-1].rolls_over_at) and value >= top:
        yield Problem(f"{name} rolls over at {brief(top, 20)}.", "Check the number of digits.", field=name)
    elif time in stored_counts(facility, plant, name, Span(time, time))["time"]:
        remedy = "To correct it, open its log and withdraw the upload that it came from."
        yield Problem(f"{name} already has a reading at that time.", remedy, field=name)
    elif Batch().read_posted("", _batch(time, {name: value}), plant).channels[0].readings.is_empty():
        message = f"{brief(value, 20)} is what loggers write for a failed reading, so it would not count."
        yield Problem(message, "Type it with the dial's next digit, like 0.1 more.", field=name)


def _batch(time: datetime, counts: Mapping[str, Decimal]) -> bytes:
    readings = [{"monitor": name, "time": time.isoformat(), "value": f"{value:f}"} for name, value in counts.items()]
    return json.dumps({"readings": readings}).encode()


def _rate(first: Count, last: Count) -> Decimal:
    return (last.value - first.value) / Decimal((last.time - first.time).total_seconds())


def _invalid(facility: Facility, name: str) -> Spans:
    return Spans(Span(row.start, row.end) for row in current(InvalidSpan, facility).filter(monitor=name))
