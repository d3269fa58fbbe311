"""The facility's clock, and calendar months. Instants are aware datetimes in UTC."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from calculations.errors import quoted, refusal, suggestion
from calculations.spans import Span

FIRST_YEAR, LAST_YEAR = 1900, 2199


@dataclass(frozen=True, order=True)
class Month:
    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    @classmethod
    def parse(cls, text: str) -> "Month":
        match = re.fullmatch(r"([0-9]{4})-([0-9]{1,2})(?:-01)?", text.strip())
        if not match or not 1 <= int(match[2]) <= 12 or not FIRST_YEAR <= int(match[1]) <= LAST_YEAR:
            raise refusal(f"{quoted(text)} is not a month.", "Write it as year-month, like 2025-03.")
        return cls(int(match[1]), int(match[2]))

    def __add__(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def __sub__(self, months: int) -> "Month":
        return self + -months

    def __str__(self) -> str:
        return f"{self.year:04}-{self.number:02}"

    @property
    def name(self) -> str:
        return f"{calendar.month_name[self.number]} {self.year}"

    @property
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def last_day(self) -> date:
        return (self + 1).first_day - timedelta(days=1)

    def through(self, last: "Month") -> Iterator["Month"]:
        month = self
        while month <= last:
            yield month
            month += 1


def months_later(day: date, months: int) -> date:
    """Clamped to the month's end."""
    last = (Month.of(day) + months).last_day
    return last.replace(day=min(day.day, last.day))


def parse_date(text: str) -> date:
    if match := re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})", text.strip()):
        year, month, day = map(int, match.groups())
        if FIRST_YEAR <= year <= LAST_YEAR and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
            return date(year, month, day)
    raise refusal(f"{quoted(text)} is not a date.", "Write it as year-month-day, like 2025-03-31.")


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


@dataclass(frozen=True)
class Clock:
    name: str
    zone: tzinfo

    @classmethod
    def parse(cls, text: str) -> "Clock":
        """A zone (America/Chicago) or a fixed offset (UTC-06:00)."""
        text = text.strip().replace("−", "-")
        if match := re.fullmatch(r"(?:UTC|GMT) ?(?:([-+])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?)?", text, re.IGNORECASE):
            offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
            fixed = timezone(-offset if match[1] == "-" else offset)
            return cls(fixed.tzname(None), fixed)
        # Bare abbreviations are left out: EST is a fixed offset, which is rarely what its writer means.
        if "/" in text and (name := _zone_names().get(text.casefold())):
            return cls(name, ZoneInfo(name))
        remedy = "Name a zone, like America/Chicago, or a fixed offset, like UTC-06:00."
        zones = [name for name in _zone_names().values() if "/" in name]
        raise refusal(f"{quoted(text)} is not a time zone.", suggestion(text, zones, otherwise=remedy))

    def local(self, instant: datetime) -> datetime:
        return instant.astimezone(self.zone)

    def start_of(self, day: date, at: time = time()) -> datetime:
        return datetime.combine(day, at, self.zone).astimezone(UTC)

    def day_of(self, instant: datetime) -> date:
        return self.local(instant).date()

    def month_of(self, instant: datetime) -> Month:
        return Month.of(self.day_of(instant))

    def days(self, first: date, last: date) -> Span:
        return Span(self.start_of(first), self.start_of(last + timedelta(days=1)))

    def month(self, month: Month) -> Span:
        return self.days(month.first_day, month.last_day)

    def year(self, year: int) -> Span:
        return self.days(date(year, 1, 1), date(year, 12, 31))

    def label(self, instant: datetime) -> str:
        return f"{self.local(instant):%Y-%m-%d %H:%M %Z}"
