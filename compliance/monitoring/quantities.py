"""Typing a month's quantities, and correcting them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from calculations import records
from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.errors import refusal
from calculations.plant import Plant
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.base import StaleEditError
from compliance.ledger.models import Job
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current
from compliance.monitoring.rows import quantity_columns


@dataclass(frozen=True)
class Line:
    """A row of the month's sheet: a quantity that is held, or one that is expected."""

    source: str
    item: str
    unit: str
    held: Quantity | None = None
    before: Quantity | None = None

    @property
    def fate(self) -> str:
        return self.held.fate if self.held else ""

    @property
    def day(self) -> date | None:
        return self.held.day if self.held else None


@dataclass(frozen=True)
class Change:
    """A new quantity, a correction, or with nothing `new`, a removal."""

    old: Quantity | None
    new: records.Quantity | None


def open_months(plant: Plant) -> list[Month]:
    """Those for which quantities can be typed, oldest first."""
    return list(Month.of(plant.records_from).through(plant.clock.month_of(timezone.now())))


def sheet_of(facility: Facility, plant: Plant, month: Month) -> list[Line]:
    used = current(Quantity, facility).filter(month__range=((month - 3).first_day, month.first_day))
    held = [row for row in used if row.month == month.first_day]
    before = [row for row in used if row.month == (month - 1).first_day and not row.fate]
    units = _expected(plant, month) | {(row.source, row.item): row.unit for row in used if not row.fate}
    lines = []
    for (source, item), unit in units.items():
        if source in plant.sources:
            earlier = [row for row in before if (row.source, row.item) == (source, item)]
            rows = [row for row in held if (row.source, row.item, row.fate) == (source, item, "")]
            if rows or plant.in_service(plant.sources[source]).within(plant.clock.month(month)):
                last = earlier[0] if len(earlier) == 1 and len(rows) <= 1 else None
                lines += [Line(source, item, r.unit, r, last) for r in rows] or [Line(source, item, unit, None, last)]
    lines += [Line(row.source, row.item, row.unit, row) for row in held if row.fate]
    order = list(plant.sources)
    return sorted(lines, key=lambda line: (order.index(line.source), line.item, line.fate, line.day or date.min))


def sheet_version(facility: Facility, month: Month) -> str:
    rows = Quantity.objects.filter(facility=facility, month=month.first_day)
    return audit.digest_of(sorted(rows.values_list("id", flat=True)))


def save_sheet(
    facility: Facility, month: Month, changes: Sequence[Change], *, seen: str, reason: str, by: User, key: str
) -> None:
    plant = plant_of(facility)
    for change in changes:
        if change.new:
            check_quantity(plant, change.new)
    with audit.writing(facility, by) as log:
        if was_saved(facility, key):
            return
        if seen != sheet_version(facility, month):
            raise StaleEditError(f"the quantities for {month.name}")
        if any(change.old for change in changes) and not reason.strip():
            raise refusal("You changed a quantity that was already saved.", "Say why.", field="reason")
        rows = [
            Quantity(
                **quantity_columns(quantity),
                facility=facility,
                supersedes=change.old,
                correction_reason=reason if change.old else "",
                is_void=change.new is None,
                entered_by=by,
                idempotency_key=key,
            )
            for change in changes
            if (quantity := change.new or (change.old.record if change.old else None))
        ]
        Quantity.objects.bulk_create(rows)
        corrected = f", correcting earlier ones: {reason}" if any(change.old for change in changes) else ""
        summary = f"Entered {len(rows)} {'quantity' if len(rows) == 1 else 'quantities'} for {month.name}{corrected}"
        log.add("quantities.entered", summary, rows=[audit.fields_of(row) for row in rows])
        jobs.enqueue(facility, Job.Kind.ASSESS)


def was_saved(facility: Facility, key: str) -> bool:
    return Quantity.objects.filter(facility=facility, idempotency_key=key).exists()


def _expected(plant: Plant, month: Month) -> dict[tuple[str, str], str]:
    """What the set-up says that each source uses, with a unit that fits."""
    units = {(source.id, item): unit.text for source in plant.sources.values() for item, unit in source.items.items()}
    kinds = {material.kind for material in plant.facility.materials}
    for factor in plant.facility.factors:
        if factor.source and factor.item and factor.item not in kinds and factor.covers(month.last_day):
            per = factor.value.unit.text.replace(" per ", "/").partition("/")[2]
            units.setdefault((factor.source, factor.item), per.split()[-1])
    return units
