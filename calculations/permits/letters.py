"""The letters that a permit may call for, and those that any facility can write."""

import re
from collections.abc import Mapping
from typing import Literal, Self

from pydantic import model_validator

from calculations.errors import quoted, suggestion
from calculations.fields import Id, Name, Strict, problem_at

_BLANK = re.compile(r"\{([^{}]*)\}")
_ALWAYS = ("facility", "permit")
_OF_A_DEADLINE = ("task", "condition", "due", "period", "figure")


class Question(Strict):
    """What the writer must add. The answer stands in the letter under the title."""

    name: Id
    title: Name
    hint: str = ""
    # A later date lies after the deadline that the letter is about.
    kind: Literal["text", "date", "later_date"] = "text"
    optional: bool = False


class Letter(Strict):
    id: Id
    title: Name
    condition: Id | None = None
    about: Literal["facility", "deadline", "deviations"] = "facility"
    text: str
    asks: tuple[Question, ...] = ()

    @model_validator(mode="after")
    def _blanks_can_be_filled(self) -> Self:
        known = (*_ALWAYS, *(_OF_A_DEADLINE if self.about == "deadline" else ()))
        for name in (name for name in _BLANK.findall(self.text) if name not in known):
            raise problem_at("text", f"Nothing fills the blank {quoted(name)}.", suggestion(name, known))
        if len({question.name for question in self.asks}) < len(self.asks):
            raise problem_at("asks", "Two questions have one name.", "Rename one.")
        return self

    def filled(self, facts: Mapping[str, str]) -> str:
        return _BLANK.sub(lambda blank: facts[blank[1]], self.text)


_MORE = Question(name="more", title="Further information", optional=True)
DEVIATION = Letter(
    id="deviation",
    title="Notice of deviation",
    about="deviations",
    text="{facility} gives notice of the following under {permit}.",
    asks=(_MORE,),
)
MALFUNCTION = Letter(
    id="malfunction",
    title="Notice of malfunction",
    about="deviations",
    text="{facility} gives notice of a malfunction, which led to the following under {permit}.",
    asks=(
        Question(name="equipment", title="What failed", hint="The equipment, and how it failed."),
        Question(name="measures", title="Steps taken to limit emissions", hint="While it was not working."),
        Question(name="repaired", title="Repaired, or expected to be, on", kind="date", optional=True),
        _MORE,
    ),
)
EXTENSION = Letter(
    id="extension",
    title="Request for an extension",
    about="deadline",
    text='{facility} asks for more time under {permit}. The request concerns "{task}" ({condition}), due on {due}.',
    asks=(
        Question(name="until", title="New date requested", kind="later_date"),
        Question(name="cause", title="Why more time is needed", hint="With what has been done so far."),
    ),
)
COMMON_LETTERS = (DEVIATION, MALFUNCTION, EXTENSION)
