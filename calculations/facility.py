"""A facility's set-up, as facility.yaml gives it. Checks that span entries or need the packs are in checks.py."""

import re
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from calculations.errors import InputError, Problem, quoted, refusal
from calculations.fields import (
    NOT_EMPTY,
    AmountField,
    ClockField,
    Dated,
    Day,
    Id,
    MonthField,
    Name,
    Number,
    Share,
    Strict,
    UnitField,
    Window,
    from_text,
    parse_share,
    positive_in,
    problem_at,
)
from calculations.numbers import NUMBER, settled
from calculations.pollutants import parse_pollutant
from calculations.schedules import AverageHours, Frequency
from calculations.units import POUND, Amount, combined, parse_unit

SULFUR, SOLIDS = "sulfur", "solids"
DeviceType = Literal[
    "cyclone",
    "multiple_cyclone",
    "multiple_cyclone_reinjection",
    "wet_cyclone",
    "wall_filter",
    "fabric_filter",
    "spray_tower",
    "venturi_scrubber",
    "packed_bed_scrubber",
    "impingement_scrubber",
    "electrostatic_precipitator",
    "thermal_oxidizer",
    "catalytic_oxidizer",
    "condenser",
    "flare",
    "biofilter",
    "carbon_adsorber",
    "other",
]
PollutantName = Annotated[str, from_text(parse_pollutant)]


class PermitHeld(Dated):
    id: Id
    start: Day = Field(alias="from")
    number: Name | None = None


class Source(Dated):
    """Its dates are the time in service: outside them it needs no records."""

    id: Id
    name: Name | None = None
    controls: tuple[Id, ...] = ()
    capture: Literal["enclosure", "hood"] | None = None
    cem: tuple[PollutantName, ...] = ()
    transfer_efficiency: Share | None = None
    items: dict[Id, UnitField] = {}
    emits_none: tuple[PollutantName, ...] = ()


class Device(Strict):
    id: Id
    name: Name | None = None
    type: DeviceType
    efficiency: dict[PollutantName, Share] = {}

    @property
    def is_oxidizer(self) -> bool:
        return self.type in ("thermal_oxidizer", "catalytic_oxidizer")


