"""A pack's own figures: what they are made from, and the constants in its equations."""

from typing import Annotated, Literal

from calculations.fields import NOT_EMPTY, AmountField, Id, Name, PollutantName, Strict, UnitField, from_text
from calculations.formula import Formula
from calculations.units import HOURS, TON

FormulaField = Annotated[Formula, from_text(Formula.parse)]


class MeasuredBy(Strict):
    device: Id
    pollutant: PollutantName


class NamedFactor(Strict):
    """A factor in an equation. One without a value must come from the facility."""

    name: Id
    title: Name
    unit: UnitField
    value: AmountField | None = None
    cite: Name
    # The stack tests that measure it, if it is a device's efficiency.
    test: MeasuredBy | None = None


class Variable(Strict):
    """A monthly figure. One with `result: true` is reported, and one with `adds_up: true` also has longer totals."""

    name: Id
    title: Name
    unit: UnitField
    condition: Id | None = None
    reading: str = ""
    result: bool = False
    adds_up: bool = False

    @property
    def inputs(self) -> list[str]:
        """The factors and variables that it is worked out from."""
        return []

    @property
    def is_a_sum(self) -> bool:
        """Whether its months can be added."""
        return True


class QuantityTotal(Variable):
    method: Literal["quantity"]
    sources: Annotated[tuple[Id, ...], NOT_EMPTY]
    item: Id
    # A measure of production that emits nothing itself, and so needs no factor.
    counted_only: bool = False


class RunningTime(Variable):
    method: Literal["running_time"]
    unit: UnitField = HOURS
    sources: Annotated[tuple[Id, ...], NOT_EMPTY]


class Downtime(Variable):
    method: Literal["downtime"]
    unit: UnitField = HOURS
    device: Id
    parameter: Id
    sources: tuple[Id, ...] = ()
    overlap_setting: Id | None = None


class Emission(Variable):
    """What some sources emit by the usual methods. Without `sources`, all that count."""

    method: Literal["emission"]
    unit: UnitField = TON
    pollutant: PollutantName
    sources: tuple[Id, ...] = ()


class Doubt(Strict):
    when: FormulaField
    because: Name


class Equation(Variable):
    method: Literal["formula"]
    formula: FormulaField
    incomplete: tuple[Doubt, ...] = ()

    @property
    def inputs(self) -> list[str]:
        return self.formula.names

    @property
    def is_a_sum(self) -> bool:
        return self.adds_up


class Ratio(Variable):
    """Over several months it is the ratio of the two sums, and not the mean of the months' ratios."""

    method: Literal["ratio"]
    of: Id
    to: Id

    @property
    def inputs(self) -> list[str]:
        return [self.of, self.to]

    @property
    def is_a_sum(self) -> bool:
        return False


AnyVariable = QuantityTotal | RunningTime | Downtime | Emission | Equation | Ratio
