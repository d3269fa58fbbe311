"""What one control device is credited with for one pollutant, and why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from calculations.device_types import FOR_VAPORS
from calculations.equipment import Capture, Device, Source
from calculations.numbers import settled
from calculations.permits.tables import Column, Control, CycloneClass, Cyclones, Efficiencies
from calculations.pollutants import pollutant
from calculations.trace import Figure
from calculations.units import Amount, parse_unit

_CLASSES: tuple[CycloneClass, ...] = ("low", "medium", "high")
_CAPTURES = {"enclosure": "a total enclosure", "hood": "a hood"}


@dataclass(frozen=True)
class Credit:
    """`figure` is the overall efficiency with the device on its own, and `inner` leaves capture out."""

    figure: Figure
    inner: Decimal

    @property
    def overall(self) -> Decimal:
        return self.figure.amount.base


def column_of(name: str) -> Column | None:
    """Fine particles and metals take the PM10 figure, and organic vapors the VOC figure."""
    known = pollutant(name)
    if known.form == "gas" or (known.form == "vapor" and not known.listed):
        return None
    return "PM" if name == "PM" else "PM10" if known.form == "particle" else "VOC"


def capture_of(source: Source) -> Capture:
    """A hood earns less, so it stands for capture that is not stated."""
    return source.capture or "hood"


def cyclone_ratios(device: Device, rule: Cyclones) -> Iterator[tuple[Figure, CycloneClass]]:
    """Nothing, unless every dimension is given."""
    if not {"D", *rule.ratios} <= device.dimensions.keys():
        return
    diameter = device.dimensions["D"]
    for name, bounds in rule.ratios.items():
        ratio = settled(device.dimensions[name].base / diameter.base)
        level = _CLASSES[(ratio < bounds.low_from) + (ratio <= bounds.high_up_to)]
        note = f"This is {level}: high is up to {bounds.high_up_to}, and low is from {bounds.low_from}."
        equation = f"{device.dimensions[name]} / {diameter}"
        yield Figure(f"{name}/D", Amount(ratio, parse_unit("")), equation, notes=(note,), ref="setup:devices"), level


def cyclone_class(device: Device, rule: Cyclones | None) -> CycloneClass | None:
    return min((level for _, level in cyclone_ratios(device, rule)), key=_CLASSES.index, default=None) if rule else None


def table_row(device: Device, control: Control | None) -> Efficiencies | None:
    if control is None:
        return None
    level = cyclone_class(device, control.cyclones) or "low"
    return next(
        (r for r in control.efficiencies if r.device_type == device.type and r.cyclone_class in (None, level)), None
    )


def table_column(device: Device, name: str, control: Control | None) -> Column | None:
    """The VOC column is for every HAP that is emitted as a vapor, organic or not."""
    column, row = column_of(name) or ("VOC" if pollutant(name).hap else None), table_row(device, control)
    return column if row and column in row.enclosure else None


def own_key(device: Device, name: str, control: Control | None) -> str | None:
    """Which of the facility's own efficiencies applies to the pollutant."""
    column = column_of(name)
    keys = (name, column, "PM10" if column == "PM" and not table_column(device, name, control) else None)
    return next((key for key in keys if key in device.efficiency), None)


def required_credit(device: Device, source: Source, name: str, control: Control | None) -> Credit | None:
    """The facility's own figure, or else the pack's table."""
    column, row = table_column(device, name, control), table_row(device, control)
    listed = _listed(device, source, column, row, control) if column and row and control else None
    if listed and not column_of(name) and device.type in FOR_VAPORS:
        flag = f"{device.id} earns the table's credit for {name}, although its type may not remove an inorganic gas."
        listed = replace(listed, figure=replace(listed.figure, flags=(*listed.figure.flags, flag)))
    if not (key := own_key(device, name, control)):
        return listed
    figure = Figure(
        f"Efficiency of {device.id} for {key}",
        device.efficiency[key],
        notes=(
            "The facility's own figure, taken to include capture." + (" It replaces the table's." if listed else ""),
        ),
        origin="facility set-up",
        ref="setup:devices",
    )
    return overall_credit(figure, listed, control)


def standing_credit(device: Device, source: Source, name: str, control: Control | None) -> Credit | None:
    """What the device earns while no test bears on it."""
    credit, column = required_credit(device, source, name, control), column_of(name)
    if not control or not control.guaranteed or device.type not in control.guaranteed.device_types:
        return credit
    # A guarantee for fine particles holds for coarse ones too, but not the other way around.
    keys = (name, column, "PM10" if column == "PM" else None)
    if not (promised := next((device.guaranteed[key] for key in keys if key in device.guaranteed), None)):
        return credit
    captured = control.hood_capture.base if capture_of(source) == "hood" else 1
    figure = Figure(
        f"Guaranteed efficiency of {device.id}",
        Amount(promised.value * captured, promised.unit),
        "" if captured == 1 else f"{promised} × {control.hood_capture} captured by the hood",
        notes=("The manufacturer's guarantee is above the table's figure.",),
        origin=control.guaranteed.condition,
        ref="setup:devices",
    )
    return credit if credit and credit.overall >= figure.amount.base else Credit(figure, promised.base)


def overall_credit(figure: Figure, listed: Credit | None, control: Control | None) -> Credit:
    """A figure that includes capture says no more of the device itself than the table does."""
    overall = figure.amount.base
    return Credit(figure, min(listed.inner, overall / control.hood_capture.base) if listed and control else overall)


def _listed(device: Device, source: Source, column: Column, row: Efficiencies, control: Control) -> Credit:
    kind = " ".join(
        filter(None, [row.cyclone_class and f"{row.cyclone_class}-efficiency", device.type.replace("_", " ")])
    )
    notes = [f"The table's figure for a {kind} under {_CAPTURES[capture_of(source)]}, in its {column} column."]
    flags = [] if source.capture else [f"{source.id} does not state its capture, so it earns the figure for a hood."]
    if row.cyclone_class and not cyclone_class(device, control.cyclones):
        flags.append(f"{device.id} lacks some of its dimensions, so it counts as a low-efficiency cyclone.")
    figure = Figure(f"Efficiency of {device.id}", row.under(capture_of(source))[column], origin=control.condition)
    return Credit(replace(figure, notes=tuple(notes), flags=tuple(flags)), row.enclosure[column].base)
