"""Monthly figures by result and source, and their sums over longer windows."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from calculations.caps import all_limits
from calculations.carried import Subject, carried_figures
from calculations.clock import Month
from calculations.emissions import SourceEmissions
from calculations.methods.displacement import counted
from calculations.methods.equation import pack_figures
from calculations.methods.ratio import ratio_of
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.permits.variables import Emission, Ratio
from calculations.pollutants import REACTIVE
from calculations.spans import Span
from calculations.trace import Figure, total, unknown
from calculations.units import TON

__all__ = ["Subject", "Totals", "window_months"]


def window_months(window: str, last: Month) -> list[Month]:
    if window == "year":
        return list(Month(last.year, 1).through(last))
    return list((last - (1 if window == "month" else int(window.removesuffix("-month"))) + 1).through(last))


class Totals:
    def __init__(self, operations: Operations, logs: Mapping[str, MonitorLog]) -> None:
        self.operations, self.plant = operations, operations.plant
        limited = {(self.plant.result_name(limit.result), limit.source) for _, limit in all_limits(self.plant)}
        self._limited_sources = {source for _, source in limited}
        self.sources = [
            SourceEmissions(
                operations, logs, source, reactive=bool({(REACTIVE, source.id), (REACTIVE, None)} & limited)
            )
            for source in self.plant.sources.values()
            if operations.has(source.id)
        ]
        self._unreported = {(REACTIVE, None)} - limited
        # Every variable of each pack, reported or not.
        self.variables: dict[tuple[str, Month], dict[str, Figure]] = {}
        self.monthly: dict[Subject, dict[Month, Figure]] = defaultdict(dict)
        self.permit_of: dict[tuple[str, Month], str] = {}
        for subject, month, figure in carried_figures(self.plant):
            self.monthly[subject][month] = figure
        for month in operations.recorded_months:
            if self.plant.packs_for(month):
                self._add_emissions(month)
                self._add_equations(logs, month)
        self._mark_late_start()
        names = sorted({*(name for name, _ in self.monthly), *(name for e in self.sources for name in e.pollutants)})
        self.limits = [(p, limit) for p, limit in all_limits(self.plant, names) if operations.has(limit.source or "")]
        self._capped_by_packs = {
            self.plant.result_name(limit.result) for p, limit in self.limits if p and not limit.source
        }

    def over(self, subject: Subject, window: str, last: Month) -> Figure:
        """A window never reaches back before the facility's first month."""
        if window == "month":
            return self._month(subject, last)
        months = [month for month in window_months(window, last) if month >= self.plant.first_month]
        label = f"{subject[0]}, {months[0].name} to {last.name}"
        if isinstance(ratio := self.plant.result_variables.get(subject[0]), Ratio):
            top, bottom = (self.over((name, None), window, last) for name in ratio.inputs)
            return ratio_of(label, ratio.unit, top, bottom, "for that time")
        parts = [replace(self._month(subject, month), label=month.name) for month in months]
        notes = [
            f"The total reaches no further back than the first month under a permit, {self.plant.first_month.name}."
        ]
        cut_short = len(months) < len(window_months(window, last))
        return total(label, self.plant.result_unit(subject[0]), parts, notes=notes if cut_short else ())

    def _add_emissions(self, month: Month) -> None:
        by_pollutant = defaultdict(list)
        notes, without_pm = [], []
        for emissions in self.sources:
            source, exempt = emissions.source, self.plant.is_exempt(emissions.source.id, month)
            if exempt:
                notes.append(f"{source.id} is left out, under exemption {source.exemption}.")
            if exempt and source.id not in self._limited_sources:
                continue
            figures = emissions.in_month(month)
            for name, figure in figures.items():
                self.monthly[name, source.id][month] = figure
                if not exempt and (name, None) not in self._unreported:
                    by_pollutant[name].append(figure)
            if "PM10" in figures and "PM" not in figures and not exempt:
                without_pm.append(f"{source.id} has PM10 but nothing for total PM, so that total is too low.")
            if figures and (tabled := emissions.tabled):
                rows = self.operations.quantities(source.id, month)
                self.monthly[tabled.row.item, source.id][month] = counted(tabled.row, rows, month)
        for name, parts in by_pollutant.items():
            flags = tuple(without_pm) if name == "PM" else ()
            self.monthly[name, None][month] = replace(total(name, TON, parts, notes=notes), flags=flags)

    def _add_equations(self, logs: Mapping[str, MonitorLog], month: Month) -> None:
        """A permit's equation is for the whole facility, so it replaces the methods for its result."""
        for pack in self.plant.packs_for(month):
            figures = self.variables[pack.id, month] = pack_figures(self.operations, logs, self.sources, pack, month)
            for name, figure in ((v.name, figures[v.name]) for v in pack.variables if v.result):
                own = [s for s in self.plant.sources if self.monthly.get((name, s), {}).pop(month, None)]
                taken = [v for v in pack.variables if isinstance(v, Emission) and v.name in pack.behind(name)]
                own = [s for s in own if not any(v.pollutant == name and s in (v.sources or own) for v in taken)]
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
        if name in self.plant.counts or any(e.emits(name) for e in self.sources if source in (None, e.source.id)):
            return total(what, unit, [], notes=["No source of it was in service."])
        # A general permit caps many pollutants that a given plant does not emit. Omissions flags the doubtful ones.
        counting = [e for e in self.sources if e.pollutants and not self.plant.is_exempt(e.source.id, month)]
        if source is None and name in self._capped_by_packs and counting:
            return total(what, unit, [], notes=["No source has a factor, a content or a CEM for it."])
        return unknown(what, unit, f"No factor, content or CEM gives {what}")
