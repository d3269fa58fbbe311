"""Saving quantities: typed, corrected, worked out from stock, or spread from a shipment of waste."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from calculations import records, usage
from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.conversion import converted
from calculations.errors import quoted, refusal
from calculations.numbers import brief
from calculations.units import Amount, Unit
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import closes_of, plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.base import StaleEditError
from compliance.ledger.models import Job
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current
from compliance.monitoring.rows import quantity_columns
from compliance.monitoring.sheets import sheet_version

MOST_NAMED = 6


@dataclass(frozen=True)
class Change:
    """A new quantity, a correction, or with nothing `new`, a removal."""

    old: Quantity | None
    new: records.Quantity | None
    working: dict[str, Any] = field(default_factory=dict)

    @property
    def quantity(self) -> records.Quantity:
        quantity = self.new or (self.old.record if self.old else None)
        assert quantity
        return quantity

    def __str__(self) -> str:
        what = " ".join(filter(None, [self.quantity.source, self.quantity.item, self.quantity.fate]))
        was = f"{self.old.record.amount} → " if self.old else ""
        return f"{what} {was}{self.new.amount if self.new else 'cleared'}"


@dataclass(frozen=True)
class Entering:
    """Who enters quantities, the request's idempotency key, and the reason for a correction."""

    facility: Facility
    by: User
    key: str
    reason: str = ""

    @property
    def is_done(self) -> bool:
        return Quantity.objects.filter(facility=self.facility, idempotency_key=self.key).exists()


def save_sheet(entering: Entering, month: Month, changes: Sequence[Change], *, seen: str) -> None:
    with audit.writing(entering.facility, entering.by):
        if not entering.is_done:
            if seen != sheet_version(entering.facility, month):
                raise StaleEditError(f"the quantities for {month.name}")
            _save(entering, changes)


def save_stock(
    entering: Entering,
    month: Month,
    source: str,
    item: str,
    unit: Unit,
    counts: tuple[Decimal, Sequence[Decimal], Decimal],
) -> Amount:
    """From the opening count, the purchases and the closing count. It replaces the month's usage, if there is one."""
    opening, purchases, closing = counts
    used = Amount(usage.used_from_stock(*counts), unit)
    bought = " + ".join(brief(purchase, 20) for purchase in purchases) or "0"
    text = f"{brief(opening, 20)} at the start + {bought} bought − {brief(closing, 20)} at the end = {used}"
    inputs = {"opening": f"{opening:f}", "purchases": [f"{p:f}" for p in purchases], "closing": f"{closing:f}"}
    with audit.writing(entering.facility, entering.by):
        if not entering.is_done:
            held = current(Quantity, entering.facility).filter(month=month.first_day, source=source, item=item, fate="")
            if len(held) > 1 or any(row.day for row in held):
                message = f"{source} has {item} for single days or on several lines in {month.name}."
                raise refusal(message, "Clear those on the month's sheet first, if the count is to replace them.")
            _save(
                entering,
                [
                    Change(
                        held.first(),
                        records.Quantity(month, source, item, used),
                        {"method": "stock", "text": text, **inputs},
                    )
                ],
            )
    return used


def save_shipment(
    entering: Entering, months: Sequence[Month], source: str, item: str, amount: Amount, manifest: str
) -> None:
    """Waste is shared out by each month's usage, so that no month is credited with more than it could have made."""
    facility, plant = entering.facility, plant_of(entering.facility)
    check_quantity(plant, records.Quantity(months[-1], source, item, amount, "waste"))
    with audit.writing(facility, entering.by):
        if entering.is_done:
            return
        shipped = current(Quantity, facility).filter(source=source, item=item, working__method="shipment")
        if any(row.working["manifest"].casefold() == manifest.casefold() for row in shipped):
            remedy = "To correct it, first clear its shares on the months' sheets."
            raise refusal(f"{quoted(manifest)} is already entered for {item} at {source}.", remedy, field="manifest")
        used, left = defaultdict[Month, Decimal](Decimal), Decimal(0)
        rows = current(Quantity, facility).filter(source=source, item=item, month__in=[m.first_day for m in months])
        for row in (held.record for held in rows):
            material = plant.material_for(item, row.month, row.day)
            base, _ = converted(row.amount, amount.unit.dimensions, material, item=item, purpose="the shipment")
            used[row.month] += 0 if row.fate else base
            left += -base if row.fate else base
        shares = usage.spread(amount.value, used)
        if absent := [month.name for month in months if month not in used]:
            raise refusal(f"{source} has no usage of {item} for {absent[0]}.", "Enter it first, if only a zero.")
        if amount.base > left:
            most = f"{brief(Amount.of_base(left, amount.unit).value)} {amount.unit}"
            message = f"Those months' usage, less what has already left, is only {most}."
            raise refusal(message, "Check the amount and the months.", field="amount")
        text = f"A share, by usage, of {amount} shipped for {months[0].name} to {months[-1].name} ({manifest})"
        working = {"method": "shipment", "text": text, "amount": amount.text, "manifest": manifest}
        new = (
            records.Quantity(m, source, item, Amount(share, amount.unit), "waste")
            for m, share in sorted(shares.items())
        )
        _save(entering, [Change(None, quantity, working) for quantity in new])


def _save(entering: Entering, changes: Sequence[Change]) -> None:
    facility, plant, reason = entering.facility, plant_of(entering.facility), entering.reason.strip()
    for change in changes:
        if change.new:
            check_quantity(plant, change.new)
    months = sorted({change.quantity.month for change in changes})
    if not reason and (old := next((change.old for change in changes if change.old), None)):
        raise refusal(f"This replaces the saved {old.record.amount} of {old.item}.", "Say why.", field="reason")
    if not reason and (close := closes_of(facility).filter(month__in=[month.first_day for month in months]).first()):
        raise refusal(f"{Month.of(close.month).name} is closed.", "Say why it changes.", field="reason")
    rows = [
        Quantity(
            **quantity_columns(change.quantity),
            facility=facility,
            working=change.working,
            supersedes=change.old,
            correction_reason=reason,
            is_void=change.new is None,
            entered_by=entering.by,
            idempotency_key=entering.key,
        )
        for change in changes
    ]
    named = [str(change) for change in sorted(changes, key=lambda change: not change.old)]
    named[MOST_NAMED:] = [f"and {len(named) - MOST_NAMED} more"] * (len(named) > MOST_NAMED)
    when = months[0].name if len(months) == 1 else f"{months[0].name} to {months[-1].name}"
    with audit.writing(facility, entering.by) as log:
        Quantity.objects.bulk_create(rows)
        summary = f"Quantities for {when}: {'; '.join(named)}" + f". Reason: {reason}" * bool(reason)
        replaced = [audit.fields_of(row.supersedes) for row in rows if row.supersedes]
        log.add("quantities.entered", summary, rows=list(map(audit.fields_of, rows)), replaced=replaced, reason=reason)
        jobs.enqueue(facility, Job.Kind.ASSESS)
