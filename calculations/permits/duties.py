"""The parts of a pack that say what is asked, and of whom: limits, deadlines and screens."""

import re
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import model_validator

from calculations.equipment import DailyRate, Organics, Process, Rate, Source
from calculations.errors import refusal
from calculations.facility import Limit
from calculations.fields import (
    AmountField,
    Count,
    Day,
    Id,
    Name,
    Number,
    PollutantName,
    Share,
    Strict,
    at_least_zero_in,
    from_text,
    positive_in,
)
from calculations.units import Amount

EACH_HAP = "each HAP"
COVERAGE = "coverage"
Mass = Annotated[Amount, at_least_zero_in("ton")]


class Selector(Strict):
    """The sources that fit every key given. One without a date of construction counts as new."""

    organics: tuple[Organics, ...] = ()
    process: tuple[Process, ...] = ()
    built_before: Day | None = None
    built_from: Day | None = None
    controlled: bool = False
    exempt: bool = False
    # Whether a source that does not state its process fits `process` too.
    or_unstated: bool = False

    def fits(self, source: Source) -> bool:
        built = source.built or date.max
        return (
            (not self.organics or source.organics in self.organics)
            and (not self.process or source.process in self.process or (self.or_unstated and not source.process))
            and (not self.built_before or built < self.built_before)
            and (not self.built_from or built >= self.built_from)
            and (not self.controlled or bool(source.controls))
            and (not self.exempt or source.exemption is not None)
        )


class PackLimit(Limit):
    # The values that settings must have for it to hold.
    when: dict[Id, tuple[Id, ...]] = {}
    sources: Selector | None = None
    # The result that stands in where the set-up says nothing of the limited one.
    otherwise: Id | None = None
    reading: str = ""


class LeastControl(Strict):
    condition: Id
    pollutant: PollutantName
    at_least: Share
    sources: Selector
    reading: str = ""


def _day_of_year(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(0?[1-9]|1[0-2])-(0?[1-9]|[12][0-9]|3[01])", text)
    if not match:
        raise refusal("This is not a day of the year.", "Write it as month-day, like 03-01.")
    return int(match[1]), int(match[2])


class Deadline(Strict):
    condition: Id
    subject: Id
    title: Name


class ByLetter(Deadline):
    """One that may name the pack's letter that meets it, and the one that asks for more time."""

    letter: Id | None = None
    extension_letter: Id | None = None


class Over(Strict):
    result: Id
    amount: AmountField


class Monthly(ByLetter):
    """Due on a `day` of the next month, or `days` after the month's last day."""

    kind: Literal["monthly"]
    day: Count | None = None
    days: Count | None = None
    over: Over | None = None
    met_by_closing: bool = False

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if (self.day is None) == (self.days is None) or self.day == 0:
            raise refusal("A monthly deadline needs one date.", "Give either day, like 15, or days, like 30.")
        return self


class Yearly(ByLetter):
    """Due on a day of the next year."""

    kind: Literal["yearly"]
    on: Annotated[tuple[int, int], from_text(_day_of_year)]
    # The portal's report that meets it, once that is signed and filed.
    met_by_report: Literal["annual", "inventory"] | None = None


class After(ByLetter):
    """Counted from the start of coverage, or from each event of a kind."""

    kind: Literal["after"]
    event: Id = COVERAGE
    months: Count = 0
    days: Count = 0
    extension_setting: Id | None = None
    met_by: Id | None = None


class HigherTest(Deadline):
    """Due, without a date, when a tested factor is above the one that the pack lists."""

    kind: Literal["higher_test"]
    factor: Id


class ByProduction(Deadline):
    """Due `days` into each year's season, and then `within` some production of `every` further amount."""

    kind: Literal["by_production"]
    sources: Selector
    event: Id
    met_by: Id
    # The event that frees a source from that year's first check.
    waived_by: Id | None = None
    days: Count
    every: Annotated[Amount, positive_in("ton")]
    within: Mass


class LaboratoryTest(Deadline):
    """Due at a device's own interval, for each device whose monitoring rules include a laboratory test."""

    kind: Literal["laboratory_test"]
    met_by: Id


class DeviationNotice(Deadline):
    """Counted from the day on which a deviation is discovered, which only the record's keeper knows."""

    kind: Literal["deviation_notice"]
    days_setting: Id
    counting_setting: Id


AnyDeadline = Monthly | Yearly | After | HigherTest | ByProduction | LaboratoryTest | DeviationNotice


class StackRule(Strict):
    condition: Id
    most_degrees: Number
    # A building matters within this many times its own height.
    building_heights: Number


class ModelingThreshold(Strict):
    less_than: Mass
    # The lower threshold that holds when a stack breaks the stack rule.
    other_stacks: Mass | None = None


class ModelingRule(Strict):
    condition: Id
    thresholds: dict[PollutantName, ModelingThreshold]


class PlanRule(Strict):
    condition: Id
    pollutants: tuple[PollutantName, ...]
    hourly: Rate
    daily: DailyRate


class ReactivityRule(Strict):
    """A solvent is reactive as a whole when its groups pass `together`, or one passes its own figure."""

    condition: Id
    together: Share
    groups: dict[Literal["A", "B", "C"], Share]
    # Listed pollutants that belong to a group.
    compounds: tuple[PollutantName, ...] = ()


class InventoryRule(Strict):
    condition: Id
    # The setting that holds each pollutant's yearly threshold.
    settings: dict[PollutantName, Id]


class Prohibition(Strict):
    """A question to ask before a change. A yes means that it cannot be made under this permit."""

    condition: Id
    question: Name
    # The conditions whose limits answer it. Without them a person does.
    limits: tuple[Id, ...] = ()
    # Whether the answer is no by itself when no air quality analysis is called for.
    by_analysis: bool = False


class ChangeList(Strict):
    """The conditions under which the annual report lists changes to the plant."""

    with_analysis: Id
    without_analysis: Id


class Screens(Strict):
    stacks: StackRule | None = None
    modeling: ModelingRule | None = None
    plan: PlanRule | None = None
    reactivity: ReactivityRule | None = None
    inventory: InventoryRule | None = None
    prohibitions: tuple[Prohibition, ...] = ()
    changes: ChangeList | None = None
