"""What one control device is credited with for one pollutant, and why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from calculations.clock import months_later
from calculations.equipment import Capture, Device, DeviceTest, Source
from calculations.numbers import settled
from calculations.permits.tables import Column, Control, CycloneClass, Cyclones, Efficiencies
from calculations.pollutants import pollutant
from calculations.trace import Figure
from calculations.units import Amount, parse_unit

_CLASSES: tuple[CycloneClass, ...] = ("low", "medium", "high")
_CAPTURES = {"enclosure": "a total enclosure", "hood": "a hood"}
_FOR_VAPORS = ("thermal_oxidizer", "catalytic_oxidizer", "condenser", "flare", "biofilter", "carbon_adsorber")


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
    if not known.listed or known.form == "gas":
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


def required_credit(device: Device, source: Source, name: str, control: Control | None) -> Credit | None:
    """The facility's own figure, or else the pack's table."""
    column, row = column_of(name), table_row(device, control)
    # The table's VOC column is for every HAP that is emitted as a vapor, organic or not.
    tabled = column or ("VOC" if pollutant(name).hap else None)
    listed = _listed(device, source, tabled, row, control) if row and control and tabled in row.enclosure else None
    if listed and not column and device.type in _FOR_VAPORS:
        flag = f"{device.id} earns the table's credit for {name}, although its type may not remove an inorganic gas."
        listed = replace(listed, figure=replace(listed.figure, flags=(*listed.figure.flags, flag)))
    for key in (name, column, "PM10" if column == "PM" and not listed else None):
        if key in device.efficiency:
            note = "The facility's own figure, taken to include capture." + (
                " It replaces the table's." if listed else ""
            )
            figure = Figure(
                f"Efficiency of {device.id} for {key}",
                device.efficiency[key],
                notes=(note,),
                origin="facility set-up",
                ref="setup:devices",
            )
            return overall_credit(figure, listed, control)
    return listed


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


def pollutant_tested(device: Device, test: DeviceTest) -> str:
    if test.pollutant:
        return test.pollutant
    return "VOC" if device.type in _FOR_VAPORS or list(device.efficiency) == ["VOC"] else "PM10"


def failed_test(
    device: Device, tests: list[DeviceTest], source: Source, name: str, day: date, control: Control | None
) -> DeviceTest | None:
    """The failure that stands on the day. Only an approved test that passes lifts one."""
    standing: dict[str, DeviceTest] = {}
    for test in (test for test in tests if test.date <= day):
        measured = pollutant_tested(device, test)
        required = required_credit(device, source, measured, control)
        if required and settled(test.efficiency.base) < settled(required.overall):
            standing[measured] = test
        elif test.approved:
            standing.pop(measured, None)
    is_dust = pollutant(name).form == "particle"
    alike = (test for measured, test in standing.items() if (pollutant(measured).form == "particle") == is_dust)
    return min(alike, key=lambda test: test.efficiency.base, default=None)


def crediting_test(
    device: Device, tests: list[DeviceTest], name: str, day: date, control: Control | None
) -> DeviceTest | None:
    """The latest approved test, through its last anniversary."""
    if not control or not control.tested or device.type not in control.tested.device_types:
        return None
    keys = (name, column_of(name))
    passed = [t for t in tests if t.approved and t.date <= day and pollutant_tested(device, t) in keys]
    return passed[-1] if passed and day <= months_later(passed[-1].date, 12 * control.tested.years) else None


def measured_figure(device: Device, test: DeviceTest, note: str, condition: str) -> Figure:
    origin = ", ".join(filter(None, [condition, test.reference]))
    ref = "setup:devices" if test in device.tests else "setup:tests"
    return Figure(f"{device.id} as tested on {test.date}", test.efficiency, notes=(note,), origin=origin, ref=ref)


def _listed(device: Device, source: Source, column: Column | None, row: Efficiencies, control: Control) -> Credit:
    assert column is not None
    kind = " ".join(
        filter(None, [row.cyclone_class and f"{row.cyclone_class}-efficiency", device.type.replace("_", " ")])
    )
    notes = [f"The table's figure for a {kind} under {_CAPTURES[capture_of(source)]}, in its {column} column."]
    flags = [] if source.capture else [f"{source.id} does not state its capture, so it earns the figure for a hood."]
    if row.cyclone_class and not cyclone_class(device, control.cyclones):
        flags.append(f"{device.id} lacks some of its dimensions, so it counts as a low-efficiency cyclone.")
    figure = Figure(f"Efficiency of {device.id}", row.under(capture_of(source))[column], origin=control.condition)
    return Credit(replace(figure, notes=tuple(notes), flags=tuple(flags)), row.enclosure[column].base)
