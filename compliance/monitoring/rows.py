"""Which rows of an upload are new. What the portal already holds counts once, and a contradiction is refused."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from calculations import records
from calculations.errors import Problem, raise_any
from calculations.numbers import settled
from calculations.plant import Plant
from calculations.readers.batch import Batch
from compliance.monitoring.models import (
    Entry,
    Inspection,
    InvalidSpan,
    Period,
    Quantity,
    SpareRows,
    Upload,
)
from compliance.monitoring.periods import forgotten_running, unjudged_readings
from compliance.monitoring.queries import Kind, current
from compliance.monitoring.running_time import periods_with, stopped_running

Event = records.Period | records.InvalidSpan | records.Inspection
KINDS: dict[str, type[Entry]] = {
    "quantities": Quantity,
    "periods": Period,
    "invalid spans": InvalidSpan,
    "inspections": Inspection,
}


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


class NewRows:
    """Unsaved rows for an upload's new records. A folder's files are not `compared`: they add up, as in `evaluate`."""

    def __init__(self, upload: Upload, batch: Batch, plant: Plant, *, compared: bool) -> None:
        self.upload, self.facility, self.plant = upload, upload.facility, plant
        self.notes: list[str] = []
        # What its stops take out of judgment, which needs a reason.
        self.stops: list[str] = []
        self.spares: dict[str, dict[str, Any]] = {}
        quantities = list(self._new_quantities(batch.quantities)) if compared else batch.quantities
        self.rows: dict[str, list[Any]] = {
            "quantities": [Quantity(**quantity_columns(q), **self._from(q)) for q in quantities],
            "periods": self._periods(batch.periods) if compared else self._events(Period, batch.periods),
            "invalid spans": self._events(InvalidSpan, batch.invalid),
            "inspections": self._events(Inspection, batch.inspections),
        }
        given = len(batch.quantities), len(batch.periods), len(batch.invalid), len(batch.inspections)
        self.counts = [
            {"what": what, "stored": len(rows), "duplicate": count - len(rows), "invalid": 0, "conflicting": 0}
            for (what, rows), count in zip(self.rows.items(), given, strict=True)
            if count
        ]

    def save(self) -> list[Entry]:
        if self.spares:
            SpareRows.objects.create(facility=self.facility, upload=self.upload, rows=self.spares)
        return [row for what, rows in self.rows.items() for row in KINDS[what].objects.bulk_create(rows, 500)]

    def _repeats(self, held: Entry, record: Event | records.Quantity, **differing: Any) -> None:
        self.spares[str(held.id)] = {"row": record.origin.row, **differing}

    def _stays_corrected(self, record: Event | records.Quantity) -> None:
        self.notes.append(f"{record.origin}: this was on record before and corrected since. The correction stands.")

    def _replaced(self, kind: type[Kind]) -> QuerySet[Kind]:
        """Rows that an old file must not bring back. A withdrawal corrects nothing, so its rows may come again."""
        rows = kind.objects.filter(facility=self.facility, is_void=False).exclude(superseded_by=None)
        rows = rows.filter(Q(upload__withdrawal=None) | Q(superseded_by__upload=None))
        return rows.select_related("upload__file", "entered_by")

    def _from(self, record: Event | records.Quantity) -> dict[str, Any]:
        return {
            "facility": self.facility,
            "upload": self.upload,
            "row": record.origin.row,
            "entered_by": self.upload.entered_by,
            "idempotency_key": self.upload.idempotency_key,
        }

    def _new_quantities(self, given: Sequence[records.Quantity]) -> Iterator[records.Quantity]:
        months = {quantity.month.first_day for quantity in given}
        held = _grouped(current(Quantity, self.facility).filter(month__in=months))
        corrected = _grouped(self._replaced(Quantity).filter(month__in=months).exclude(upload=None))
        problems, groups = [], defaultdict(list)
        for quantity in given:
            groups[_key(quantity)].append(quantity)
        for key, quantities in groups.items():
            unmatched, gone = (_by_figure(rows.get(key, ())) for rows in (held, corrected))
            fresh = []
            for quantity in quantities:
                if unmatched[figure := _figure(quantity)]:
                    written = {name: quantity_columns(quantity)[name] for name in ("amount", "unit")}
                    self._repeats(unmatched[figure].pop(0), quantity, **written)
                elif gone[figure]:
                    gone[figure].pop()
                    self._stays_corrected(quantity)
                else:
                    fresh.append(quantity)
            for quantity in fresh:
                # A month's total beside its days would count twice, and so would a second figure for one day.
                for rival in (row.record for row in held.get(key, ())):
                    if (rival.day is None) != (quantity.day is None) or (
                        rival.day == quantity.day and unmatched[_figure(rival)]
                    ):
                        problems.append(_contradiction(quantity, rival))
                        break
            yield from fresh
        raise_any(problems)

    def _periods(self, given: Sequence[records.Period]) -> list[Any]:
        """A period with a known start and a new end supersedes the one that is held."""
        if not given:
            return []
        held = {(row.source, row.state, row.start): row for row in current(Period, self.facility)}
        on_record = [row.record for row in held.values()]
        raise_any(forgotten_running(self.facility, self.plant, given, on_record))
        self.notes += unjudged_readings(self.facility, self.plant, given, on_record)
        for period in given:
            if not period.end and (longer := held.get((period.source, period.state, period.start))):
                self._repeats(longer, period, end=None)
        rows = self._events(Period, [p for p in given if p.end or (p.source, p.state, p.start) not in held])
        # A file that has both ends for one start corrects neither.
        ended = {period for period in given if period.end}
        for row in rows:
            if (earlier := held.get(key := (row.source, row.state, row.start))) and earlier.record not in ended:
                del held[key]
                row.supersedes, row.correction_reason = earlier, "A later file gives another end."
                if earlier.end:
                    was = self.plant.clock.label(earlier.end)
                    self.notes.append(f"{row.origin}: this replaces the period that ended at {was}.")
        self.stops = stopped_running(
            self.facility, self.plant, on_record, periods_with(self.facility, rows), timezone.now()
        )
        return rows

    def _events(self, kind: type[Period | InvalidSpan | Inspection], given: Sequence[Event]) -> list[Any]:
        if not given:
            return []
        held = {row.record: row for row in current(kind, self.facility)}
        gone, new = {row.record: row for row in self._replaced(kind)}, []
        for event in dict.fromkeys(given):
            if event in held:
                self._repeats(held[event], event)
            elif event in gone:
                self._repeats(gone[event], event)
                self._stays_corrected(event)
            else:
                new.append(
                    kind(**{f.name: getattr(event, f.name) for f in fields(event) if f.compare}, **self._from(event))
                )
        return new


def _key(quantity: records.Quantity) -> tuple[object, ...]:
    return quantity.month, quantity.source, quantity.item, quantity.fate


def _grouped(rows: Iterable[Quantity]) -> dict[tuple[object, ...], list[Quantity]]:
    groups = defaultdict(list)
    for row in rows:
        groups[_key(row.record)].append(row)
    return groups


def _by_figure(rows: Iterable[Quantity]) -> dict[tuple[object, ...], list[Quantity]]:
    groups = defaultdict(list)
    for row in rows:
        groups[_figure(row.record)].append(row)
    # Every upload must match identical rows in one order, or two that repeat one row could each bring back their own.
    for alike in (alike for alike in groups.values() if len(alike) > 1):
        alike.sort(key=_first_entered)
    return groups


def _first_entered(row: Entry) -> tuple[datetime, int]:
    while row.supersedes:
        row = row.supersedes
    return row.entered_at, row.row or 0


def _figure(quantity: records.Quantity) -> tuple[object, ...]:
    return quantity.day, settled(quantity.amount.base), quantity.amount.unit.dimensions


def _contradiction(quantity: records.Quantity, held: records.Quantity) -> Problem:
    message = f"{held.source} already has {held.amount} of {held.item} for {held.day or held.month.name}, "
    remedy = "Supersede the upload that gave it, correct it on the Quantities page, or take this row out of the file."
    return Problem(f"{message}and this row gives {quantity.amount}.", remedy, quantity.origin.file, quantity.origin.row)
