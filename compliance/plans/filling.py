"""A sheet that someone fills in on the plant floor, and what its answers come to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel

from calculations.errors import InputError, Problem
from calculations.numbers import brief, parse_number
from calculations.permits.checklists import PRODUCTION

PASS, FAIL, NOT_APPLICABLE = "pass", "fail", "na"
REFERENCE, AS_FOUND, AS_LEFT, TOLERANCE = "reference", "as_found", "as_left", "tolerance"
Kind = Literal["inspection", "maintenance", "instrument", "calibration", "readings"]


class Item(BaseModel):
    id: str
    text: str
    is_number: bool = False
    unit: str = ""
    min: Decimal | None = None
    max: Decimal | None = None
    # The monitor whose log gets the answer. A pass is then 1, and a fail 0.
    monitor: str = ""
    optional: bool = False

    @property
    def range_words(self) -> str:
        low, high = (None if bound is None else brief(bound, 15) for bound in (self.min, self.max))
        words = f"{low} to {high}" if low and high else f"at least {low}" if low else f"at most {high}" if high else ""
        return f"{words} {self.unit}".strip() if words else ""

    def allows(self, value: Decimal) -> bool:
        return (self.min is None or value >= self.min) and (self.max is None or value <= self.max)


class Answer(BaseModel):
    value: str = ""
    # What was wrong, or what was done about it.
    note: str = ""
    looked_again: bool = False


@dataclass(frozen=True)
class Line:
    item: Item
    answer: Answer

    @property
    def number(self) -> Decimal | None:
        return parse_number(self.answer.value) if self.item.is_number and self.answer.value else None

    @property
    def has_failed(self) -> bool:
        return self.answer.value == FAIL if self.number is None else not self.item.allows(self.number)

    @property
    def words(self) -> str:
        if self.number is not None:
            return f"{self.number:,f} {self.item.unit}".strip()
        return {PASS: "Passed", FAIL: "Failed", NOT_APPLICABLE: "Not applicable"}.get(self.answer.value, "Not read")


class Sheet(BaseModel):
    # How an address names it.
    id: str
    equipment: str
    title: str
    kind: Kind
    items: list[Item]
    # The subject of the obligation that it meets.
    duty: str = ""
    calibrates: str = ""
    tolerance: Decimal | None = None
    event: str = ""

    def lines(self, answers: Mapping[str, Answer]) -> list[Line]:
        lines = [Line(item, answers.get(item.id, Answer())) for item in self.items]
        numbers = {line.item.id: line.number for line in lines}
        reference, tolerance = numbers.get(REFERENCE), self.tolerance or numbers.get(TOLERANCE)
        if not self.calibrates or reference is None or tolerance is None:
            return lines
        allowed = {"min": reference - tolerance, "max": reference + tolerance}
        return [
            Line(line.item.model_copy(update=allowed), line.answer) if line.item.id in (AS_FOUND, AS_LEFT) else line
            for line in lines
        ]

    def problems(self, answers: Mapping[str, Answer]) -> list[Problem]:
        if unread := [p for item in self.items for p in _unreadable(item, answers.get(item.id, Answer()).value)]:
            return unread
        lines = self.lines(answers)
        if lines and not any(line.answer.value for line in lines):
            return [Problem("Nothing is filled in.", "Give at least one reading.", field=f"item_{lines[0].item.id}")]
        return [problem for line in lines if line.has_failed for problem in self._unexplained(line)]

    def is_done_by(self, lines: list[Line]) -> bool:
        """An instrument that is left out of tolerance is not calibrated, and skipping every item is no inspection."""
        if self.calibrates:
            return not any(line.has_failed for line in lines if line.item.id == AS_LEFT)
        return not lines or any(line.answer.value not in ("", NOT_APPLICABLE) for line in lines)

    def _unexplained(self, line: Line) -> Iterator[Problem]:
        item = line.item
        if self.calibrates:
            return
        if item.is_number and not line.answer.looked_again:
            message = f"{line.words} is out of range: it must be {item.range_words}."
            yield Problem(message, "Look again, and correct or confirm it.", field=f"again_{item.id}")
        if not line.answer.note.strip():
            remedy = "Say what you did about it." if item.is_number else "Say what is wrong."
            yield Problem("This needs a few words.", remedy, field=f"note_{item.id}")


def _unreadable(item: Item, value: str) -> Iterator[Problem]:
    field = f"item_{item.id}"
    if not value and not item.optional:
        yield Problem("This has no answer.", "Type the number." if item.is_number else "Choose one.", field=field)
    elif value and not item.is_number and value not in (PASS, FAIL, NOT_APPLICABLE):
        yield Problem("That is no answer.", "Choose pass, fail or not applicable.", field=field)
    elif value and item.is_number:
        try:
            if parse_number(value) < 0 and item.id in (TOLERANCE, PRODUCTION):
                yield Problem("This cannot be negative.", "Check its sign.", field=field)
        except InputError as error:
            yield from error.at(field=field).problems
