"""The sheets that a facility's people can fill in: from its plans, its monitors and its permits."""

from collections.abc import Iterator
from datetime import date

from calculations.facility import Monitor, Source
from calculations.fields import in_force
from calculations.permits.checklists import PRODUCTION, Checklist
from calculations.permits.format import Pack
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.plans.content import Routine
from compliance.plans.filling import AS_FOUND, AS_LEFT, REFERENCE, TOLERANCE, Item, Sheet
from compliance.plans.models import Plan
from compliance.plans.monitors import instruments_on, monitor_item, monitors_on
from compliance.plans.queries import plans_in_force, plans_of

_CALIBRATION = {REFERENCE: "Reference value", AS_FOUND: "As found", AS_LEFT: "As left", TOLERANCE: "Tolerance, ±"}


def sheets_of(facility: Facility, plant: Plant) -> list[Sheet]:
    """Those in use today."""
    day = facility.today
    sheets = [sheet for plan in plans_in_force(facility) for sheet in _of_a_plan(plan, plant, day)]
    planned = {sheet.calibrates for sheet in sheets}
    return [
        *sheets,
        *(sheet for sheet in _of_the_setup(plant, day) if not sheet.calibrates or sheet.calibrates not in planned),
    ]


def sheet_named(facility: Facility, plant: Plant, name: str) -> Sheet | None:
    """A device that was without a signal may send one from a plan that has been superseded since."""
    day = facility.today
    plans = (plan for plan in plans_of(facility).exclude(approval=None) if name.startswith(plan.id.hex))
    sheets = (*(sheet for plan in plans for sheet in _of_a_plan(plan, plant, day)), *_of_the_setup(plant, day))
    found = next((sheet for sheet in sheets if sheet.id == name), None)
    if found and found.calibrates and not found.duty:
        # It meets the plan's date, so a tolerance that is typed on it must not loosen the plan's.
        planned = (one.tolerance for one in sheets_of(facility, plant) if one.calibrates == found.calibrates)
        return found.model_copy(update={"tolerance": next(planned, None)})
    return found


def as_on(sheet: Sheet, plant: Plant, day: date) -> Sheet:
    """With each monitor's range of that day. A monitor that is gone leaves a plain number."""

    def current(item: Item) -> Item:
        if item.monitor in plant.formulas:
            return item.model_copy(update={"monitor": ""})
        if monitor := in_force(plant.monitors.get(item.monitor, ()), day):
            return monitor_item(monitor, optional=item.optional).model_copy(update={"id": item.id, "text": item.text})
        return item if item.monitor in plant.monitors else item.model_copy(update={"monitor": ""})

    return sheet.model_copy(update={"items": list(map(current, sheet.items))})


def duty_of_routine(equipment: str, routine: Routine) -> str:
    """A calibration's year is its monitor's, so that writing the routine anew does not begin another."""
    return f"{equipment} {routine.kind} {routine.monitor if routine.kind == 'calibration' else routine.key}"


def duty_of_checklist(checklist: Checklist, source: Source) -> str:
    return f"{checklist.id} {source.id}"


def pack_checklists(plant: Plant) -> Iterator[tuple[Pack, Checklist, Source]]:
    for pack in plant.packs:
        for checklist in pack.checklists:
            yield from ((pack, checklist, s) for s in plant.sources.values() if checklist.sources.fits(s))


def _of_a_plan(plan: Plan, plant: Plant, day: date) -> Iterator[Sheet]:
    for routine in plan.content.routines:
        own = {
            "id": f"{plan.id.hex}-{routine.key}",
            "title": routine.title,
            "duty": duty_of_routine(plan.equipment, routine),
        }
        if routine.kind != "calibration":
            yield as_on(Sheet(equipment=plan.equipment, kind=routine.kind, items=routine.items, **own), plant, day)
        elif routine.monitor in plant.monitors:
            sheet = _calibration(plant.monitors[routine.monitor][-1])
            items = [item for item in sheet.items if item.id != TOLERANCE or not routine.tolerance]
            yield sheet.model_copy(update={**own, "tolerance": routine.tolerance, "items": items})


def _of_the_setup(plant: Plant, day: date) -> Iterator[Sheet]:
    for device in dict.fromkeys([*plant.devices, *plant.sources]):
        if items := [monitor_item(monitor, optional=True) for monitor in monitors_on(plant, device, day)]:
            yield Sheet(id=f"readings-{device}", equipment=device, title="Readings", kind="readings", items=items)
        yield from map(_calibration, instruments_on(plant, device, day))
    for _, checklist, source in pack_checklists(plant):
        items = [
            Item(id=line.id, text=line.text, is_number=bool(line.unit), unit=line.unit or "", optional=line.optional)
            for line in checklist.lines
        ]
        if unit := checklist.production_unit:
            items.insert(0, Item(id=PRODUCTION, text="Production so far this season", is_number=True, unit=unit.text))
        yield Sheet(
            id=f"permit-{checklist.id}-{source.id}",
            equipment=source.id,
            title=checklist.title,
            kind="inspection",
            items=items,
            duty=duty_of_checklist(checklist, source),
            event=checklist.event or "",
        )


def _calibration(monitor: Monitor) -> Sheet:
    return Sheet(
        id=f"calibration-{monitor.id}",
        equipment=monitor.device,
        title=f"Calibrate {monitor.id}",
        kind="calibration",
        items=[Item(id=id, text=text, is_number=True, unit=monitor.unit.text) for id, text in _CALIBRATION.items()],
        calibrates=monitor.id,
    )
