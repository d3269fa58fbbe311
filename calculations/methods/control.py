"""A month's control efficiency for a source: the mean over its running time."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from math import prod

from calculations.clock import Month
from calculations.facility import Device, Source
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.pollutants import pollutant
from calculations.spans import Spans
from calculations.trace import Figure
from calculations.units import HOURS, PERCENT, Amount

LABEL = "CE, control efficiency"


def control_efficiency(
    operations: Operations, logs: Mapping[str, MonitorLog], source: Source, name: str, month: Month
) -> Figure:
    devices = [operations.plant.devices[device] for device in source.controls]
    credits = {device.id: credit for device in devices if (credit := _credit(device, name))}
    if not credits:
        note = f"No device on {source.id} has an efficiency for {name}."
        return Figure(LABEL, Amount(Decimal(0), PERCENT), notes=(note,))
    running = operations.running(source.id).within(operations.clock.month(month))
    if not running:
        passing = prod((1 - credit.amount.base for credit in credits.values()), start=Decimal(1))
        lack = f"{source.id} has quantities for {month.name}, but no running time"
        return Figure(LABEL, Amount.of_base(1 - passing, PERCENT), parts=tuple(credits.values()), lacks=(lack,))

    bypassed = running & Spans(operations.bypasses(source.id))
    parts = [*credits.values(), Figure("Running time", Amount(running.hours, HOURS))]
    if bypassed:
        parts.append(Figure("Bypassed, which earns nothing", Amount(bypassed.hours, HOURS)))
    # Running time in pieces, each with the share of the pollutant that passes all devices.
    pieces = [(running - bypassed, Decimal(1))]
    for device in (device for device in devices if device.id in credits):
        failed = (running - bypassed) & _out_of_range(logs, device)
        if failed:
            parts.append(Figure(f"{device.id} out of range, which earns nothing", Amount(failed.hours, HOURS)))
        passes = 1 - credits[device.id].amount.base
        pieces = [
            p for time, share in pieces for p in ((time - failed, share * passes), (time & failed, share)) if p[0]
        ]
    removed = sum((time.hours * (1 - share) for time, share in pieces), Decimal(0))
    equation = "the mean over running time" + (", of 1 − (1 − a)(1 − b) in series" if len(credits) > 1 else "")
    always = f"With no running period on record, {source.id} is taken to run always."
    notes = (always,) if operations.runs_always(source.id) else ()
    flags = tuple(_doubts(operations, source, month))
    return Figure(
        LABEL, Amount.of_base(removed / running.hours, PERCENT), equation, tuple(parts), notes=notes, flags=flags
    )


def is_uncontrolled_at_times(
    operations: Operations, logs: Mapping[str, MonitorLog], source: Source, month: Month
) -> bool:
    span = operations.clock.month(month)
    failed = Spans(s for device in source.controls for s in _out_of_range(logs, operations.plant.devices[device]))
    return bool(
        Spans(operations.bypasses(source.id)).within(span) or failed & operations.running(source.id).within(span)
    )


def _doubts(operations: Operations, source: Source, month: Month) -> Iterator[str]:
    if source.capture == "hood":
        yield f"{source.id} is under a hood, and its devices' efficiencies are taken to allow for what the hood misses."
    if Spans(operations.bypasses(source.id)).within(operations.clock.month(month)) - operations.running(source.id):
        yield f"{source.id} has bypass time outside its running periods, which does not lower its control credit."


def _credit(device: Device, name: str) -> Figure | None:
    """Fine particles and metals take the PM10 figure, and organic vapors the VOC figure, unless they have their own."""
    known = pollutant(name)
    stand_in = {"particle": "PM10", "vapor": "VOC"}.get(known.form, name) if known.listed else name
    for key in (name, stand_in):
        if key in device.efficiency:
            return Figure(f"Efficiency of {device.id} for {key}", device.efficiency[key], origin="facility set-up")
    return None


def _out_of_range(logs: Mapping[str, MonitorLog], device: Device) -> Spans:
    watching = [log for log in logs.values() if log.monitor.device == device.id and device.is_oxidizer]
    return Spans(excursion.span for log in watching for excursion in log.excursions)
