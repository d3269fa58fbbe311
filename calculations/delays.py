"""A length of calendar time, by which a deadline follows an event or the one before it."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated

from calculations.clock import months_later
from calculations.errors import quoted, refusal
from calculations.fields import from_text

SATURDAY = 5
BUSINESS_DAY = "business day"
_MOST = {"day": 3660, BUSINESS_DAY: 999, "week": 520, "month": 240, "year": 20}
_WORDS = {
    "daily": "1 day",
    "weekly": "1 week",
    "monthly": "1 month",
    "quarterly": "3 months",
    "quarter": "3 months",
    "semiannual": "6 months",
    "semiannually": "6 months",
    "annual": "1 year",
    "annually": "1 year",
    "yearly": "1 year",
}


@dataclass(frozen=True)
class Delay:
    count: int
    unit: str

    def __str__(self) -> str:
        return f"{self.count} {self.unit}{'s' * (self.count != 1)}"

    def after(self, day: date, times: int = 1) -> date:
        """Several are counted from the one day, so that January 31 leads to March 31 and not by way of February 28."""
        count = self.count * times
        if self.unit in ("month", "year"):
            return months_later(day, count * (12 if self.unit == "year" else 1))
        if self.unit != BUSINESS_DAY:
            return day + timedelta(days=count * (7 if self.unit == "week" else 1))
        if count == 0:
            return day
        # A holiday counts as a business day, which can only make a deadline earlier.
        weeks, days = divmod(min(day.weekday(), SATURDAY - 1) + count, SATURDAY)
        return day + timedelta(days=7 * weeks + days - day.weekday())


def parse_delay(text: str) -> Delay:
    words = " ".join(text.casefold().replace("-", "").split()).removeprefix("every ").replace("calendar ", "")
    match = re.fullmatch(r"(?:([0-9]{1,4}) ?)?(business day|day|week|month|year)s?", _WORDS.get(words, words))
    if not match or text.lstrip().startswith("-"):
        raise refusal(f"{quoted(text)} is not a length of time.", "Write it like 30 days, 1 week or 6 months.")
    delay = Delay(int(match[1] or 1), match[2])
    if delay.count > _MOST[delay.unit]:
        raise refusal(f"{quoted(text)} is too long.", f"Give at most {Delay(_MOST[delay.unit], delay.unit)}.")
    return delay


DelayField = Annotated[Delay, from_text(parse_delay)]
