"""The value types that facility set-ups and permit packs share. Each is validated from text."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, model_validator

from calculations.clock import Clock, Month, parse_date
from calculations.errors import InputError, Problem, quoted, refusal
from calculations.numbers import parse_number
from calculations.pollutants import parse_pollutant
from calculations.units import PERCENT, Amount, Unit, parse_unit

LONGEST_ID = 100
LONGEST_NAME = 200
LONGEST_WINDOW = 120


def from_text(parse: Callable[[str], Any]) -> PlainValidator:
    def validate(value: object) -> Any:
        if value is None:
            raise refusal("The value is empty.", "Fill it in.")
        if not isinstance(value, str):
            raise refusal("This must be a single value.", "Remove its brackets, or put it in quotes.")
        return parse(value)

    return PlainValidator(validate)


def problem_at(key: str, message: str, remedy: str) -> InputError:
    return InputError(Problem(message, remedy, path=(key,)))


def _one_line(longest: int) -> Callable[[str], str]:
    def parse(text: str) -> str:
        line = " ".join(text.split())
        if not line or len(line) > longest or re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", line):
            raise refusal(f"{quoted(text)} cannot be used here.", f"Write 1 to {longest} characters of plain text.")
        return line

    return parse


def _non_negative(text: str) -> Amount:
    amount = Amount.parse(text)
    if amount.value < 0:
        raise refusal(f"{quoted(text)} is negative.", "Give zero or more.")
    return amount


def parse_share(text: str) -> Amount:
    amount = _non_negative(text)
    if not amount.unit.text or not amount.unit.converts_to(PERCENT):
        raise refusal(f"{quoted(text)} is not a percentage.", "Write it with its sign, like 95 %.")
    if amount.base > 1:
        raise refusal(f"{quoted(text)} is above 100 %.", "Give a percentage from 0 to 100.")
    return amount


def positive_in(*examples: str) -> PlainValidator:
    """An amount above zero, in a unit of the same kind as one of the examples."""

    def parse(text: str) -> Amount:
        amount = Amount.parse(text)
        if amount.value <= 0 or not any(amount.unit.converts_to(parse_unit(unit)) for unit in examples):
            remedy = f"Give an amount above zero in a unit like {' or '.join(examples)}."
            raise refusal(f"{quoted(text)} does not fit here.", remedy)
        return amount

    return from_text(parse)


def _window(text: str) -> str:
    window = text.casefold()
    if window in ("batch", "day", "month", "year"):
        return window
    if (match := re.fullmatch(r"([0-9]{1,3})[- ]months?", window)) and 1 <= int(match[1]) <= LONGEST_WINDOW:
        return "month" if int(match[1]) == 1 else f"{int(match[1])}-month"
    raise refusal(f"{quoted(text)} is not a window.", "Use batch, day, month, year, or months, like 12-month.")


def parse_count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,4}", text.strip()):
        raise refusal(f"{quoted(text)} is not a whole number.", "Write it in digits, like 12.")
    return int(text)


def at_least_zero_in(example: str) -> PlainValidator:
    def parse(text: str) -> Amount:
        amount = _non_negative(text)
        if not amount.unit.converts_to(parse_unit(example)):
            raise refusal(f"{quoted(text)} does not convert to {example}.", f"Give it in a unit like {example}.")
        return amount

    return from_text(parse)


def _not_empty(entries: tuple[Any, ...]) -> tuple[Any, ...]:
    if not entries:
        raise refusal("The list is empty.", "Give at least one entry.")
    return entries


# pydantic's min_length would complain a second time about a list whose only entry is faulty.
NOT_EMPTY = AfterValidator(_not_empty)
Id = Annotated[str, from_text(_one_line(LONGEST_ID))]
Name = Annotated[str, from_text(_one_line(LONGEST_NAME))]
Day = Annotated[date, from_text(parse_date)]
MonthField = Annotated[Month, from_text(Month.parse)]
ClockField = Annotated[Clock, from_text(Clock.parse)]
Number = Annotated[Decimal, from_text(parse_number)]
UnitField = Annotated[Unit, from_text(parse_unit)]
AmountField = Annotated[Amount, from_text(_non_negative)]
Share = Annotated[Amount, from_text(parse_share)]
Count = Annotated[int, from_text(parse_count)]
Length = Annotated[Amount, at_least_zero_in("ft")]
PollutantName = Annotated[str, from_text(parse_pollutant)]
Window = Annotated[str, from_text(_window)]


class Strict(BaseModel):
    """Refuses unknown keys, and takes a key without a value as not given."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _without_empty_values(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        keys = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in data.items() if value is not None or key not in keys}


class Dated(Strict):
    """In force from its first day through its last. One with a later first day replaces an open-ended one."""

    start: Day | None = Field(
        None,
        alias="from",
        title="From",
        description="The first day on which this holds; leave it empty if it always has.",
    )
    end: Day | None = Field(
        None, alias="to", title="To", description="The last day on which this holds; leave it empty if it still does."
    )

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise problem_at("to", f"It ends on {self.end}, before it begins on {self.start}.", "Correct one date.")
        return self

    @property
    def first_day(self) -> date:
        return self.start or date.min

    def covers(self, day: date) -> bool:
        return self.first_day <= day <= (self.end or date.max)

    @property
    def changes(self) -> list[date]:
        """The days on which it comes into force and is first out of force."""
        return [day for day in (self.start, self.end and self.end + timedelta(days=1)) if day]


Version = TypeVar("Version", bound=Dated)


def in_force(versions: Iterable[Version], day: date) -> Version | None:
    return max((v for v in versions if v.covers(day)), key=lambda v: v.first_day, default=None)
