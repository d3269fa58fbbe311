"""What an evaluation finds, and its JSON form."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, Self

from calculations.clock import Clock, Month
from calculations.numbers import brief, plain, settled
from calculations.trace import Figure
from calculations.units import POUND, Unit

FORMAT = 1

Day = date
Check = Literal["computed", "attestation", "deadline", "information"]
# Empty where the calculations cannot tell: a person's answer or evidence settles it, or there is nothing to settle.
Status = Literal["met", "deviation", "missing", "not_applicable", ""]
# What meets a deadline: a person's record, a closed month, a letter that was sent, or an event or test in the set-up.
# The portal adds a sheet that was filled in on a round, and a plan that was approved.
Evidence = Literal["record", "closed_month", "notice", "event", "test", "round", "plan"]
Tone = Literal["good", "bad", "warn", "info"]

# "passing" is a limit already passed in a period that has not ended: an alert, and not yet a deviation.
Standing = Literal["met", "exceeded", "passing", "incomplete", "in_progress"]
STANDING_WORDS = {
    "met": "Within limit",
    "exceeded": "Over limit",
    "passing": "Already over",
    "incomplete": "Incomplete",
    "in_progress": "In progress",
}
COMPARISON_WORDS = {"at_most": "at most", "less_than": "less than"}


@dataclass(frozen=True)
class Verdict:
    """How a result stands against one limit. The threshold is in the result's unit."""

    permit: str
    condition: str
    comparison: str
    threshold: Decimal
    standing: Standing

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "threshold": plain(self.threshold)}

    def sentence(self, unit: str) -> str:
        limit = f"{COMPARISON_WORDS[self.comparison]} {brief(self.threshold)} {unit}"
        return f"Condition {self.condition} of {self.permit}: {limit}."


@dataclass(frozen=True)
class Result:
    name: str
    source: str | None
    window: str
    period: str
    value: Decimal
    unit: str
    permit: str
    ended: bool
    missing: tuple[str, ...]
    limits: tuple[Verdict, ...]
    trace: Figure = field(compare=False, repr=False)
    # Why the value may be too low even when it is complete. To be shown beside it.
    cautions: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return self.ended and not self.missing

    @property
    def last_month(self) -> Month:
        """The month in which its period ends."""
        return Month(int(self.period), 12) if self.window == "year" else Month.parse(self.period[:7])

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "source": self.source,
            "window": self.window,
            "period": self.period,
            "value": plain(self.value),
            "unit": self.unit,
            "complete": self.complete,
            "ended": self.ended,
            "missing": list(self.missing),
            "cautions": list(self.cautions),
            "limits": [verdict.as_json() for verdict in self.limits],
        }


@dataclass(frozen=True)
class Excess:
    """How much more of a pollutant was emitted because of a deviation."""

    name: str
    value: Decimal
    unit: str
    # False if records that it rests on are missing, or its month has not ended.
    complete: bool
    # How it was worked out, in a sentence or two.
    working: str

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "value": plain(self.value)}

    @classmethod
    def over_limit(cls, name: str, unit: Unit, amounts: list[Decimal], *, complete: bool, how: str) -> tuple[Self, ...]:
        """From the amounts by which totals passed their limit. A count or a percentage is no emission."""
        value = settled(sum(amounts, Decimal(0)))
        return (cls(name, value, unit.text, complete, how),) if value and unit.converts_to(POUND) else ()


@dataclass(frozen=True)
class Deviation:
    kind: str
    permit: str
    condition: str
    subject: str
    start: datetime
    end: datetime
    description: str
    found_by: str
    ongoing: bool = False
    source: str | None = None
    window: str | None = None
    excess: tuple[Excess, ...] = ()

    def as_json(self, clock: Clock) -> dict[str, Any]:
        times = {"start": clock.local(self.start).isoformat(), "end": clock.local(self.end).isoformat()}
        return {**vars(self), **times, "excess": [one.as_json() for one in self.excess]}


@dataclass(frozen=True)
class Due:
    permit: str
    condition: str
    subject: str
    period: str
    date: date | None
    title: str
    # The day of the test or event in the set-up that met it. Other evidence is not known here.
    met_on: Day | None = None
    evidence: Evidence = "record"
    # The first day on which the work can be done, if it must wait for a period to end.
    opens: Day | None = None
    # False for a reminder, which can be missed without a deviation.
    binding: bool = True

    def as_json(self) -> dict[str, Any]:
        days = {"date": self.date, "met_on": self.met_on, "opens": self.opens}
        return {**vars(self), **{key: day and day.isoformat() for key, day in days.items()}}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        days: dict[str, Any] = {key: data[key] and Day.fromisoformat(data[key]) for key in ("date", "met_on", "opens")}
        return cls(**data | days)


@dataclass(frozen=True)
class ConditionStatus:
    """How a condition stands over the last 12 ended months and the month in progress."""

    permit: str
    condition: str
    title: str
    summary: str
    check: Check
    status: Status
    reasons: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "reasons": list(self.reasons)}


@dataclass(frozen=True)
class Screen:
    """The answer to one of a permit's yes-or-no questions about the set-up."""

    permit: str
    condition: str
    subject: str
    title: str
    outcome: str
    tone: Tone
    trace: Figure | None = None

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "trace": self.trace and self.trace.as_json()}


@dataclass(frozen=True)
class Findings:
    clock: Clock
    as_of: datetime
    results: list[Result]
    deviations: list[Deviation]
    # What a reader should know before trusting the results, such as a source that counts in no total.
    cautions: list[str]
    due: list[Due] = field(default_factory=list)
    conditions: list[ConditionStatus] = field(default_factory=list)
    screens: list[Screen] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "as_of": self.clock.local(self.as_of).isoformat(),
            "results": [result.as_json() for result in self.results],
            "deviations": [deviation.as_json(self.clock) for deviation in self.deviations],
            "due": [due.as_json() for due in self.due],
            "conditions": [condition.as_json() for condition in self.conditions],
            "screens": [screen.as_json() for screen in self.screens],
            "cautions": self.cautions,
        }
