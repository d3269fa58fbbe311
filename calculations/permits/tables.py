"""The parts of a pack that are tables of figures: control efficiencies, rates per batch, and a coating rule."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from calculations.device_types import DeviceType
from calculations.equipment import Capture, Dimension
from calculations.fields import (
    NOT_EMPTY,
    AmountField,
    Count,
    Id,
    Name,
    Number,
    PollutantName,
    Share,
    Strict,
    positive_in,
    problem_at,
)
from calculations.materials import PerVolume
from calculations.units import POUND, Amount, Unit, parse_unit

Column = Literal["PM", "PM10", "VOC"]
CycloneClass = Literal["low", "medium", "high"]
# What a table of rates can count, by the item's name.
COUNTS = {"batches": parse_unit("batch"), "trucks": parse_unit("truck"), "hours": parse_unit("hr")}


class Efficiencies(Strict):
    device_type: DeviceType
    cyclone_class: CycloneClass | None = None
    enclosure: dict[Column, Share]
    hood: dict[Column, Share]

    @model_validator(mode="after")
    def _same_columns(self) -> Self:
        if self.enclosure.keys() != self.hood.keys():
            raise problem_at("hood", "The two kinds of capture list different pollutants.", "List the same for both.")
        return self

    def under(self, capture: Capture) -> dict[Column, Amount]:
        return self.enclosure if capture == "enclosure" else self.hood


class Ratio(Strict):
    """A cyclone's dimension over its diameter. Between the two it is of medium efficiency."""

    high_up_to: Number
    low_from: Number


class Cyclones(Strict):
    condition: Id
    ratios: dict[Dimension, Ratio]


class TestedCredit(Strict):
    condition: Id
    retest_condition: Id
    device_types: tuple[DeviceType, ...]
    years: Count
    # The longest that one reading vouches for the temperature.
    reading_holds: Annotated[Amount, positive_in("min")]


class GuaranteedCredit(Strict):
    condition: Id
    device_types: tuple[DeviceType, ...]


class Control(Strict):
    condition: Id
    failed_test_condition: Id
    # What a hood captures, for figures that the table does not print.
    hood_capture: Annotated[Amount, positive_in("%")]
    efficiencies: tuple[Efficiencies, ...]
    cyclones: Cyclones | None = None
    tested: TestedCredit | None = None
    guaranteed: GuaranteedCredit | None = None


class RateRow(Strict):
    row: Id
    source: Id
    rate: AmountField
    year: Number | None = None
    month: Number | None = None
    equation: bool = False
    note: str = ""

    @property
    def item(self) -> str:
        return next((i for i, unit in COUNTS.items() if self.rate.unit.converts_to(parse_unit(f"lb/{unit}"))), "")

    @property
    def counted_in(self) -> Unit:
        return COUNTS[self.item]

    @property
    def each(self) -> Amount:
        return Amount(self.rate.base, POUND)

    @model_validator(mode="after")
    def _counts_something(self) -> Self:
        if not self.item:
            raise problem_at("rate", f"{self.rate} is not a rate.", "Give a mass per batch, per truck or per hr.")
        return self


class Displacement(Strict):
    """The constants of: volume × molecular weight × vapor pressure / (their product)."""

    condition: Id
    gallons_per_cubic_foot: Annotated[Amount, positive_in("")]
    cubic_feet_per_mole: Annotated[Amount, positive_in("")]
    atmosphere: Annotated[Amount, positive_in("mmHg")]
    reading: str = ""


class Rates(Strict):
    """Sources that each have a highest rate, and limits on how often they run."""

    condition: Id
    pollutant: PollutantName
    reading: str = ""
    equation: Displacement | None = None
    # Said where a row that may not use the equation records a volume.
    otherwise: str = ""
    rows: Annotated[tuple[RateRow, ...], NOT_EMPTY]

    @model_validator(mode="after")
    def _each_source_once(self) -> Self:
        if len({row.source for row in self.rows}) < len(self.rows):
            raise problem_at("rows", "A source has two rows.", "Give each its own name.")
        return self


class Reduction(Strict):
    """The overall reduction that a coating line needs. The other keys name the pack's settings."""

    condition: Id
    result: Id
    densities: Annotated[tuple[PerVolume, ...], NOT_EMPTY]
    reading: str = ""
    limit_setting: Id
    achieved_setting: Id
    content_setting: Id
    density_setting: Id
    period_setting: Id

    @property
    def settings(self) -> list[str]:
        return [
            self.limit_setting,
            self.achieved_setting,
            self.content_setting,
            self.density_setting,
            self.period_setting,
        ]


class Exemptions(Strict):
    """The kinds of unit that count in no total, by number."""

    condition: Id
    units: dict[Count, Name]
