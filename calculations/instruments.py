"""The instruments of a set-up or a pack: monitors with their limits, and cumulative meters."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from calculations.fields import Dated, Id, Name, Number, UnitField, from_text, problem_at
from calculations.formula import Formula
from calculations.records import Excludable
from calculations.schedules import AllowanceField, AverageField, Frequency
from calculations.trace import listing
from calculations.units import parse_unit

RangeBasis = Literal["manufacturer", "good_practice", "test", "permit"]
_BASIS_WORDS = {
    "manufacturer": "the manufacturer's recommendation",
    "good_practice": "safety and good air pollution control practice",
    "test": "a stack test",
    "permit": "the permit",
}


def name_in_formulas(monitor: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "_", monitor)


class Monitor(Dated):
    """A monitor with its range. To change the range, list the monitor again with `from`."""

    id: Id = Field(title="ID", description="Its tag, as your logs name it, like TT-10.")
    name: Name | None = Field(None, title="Name", description="What people call it, like Chamber thermocouple.")
    device: Id = Field(title="Device", description="The control device that it watches, or the source itself.")
    parameter: Id = Field(
        title="Parameter", description="What it measures, like pressure_drop or combustion_temperature."
    )
    unit: UnitField = Field(parse_unit(""), title="Unit", description="The unit of its range, like degF or inH2O.")
    min: Number | None = Field(None, title="Minimum", description="The lowest value that is in range, like 1400.")
    max: Number | None = Field(None, title="Maximum", description="The highest value that is in range, like 6.")
    basis: RangeBasis | None = Field(
        None, title="Basis of the range", description="The manufacturer's advice, good practice, a test or the permit."
    )
    reference: Name | None = Field(
        None, title="Reference for the range", description="Where a reader can check it, like Operating manual, p. 12."
    )
    every: Frequency | None = Field(
        None, title="Read every", description="Like 15 min, daily or 8 operating hours; the permit's holds if stricter."
    )
    average: AverageField | None = Field(
        None, title="Averaged over", description="Only if the range applies to an average, like 6 min, 3 hr or 30 days."
    )
    averaging: Literal["block", "rolling"] | None = Field(
        None, title="Kind of average", description="Block or rolling; without it, the facility's setting decides."
    )
    formula: Annotated[Formula, from_text(Formula.parse)] | None = Field(
        None,
        title="Worked out as",
        description="Only if it is not logged but comes from other monitors, like CO * (20.9 - 7) / (20.9 - O2).",
    )
    allowance: AllowanceField | None = Field(
        None, title="Allowance", description="How many block averages may be out of range, like 1 per hour."
    )
    allowance_up_to: Number | None = Field(
        None, title="Allowance up to", description="The value that even those may not pass, like 27."
    )
    excluding: tuple[Excludable, ...] = Field(
        (), title="Except during", description="The states in which the permit says that the range does not apply."
    )
    column: Name | None = Field(
        None, title="Column in logs", description="The log's heading for it, if that is not its ID."
    )
    condition: Id | None = Field(
        None, title="Condition", description="The permit condition that its deviations cite, if it has its own."
    )

    @model_validator(mode="after")
    def _range_in_order(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise problem_at("min", f"The minimum, {self.min}, is above the maximum, {self.max}.", "Swap them.")
        return self

    @field_validator("excluding", mode="before")
    @classmethod
    def _one_needs_no_brackets(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @model_validator(mode="after")
    def _formula_is_not_logged(self) -> Self:
        if self.formula and self.column:
            raise problem_at("column", "A monitor with a formula is not read from a log.", "Remove one of the two.")
        if self.formula and not self.formula.names:
            raise problem_at("formula", "The formula names no monitor.", "Write it like CO * 13.9 / (20.9 - O2).")
        return self

    @model_validator(mode="after")
    def _allowance_fits(self) -> Self:
        allowance, average, most = self.allowance, self.average, self.allowance_up_to
        if not allowance:
            if most is not None:
                raise problem_at("allowance_up_to", "There is no allowance.", "Give one, like 1 per hour.")
            return self
        if not average or self.averaging == "rolling":
            remedy = "Give an average, like 6 min, and make it a block average."
            raise problem_at("allowance", "An allowance counts block averages.", remedy)
        if not self.has_range:
            raise problem_at("allowance", "There is no range for it to make an exception to.", "Give min or max.")
        if allowance.count * average.length >= allowance.length:
            message = f"An allowance of {allowance} would cover every {average} average."
            raise problem_at("allowance", message, "Allow fewer, or shorten the average.")
        if most is not None and (self.min is None or most >= self.min) and (self.max is None or most <= self.max):
            remedy = "Give a value above the maximum, or below the minimum."
            raise problem_at("allowance_up_to", f"{most} is inside the range, so it would allow nothing.", remedy)
        return self

    @property
    def has_range(self) -> bool:
        return self.min is not None or self.max is not None

    @property
    def allowance_words(self) -> str:
        if not self.allowance or self.allowance_up_to is None:
            return str(self.allowance or "")
        way = "up" if self.max is not None and self.allowance_up_to > self.max else "down"
        return f"{self.allowance}, {way} to {self.allowance_up_to:,f} {self.unit}".rstrip()

    @property
    def formula_words(self) -> str:
        """Without the full stop. A formula of one name only gives that monitor a second limit."""
        if self.formula is None:
            return ""
        return (
            f"A further limit on the readings of {self.formula.text.replace('_', ' ')}"
            if self.formula.text.isidentifier()
            else f"Worked out as {self.formula.text}"
        )

    @property
    def exception_words(self) -> list[str]:
        """A sentence for each exception to its range, without the full stop."""
        allowed = [f"Allowance: {self.allowance_words}"] if self.allowance else []
        return allowed + ([f"Except during {listing(self.excluding)}"] if self.excluding else [])

    @property
    def basis_words(self) -> str:
        """What its range rests on, if the set-up says."""
        return _BASIS_WORDS[self.basis] + (f" ({self.reference})" if self.reference else "") if self.basis else ""


class Meter(Dated):
    """A count that only goes up. The differences between its readings are a source's quantities."""

    id: Id = Field(title="ID", description="Its tag, as your logs name it, like GAS-1.")
    name: Name | None = Field(None, title="Name", description="What people call it, like Boiler gas meter.")
    source: Id = Field(title="Source", description="The source whose use it counts.")
    item: Id = Field(title="Item", description="What it counts, as your factors name it, like natural_gas.")
    unit: UnitField = Field(title="Unit", description="What one step of the count is, like ccf, gal or hr.")
    rolls_over_at: Number | None = Field(
        None, title="Rolls over at", description="The count at which it shows 0 again, like 100000 for five digits."
    )
    column: Name | None = Field(
        None, title="Column in logs", description="The log's heading for it, if that is not its ID."
    )

    @model_validator(mode="after")
    def _rolls_over_above_zero(self) -> Self:
        if self.rolls_over_at is not None and self.rolls_over_at <= 0:
            message = f"A count cannot roll over at {self.rolls_over_at}."
            raise problem_at("rolls_over_at", message, "Give a number like 100000, or leave it out.")
        return self
