"""A facility's own deadlines: once, over and over, or counted from an event."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import count
from typing import Self

from pydantic import Field, model_validator

from calculations.delays import DelayField
from calculations.fields import Day, Id, Name, Strict, problem_at

OWN_TASK = "Own task"
MOST_COMING = 13


class Task(Strict):
    id: Id = Field(title="Task", description="What is to be done, like Send the semiannual report.")
    condition: Id | None = Field(
        None, title="Condition", description="The permit's number for what asks for it, if anything does."
    )
    due: Day | None = Field(None, title="Due on", description="Its date, or its first date if it repeats.")
    every: DelayField | None = Field(
        None, title="Repeats every", description="Like 1 week, 3 months or 1 year; leave it empty for a single date."
    )
    after: Id | None = Field(
        None, title="Follows the event", description="In place of a date: a kind of event, like stack_test."
    )
    within: DelayField | None = Field(
        None, title="Due within", description="How long after each such event, like 60 days or 2 business days."
    )
    end: Day | None = Field(None, alias="to", title="Until", description="Nothing is due after this day.")
    reminder_only: bool = Field(
        False, title="Only a reminder", description="If so, missing it does not propose a deviation."
    )
    note: Name | None = Field(None, title="Note", description="Anything that its owner should know.")

    @model_validator(mode="after")
    def _one_way_to_a_date(self) -> Self:
        if (self.due is None) == (self.after is None):
            raise problem_at("due", "A task has either a date or an event to follow.", "Give one of the two.")
        if (self.after is None) != (self.within is None):
            raise problem_at("within", "This goes with an event to follow.", "Give both, or neither.")
        if self.every and (self.after or not self.every.count):
            raise problem_at("every", "It cannot repeat like this.", "Give a first date and a time like 3 months.")
        if self.due and self.end and self.end < self.due:
            raise problem_at("to", f"It ends on {self.end}, before it is due on {self.due}.", "Correct one date.")
        return self

    def dates(self, today: date, horizon: date) -> Iterator[tuple[date | None, date]]:
        """Each date, after the first day on which it can be met. The next one is listed however far off it is."""
        if self.due is None:
            return
        opens, coming = None, 0
        for day in (self.every.after(self.due, n) for n in count()) if self.every else [self.due]:
            if day > (self.end or date.max) or (coming and day > horizon) or coming == MOST_COMING:
                return
            yield opens, day
            opens, coming = day + timedelta(days=1), coming + (day >= today)


def events_followed(tasks: Sequence[Task]) -> dict[str, str]:
    """Each kind with its title."""
    return {task.after: task.after.replace("_", " ").capitalize() for task in tasks if task.after}
