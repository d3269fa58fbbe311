"""When a monitor that people read by hand must next be read, so that no gap opens."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from calculations.schedules import Daily, Interval
from calculations.spans import HOUR, MICROSECOND, Span, Spans

# Anything more frequent is a logger's work.
SHORTEST_BY_HAND = HOUR


@dataclass(frozen=True)
class NextReading:
    # Empty if it depends on when the source runs.
    by: datetime | None
    words: str


def next_reading(
    every: Interval | Daily, running: Spans, readings: Sequence[datetime], day: Span, now: datetime
) -> NextReading | None:
    """None if nothing is owed at present. `running` ends at `now`, and `day` is the monitoring day."""
    is_running, counted = running.holds(now - MICROSECOND), [time for time in readings if running.holds(time)]
    if isinstance(every, Interval):
        if every.length < SHORTEST_BY_HAND or not is_running:
            return None
        due = max([list(running)[-1].start, *counted]) + every.length
        return NextReading(due, str(every)) if due - now <= every.length / 2 else None
    today = running.within(day)
    if every.before_running:
        return None if any(day.start <= time for time in readings) else NextReading(None, str(every))
    ran = sum((span.length for span in today), timedelta())
    block = every.block or day.length
    began = _after_running_for(today, ran - ran % block) or now
    if any(time >= began for time in counted):
        return None
    if not is_running:
        return NextReading(None, "while it runs, if it runs today")
    return NextReading(min(now + block - ran % block, day.end), "or before it stops, if that is sooner")


def _after_running_for(running: Spans, length: timedelta) -> datetime | None:
    for span in running:
        if length < span.length:
            return span.start + length
        length -= span.length
    return None
