"""Monthly figures by result and source, and their sums over longer windows."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from calculations.clock import Month
from calculations.emissions import SourceEmissions
from calculations.methods.equation import pack_results
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.spans import Span
from calculations.trace import Figure, total, unknown
from calculations.units import TON

# A result's name and its source. None is the whole facility.
Subject = tuple[str, str | None]


def window_months(window: str, last: Month) -> list[Month]:
    if window == "year":
        return list(Month(last.year, 1).through(last))
    return list((last - (1 if window == "month" else int(window.removesuffix("-month"))) + 1).through(last))


class Totals:
    def __init__(self, operations: Operations, logs: Mapping[str, MonitorLog]) -> None:
        self.operations, self.plant = operations, operations.plant
        self.sources = [SourceEmissions(operations, logs, source) for source in self.plant.sources.values()]
        self.monthly: dict[Subject, dict[Month, Figure]] = defaultdict(dict)
        self.permit_of: dict[tuple[str, Month], str] = {}
        for carried in self.plant.facility.carried_in:
            name = self.plant.result_name(carried.result)
            amount = carried.value.to(self.plant.result_unit(name))
            figure = Figure(name, amount, origin="carried in from before the records here")
            self.monthly[name, carried.source][carried.month] = figure
        for month in operations.recorded_months:
            if self.plant.packs_for(month):
                self._add_emissions(month)
                self._add_equations(logs, month)
        self._mark_late_start()

    def over(self, subject: Subject, window: str, last: Month) -> Figure:
        """A window never reaches back before the facility's first month."""
        if window == "month":
            return self._month(subject, last)
        months = [month for month in window_months(window, last) if month >= self.plant.first_month]
        parts = [replace(self._month(subject, month), label=month.name) for month in months]
        label = f"{subject[0]}, {months[0].name} to {last.name}"
        return total(label, self.plant.result_unit(subject[0]), parts)

    def _add_emissions(self, month: Month) -> None:
        by_pollutant = defaultdict(list)
        for emissions in self.sources:
            for name, figure in emissions.in_month(month).items():
                by_pollutant[name].append(figure)
                self.monthly[name, emissions.source.id][month] = figure
        for name, parts in by_pollutant.items():
            self.monthly[name, None][month] = total(name, TON, parts)

    def _add_equations(self, logs: Mapping[str, MonitorLog], month: Month) -> None:
        """A permit's equation is for the whole facility, so it replaces the methods for its result."""
        for pack in self.plant.packs_for(month):
            for name, figure in pack_results(self.operations, logs, pack, month).items():
                own = [s for s in self.plant.sources if self.monthly.get((name, s), {}).pop(month, None)]
                flags = (f"The permit's equation for {name} does not use {source}'s own figures." for source in own)
                self.monthly[name, None][month] = replace(figure, flags=(*figure.flags, *flags))
                self.permit_of[name, month] = pack.id

    def _mark_late_start(self) -> None:
        """Records that begin within a month say nothing of its covered days before them."""
        day, clock = self.plant.records_from, self.plant.clock
        month = Month.of(day)
        if self.plant.covered.within(Span(clock.month(month).start, clock.start_of(day))):
            lack = f"Records begin on {day}, after {month.name} began: set records_from to the first of a month"
            for figures in self.monthly.values():
                if figure := figures.get(month):
                    figures[month] = replace(figure, lacks=(*figure.lacks, lack))

    def _month(self, subject: Subject, month: Month) -> Figure:
        if figure := self.monthly.get(subject, {}).get(month):
            return figure
        name, source = subject
        unit, what = self.plant.result_unit(name), f"{name} from {source}" if source else name
        if month not in self.operations.recorded_months:
            return unknown(what, unit, f"No total of {what} is carried in for {month.name}")
        if not self.plant.packs_for(month):
            return unknown(what, unit, f"No permit is in force in {month.name}")
        if name in self.plant.result_variables:
            return unknown(what, unit, f"The permit in force in {month.name} has no equation for {name}")
        if any(e.emits(name) for e in self.sources if source in (None, e.source.id)):
            return total(what, unit, [], notes=["No source of it was in service."])
        return unknown(what, unit, f"No factor, content or CEM gives {what}")