class Monitor(Dated):
    """A monitor with its range. To change the range, list the monitor again with `from`."""

    id: Id
    name: Name | None = None
    device: Id
    parameter: Id
    unit: UnitField = parse_unit("")
    min: Number | None = None
    max: Number | None = None
    every: Frequency | None = None
    average: AverageHours | None = None
    column: Name | None = None
    condition: Id | None = None

    @model_validator(mode="after")
    def _range_in_order(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise problem_at("min", f"The minimum, {self.min}, is above the maximum, {self.max}.", "Swap them.")
        return self


def _content_amount(text: str) -> Amount:
    # A data sheet's range counts at its top.
    top = re.sub(rf"^(?:{NUMBER}\s*%?\s*(?:-|–|to)|<=?|≤)\s*(?=[0-9.])", "", text) if "e-" not in text.lower() else text
    amount = Amount.parse(top)
    if not amount.unit.converts_to(parse_unit("lb/gal")):
        if amount.unit.dimensions:
            raise refusal(f"{quoted(text)} is not a content.", "Give a percentage by weight, or a unit like lb/gal.")
        return parse_share(top)
    if amount.value < 0:
        raise refusal(f"{quoted(text)} is negative.", "Give zero or more.")
    return amount


def _contents(given: Any) -> tuple[tuple[str, Amount], ...]:
    """Pairs rather than a mapping, because isomers are listed apart and count as one pollutant."""
    if not isinstance(given, dict):
        raise refusal("This must be a set of substances and amounts.", "Write it like {VOC: 45 %, toluene: 12 %}.")
    pairs = []
    for key, text in given.items():
        try:
            name = key.casefold().replace("sulphur", SULFUR)
            pairs.append((name if name in (SULFUR, SOLIDS) else parse_pollutant(key), _content_amount(str(text or ""))))
        except InputError as error:
            raise InputError(*(Problem(p.message, p.remedy, path=(key,)) for p in error.problems)) from None
    return tuple(pairs)


class Material(Dated):
    id: Id
    name: Name | None = None
    kind: Id | None = None
    density: Annotated[Amount, positive_in("lb/gal")] | None = None
    heating_value: Annotated[Amount, positive_in("Btu/scf", "Btu/lb")] | None = None
    content: Annotated[tuple[tuple[str, Amount], ...], PlainValidator(_contents)] = ()

    @model_validator(mode="after")
    def _contents_fit_in_it(self) -> Self:
        for name, amount in self.content:
            if self.density and amount.unit.dimensions and settled(amount.base) > settled(self.density.base):
                message = f"{amount} of {name} is more than the material weighs ({self.density})."
                raise problem_at("content", message, "Correct the content or the density.")
        return self


class Factor(Dated):
    """Either a value for a name in a permit's equation, or a source's factor for one item and pollutant."""

    name: Id | None = None
    source: Id | None = None
    item: Id | None = None
    pollutant: PollutantName | None = None
    value: AmountField
    basis: Literal["permit", "test", "published"]
    controlled: bool = False
    reference: Name | None = None

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        parts = (self.source, self.item, self.pollutant)
        if any(parts) if self.name else not all(parts):
            raise refusal(
                "A factor has either a name, or a source, an item and a pollutant.",
                "Give `name` for a factor in the permit's equation; otherwise give all of the other three.",
            )
        if self.name and self.controlled:
            message = "The permit's equation decides what earns control credit, so this would be ignored."
            raise problem_at("controlled", message, "Give the value that the equation asks for, and remove this key.")
        if not self.name and ("/" not in self.value.unit.text.replace(" per ", "/") or not self._is_mass_per_unit):
            raise problem_at("value", f"{self.value} is not a mass per unit of activity.", "Write it like 1.8 lb/ton.")
        return self

    @property
    def _is_mass_per_unit(self) -> bool:
        per = combined(POUND.dimensions, self.value.unit.dimensions, -1)
        return bool(per) and all(power > 0 for _, power in per)


class Limit(Dated):
    condition: Id
    result: Id
    source: Id | None = None
    window: Window
    at_most: AmountField | None = None
    less_than: AmountField | None = None

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if (self.at_most is None) == (self.less_than is None):
            raise refusal("A limit needs one threshold.", "Give either at_most or less_than, like at_most: 65 ton.")
        return self

    @property
    def threshold(self) -> Amount:
        threshold = self.at_most or self.less_than
        assert threshold is not None
        return threshold

    @property
    def comparison(self) -> str:
        return "at_most" if self.at_most else "less_than"

    def broken_by(self, value: Decimal, threshold: Decimal) -> bool:
        return value > threshold if self.at_most else value >= threshold


class Setting(Dated):
    name: Id
    value: Name
    source: Id | None = None
    reason: Name | None = None


class CarriedIn(Strict):
    """A month's total from before the facility's records begin here."""

    result: Id
    source: Id | None = None
    month: MonthField
    value: AmountField


class ImportRule(Strict):
    """How to read the files whose names match a pattern."""

    files: Name
    timezone: ClockField | None = None
    date_order: Literal["mdy", "dmy", "ymd"] | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    columns: dict[Name, Id] = {}


class Facility(Strict):
    format: Literal["1"] = "1"
    name: Name
    clock: ClockField = Field(alias="timezone")
    address: Name | None = None
    epa_facility_id: Id | None = None
    records_from: Day | None = None
    permits: Annotated[tuple[PermitHeld, ...], NOT_EMPTY]
    sources: tuple[Source, ...] = ()
    devices: tuple[Device, ...] = ()
    monitors: tuple[Monitor, ...] = ()
    materials: tuple[Material, ...] = ()
    factors: tuple[Factor, ...] = ()
    limits: tuple[Limit, ...] = ()
    settings: tuple[Setting, ...] = ()
    carried_in: tuple[CarriedIn, ...] = ()
    imports: tuple[ImportRule, ...] = ()
