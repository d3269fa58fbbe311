"""One month, worked out again by the real methods with use that is only supposed."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import cast

import polars as pl

from calculations.carried import Subject
from calculations.clock import Month
from calculations.emissions import SourceEmissions
from calculations.forecast.lines import RUNNING, Line, Usage, UsualHour
from calculations.methods.cem import CemRecord
from calculations.methods.equation import pack_figures
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.pollutants import REACTIVE
from calculations.records import SERIES_SCHEMA, Quantity
from calculations.spans import HOUR, Span, Spans
from calculations.totals import Totals
from calculations.trace import Figure, total
from calculations.units import POUND, TON, Amount

Use = Mapping[Line, Decimal]


class _Supposed(Operations):
    """The real operations, with other quantities in one month."""

    def __init__(self, real: Operations, plant: Plant, month: Month) -> None:
        vars(self).update(vars(real))
        self.plant, self.month = plant, month
        self.rows: dict[str, list[Quantity]] = {}
        self.hours: dict[str, Decimal] = {}

    def quantities(self, source: str, month: Month) -> list[Quantity]:
        return self.rows.get(source, []) if month == self.month else []

    def typed(self, source: str, month: Month) -> list[Quantity]:
        """A month that has not begun has only what is supposed, and waits for nothing else."""
        return super().typed(source, month) if month in self.recorded_months else self.quantities(source, month)


class _Working(_Supposed):
    """A source that uses something must run. Without running time, a failed test would not cap its credit."""

    span: Span

    def running(self, source: str) -> Spans:
        ran = super().running(source)
        is_used = any(row.amount.value for row in self.rows.get(source, ()))
        last_hour = Span(self.span.end - HOUR, self.span.end)
        return Spans([last_hour]) if is_used and not ran.within(self.span) else ran

    def readings(self, name: str) -> pl.DataFrame:
        """`_Stack` stands in for each CEM, whose hours need not be read again."""
        return pl.DataFrame(schema=SERIES_SCHEMA)


class _Stack:
    """What a CEM measured, if that counts, and the supposed hours at its recent rate."""

    def __init__(self, cem: CemRecord, hour: UsualHour | None, supposed: _Supposed, *, recorded: bool) -> None:
        self.cem, self.hour, self.supposed, self.recorded = cem, hour, supposed, recorded

    def has_mass_in(self, month: Month) -> bool:
        return self.cem.source in self.supposed.hours or (self.recorded and self.cem.has_mass_in(month))

    def emitted(self, month: Month, otherwise: Callable[[], Figure | None], day: date | None = None) -> Figure:
        source, name, lacks = self.cem.source, self.cem.name, []
        parts = [self.cem.emitted(month, otherwise, day)] if self.recorded else []
        if (hours := self.supposed.hours.get(source)) and self.hour:
            parts.append(Figure("Further hours", Amount(hours * self.hour.tons[name], TON)))
            lacks = [] if self.hour.months else [f"{source} has no complete month of CEM values to take a rate from"]
        return total(f"{name} from {source}", TON, parts, lacks=lacks)


class _Remembering(SourceEmissions):
    """A trial changes one source at a time, so the others' figures are kept."""

    kept: tuple[object, dict[str, Figure]] | None = None

    def in_month(self, month: Month) -> dict[str, Figure]:
        supposed = cast(_Supposed, self.operations)
        given = supposed.quantities(self.source.id, month), supposed.hours.get(self.source.id)
        if self.kept is None or self.kept[0] != given:
            self.kept = given, super().in_month(month)
        return self.kept[1]


