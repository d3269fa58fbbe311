"""The set-up's monitors, as plans and rounds need them."""

from datetime import date

from calculations.facility import Monitor
from calculations.fields import in_force
from calculations.monitor_duties import Duty, duty_at
from calculations.plant import Plant
from calculations.schedules import Daily, Interval
from compliance.ledger.audit import digest_of
from compliance.plans.filling import Item


def monitors_on(plant: Plant, equipment: str, day: date) -> list[Monitor]:
    """Those that can be read, unlike one that a formula works out."""
    current = (in_force(versions, day) for name, versions in plant.monitors.items() if name not in plant.formulas)
    return [monitor for monitor in current if monitor and monitor.device == equipment]


def duty_of(plant: Plant, monitor: Monitor, day: date) -> Duty | None:
    return duty_at(plant, monitor, plant.clock.days(day, day))


def frequency_of(plant: Plant, monitor: Monitor, day: date) -> Interval | Daily | None:
    duty = duty_of(plant, monitor, day)
    return duty.every if duty else monitor.every


def instruments_on(plant: Plant, equipment: str, day: date) -> list[Monitor]:
    """Those that can be calibrated, unlike a look at a filter or a laboratory's test."""
    measuring = (monitor for monitor in monitors_on(plant, equipment, day) if not is_yes_or_no(monitor))
    return [m for m in measuring if not ((duty := duty_of(plant, m, day)) and duty.is_laboratory)]


def is_yes_or_no(monitor: Monitor) -> bool:
    if monitor.unit.text:
        return False
    if monitor.min is None and monitor.max is None:
        return "condition" in monitor.parameter.casefold()
    return monitor.min == 1 and (monitor.max or 1) == 1


def monitor_item(monitor: Monitor, *, optional: bool = False) -> Item:
    text = f"{monitor.id}, {monitor.parameter.replace('_', ' ')}"
    item = Item(id=digest_of(monitor.id)[:8], text=text, monitor=monitor.id, optional=optional)
    measured = {"is_number": True, "unit": monitor.unit.text, "min": monitor.min, "max": monitor.max}
    return item if is_yes_or_no(monitor) else item.model_copy(update=measured)
