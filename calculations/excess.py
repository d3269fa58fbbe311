"""How much more was emitted because control was bypassed or failed, where the permit's methods can tell."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from calculations.clock import Month
from calculations.emissions import SourceEmissions, before_control
from calculations.findings import Deviation, Excess
from calculations.fittings import arrangements
from calculations.methods.control import credit_lost
from calculations.methods.downtime import downtime_of
from calculations.monitoring import MonitorLog
from calculations.numbers import brief, settled
from calculations.permits.format import Pack
from calculations.permits.variables import Downtime, Equation
from calculations.spans import MICROSECOND, Span, Spans
from calculations.totals import Totals
from calculations.trace import Figure
from calculations.units import POUND


class _Part(NamedTuple):
    name: str
    pounds: Decimal
    complete: bool
    working: str


def with_excess(totals: Totals, logs: Mapping[str, MonitorLog], deviations: list[Deviation]) -> list[Deviation]:
    """Time that two deviations share counts for one: a bypass before an excursion, and then the earlier."""
    losses, found = _Losses(totals, logs), list(deviations)
    for kind in ("bypass", "range"):
        for index, deviation in enumerate(deviations):
            if deviation.kind == kind:
                found[index] = replace(deviation, excess=losses.of(deviation))
    return found


class _Losses:
    def __init__(self, totals: Totals, logs: Mapping[str, MonitorLog]) -> None:
        self.totals, self.logs, self.operations, self.plant = totals, logs, totals.operations, totals.plant
        self._counted: dict[tuple[str, Month], Spans] = defaultdict(Spans)

    def of(self, deviation: Deviation) -> tuple[Excess, ...]:
        clock, by_name = self.plant.clock, defaultdict(list)
        for month in clock.month_of(deviation.start).through(clock.month_of(deviation.end - MICROSECOND)):
            parts = [p for source in self.totals.sources for p in self._by_methods(deviation, source, month)]
            parts += [p for pack in self.plant.packs_for(month) for p in self._by_equations(deviation, pack, month)]
            for part in parts:
                by_name[part.name].append(part)
        return tuple(
            Excess(
                name,
                settled(sum((part.pounds for part in parts), Decimal(0))),
                POUND.text,
                all(part.complete for part in parts) and not deviation.ongoing,
                " ".join(part.working for part in parts),
            )
            # By name, since PostgreSQL does not keep the order of a data sheet's contents.
            for name, parts in sorted(by_name.items())
            if any(part.pounds for part in parts)
        )

    def _uncounted(self, key: str, month: Month, time: Spans) -> Spans:
        fresh = time - self._counted[key, month]
        self._counted[key, month] |= fresh
        return fresh

    def _by_methods(self, deviation: Deviation, emissions: SourceEmissions, month: Month) -> Iterator[_Part]:
        source = emissions.source
        if deviation.kind == "bypass":
            failed = source.controls if deviation.subject == source.id else ()
        else:
            device = self.plant.devices.get(self.logs[deviation.subject].monitor.device)
            failed = (device.id,) if device and device.is_oxidizer and device.id in source.controls else ()
        if not failed:
            return
        running = self.operations.running(source.id).within(self.plant.clock.month(month))
        during = running.within(Span(deviation.start, deviation.end))
        for equipped, span in arrangements(self.plant, source, self.plant.clock.month(month)):
            if not set(failed) & set(equipped.controls):
                continue
            lost = self._uncounted(f"source {source.id}", month, during.within(span))
            for name in emissions.calculated if lost else ():
                if not (figure := self.totals.monthly.get((name, source.id), {}).get(month)):
                    continue
                before, credit = before_control(figure), credit_lost(self.plant, equipped, name, month, failed)
                working = (
                    f"{source.id}, {month.name}: {brief(before)} lb before control × {brief(lost.hours, 6)} of "
                    f"{brief(running.hours, 6)} running hours × {brief(credit * 100)} % of control lost."
                )
                yield _Part(name, before * lost.hours / running.hours * credit, self._is_whole(figure, month), working)

    def _by_equations(self, deviation: Deviation, pack: Pack, month: Month) -> Iterator[_Part]:
        if not (figures := self.totals.variables.get((pack.id, month))):
            return
        for variable in (variable for variable in pack.variables if isinstance(variable, Downtime)):
            time, adds_up = downtime_of(self.operations, self.logs, variable, month, deviation)
            key = f"{pack.id} {variable.name} {deviation.kind if adds_up else ''}"
            if not (hours := self._uncounted(key, month, time).hours):
                continue
            spared = _recalculated(pack, figures, {variable.name: figures[variable.name].amount.base - hours})
            for result in (v for v in pack.variables if v.result and v.unit.converts_to(POUND)):
                if (without := spared.get(result.name)) is not None:
                    figure = figures[result.name]
                    working = (
                        f"{month.name}: the permit's equation for {result.name}, less the same with "
                        f"{brief(hours, 6)} hours fewer in {variable.name}."
                    )
                    yield _Part(result.name, figure.amount.base - without, self._is_whole(figure, month), working)

    def _is_whole(self, figure: Figure, month: Month) -> bool:
        return self.operations.has_ended(month) and not figure.missing


def _recalculated(
    pack: Pack, figures: Mapping[str, Figure], changed: Mapping[str, Decimal]
) -> dict[str, Decimal | None]:
    """The pack's equations with some values changed, in base units."""
    values: dict[str, Decimal | None] = dict(changed)
    for equation in (variable for variable in pack.variables if isinstance(variable, Equation)):
        parts = zip(equation.formula.names, figures[equation.name].parts, strict=True)
        given = {name: part.amount.base if part.known else None for name, part in parts}
        values[equation.name] = equation.formula.value(given | values)
    return values
