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
from calculations.methods.outside import left_to_equations, replaced, totals_holding
from calculations.methods.ratio import ratio_of
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.permits.variables import Ratio
from calculations.pollutants import REACTIVE, pollutant
from calculations.spans import Span
from calculations.trace import Figure, total, unknown
from calculations.units import TON, Amount

__all__ = ["Subject", "Totals", "window_months"]

TAKEN_OFF = "zero less this"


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
        self._over_months = {
            limit.result for _, limit in all_limits(self.plant) if limit.window.endswith(("-month", "year"))
        }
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
        general = {pack.id for pack in self.plant.packs if pack.general_permit}
        self._capped_for_all = {
            self.plant.result_name(limit.result) for p, limit in self.limits if p in general and not limit.source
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
        packs = self.plant.packs_for(month)
        given = {pollutant(v.name).name for pack in packs for v in pack.variables if v.result}
        for pack in packs:
            figures = self.variables[pack.id, month] = pack_figures(self.operations, logs, self.sources, pack, month)
            for variable in (variable for variable in pack.variables if variable.result):
                # One that spells a pollutant another way, like Toluene, is still that pollutant's total.
                name = pollutant(variable.name).name if variable.unit.converts_to(TON) else variable.name
                own = [s for s in self.plant.sources if self.monthly.get((name, s), {}).pop(month, None)]
                figure = figures[variable.name]
                figure = replace(figure, flags=(*figure.flags, *replaced(self.operations, pack, variable, own, month)))
                if not given.intersection(pollutant(name).groups):
                    for whole in (whole for whole in totals_holding(name) if whole not in given):
                        self._count_toward(whole, name, month, figure)
                for key in (variable.name, name):
                    self.monthly[key, None][month], self.permit_of[key, month] = figure, pack.id
        self._add_for_later_permits(logs, month, given)

    def _count_toward(self, whole: str, name: str, month: Month, figure: Figure) -> None:
        """An equation's figure for one HAP takes the place of the methods' in its group, and in all HAPs."""
        parts = [*filter(None, [self.monthly[whole, None].get(month)]), figure]
        if old := self.monthly[name, None].get(month):
            less = Amount(-old.amount.value, old.amount.unit)
            parts.append(Figure(f"Less {name} by the usual methods", less, TAKEN_OFF, (old,)))
        self.monthly[whole, None][month] = total(whole, TON, parts)
        for source in self.plant.sources:
            if share := self.monthly.get((whole, source), {}).get(month):
                flags = (*share.flags, *left_to_equations(self.plant, whole, month, (source,)))
                self.monthly[whole, source][month] = replace(share, flags=flags)

    def _add_for_later_permits(self, logs: Mapping[str, MonitorLog], month: Month, given: set[str]) -> None:
        """A new permit's rolling throughput or hours reach back into the records, as its emission totals do."""
        end = self.plant.clock.month(month).end
        for pack in (pack for pack in self.plant.packs if not pack.sources):
            if not (coverage := list(self.plant.coverage[pack.id])) or coverage[-1].start < end:
                continue
            needed = pack.behind(*self._over_months) - given
            for name in (v.name for v in pack.variables if v.result and v.is_a_sum and v.name in needed):
                if not pollutant(name).listed:
                    figures = pack_figures(self.operations, logs, self.sources, pack, month, only=name)
                    self.monthly[name, None][month], self.permit_of[name, month] = figures[name], pack.id

    def _mark_late_start(self) -> None:
        """Records that begin within a month say nothing of its covered days before them."""
        day, clock = self.plant.records_from, self.plant.clock
        month = Month.of(day)
        if self.plant.covered.within(Span(clock.month(month).start, clock.start_of(day))):
            lack = f"Records begin on {day}, after {month.name} began: set records_from to the first of a month"
            for figures in self.monthly.values():
                if figure := figures.get(month):
                    figures[month] = replace(figure, lacks=(*figure.lacks, lack))

    def _in_its_unit(self, name: str, figure: Figure) -> Figure:
        """An earlier permit, or the usual methods, may have given a month in another unit than the latest permit's."""
        unit = self.plant.result_unit(name)
        return figure if figure.amount.unit == unit else replace(figure, amount=figure.amount.to(unit))

    def _month(self, subject: Subject, month: Month) -> Figure:
        if figure := self.monthly.get(subject, {}).get(month):
            return self._in_its_unit(subject[0], figure)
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
        is_stated = all(name in emissions.source.emits_none for emissions in counting)
        if source is None and counting and (name in self._capped_for_all or is_stated):
            return total(what, unit, [], notes=["No source has a factor, a content or a CEM for it."])
        return unknown(what, unit, f"No factor, content or CEM gives {what}")
