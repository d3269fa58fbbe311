"""Checks that a permit asks people to make by hand."""

from typing import Annotated, Self

from pydantic import model_validator

from calculations.delays import DelayField
from calculations.fields import NOT_EMPTY, Id, Name, Strict, UnitField, problem_at
from calculations.permits.duties import Selector

# The line that a `production_unit` adds.
PRODUCTION = "production"


class Line(Strict):
    """With a unit it takes a number. Without one it is passed or failed."""

    id: Id
    text: Name
    unit: Name | None = None
    optional: bool = False


class Checklist(Strict):
    id: Id
    title: Name
    condition: Id
    sources: Selector
    lines: Annotated[tuple[Line, ...], NOT_EMPTY]
    # How long may pass between two, in time when the source runs.
    every: DelayField | None = None
    # The event that each one is, and the unit of the production that goes with it.
    event: Id | None = None
    production_unit: UnitField | None = None

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        if self.every and not self.every.count:
            raise problem_at("every", "It cannot repeat at once.", "Give a time like 1 week.")
        if len({line.id for line in self.lines}) < len(self.lines):
            raise problem_at("lines", "Two lines have one id.", "Rename one.")
        if any(line.id == PRODUCTION for line in self.lines):
            raise problem_at("lines", f'The id "{PRODUCTION}" is taken.', "Rename it, or give a production_unit.")
        return self
