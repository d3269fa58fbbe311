"""The set-up's equipment: sources, control devices with their tests, and stacks."""

from datetime import date, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from calculations.device_types import DeviceType, removed_by, usual_type
from calculations.errors import InputError
from calculations.fields import (
    Count,
    Dated,
    Day,
    Id,
    Length,
    Name,
    Number,
    PollutantName,
    Share,
    Strict,
    UnitField,
    at_least_zero_in,
    parse_share,
    positive_in,
    problem_at,
)
from calculations.trace import listing
from calculations.units import Amount

Capture = Literal["enclosure", "hood"]
Organics = Literal["control", "lact", "lact_part_ib", "approved", "exempt"]
Process = Literal["coating", "hot_mix_asphalt", "other"]
Dimension = Literal["D", "H", "W", "De", "S"]
Rate = Annotated[Amount, at_least_zero_in("lb/hr")]
DailyRate = Annotated[Amount, at_least_zero_in("lb/day")]
HOURS_IN_A_YEAR = 8760
# Among the dates of a source's devices, it stands for its total enclosure.
ENCLOSURE = "enclosure"


class Source(Dated):
    """Its dates are the time in service: outside them it needs no records."""

    id: Id = Field(title="ID", description="The short name that your records use for it, like P10.")
    name: Name | None = Field(None, title="Name", description="What people call it, like Paint line.")
    controls: tuple[Id, ...] = Field(
        (), title="Control devices", description="The devices that its exhaust passes through, in order."
    )
    capture: Capture | None = Field(
        None, title="Capture", description="Whether a total enclosure or a hood leads its exhaust to the devices."
    )
    fitted: dict[Id, Day] = Field(
        {},
        title="Fitted on",
        description="The first day of a device that came later, like RTO2: 2026-03-01, or enclosure: 2026-03-01.",
    )
    removed: dict[Id, Day] = Field(
        {},
        title="Removed after",
        description="The last day of a device, like CY1: 2026-02-28. Keep it among the control devices.",
    )
    cem: tuple[PollutantName, ...] = Field(
        (), title="Continuously monitored", description="Pollutants that a CEM measures here, like NOx."
    )
    transfer_efficiency: Share | None = Field(
        None, title="Transfer efficiency", description="The share of sprayed solids that stays on the work, like 65 %."
    )
    items: dict[Id, UnitField] = Field(
        {}, title="Items recorded", description="What is recorded each month, with its unit, like clay: ton."
    )
    emits_none: tuple[PollutantName, ...] = Field(
        (), title="Emits none of", description="Capped pollutants that it does not emit, like lead."
    )
    exemption: Count | None = Field(
        None, title="Exemption", description="Its number on the permit's list of units that count in no total, like 1."
    )
    built: Day | None = Field(
        None, title="Built or last modified", description="The day its construction or last modification began."
    )
    organics: Organics | None = Field(
        None,
        title="Organic compound rule",
        description="How it meets A.4: 85 % control, LACT, LACT in Part Ib, an A.4(c) approval, or an exemption.",
    )
    process: Process | None = Field(
        None,
        title="Kind of process",
        description="Coating lines and hot-mix asphalt plants have their own LACT duties.",
    )
    max_hourly: dict[PollutantName, Rate] = Field(
        {}, title="Most in an hour", description="Its highest emissions after control, by pollutant, like NOx: 5 lb/hr."
    )
    max_daily: dict[PollutantName, DailyRate] = Field(
        {}, title="Most in a day", description="Like NOx: 15 lb/day; without it, 24 times the most in an hour is used."
    )
    max_hours: Count | None = Field(
        None,
        title="Most hours a year",
        description="Only if its design keeps it from running all 8,760 hours, like 4000.",
    )
    hazardous: bool | None = Field(
        None,
        title="Emits hazardous substances",
        description="Whether it emits any, counting those that only the state lists.",
    )

    @model_validator(mode="after")
    def _hours_fit_in_a_year(self) -> Self:
        if self.max_hours is not None and not 0 < self.max_hours <= HOURS_IN_A_YEAR:
            raise problem_at("max_hours", f"A year does not have {self.max_hours} hours.", "Give 1 to 8760.")
        return self

    @model_validator(mode="after")
    def _fitted_before_removed(self) -> Self:
        for name, last in self.removed.items():
            if last < (first := self.fitted.get(name, last)):
                message = f"{name} is removed after {last}, before it is fitted on {first}."
                raise problem_at("removed", message, "Correct one date. A device that comes back needs a new ID.")
        return self

    @property
    def refits(self) -> list[date]:
        """The days on which its devices or its capture differ from the day before."""
        return [*self.fitted.values(), *(day + timedelta(days=1) for day in self.removed.values())]

    def on(self, day: date) -> Self:
        """As it is equipped on the day. Without its enclosure, it is under a hood."""
        if not self.fitted and not self.removed:
            return self
        absent = {name for name, first in self.fitted.items() if day < first}
        absent |= {name for name, last in self.removed.items() if day > last}
        controls = tuple(name for name in self.controls if name not in absent)
        capture = "hood" if ENCLOSURE in absent - set(self.controls) else self.capture
        return self.model_copy(update={"controls": controls, "capture": capture, "fitted": {}, "removed": {}})

    def dates_words(self, name: str) -> str:
        """Like " from 2026-03-01", or nothing."""
        dates = (("from", self.fitted.get(name)), ("through", self.removed.get(name)))
        return "".join(f" {word} {day}" for word, day in dates if day)

    @property
    def equipment_words(self) -> str:
        under = {"enclosure": " under a total enclosure", "hood": " under a hood"}.get(self.capture or "", "")
        return listing(self.controls, 99) + under if self.controls else "no device"


