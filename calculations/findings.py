"""What an evaluation finds, and its JSON form."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal

from calculations.clock import Clock
from calculations.numbers import plain
from calculations.trace import Figure

FORMAT = 1

# "passing" is a limit already passed in a period that has not ended: an alert, and not yet a deviation.
Standing = Literal["met", "exceeded", "passing", "incomplete", "in_progress"]
STANDING_WORDS = {
    "met": "Within limit",
    "exceeded": "Over limit",
    "passing": "Already over",
    "incomplete": "Incomplete",
    "in_progress": "In progress",
}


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

    def as_json(self, clock: Clock) -> dict[str, Any]:
        return {**vars(self), "start": clock.local(self.start).isoformat(), "end": clock.local(self.end).isoformat()}


@dataclass(frozen=True)
class Due:
    permit: str
    condition: str
    subject: str
    period: str
    date: date | None
    title: str

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "date": self.date and self.date.isoformat()}


@dataclass(frozen=True)
class Findings:
    clock: Clock
    as_of: datetime
    results: list[Result]
    deviations: list[Deviation]
    # What a reader should know before trusting the results, such as a source that counts in no total.
    cautions: list[str]
    due: list[Due] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "as_of": self.clock.local(self.as_of).isoformat(),
            "results": [result.as_json() for result in self.results],
            "deviations": [deviation.as_json(self.clock) for deviation in self.deviations],
            "due": [due.as_json() for due in self.due],
            "cautions": self.cautions,
        }
