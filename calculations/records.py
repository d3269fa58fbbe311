"""What a plant recorded, in the form that the calculations take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, get_args

import polars as pl

from calculations.clock import Month
from calculations.units import Amount

Fate = Literal["", "retained", "waste"]
State = Literal["running", "stopped", "bypass", "startup", "shutdown", "malfunction"]
# Kinds of running that a monitor's limit may leave out.
Excludable = Literal["startup", "shutdown", "malfunction"]
EXCLUDABLE: tuple[Excludable, ...] = get_args(Excludable)
Outcome = Literal["pass", "fail"]

# A series is a frame of this schema, sorted by time, with no time twice and only finite values.
SERIES_SCHEMA = pl.Schema({"time": pl.Datetime("us", "UTC"), "value": pl.Float64()})
OPERATING_TIME = "operating time"
EPA_POLLUTANTS = ("SO2", "NOx", "CO2")


def cem_series(source: str, measure: str) -> str:
    """The name of a source's hourly series: pounds of a pollutant in the hour, or OPERATING_TIME from 0 to 1."""
    return f"{source} {measure}"


@dataclass(frozen=True)
class Origin:
    """Where a record came from, for messages and traces."""

    file: str = ""
    row: int | None = None
    entered_by: str = ""
    # The keeper's own id for the record. It is carried into traces, and never read here.
    ref: str = ""

    def __str__(self) -> str:
        place = f"{self.file}, row {self.row}" if self.file and self.row else self.file
        return ", ".join(part for part in (place, self.entered_by and f"entered by {self.entered_by}") if part)


@dataclass(frozen=True)
class Quantity:
    month: Month
    source: str
    item: str
    amount: Amount
    fate: Fate = ""
    day: date | None = None
    origin: Origin = field(default=Origin(), compare=False)


@dataclass(frozen=True)
class Period:
    """One without an end is still going on."""

    source: str
    state: State
    start: datetime
    end: datetime | None
    origin: Origin = field(default=Origin(), compare=False)


@dataclass(frozen=True)
class InvalidSpan:
    """A time in which a monitor's readings do not count, such as a calibration."""

    monitor: str
    start: datetime
    end: datetime
    reason: str
    origin: Origin = field(default=Origin(), compare=False)


@dataclass(frozen=True)
class Inspection:
    time: datetime
    equipment: str
    outcome: Outcome
    inspector: str = ""
    notes: str = ""
    origin: Origin = field(default=Origin(), compare=False)


@dataclass(frozen=True)
class Records:
    quantities: Sequence[Quantity] = ()
    periods: Sequence[Period] = ()
    invalid: Sequence[InvalidSpan] = ()
    inspections: Sequence[Inspection] = ()
    # By the id of a monitor, signal or meter (values in its unit) or by `cem_series` name.
    series: Mapping[str, pl.DataFrame] = field(default_factory=dict)
