"""Hours that come back each week, by the facility's wall clock."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Annotated

from calculations.clock import Clock
from calculations.errors import quoted, refusal
from calculations.fields import from_text
from calculations.spans import Span

_MINUTE, _DAY = timedelta(minutes=1), timedelta(days=1)
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {"daily": range(7), "every day": range(7), "weekdays": range(5), "weekends": range(5, 7)}
_TIME = re.compile(r"([0-9]{1,2})(?::([0-5][0-9]))? ?(?:([ap])\.?m\.?)?")
_EXAMPLES = 'Write it like "Mon-Fri 06:00-14:30", "Sat, Sun 22:00-06:00" or "daily all day".'


@dataclass(frozen=True)
class Shift:
    """It belongs to the day on which it begins. Both ends count from that day's midnight, by the wall clock."""

    weekdays: frozenset[int]
    start: timedelta
    end: timedelta

    def on(self, day: date, clock: Clock) -> Span:
        midnight = datetime.combine(day, time())
        return Span(_first_showing(midnight + self.start, clock), _first_showing(midnight + self.end, clock))


def _first_showing(wall: datetime, clock: Clock) -> datetime:
    """When the clock first shows this time, or jumps over it."""
    while clock.local(instant := clock.start_of(wall.date(), wall.time())).replace(tzinfo=None) != wall:
        wall += _MINUTE
    return instant


def parse_shift(text: str) -> Shift:
    line = re.sub(r" ?(?:[-–—]|\bto\b|\bthrough\b) ?", "-", " ".join(text.casefold().split()))
    match = re.fullmatch(r"([a-z][a-z ,.-]*?):? (?:all day|([0-9][^-]*)-([0-9][^-]*))", line)
    if not match:
        raise refusal(f"{quoted(text)} does not give days and one stretch of hours.", _EXAMPLES)
    days = frozenset(day for part in re.split(r", ?(?:and )?| and ", match[1]) for day in _weekdays(part.strip()))
    if not match[2]:
        return Shift(days, timedelta(), _DAY)
    if ("m" in match[2]) != ("m" in match[3]):
        raise refusal(f"{quoted(text)} has am or pm on only one time.", "Put it on both, or use the 24-hour clock.")
    start, end = _time_of_day(match[2]), _time_of_day(match[3])
    if start == _DAY:
        raise refusal(f"{quoted(text)} begins when its day is over.", "Begin it at 00:00 on the next day.")
    return Shift(days, start, end if end > start else end + _DAY)


def _weekdays(words: str) -> list[int]:
    if words in _DAY_GROUPS:
        return list(_DAY_GROUPS[words])
    first, dash, last = words.partition("-")
    start, end = _weekday(first), _weekday(last if dash else first)
    return [(start + n) % 7 for n in range((end - start) % 7 + 1)]


def _weekday(word: str) -> int:
    stem = word.removesuffix(".").replace("days", "day")
    for number, name in enumerate(_DAY_NAMES):
        if len(stem) > 1 and name.startswith(stem):
            return number
    raise refusal(f"{quoted(word)} is not a day of the week.", _EXAMPLES)


def _time_of_day(words: str) -> timedelta:
    # A bare hour is refused: 9-5 would be a shift of 20 hours.
    if (match := _TIME.fullmatch(words)) and (match[2] or match[3]):
        hour, minute = int(match[1]), int(match[2] or 0)
        if match[3] and 1 <= hour <= 12:
            return timedelta(hours=hour % 12 + 12 * (match[3] == "p"), minutes=minute)
        if not match[3] and (hour, minute) <= (24, 0):
            return timedelta(hours=hour, minutes=minute)
    raise refusal(f"{quoted(words)} is not a time of day.", "Write it like 06:00, 22:30 or 6 am.")


ShiftField = Annotated[Shift, from_text(parse_shift)]
