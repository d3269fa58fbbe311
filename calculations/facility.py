"""A facility's set-up, as facility.yaml gives it. Checks that span entries or need the packs are in checks.py."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from calculations.device_types import DeviceType
from calculations.equipment import Device, DeviceTest, Source, Stack, StackTest
from calculations.errors import refusal
from calculations.fields import (
    NOT_EMPTY,
    AmountField,
    ClockField,
    Dated,
    Day,
    Id,
    MonthField,
    Name,
    PollutantName,
    Strict,
    UnitField,
    Window,
    problem_at,
)
from calculations.instruments import Meter, Monitor
from calculations.materials import SOLIDS, SULFUR, Material
from calculations.tasks import Task
from calculations.timekeeping import Schedule, Signal
from calculations.units import POUND, Amount, combined

__all__ = [
    "SOLIDS",
    "SULFUR",
    "CarriedIn",
    "Device",
    "DeviceTest",
    "DeviceType",
    "Event",
    "Facility",
    "Factor",
    "ImportRule",
    "Limit",
    "Material",
    "Meter",
    "Monitor",
    "PermitHeld",
    "PollutantName",
    "Schedule",
    "Setting",
    "Signal",
    "Source",
    "Stack",
    "StackTest",
]


class PermitHeld(Dated):
    id: Id = Field(
        title="Permit pack", description="The pack that holds this permit's conditions; general fits any permit."
    )
    start: Day = Field(alias="from", title="Covered from", description="The day on which coverage began.")
    number: Name | None = Field(None, title="Permit number", description="As printed on the permit.")
    agency_id: Name | None = Field(
        None, title="Agency's facility ID", description="The number by which the agency knows your facility."
    )
    expires: Day | None = Field(
        None,
        title="Expires",
        description="The expiry date on the permit; it goes on the calendar and does not end coverage.",
    )


class Factor(Dated):
    """Either a value for a name in a permit's equation, or a source's factor for one item and pollutant."""

    name: Id | None = Field(
        None, title="Name in the permit's equation", description="Like DRE; leave it empty for a source's own factor."
    )
    source: Id | None = Field(None, title="Source", description="The source that the factor is for.")
    item: Id | None = Field(
        None, title="Item", description="What the factor multiplies, like natural_gas, or a material's kind."
    )
    pollutant: PollutantName | None = Field(None, title="Pollutant", description="By name or CAS number, like NOx.")
    value: AmountField = Field(title="Value", description="With its unit, like 100 lb/MMcf.")
    basis: Literal["permit", "test", "published"] = Field(
        title="Basis", description="Where it comes from; a tested factor replaces the others."
    )
    controlled: bool = Field(
        False, title="Already includes control", description="If so, the source's devices earn no further credit on it."
    )
    reference: Name | None = Field(
        None, title="Reference", description="Where a reader can check it, like AP-42 Table 1.4-1."
    )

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
    condition: Id = Field(title="Condition", description="The permit's number for this limit, like 2.1.")
    result: Id = Field(
        title="What is limited",
        description="A pollutant like VOC, HAP for all of them together, or a result of the permit.",
    )
    source: Id | None = Field(None, title="Source", description="Leave it empty for the whole facility.")
    window: Window = Field(
        title="Period", description="One of batch, day, month, year, or a rolling sum like 12-month."
    )
    at_most: AmountField | None = Field(None, title="At most", description="A limit that may be reached, like 249 ton.")
    less_than: AmountField | None = Field(
        None, title="Less than", description="A limit that may not be reached, like 80 ton."
    )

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
    name: Id = Field(title="Setting", description="Which setting this changes, like day_starts.")
    value: Name = Field(title="Value", description="Its new value, like 06:00.")
    source: Id | None = Field(None, title="Source", description="Only for a setting that can differ by source.")
    reason: Name | None = Field(
        None, title="Reason", description="Why it is set this way, like Agency letter of March 3."
    )


class Event(Strict):
    """Something that happened, from which a permit or a task counts a deadline."""

    kind: Id = Field(
        title="What happened", description="An event that a permit or a task counts from, like burner_check."
    )
    date: Day = Field(title="Date", description="The day on which it happened.")
    subject: Id | None = Field(None, title="Source or device", description="Leave it empty for the whole facility.")
    amount: AmountField | None = Field(
        None,
        title="Production so far",
        description="For a burner check, the season's production at the time, like 5000 ton.",
    )
    note: Name | None = Field(None, title="Note", description="Anything that a reader should know about it.")


class CarriedIn(Strict):
    """A month's total from before the facility's records begin here."""

    result: Id = Field(title="Total of", description="A pollutant or another result, like VOC.")
    source: Id | None = Field(None, title="Source", description="Leave it empty for the whole facility.")
    month: MonthField = Field(title="Month", description="A month before your records begin here, like 2024-12.")
    value: AmountField = Field(title="Total", description="That month's total with its unit, like 3.2 ton.")


_ANY_CASE = BeforeValidator(lambda value: value.casefold() if isinstance(value, str) else value)


class ImportRule(Strict):
    """How to read the files whose names match a pattern."""

    files: Name = Field(title="File names", description="A pattern, like rounds*.csv.")
    timezone: ClockField | None = Field(
        None, title="Time zone", description="The clock that the files are written by, if not the facility's."
    )
    date_order: Annotated[Literal["mdy", "dmy", "ymd"], _ANY_CASE] | None = Field(
        None, title="Date order", description="The order of month, day and year in their dates."
    )
    decimal_mark: Annotated[Literal["point", "comma"], _ANY_CASE] | None = Field(
        None, title="Decimal mark", description="What stands before the decimals in their numbers."
    )
    columns: dict[Name, Id] = Field(
        {}, title="Columns", description="Headings and their monitors, like Baghouse gauge: DP-1."
    )
    units: dict[Name, UnitField] = Field(
        {}, title="Units", description="Headings and the units of their values, like Baghouse gauge: kPa."
    )
    ignore: tuple[Name, ...] = Field((), title="Columns not used", description="Headings that feed no monitor.")


class Facility(Strict):
    format: Literal["1"] = Field("1", title="Format", description="The version of this layout.")
    name: Name = Field(title="Name", description="The facility's name, as it appears on reports.")
    clock: ClockField = Field(
        alias="timezone", title="Time zone", description="A zone like America/Chicago, or an offset like UTC-06:00."
    )
    address: Name | None = Field(None, title="Address", description="The street address, on one line.")
    epa_facility_id: Id | None = Field(
        None, title="EPA facility ID", description="Picks your plant out of EPA's hourly files, like 55179."
    )
    records_from: Day | None = Field(
        None,
        title="Records begin",
        description="The first of the month in which your records here begin, if after the permit.",
    )
    permits: Annotated[tuple[PermitHeld, ...], NOT_EMPTY] = Field(
        title="Permits", description="The permits that the facility holds or has held."
    )
    sources: tuple[Source, ...] = Field((), title="Sources", description="The units and process lines that emit.")
    devices: tuple[Device, ...] = Field(
        (), title="Control devices", description="The equipment that removes pollutants from exhaust."
    )
    stacks: tuple[Stack, ...] = Field((), title="Stacks", description="The points from which exhaust leaves.")
    monitors: tuple[Monitor, ...] = Field(
        (), title="Monitors", description="The gauges and sensors on control devices and sources, with their ranges."
    )
    meters: tuple[Meter, ...] = Field(
        (), title="Meters", description="Gas, fuel and hour meters, whose readings give a source's quantities."
    )
    schedules: tuple[Schedule, ...] = Field((), title="Schedules", description="The hours that sources keep each week.")
    signals: tuple[Signal, ...] = Field(
        (), title="Signals", description="Logged channels that show when a source runs or is bypassed."
    )
    materials: tuple[Material, ...] = Field(
        (), title="Materials", description="Coatings, solvents and fuels, from their data sheets."
    )
    factors: tuple[Factor, ...] = Field(
        (), title="Emission factors", description="How much is emitted for each unit of activity."
    )
    tests: tuple[StackTest, ...] = Field((), title="Stack tests", description="Tests of a control device's efficiency.")
    limits: tuple[Limit, ...] = Field((), title="Limits", description="Limits that are specific to your facility.")
    settings: tuple[Setting, ...] = Field(
        (), title="Settings", description="Choices that the permit leaves to you or your agency."
    )
    tasks: tuple[Task, ...] = Field(
        (), title="Tasks", description="Your own deadlines: once, repeating, or counted from an event."
    )
    events: tuple[Event, ...] = Field((), title="Events", description="What happened that starts or meets a deadline.")
    carried_in: tuple[CarriedIn, ...] = Field(
        (), title="Carried-in totals", description="Monthly totals from before your records begin here."
    )
    imports: tuple[ImportRule, ...] = Field((), title="Import rules", description="How to read particular log files.")