class Trial(Totals):
    """Running time, readings and bypasses are the month's own. With `recorded`, its quantities count as well."""

    def __init__(
        self,
        usage: Usage,
        logs: Mapping[str, MonitorLog],
        month: Month,
        *,
        recorded: bool,
        plant: Plant | None = None,
        day: date | None = None,
    ) -> None:
        real = usage.totals
        vars(self).update(vars(real))
        self.usage, self.logs, self.month, self.day, self.recorded = usage, logs, month, day, recorded
        self.plant = plant or real.plant
        self.operations = self.supposed = _Supposed(real.operations, self.plant, month)
        working = _Working(real.operations, self.plant, month)
        working.rows, working.hours = self.supposed.rows, self.supposed.hours
        working.span = self.plant.clock.days(day, day) if day else self.plant.clock.month(month)
        working.items = {
            source: {*real.operations.items.get(source, ()), *(one.item for one in usage.lines if one.source == source)}
            for source in self.plant.sources
        }
        self.by_source: dict[str, SourceEmissions] = {}
        for theirs in real.sources:
            ours = _Remembering(
                working, logs, self.plant.sources[theirs.source.id], reactive=REACTIVE in theirs.pollutants
            )
            hour = usage.hours.get(theirs.source.id)
            ours.cems = {
                name: cast(CemRecord, _Stack(cem, hour, working, recorded=recorded))
                for name, cem in theirs.cems.items()
            }
            self.by_source[theirs.source.id] = ours
        self._idle = {} if recorded else dict.fromkeys(usage.lines, Decimal(0))
        self._held = {
            source: real.operations.quantities(source, month) if recorded else [] for source in self.by_source
        }
        self.has_equations = any(pack.variables for pack in self.plant.packs)

    def figures(self, use: Use, only: str | None = None) -> dict[Subject, Figure]:
        """Every result of the month. With `only`, just that source counts."""
        self._suppose(use)
        self.sources = [emissions for source, emissions in self.by_source.items() if only in (None, source)]
        self.monthly, self.variables, self.permit_of = defaultdict(dict), {}, {}
        self._add_emissions(self.month)
        self._add_equations(self.logs, self.month)
        return {subject: self._month(subject, self.month) for subject, found in self.monthly.items() if found}

    def of_the_day(self, subject: Subject, use: Use) -> Figure:
        self._suppose(use)
        name, month = subject[0], self.month
        for pack in self.plant.packs_for(month):
            if any(variable.name == name and variable.result for variable in pack.variables):
                sources = list(self.by_source.values())
                figures = pack_figures(self.operations, self.logs, sources, pack, month, self.day, only=name)
                return self._in_its_unit(name, figures[name])
        parts = []
        for source, emissions in self._giving(subject).items():
            rows = [row for row in self.supposed.rows[source] if row.day == self.day]
            parts += [emissions.from_rows(name, month, rows, self.day)] if rows or name in emissions.cems else []
        return total(name, self.plant.result_unit(name), parts)

    def of_a_batch(self, subject: Subject, line: Line, amount: Decimal) -> Figure:
        self._suppose({line: amount})
        emissions, row = self._giving(subject).get(line.source), self._row(line, amount)
        parts = [emissions.from_rows(subject[0], self.month, [row], self.day, measured=False)] if emissions else []
        return total(subject[0], POUND, parts)

    def _giving(self, subject: Subject) -> dict[str, SourceEmissions]:
        name, only = subject
        return {
            source: emissions
            for source, emissions in self.by_source.items()
            if emissions.emits(name) and (source == only if only else not self.plant.is_exempt(source, self.month))
        }

    def _suppose(self, use: Use) -> None:
        rows, hours = self.supposed.rows, self.supposed.hours
        rows.update({source: list(held) for source, held in self._held.items()})
        hours.clear()
        for line, amount in {**self._idle, **use}.items():
            if line.item == RUNNING and (hour := self.usage.hours.get(line.source)):
                hours[line.source] = amount
                rows[line.source] += [self._row(item, each * amount) for item, each in hour.items.items()]
            else:
                rows[line.source].append(self._row(line, amount))

    def _row(self, line: Line, amount: Decimal) -> Quantity:
        return Quantity(self.month, line.source, line.item, Amount(amount, line.unit), day=self.day)

    def as_of_month(self, figure: Figure, subject: Subject, later: Month) -> Figure:
        """The figure alone. What only the supposed use lacks is said of the month that it stands for."""
        own = self.usage.totals.monthly.get(subject, {}).get(self.month)
        lacks = (
            lack if own and lack in own.missing else lack.replace(self.month.name, later.name)
            for lack in figure.missing
        )
        return replace(figure, parts=(), lacks=tuple(lacks))
