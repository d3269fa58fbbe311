"""The plant's own terms: each item at each source, and how much of it was used lately."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

import polars as pl

from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.conversion import in_base_units
from calculations.emissions import SourceEmissions
from calculations.errors import InputError
from calculations.records import OPERATING_TIME, Quantity, cem_series
from calculations.totals import Totals
from calculations.units import HOURS, Amount, Unit, parse_unit

RECENT_MONTHS, OLDEST_MONTH = 3, 12
RUNNING = "running time"


@dataclass(frozen=True)
class Line:
    source: str
    item: str
    unit: Unit = field(compare=False)


# What is to be used in each month. A month that is left out goes by recent use.
Plan = Mapping[Line, Mapping[Month, Decimal]]


@dataclass(frozen=True)
class UsualHour:
    """No quantity changes what a CEM measures, so its source is counted in running hours like the recent ones."""

    months: list[Month]
    tons: dict[str, Decimal]
    items: dict[Line, Decimal]


class Usage:
    def __init__(self, totals: Totals, now: Month, plan: Plan) -> None:
        self.totals, self.operations, self.plant, self.now = totals, totals.operations, totals.plant, now
        self.past = [month for month in self.operations.recorded_months if now - OLDEST_MONTH <= month < now][::-1]
        self.hours: dict[str, UsualHour] = {}
        self.lines: list[Line] = []
        for emissions in totals.sources:
            source = emissions.source
            if source.end and source.end < now.first_day and not self.operations.quantities(source.id, now):
                continue
            if emissions.cems:
                self.hours[source.id] = self._usual_hour(emissions)
                found = [Line(source.id, RUNNING, HOURS)]
            elif emissions.tabled:
                found = [Line(source.id, emissions.tabled.row.item, emissions.tabled.row.counted_in)]
            else:
                found = self.items_of(emissions)
            # A planned line keeps the unit in which it was typed.
            planned = [
                line for line in plan if line.source == source.id and (line in found or self._is_free(emissions))
            ]
            self.lines += sorted({*filter(self._fits, planned)} | {*found}, key=lambda line: line.item.casefold())

    def items_of(self, emissions: SourceEmissions) -> list[Line]:
        """Those used in the last year, in the latest unit, and then those that only the set-up names."""
        source, found = emissions.source, dict[str, Unit]()
        for month in (self.now, *self.past):
            for row in reversed(self._used(source.id, month)):
                found.setdefault(row.item, row.amount.unit)
        for item, unit in self._named(emissions):
            if not any(item in self.plant.names_of(known) for known in found):
                found[item] = unit
        return [line for item, unit in found.items() if self._fits(line := Line(source.id, item, unit))]

    def _fits(self, line: Line) -> bool:
        """Whether it could be recorded in the coming months."""
        if line.item == RUNNING and line.source in self.hours:
            return line.unit == HOURS
        try:
            for month in (self.now, self.now + 1, self.now + OLDEST_MONTH - 1):
                check_quantity(self.plant, Quantity(month, line.source, line.item, Amount(Decimal(1), line.unit)))
        except InputError:
            return False
        return True

    def recent(self, line: Line) -> Decimal | None:
        """The mean of the source's last recorded months. A month without the item is no zero, and is left out."""
        if line.item == RUNNING and (hour := self.hours.get(line.source)):
            return _mean([self._ran(line.source, month, next(iter(hour.tons))) for month in hour.months])
        months = [month for month in self.past if self._used(line.source, month)][:RECENT_MONTHS]
        amounts = [amount for month in months if (amount := self._amount(line, month)) is not None]
        return _mean(amounts) if amounts or not months else Decimal(0)

    def _is_free(self, emissions: SourceEmissions) -> bool:
        return not emissions.cems and not emissions.tabled

    def _named(self, emissions: SourceEmissions) -> Iterator[tuple[str, Unit]]:
        yield from emissions.source.items.items()
        for factor in self.plant.facility.factors:
            if (
                factor.source == emissions.source.id
                and factor.item
                and (factor.end or self.now.last_day) >= self.now.first_day
            ):
                try:
                    yield factor.item, parse_unit(factor.value.unit.text.replace(" per ", "/").partition("/")[2])
                except InputError:
                    continue

    def _used(self, source: str, month: Month) -> list[Quantity]:
        return [row for row in self.operations.quantities(source, month) if not row.fate]

    def _amount(self, line: Line, month: Month) -> Decimal | None:
        if line.source in self.plant.tabled and (
            count := self.totals.monthly.get((line.item, line.source), {}).get(month)
        ):
            return None if count.missing else count.amount.to(line.unit).value
        material = self.plant.material_for(line.item, month)
        rows = [row for row in self._used(line.source, month) if row.item == line.item]
        bases = [found[0] for row in rows if (found := in_base_units(row.amount, line.unit.dimensions, material))]
        return Amount.of_base(sum(bases, Decimal(0)), line.unit).value if rows and len(bases) == len(rows) else None

    def _usual_hour(self, emissions: SourceEmissions) -> UsualHour:
        source, names = emissions.source.id, list(emissions.cems)
        hours, tons = dict[Month, Decimal](), dict.fromkeys(names, Decimal(0))
        for month in (*self.past, self.now):
            if len(hours) == RECENT_MONTHS or (hours and month == self.now):
                break
            figures = {
                name: emissions.from_rows(name, month, self.operations.quantities(source, month)) for name in names
            }
            if not any(f.missing for f in figures.values()) and (ran := self._ran(source, month, names[0])):
                hours[month] = ran
                tons = {name: tons[name] + figures[name].amount.value for name in names}
        items = {}
        for line in self.items_of(emissions):
            if amounts := {month: amount for month in hours if (amount := self._amount(line, month)) is not None}:
                items[line] = sum(amounts.values()) / sum((hours[month] for month in amounts), Decimal(0))
        whole = sum(hours.values()) or 1
        return UsualHour(sorted(hours), {name: mass / whole for name, mass in tons.items()}, items)

    def _ran(self, source: str, month: Month, name: str) -> Decimal:
        span = self.plant.clock.month(month)
        if not self.operations.is_from_epa(source, name):
            return self.operations.running(source).within(span).hours
        hours = self.operations.readings(cem_series(source, OPERATING_TIME))
        return Decimal(f"{hours.filter(pl.col('time').is_between(*span, closed='left'))['value'].sum():.4f}")


def _mean(amounts: list[Decimal]) -> Decimal | None:
    return sum(amounts, Decimal(0)) / len(amounts) if amounts else None
