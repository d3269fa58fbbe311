"""What a plan says, and what it must say before it can be approved."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from pydantic import BaseModel

from calculations.delays import BUSINESS_DAY, Delay, parse_delay
from calculations.errors import InputError, Problem, quoted
from compliance.plans.filling import Item

RoutineKind = Literal["inspection", "maintenance", "instrument", "calibration"]
KIND_NAMES = {
    "inspection": "Inspection",
    "maintenance": "Maintenance",
    "instrument": "Instrument upkeep",
    "calibration": "Calibration",
}
LONGEST_CALIBRATION = Delay(1, "year")
_DAYS = {"day": 1.0, BUSINESS_DAY: 1.4, "week": 7.0, "month": 365.25 / 12, "year": 365.25}


class Section(NamedTuple):
    letter: str
    name: str
    title: str
    hint: str
    is_required: bool = False
    # The kinds of routine that it lists.
    kinds: tuple[str, ...] = ()


SECTIONS = (
    Section("a", "responsible", "Who is responsible", "The person who inspects, maintains and repairs it.", True),
    Section(
        "b",
        "intervals",
        "Inspection and maintenance intervals",
        "Anything to add to the routines.",
        kinds=("inspection", "maintenance"),
    ),
    Section("c", "checked", "What is checked", "Anything to add to the routines' checklists."),
    Section("d", "spare_parts", "Materials and spare parts", "What is kept in stock, one to a line.", True),
    Section(
        "e",
        "procedures",
        "Corrective procedures",
        "What to do when it fails, up to stopping the source safely. Deviations show this.",
        True,
    ),
    Section(
        "f",
        "instruments",
        "Upkeep of instruments",
        "How its monitors are inspected and maintained.",
        kinds=("instrument",),
    ),
    Section(
        "g",
        "calibration",
        "Calibration",
        "Anything to add to the routines, such as the method.",
        kinds=("calibration",),
    ),
    Section("h", "other", "Other information", "Whatever else the agency has asked for."),
)


def days_in(delay: Delay) -> float:
    return delay.count * _DAYS[delay.unit]


class Routine(BaseModel):
    """Work that recurs. Its key stays the same from one version of a plan to the next, and so does its schedule."""

    key: str
    kind: RoutineKind
    title: str
    every: str
    manufacturers: str = ""
    reason: str = ""
    only_when_running: bool = False
    last_done: date | None = None
    monitor: str = ""
    tolerance: Decimal | None = None
    items: list[Item] = []

    @property
    def interval(self) -> Delay:
        return parse_delay(self.every)

    @property
    def kind_name(self) -> str:
        return KIND_NAMES[self.kind]

    def problems(self) -> Iterator[Problem]:
        intervals = {}
        for name in ("every", "manufacturers") if self.manufacturers else ("every",):
            try:
                intervals[name] = days_in(parse_delay(getattr(self, name)))
            except InputError as error:
                yield from error.at(field=name).problems
                return
        if not intervals["every"]:
            yield Problem("It cannot repeat at once.", "Give 1 day or more.", field="every")
        elif self.kind == "calibration" and intervals["every"] > days_in(LONGEST_CALIBRATION):
            yield Problem("Calibrations may not be more than a year apart.", "Give 1 year or less.", field="every")
        elif intervals["every"] > intervals.get("manufacturers", intervals["every"]) and not self.reason.strip():
            message = f"{self.interval} is longer than the manufacturer's {parse_delay(self.manufacturers)}."
            yield Problem(message, "Say why that is enough, or shorten it.", field="reason")
        if self.kind == "calibration" and not self.monitor:
            yield Problem("A calibration is of one monitor.", "Choose it.", field="monitor")
        if self.tolerance is not None and self.tolerance <= 0:
            yield Problem("No instrument is that exact.", "Give more than zero.", field="tolerance")
        if self.kind == "inspection" and not self.items:
            yield Problem("An inspection needs something to check.", "Fill in a line.", field="text_0")
        monitors = [item.monitor for item in self.items if item.monitor]
        for index, item in enumerate(self.items):
            if item.min is not None and item.max is not None and item.min > item.max:
                yield Problem("The lowest is above the highest.", "Correct one.", field=f"min_{index}")
            if item.monitor and monitors.count(item.monitor) > 1:
                yield Problem(f"{quoted(item.monitor)} is read twice.", "Keep one line.", field=f"type_{index}")


class Content(BaseModel):
    # By the section's name.
    texts: dict[str, str] = {}
    routines: list[Routine] = []

    def sections(self) -> Iterator[tuple[Section, str, list[Routine]]]:
        for section in SECTIONS:
            listed = [r for r in self.routines if r.kind in section.kinds or (section.name == "checked" and r.items)]
            yield section, self.texts.get(section.name, ""), listed
