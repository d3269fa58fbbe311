"""Which rows of an upload are new. What the portal already holds counts once, and a contradiction is refused."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from typing import Any

from calculations import records
from calculations.errors import Problem, raise_any
from calculations.numbers import settled
from calculations.readers.batch import Batch
from compliance.monitoring.models import Entry, Inspection, InvalidSpan, Period, Quantity, Upload
from compliance.monitoring.queries import current

Event = records.Period | records.InvalidSpan | records.Inspection


def quantity_columns(quantity: records.Quantity) -> dict[str, Any]:
    return {
        "month": quantity.month.first_day,
        "day": quantity.day,
        "source": quantity.source,
        "item": quantity.item,
        "amount": f"{quantity.amount.value:f}",
        "unit": quantity.amount.unit.text,
        "fate": quantity.fate,
    }


def new_rows(upload: Upload, batch: Batch) -> dict[str, tuple[int, Sequence[Entry]]]:
    """For each kind of record in the batch: how many it has, and unsaved rows for the new ones."""
    found: dict[str, tuple[int, Sequence[Entry]]] = {
        "quantities": (len(batch.quantities), list(_quantities(upload, batch.quantities))),
        "periods": (len(batch.periods), _periods(upload, batch.periods)),
        "invalid spans": (len(batch.invalid), _events(upload, InvalidSpan, batch.invalid)),
        "inspections": (len(batch.inspections), _events(upload, Inspection, batch.inspections)),
    }
    return {name: counted for name, counted in found.items() if counted[0]}


def _from(upload: Upload, origin: records.Origin) -> dict[str, Any]:
    return {
        "facility": upload.facility,
        "upload": upload,
        "row": origin.row,
        "entered_by": upload.entered_by,
        "idempotency_key": upload.idempotency_key,
    }


def _quantities(upload: Upload, given: Sequence[records.Quantity]) -> Iterator[Quantity]:
    months = {quantity.month.first_day for quantity in given}
    held = _grouped(row.record for row in current(Quantity, upload.facility).filter(month__in=months))
    problems = []
    for key, quantities in _grouped(given).items():
        # A month's total beside its days would count twice, and so would a second figure for the same day.
        days = {quantity.day for quantity in quantities}
        rivals = [other for other in held.get(key, ()) if other.day in days or None in (other.day, *days)]
        unmatched = Counter(map(_figure, rivals))
        for quantity in quantities:
            if unmatched[_figure(quantity)]:
                unmatched[_figure(quantity)] -= 1
            else:
                yield Quantity(**quantity_columns(quantity), **_from(upload, quantity.origin))
                if rival := next((r for r in rivals if _figure(r) not in map(_figure, quantities)), None):
                    problems.append(_contradiction(quantity, rival))
    raise_any(problems)


def _grouped(quantities: Iterable[records.Quantity]) -> dict[tuple[object, ...], list[records.Quantity]]:
    groups = defaultdict(list)
    for quantity in quantities:
        groups[quantity.month, quantity.source, quantity.item, quantity.fate].append(quantity)
    return dict(groups.items())


def _figure(quantity: records.Quantity) -> tuple[object, ...]:
    return quantity.day, settled(quantity.amount.base), quantity.amount.unit.dimensions


def _contradiction(quantity: records.Quantity, held: records.Quantity) -> Problem:
    message = f"{held.source} already has {held.amount} of {held.item} for {held.day or held.month.name}, "
    remedy = "Correct or add to that month on the Quantities page, or take this row out of the file."
    return Problem(f"{message}and this row gives {quantity.amount}.", remedy, quantity.origin.file, quantity.origin.row)


def _periods(upload: Upload, given: Sequence[records.Period]) -> list[Any]:
    """A period that was still going on is superseded by the same one with its end."""
    held = list(current(Period, upload.facility))
    ended = {(row.source, row.state, row.start) for row in held if row.end}
    still_open = {(row.source, row.state, row.start): row for row in held if row.end is None}
    rows = _events(upload, Period, [p for p in given if p.end or (p.source, p.state, p.start) not in ended])
    for row in rows:
        if earlier := still_open.pop((row.source, row.state, row.start), None):
            row.supersedes, row.correction_reason = earlier, "A later file gives its end."
    return rows


def _events(upload: Upload, kind: type[Period | InvalidSpan | Inspection], given: Sequence[Event]) -> list[Any]:
    held = {row.record for row in current(kind, upload.facility)} if given else set()
    return [
        kind(**{f.name: getattr(event, f.name) for f in fields(event) if f.compare}, **_from(upload, event.origin))
        for event in dict.fromkeys(given)
        if event not in held
    ]
