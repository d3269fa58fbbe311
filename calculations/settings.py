"""What a facility can set: the form of a setting, and those that exist under every permit."""

import re
from typing import Literal, Self

from pydantic import model_validator

from calculations.errors import InputError, quoted, refusal, suggestion
from calculations.fields import Id, Name, Strict, UnitField, parse_count, parse_share, problem_at
from calculations.units import Amount


class Choice(Strict):
    """A setting. Without `choices` its value is typed: an amount if it has a `unit`, or else of its `kind`."""

    name: Id
    title: Name
    hint: str = ""
    choices: tuple[Id, ...] = ()
    default: Id | None = None
    kind: Literal["text", "time", "count"] = "text"
    unit: UnitField | None = None
    # The largest count.
    most: Id | None = None
    per_source: bool = False

    @model_validator(mode="after")
    def _default_fits(self) -> Self:
        try:
            if self.most:
                parse_count(self.most)
            if self.default:
                self.read(self.default)
        except InputError as error:
            raise problem_at("default", error.problems[0].message, error.problems[0].remedy) from None
        return self

    def read(self, text: str) -> str:
        """The value as the calculations take it, or a refusal."""
        if self.choices:
            spelled = {_folded(choice): choice for choice in self.choices}
            if _folded(text) not in spelled:
                raise refusal(f"There is no choice {quoted(text)}.", suggestion(text, self.choices))
            return spelled[_folded(text)]
        if self.unit and self.unit.text == "%":
            parse_share(text)
        elif self.unit and ((amount := Amount.parse(text)).value < 0 or not amount.unit.converts_to(self.unit)):
            raise refusal(f"{quoted(text)} does not fit here.", f"Give zero or more, in a unit like {self.unit}.")
        elif self.kind == "time" and not re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9]", text):
            raise refusal(f"{quoted(text)} is not a time.", "Write it like 06:00.")
        elif self.kind == "count" and parse_count(text) > int(self.most or parse_count(text)):
            raise refusal(f"{quoted(text)} is too many.", f"Give {self.most} or fewer.")
        return text


def _folded(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.casefold())


STAMPS = Choice(
    name="stamps",
    title="Time stamps",
    hint="Whether a reading's time is the start or the end of its interval.",
    choices=("start", "end"),
    default="start",
)
DAY_STARTS = Choice(
    name="day_starts",
    title="Day starts at",
    hint="When the day begins for daily monitoring, like 06:00, so that a night shift is one day.",
    kind="time",
    default="00:00",
)
AVERAGING = Choice(
    name="averaging",
    title="Kind of average",
    hint="A rolling average is judged every hour; blocks follow each other from midnight.",
    choices=("rolling", "block"),
    default="rolling",
)
AVERAGING_HOURS = Choice(
    name="averaging_hours",
    title="Hours in an average",
    hint="Whether an average spans clock hours, or skips the hours in which nothing ran.",
    choices=("clock", "operating"),
    default="clock",
)
VALID_HOURS = Choice(
    name="minimum_valid_hours",
    title="Fewest valid hours in an average",
    hint="An average with fewer valid hours than this, like 2, is not judged.",
    kind="count",
    default="1",
    most="999",
)
QUARTER_HOURS = Choice(
    name="quarter_hours",
    title="A reading in each quarter hour",
    hint="If required, an hour is valid only with a reading in each quarter in which the source ran (40 CFR 60.13(h)).",
    choices=("optional", "required"),
    default="optional",
)
RENEWAL_DAYS = Choice(
    name="renewal_days",
    title="Days before expiry to apply for renewal",
    hint="Take it from your permit or your agency, like 180; without it no renewal date is listed.",
    kind="count",
)
COMMON = (STAMPS, DAY_STARTS, AVERAGING, AVERAGING_HOURS, VALID_HOURS, QUARTER_HOURS, RENEWAL_DAYS)
