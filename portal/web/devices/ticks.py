"""Labels for an axis of elapsed time, by the facility's clock. A charting library knows only the browser's."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from calculations.clock import Clock, Month
from calculations.spans import HOUR, Span
from compliance.deviations.wording import day_words

_DAY, _MONTH = timedelta(days=1), timedelta(days=30)
_STEPS = (
    *(timedelta(seconds=count) for count in (15, 30)),
    *(timedelta(minutes=count) for count in (1, 2, 5, 10, 15, 30)),
    *(count * HOUR for count in (1, 2, 3, 6, 12)),
    *(count * _DAY for count in (1, 2, 4, 7, 14)),
    *(count * _MONTH for count in (1, 2, 3, 6, 12, 24, 60, 120, 600, 1200)),
)


def ticks(span: Span, clock: Clock, most: int) -> list[tuple[datetime, str]]:
    """A label has a second line where that differs from the one before."""
    step = next((step for step in _STEPS if span.length / step <= most), _STEPS[-1])
    instants = sorted({instant for instant in _instants(span, clock, step) if span.start <= instant <= span.end})
    names_zone = len({clock.local(instant).tzname() for instant in (*span, *instants)}) > 1
    found, before = [], ""
    for instant in instants:
        first, second = _label(clock.local(instant), step, names_zone)
        found.append((instant, first if second == before else f"{first}<br>{second}"))
        before = second
    return found


def _instants(span: Span, clock: Clock, step: timedelta) -> Iterator[datetime]:
    first, last = map(clock.day_of, span)
    if step <= HOUR:
        # Counted in elapsed time, so that the repeated autumn hour has its own.
        origin = span.start - (span.start - clock.start_of(first)) % step
        yield from (origin + count * step for count in range(span.length // step + 2))
    elif step < _MONTH:
        days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
        hours = range(0, 24, step // HOUR)
        # Day 1 was a Monday.
        starts = (day for day in days if (day.toordinal() - 1) % max(step.days, 1) == 0)
        yield from (clock.start_of(day, time(hour)) for day in starts for hour in hours)
    else:
        months = Month.of(first).through(Month.of(last))
        yield from (clock.start_of(m.first_day) for m in months if (m.year * 12 + m.number - 1) % (step // _MONTH) == 0)


def _label(local: datetime, step: timedelta, names_zone: bool) -> tuple[str, str]:
    if step >= 12 * _MONTH:
        return str(local.year), ""
    if step >= _DAY:
        return f"{local:%b}" if step >= _MONTH else f"{local:%b} {local.day}", str(local.year)
    clock_time = f"{local:%H:%M:%S}" if step < timedelta(minutes=1) else f"{local:%H:%M}"
    return f"{clock_time} {local:%Z}" if names_zone else clock_time, day_words(local)
