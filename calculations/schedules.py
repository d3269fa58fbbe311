"""How often a monitor must be read, and over how long its readings are averaged."""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Literal

from calculations.errors import quoted, refusal
from calculations.fields import from_text

_MINUTES = r"([1-9][0-9]{0,3})[ -]?(?:min|mins|minute|minutes)"
_HOURS = r"([1-9][0-9]{0,2})[ -]?(?:h|hr|hrs|hour|hours)"


@dataclass(frozen=True)
class Interval:
    """A reading every so often by the clock."""

    length: timedelta

    def __str__(self) -> str:
        minutes = self.length // timedelta(minutes=1)
        count, unit = (minutes, "minute") if minutes % 60 else (minutes // 60, "hour")
        return f"every {unit}" if count == 1 else f"every {count} {unit}s"


@dataclass(frozen=True)
class Daily:
    """A reading on each day of operation, and in each block of running hours if `block` is given."""

    block: timedelta | None = None
    before_running: bool = False

    def __str__(self) -> str:
        if self.before_running:
            return "before each day's first run"
        if self.block is None:
            return "on each day of operation"
        return f"every {self.block // timedelta(hours=1)} operating hours, and at least daily"


@dataclass(frozen=True)
class Average:
    """An averaging time. Days are the calendar's, so 1 day is not 24 hours."""

    count: int
    unit: Literal["minute", "hour", "day"]

    def __str__(self) -> str:
        return f"{self.count}-{self.unit}"

    @property
    def step(self) -> timedelta:
        return timedelta(**{f"{self.unit}s": 1})

    @property
    def length(self) -> timedelta:
        return self.count * self.step


@dataclass(frozen=True)
class Allowance:
    """So many averaging periods in each clock hour or calendar day may be out of range."""

    count: int
    per: Literal["hour", "day"]

    def __str__(self) -> str:
        return f"{self.count} per {self.per}"

    @property
    def length(self) -> timedelta:
        return Average(1, self.per).length


def stricter(own: Interval | Daily | None, required: Interval | Daily | None) -> Interval | Daily | None:
    """The required frequency, unless the monitor's own asks for more."""
    if own is None or required is None:
        return own or required
    if isinstance(required, Daily) and required.before_running:
        return required
    if own == Daily(before_running=True) and required == Daily():
        return own
    if isinstance(required, Interval):
        return own if isinstance(own, Interval) and own.length < required.length else required
    step = own.length if isinstance(own, Interval) else own.block
    return own if step and step < (required.block or timedelta(days=1)) else required


def parse_frequency(text: str) -> Interval | Daily:
    words = " ".join(text.casefold().split()).removeprefix("every ")
    if words in ("continuous", "minute"):
        return Interval(timedelta(minutes=1))
    if words in ("hour", "hourly"):
        return Interval(timedelta(hours=1))
    if words in ("day", "daily", "1 day"):
        return Daily()
    if words in ("before each day", "before each day of operation"):
        return Daily(before_running=True)
    if match := re.fullmatch(_MINUTES, words):
        return Interval(timedelta(minutes=int(match[1])))
    if match := re.fullmatch(_HOURS, words):
        return Interval(timedelta(hours=int(match[1])))
    if match := re.fullmatch(r"([1-9]|1[0-9]|2[0-4]) operating hours?(?: or daily)?", words):
        return Daily(timedelta(hours=int(match[1])))
    remedy = 'Write it like "15 min", "1 hr", "continuous", "daily", "before each day" or "8 operating hours or daily".'
    raise refusal(f"{quoted(text)} is not a frequency.", remedy)


def parse_average(text: str) -> Average:
    length = " ".join(text.casefold().split()).removesuffix(" average").removesuffix(" rolling")
    length = {"hourly": "1 hr", "daily": "1 day"}.get(length, length)
    if match := re.fullmatch(_HOURS, length):
        return Average(int(match[1]), "hour")
    if match := re.fullmatch(_MINUTES, length):
        hours, rest = divmod(int(match[1]), 60)
        if not rest or hours < 24:
            return Average(int(match[1]), "minute") if rest else Average(hours, "hour")
    if match := re.fullmatch(r"([1-9][0-9]{0,2})[ -]?days?", length):
        return Average(int(match[1]), "day")
    remedy = 'Write it like "6 min", "3 hr", "1 day" or "30 days". Block or rolling goes under averaging.'
    raise refusal(f"{quoted(text)} is not an averaging time.", remedy)


def parse_allowance(text: str) -> Allowance:
    if match := re.fullmatch(
        r"([1-9][0-9]{0,2}) ?(?:per|an?|each|/) ?(hour|hr|day)", " ".join(text.casefold().split())
    ):
        return Allowance(int(match[1]), "day" if match[2] == "day" else "hour")
    raise refusal(f"{quoted(text)} is not an allowance.", 'Write it like "1 per hour" or "2 per day".')


Frequency = Annotated[Interval | Daily, from_text(parse_frequency)]
AverageField = Annotated[Average, from_text(parse_average)]
AllowanceField = Annotated[Allowance, from_text(parse_allowance)]
