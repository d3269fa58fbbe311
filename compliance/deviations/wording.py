"""A deviation in words, the same on a page, in a notice and in a report."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from calculations.clock import Clock
from calculations.numbers import shown
from calculations.plant import Plant
from calculations.spans import Span
from compliance.deviations.models import Deviation


def day_words(day: date) -> str:
    return f"{day:%b} {day.day}, {day.year}"


def instant_words(clock: Clock, instant: datetime) -> str:
    local = clock.local(instant)
    return f"{day_words(local)}, {local:%H:%M %Z}"


def period_words(clock: Clock, span: Span) -> str:
    start, end = map(clock.local, span)
    if start.time() == end.time() == time():
        last = end.date() - timedelta(days=1)
        return day_words(last) if last == start.date() else f"{day_words(start)} through {day_words(last)}"
    if (start.date(), start.tzname()) == (end.date(), end.tzname()):
        return f"{day_words(start)}, {start:%H:%M} to {end:%H:%M %Z}"
    return f"{instant_words(clock, start)} to {instant_words(clock, end)}"


def length_words(clock: Clock, span: Span) -> str:
    start, end = map(clock.local, span)
    if start.time() == end.time() == time():
        days = (end.date() - start.date()).days
        return f"{days:,} day{'s' * (days != 1)}"
    hours, minutes = divmod(-(-span.length // timedelta(minutes=1)), 60)
    return " ".join(part for part in (f"{hours:,} hr" * bool(hours), f"{minutes} min" * bool(minutes)) if part)


def condition_words(plant: Plant, deviation: Deviation) -> str:
    conditions = plant.permits[deviation.permit].pack.conditions if deviation.permit in plant.permits else ()
    return deviation.condition + next((f": {c.title}" for c in conditions if c.id == deviation.condition), "")


def computed_excess(deviation: Deviation) -> list[str]:
    return [
        f"{one['name']}: {shown(Decimal(one['value']))} {one['unit']}{' (provisional)' * (not one['complete'])}"
        for one in deviation.excess
    ]


def excess_words(deviation: Deviation) -> str:
    estimate = [f"The facility's estimate: {deviation.excess_estimate}"] if deviation.excess_estimate else []
    return "; ".join([*computed_excess(deviation), *estimate])
