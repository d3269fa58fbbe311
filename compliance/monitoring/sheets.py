"""What a month's sheet of quantities holds, and what it should."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max
from django.utils import timezone

from calculations.clock import Month
from calculations.plant import Plant
from calculations.spans import Spans
from calculations.units import Amount
from compliance.accounts.models import Facility
from compliance.ledger import audit
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current

# An item stays on the sheet for so many months after its source last had it.
MONTHS_REMEMBERED = 3


@dataclass(frozen=True)
class Line:
    """A quantity that is held, or one that is expected."""

    source: str
    item: str
    unit: str
    held: Quantity | None = None
    # The whole of the month before, for a line that is a whole month's.
    before: Amount | None = None
    # The day of an expected quantity, on a single day's sheet.
    expected_on: date | None = None

    @property
    def fate(self) -> str:
        return self.held.fate if self.held else ""

    @property
    def day(self) -> date | None:
        return self.held.day if self.held else self.expected_on


def open_months(plant: Plant) -> list[Month]:
    """Those for which quantities can be typed, oldest first."""
    return list(Month.of(plant.records_from).through(plant.clock.month_of(timezone.now())))


def sheet_of(facility: Facility, plant: Plant, month: Month) -> list[Line]:
    held, before, units = defaultdict(list), defaultdict(list), _expected(plant, month)
    for row in _recent(facility, month):
        if not row.fate:
            units[row.source, row.item] = row.unit
        if row.month == month.first_day:
            held[row.source, row.item].append(row)
        elif row.month == (month - 1).first_day and not row.fate:
            before[row.source, row.item].append(row.record.amount)
    lines = []
    for source, item in {**units, **held}:
        rows = held.get((source, item), [])
        used = [row for row in rows if not row.fate]
        last = _sum(before[source, item]) if len(used) <= 1 else None
        lines += [Line(source, item, row.unit, row, None if row.fate or row.day else last) for row in rows]
        if not used and _needs_a_quantity(plant, source, month) and not _is_metered(plant, source, item, month):
            lines.append(Line(source, item, units.get((source, item)) or rows[0].unit, None, last))
    place = {source: index for index, source in enumerate(plant.sources)}
    return sorted(lines, key=lambda line: (place.get(line.source, 0), line.day or date.min, line.item, line.fate))


def day_sheet(lines: list[Line], day: date) -> list[Line]:
    """From the month's lines. An item with a figure for the whole month gets none, since both would count."""
    whole = {(line.source, line.item) for line in lines if line.held and not line.day and not line.fate}
    held = [line for line in lines if line.day == day]
    taken = whole | {(line.source, line.item) for line in held if not line.fate}
    units = {(line.source, line.item): line.unit for line in lines if (line.source, line.item) not in taken}
    place = {line.source: index for index, line in enumerate(lines)}
    expected = [Line(source, item, unit, expected_on=day) for (source, item), unit in units.items()]
    return sorted([*held, *expected], key=lambda line: (place[line.source], line.item))


def sheet_version(facility: Facility, month: Month) -> str:
    rows = Quantity.objects.filter(facility=facility, month=month.first_day)
    return audit.digest_of(sorted(rows.values_list("id", flat=True)))


def _needs_a_quantity(plant: Plant, source: str, month: Month) -> bool:
    if source not in plant.sources or plant.is_exempt(source, month):
        return False
    # A source in a permit's table has a line only once it has had a quantity, and from then on needs one.
    found = plant.sources[source]
    exists = plant.covered.within(plant.span_of(found)) if source in plant.tabled else plant.in_service(found)
    return bool(exists.within(plant.clock.month(month)))


def _is_metered(plant: Plant, source: str, item: str, month: Month) -> bool:
    """Throughout the month. Where a meter begins or ends in its midst, the month's quantity must be typed."""
    names = plant.meters_of(source, month).get(item, [])
    counted = Spans(plant.span_of(meter) for name in names for meter in plant.meters[name])
    return bool(names) and not plant.in_service(plant.sources[source]).within(plant.clock.month(month)) - counted


def _recent(facility: Facility, month: Month) -> list[Quantity]:
    """The last few months' rows, and for a source that has none, those of the last month in which it had any."""
    rows, first = (
        current(Quantity, facility).order_by("month", "entered_at", "row"),
        (month - MONTHS_REMEMBERED).first_day,
    )
    latest = rows.filter(month__lte=month.first_day).order_by().values_list("source").annotate(last=Max("month"))
    older = [row for source, last in latest if last < first for row in rows.filter(source=source, month=last)]
    return [*older, *rows.filter(month__range=(first, month.first_day))]


def _sum(amounts: list[Amount]) -> Amount | None:
    if not amounts or not all(amount.unit.converts_to(amounts[0].unit) for amount in amounts):
        return None
    return Amount(sum((amount.to(amounts[0].unit).value for amount in amounts), Decimal(0)), amounts[0].unit)


def _expected(plant: Plant, month: Month) -> dict[tuple[str, str], str]:
    """What the set-up says that each source uses, with a unit that fits."""
    present = (source for source in plant.sources.values() if plant.in_service(source))
    units = {(source.id, item): unit.text for source in present for item, unit in source.items.items()}
    kinds = {material.kind for material in plant.facility.materials}
    for factor in plant.facility.factors:
        if factor.source and factor.item and factor.item not in kinds and factor.covers(month.last_day):
            per = factor.value.unit.text.replace(" per ", "/").partition("/")[2]
            units.setdefault((factor.source, factor.item), per.split()[-1])
    for source in plant.sources if plant.meters else ():
        for item, names in plant.meters_of(source, month).items():
            units.setdefault((source, item), plant.meters[names[0]][-1].unit.text)
    return units