class DeviceTest(Strict):
    """A stack test of a control device's efficiency."""

    date: Day = Field(title="Date", description="The day of the test.")
    efficiency: Share = Field(
        title="Efficiency", description="The overall efficiency measured, capture included, like 98.5 %."
    )
    temperature: Annotated[Amount, positive_in("degF")] | None = Field(
        None, title="Temperature", description="An oxidizer's temperature during the test, like 1475 degF."
    )
    pollutant: PollutantName | None = Field(
        None,
        title="Pollutant",
        description="What was measured; without it, all that the device removes from its sources' exhaust.",
    )
    approved: bool = Field(
        True, title="Approved by the agency", description="A test that is not approved earns no extra credit."
    )
    reference: Name | None = Field(None, title="Reference", description="The test report's title or number.")


class StackTest(DeviceTest):
    """A test listed in the set-up's own section, and not under its device."""

    device: Id = Field(title="Device", description="The control device that was tested, like RTO1.")


class Device(Strict):
    id: Id = Field(title="ID", description="The short name that your records use for it, like RTO1.")
    name: Name | None = Field(None, title="Name", description="What people call it, like North baghouse.")
    type: DeviceType = Field(
        title="Type", description="The permit's efficiencies and monitoring duties follow from this."
    )
    efficiency: dict[PollutantName, Share] = Field(
        {},
        title="Efficiency in your permit",
        description="Overall efficiencies that your own permit gives it, like PM10: 99 %.",
    )
    guaranteed: dict[PollutantName, Share] = Field(
        {},
        title="Guaranteed efficiency",
        description="What the manufacturer guarantees for a wall filter, like PM10: 99 %.",
    )
    dimensions: dict[Dimension, Annotated[Amount, positive_in("in")]] = Field(
        {},
        title="Cyclone dimensions",
        description="Body D, inlet H and W, gas exit De and vortex finder S, like D: 40 in.",
    )
    test_months: Count | None = Field(
        None,
        title="Months between laboratory tests",
        description="Your plan's interval for testing a catalyst's reactivity, like 12.",
    )
    tests: tuple[DeviceTest, ...] = Field(
        (), title="Tests", description="Its stack tests, which may be listed under tests instead."
    )

    @model_validator(mode="before")
    @classmethod
    def _as_usually_written(cls, data: Any) -> Any:
        """Takes another word for the type, and one efficiency for all that the type removes."""
        if not isinstance(data, dict) or not isinstance(data.get("type"), str):
            return data
        data = {**data, "type": usual_type(data["type"])}
        for key in (key for key in ("efficiency", "guaranteed") if isinstance(data.get(key), str)):
            if not (names := removed_by(data["type"])):
                raise problem_at(key, "This type does not tell what it removes.", "Name it, like {SO2: 90 %}.")
            try:
                parse_share(data[key])
            except InputError as error:
                raise problem_at(key, error.problems[0].message, error.problems[0].remedy) from None
            data[key] = dict.fromkeys(names, data[key])
        return data

    @property
    def is_oxidizer(self) -> bool:
        return self.type in ("thermal_oxidizer", "catalytic_oxidizer")


class Stack(Dated):
    id: Id = Field(title="ID", description="The stack's short name, like S10.")
    name: Name | None = Field(None, title="Name", description="What people call it, like Boiler stack.")
    sources: tuple[Id, ...] = Field((), title="Sources", description="The sources that exhaust through it.")
    height: Length | None = Field(None, title="Height", description="Its height above the ground, like 40 ft.")
    angle: Number | None = Field(
        None, title="Degrees off vertical", description="0 is straight up, 90 is level and 180 is straight down."
    )
    obstructed: bool = Field(
        False, title="Obstructed", description="Whether a rain cap or anything else blocks the flow upward."
    )
    building_height: Length | None = Field(
        None,
        title="Building height",
        description="The tallest building within five times its own height of the stack; 0 ft if none.",
    )
    building_distance: Length | None = Field(
        None, title="Building distance", description="How far that building is; 0 ft if the stack stands on it."
    )
    ventilation_only: bool = Field(
        False, title="Ventilation only", description="Whether it serves only as general building ventilation."
    )
    modeled: Day | None = Field(
        None, title="Cleared by modeling on", description="The date of an air quality analysis that cleared it, if any."
    )

    @model_validator(mode="after")
    def _angle_is_one(self) -> Self:
        if self.angle is not None and not 0 <= self.angle <= 180:
            raise problem_at("angle", f"{self.angle} is not an angle from vertical.", "Give 0 to 180 degrees.")
        return self
