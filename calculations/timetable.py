"""A schedule's weekly hours, laid out on the calendar."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from calculations.clock import Clock
from calculations.facility import Schedule
from calculations.plant import Plant
from calculations.spans import MICROSECOND, Span, Spans

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class ScheduleTerm:
    """One version of a schedule, while it is in force. Its last shift may reach past the `span`."""

    schedule: Schedule
    span: Span
    hours: Spans


def schedule_terms(plant: Plant, during: Span) -> Iterator[ScheduleTerm]:
    clock = plant.clock
    for versions in plant.schedules.values():
        earlier: ScheduleTerm | None = None
        for schedule, span in plant.terms_of(versions):
            start, end = max(span.start, during.start - 2 * _DAY), min(span.end, during.end)
            if start < end:
                hours = _shifts(schedule, Span(start, end), clock)
                # With no version before it, its first morning may be the end of a night shift.
                if not (earlier and earlier.span.end == start and _is_alike(earlier.schedule, schedule)):
                    hours |= _shifts(schedule, Span(start - _DAY, start), clock).within(span)
                yield (earlier := ScheduleTerm(schedule, span, hours))


def _is_alike(earlier: Schedule, later: Schedule) -> bool:
    return earlier.state == later.state and set(later.sources) <= set(earlier.sources)


def _shifts(schedule: Schedule, span: Span, clock: Clock) -> Spans:
    """Those that begin on the span's days."""
    first, last = clock.day_of(span.start), clock.day_of(span.end - MICROSECOND)
    days = (first + n * _DAY for n in range((last - first).days + 1))
    return Spans(shift.on(day, clock) for day in days for shift in schedule.hours if day.weekday() in shift.weekdays)
