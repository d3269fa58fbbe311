"""The set-up's ways of telling when a source runs, without a typed period: weekly schedules and signals."""

from datetime import timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from calculations.errors import quoted, refusal
from calculations.fields import NOT_EMPTY, Dated, Id, Name, Number, UnitField, from_text, problem_at
from calculations.records import State
from calculations.schedules import Interval, parse_frequency
from calculations.units import parse_unit
from calculations.weekly import ShiftField


def _interval(text: str) -> Interval:
    if not isinstance(every := parse_frequency(text), Interval):
        raise refusal(f"{quoted(text)} is not a length of time.", 'Write it like "15 min" or "24 hr".')
    return every


class Timekeeper(Dated):
    """To change one, list it again with `from`."""

    id: Id
    sources: Annotated[tuple[Id, ...], NOT_EMPTY]
    state: State = "running"

    @field_validator("sources", "hours", mode="before", check_fields=False)
    @classmethod
    def _one_needs_no_brackets(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given


class Schedule(Timekeeper):
    id: Id = Field(title="Name", description="What people call it, like Day shift.")
    sources: Annotated[tuple[Id, ...], NOT_EMPTY] = Field(
        title="Sources", description="The sources that keep these hours."
    )
    state: Literal["running", "stopped", "bypass"] = Field(
        "running", title="State", description="What the sources are in these hours."
    )
    hours: Annotated[tuple[ShiftField, ...], NOT_EMPTY] = Field(
        title="Hours", description="Days and times, like Mon-Fri 06:00-14:30, Sat 22:00-06:00 or Sun all day."
    )


class Signal(Timekeeper):
    """A logged channel. Without a threshold, any value but 0 is on."""

    id: Id = Field(title="ID", description="Its tag, as your logs name it, like CONV-1.")
    sources: Annotated[tuple[Id, ...], NOT_EMPTY] = Field(title="Sources", description="The sources that it tells of.")
    state: State = Field("running", title="State", description="What the sources are while it is on.")
    above: Number | None = Field(
        None, title="On above", description="For a measured value, like 5. Leave it empty for ON and OFF, or 1 and 0."
    )
    below: Number | None = Field(None, title="On below", description="For a value that is on when it is low.")
    unit: UnitField = Field(parse_unit(""), title="Unit", description="The unit of the threshold, like A or gal/min.")
    every: Annotated[Interval, from_text(_interval)] = Field(
        Interval(timedelta(minutes=15)),
        title="Logged at least every",
        description="After this long without a reading it counts as silent, never as stopped. 15 min if empty.",
    )
    name: Name | None = Field(None, title="Name", description="What people call it, like Conveyor motor current.")
    column: Name | None = Field(
        None, title="Column in logs", description="The log's heading for it, if that is not its ID."
    )

    @model_validator(mode="after")
    def _can_be_on(self) -> Self:
        if self.above is not None and self.below is not None and self.above >= self.below:
            message = f"No value is above {self.above} and below {self.below}."
            raise problem_at("above", message, "Give one threshold, or swap them.")
        if self.unit.text and self.above is None and self.below is None:
            message = f"A value in {self.unit} needs a threshold."
            raise problem_at("above", message, "Give the value above which it is on, or remove the unit.")
        return self
