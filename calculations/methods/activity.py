"""The figures that a pack takes from the records: an item's total, hours of running, and some sources' emissions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from calculations.clock import Month
from calculations.conversion import converted
from calculations.emissions import SourceEmissions, left_to_meters
from calculations.measures import days_without_rows
from calculations.methods.choice import pollutants_of
from calculations.methods.inputs import property_figures, quantity_figure
from calculations.methods.outside import left_to_equations
from calculations.methods.running import running_figure
from calculations.operations import Operations
from calculations.permits.variables import Emission, QuantityTotal, RunningTime
from calculations.records import Quantity
from calculations.spans import Span, Spans
from calculations.trace import Figure, listing, total, unknown
from calculations.units import HOURS, TON, Amount


@dataclass(frozen=True)
class Activity:
    """In one month, or on one of its days. What the month lacks, each of its days lacks too."""

    operations: Operations
    month: Month
    day: date | None = None

    @property
    def span(self) -> Span:
        clock = self.operations.clock
        return clock.days(self.day, self.day) if self.day else clock.month(self.month)

    def quantity(self, variable: QuantityTotal, *, gives_emissions: bool) -> Figure:
        operations, plant, month = self.operations, self.operations.plant, self.month
        flags: list[str] = []
        value, parts, silent, strays, lacks = Decimal(0), [], [], [], []

        def counts(item: str) -> bool:
            return variable.item in plant.names_of(item)

        for source in variable.sources:
            used_rows = [row for row in operations.quantities(source, month) if not row.fate]
            rows = [row for row in used_rows if counts(row.item)]
            if gives_emissions:
                strays += [r for r in used_rows if r.amount.value and not plant.is_in_an_equation(source, r.item)]
            if not rows and operations.in_service(source, month):
                silent.append(source)
            unread, doubts = operations.meter_doubts(source, month, self.day, counts)
            untyped = left_to_meters(operations, source, month, counts) if rows else []
            lacks += [*unread, *untyped, *self._undated(source, rows)]
            flags += doubts
            for row in self._in_period(rows):
                material = plant.material_for(row.item, month, row.day)
                base, used = converted(
                    row.amount, variable.unit.dimensions, material, item=row.item, purpose=variable.name
                )
                value += base
                parts += [quantity_figure(row), *property_figures(row.item, used)]
        lacks += [f"No quantity of {variable.item} for {listing(silent)} in {month.name}"] if silent else []
        lacks += [
            f"{row.item} at {row.source} is not in the permit's equation, and has no factor and no content"
            for row in strays
            if not pollutants_of(plant, row.source, row.item)
        ]
        flags += (f"The permit's equation leaves out {row.item} at {row.source}." for row in strays)
        amount = Amount.of_base(value, variable.unit)
        return Figure(
            "", amount, parts=tuple(parts), lacks=tuple(dict.fromkeys(lacks)), flags=tuple(dict.fromkeys(flags))
        )

    def running_time(self, variable: RunningTime, *, may_assume: bool, must_show: bool) -> Figure:
        """Assumed running makes an equation err high. Against a limit on hours it would be an invented breach.

        With `must_show`, even an equation needs a sign that a month without running time was idle.
        """
        operations, span = self.operations, self.span
        parts = tuple(running_figure(f"{name} ran", operations.timeline(name), span) for name in variable.sources)
        unshown = tuple(lack for name in variable.sources for lack in self._unshown(name))
        if may_assume:
            hours = operations.any_running(variable.sources).within(span).hours
            return Figure("", Amount(hours, HOURS), "the time in which any of them ran", parts, unshown * must_show)
        known = Spans(run for name in variable.sources for run in operations.known_running(name).within(span))
        whole = operations.clock.month(self.month)
        unknowns = (why for name in variable.sources for why in operations.timeline(name).unknowns(whole))
        lacks = (*(f"{why} in {self.month.name}" for why in unknowns), *unshown)
        return Figure(
            "", Amount(known.hours, HOURS), "the time in which any of them is known to have run", parts, lacks
        )

    def emission(self, variable: Emission, sources: Sequence[SourceEmissions], *, gives_emissions: bool) -> Figure:
        operations, month, name = self.operations, self.month, variable.pollutant
        counted = (e.source.id for e in sources if e.emits(name) and not operations.plant.is_exempt(e.source.id, month))
        wanted = variable.sources or tuple(counted)
        if not wanted:
            return unknown("", TON, f"No factor, content or CEM gives {name}")
        parts, lacks = list[Figure](), list[str]()
        for emissions in (e for e in sources if e.source.id in wanted):
            source = emissions.source.id
            rows = operations.quantities(source, month)
            if not emissions.emits(name):
                is_idle = not rows and not operations.in_service(source, month)
                if not is_idle and name not in emissions.source.emits_none:
                    lacks.append(f"No factor, content or CEM gives {name} from {source}")
            elif self.day is None:
                parts += filter(None, [emissions.in_month(month).get(name)])
            elif rows or operations.in_service(source, month):
                parts.append(emissions.from_rows(name, month, self._in_period(rows), self.day))
                giving = [row for row in rows if not row.fate and pollutants_of(operations.plant, source, row.item)]
                lacks += [] if name in emissions.cems else self._undated(source, giving)
        flags = [] if gives_emissions else left_to_equations(operations.plant, name, month, variable.sources)
        return replace(total("", TON, parts, lacks=lacks), flags=tuple(flags))

    def _in_period(self, rows: list[Quantity]) -> list[Quantity]:
        return [row for row in rows if self.day in (None, row.day)]

    def _undated(self, source: str, rows: list[Quantity]) -> list[str]:
        if self.day is None:
            return []
        if any(row.amount.value and not row.day for row in rows):
            return [f"{source} has quantities without a day in {self.month.name}, for a limit per day"]
        is_unrecorded = self.day in self.operations.unrecorded_days(source, self.month, rows)
        return days_without_rows(source, [self.day] * is_unrecorded)

    def _unshown(self, source: str) -> Iterator[str]:
        operations, month = self.operations, self.month
        span, timeline = operations.clock.month(month), operations.timeline(source)
        if timeline.running.within(span) or not operations.in_service(source, month):
            return
        rows = [row for row in operations.quantities(source, month) if not row.fate]
        if any(row.amount.value for row in rows):
            yield f"{source} has quantities for {month.name}, but no running time"
        elif not rows and operations.in_service(source, month) - timeline.stopped:
            yield f"{source} has no running time in {month.name}, and no stop or zero quantity shows that it was idle"
