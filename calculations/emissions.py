"""Each source's monthly emissions by Methods A to E, and what keeps them from being complete."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from calculations.clock import Month
from calculations.facility import SOLIDS, SULFUR, Factor, Source
from calculations.methods import balance, displacement
from calculations.methods.cem import CemRecord
from calculations.methods.choice import Content, kind_gives, method_for, pollutants_at, pollutants_of
from calculations.methods.control import control_efficiency, is_uncontrolled_at_times
from calculations.methods.factor import by_factor
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.plant import Tabled
from calculations.pollutants import ALL_HAPS, REACTIVE, pollutant
from calculations.records import Quantity
from calculations.trace import Figure, total
from calculations.units import POUND, TON, Amount

PASSED_OVER = "so it adds nothing. Add one, if only a zero."
_AFTER_CONTROL = "After control"


def before_control(emitted: Figure) -> Decimal:
    """The pounds in a source's month on which its devices earn credit."""
    return sum((part.parts[0].amount.base for part in emitted.parts if part.label == _AFTER_CONTROL), Decimal(0))


def left_to_meters(operations: Operations, source: str, month: Month, counts: Callable[[str], bool]) -> list[str]:
    """One typed use shows that someone has entered the month. A meter's row shows nothing of the other items."""
    plant = operations.plant
    if not (meters := plant.meters_of(source, month)):
        return []
    typed = [row.item for row in operations.typed(source, month) if not row.fate]
    if not all(plant.is_only_counted(source, item) for item in typed):
        return []
    named = (factor.item for factor in plant.facility.factors if factor.source == source and factor.item)
    items = {*named, *plant.sources[source].items, *operations.items[source]}
    items -= {known for item in (*meters, *typed) for known in plant.names_of(item)}
    return [f"{source} has no quantity of {item} for {month.name}" for item in sorted(items) if counts(item)]


class SourceEmissions:
    def __init__(
        self, operations: Operations, logs: Mapping[str, MonitorLog], source: Source, *, reactive: bool = False
    ) -> None:
        self.operations, self.plant, self.logs, self.source = operations, operations.plant, logs, source
        self.cems = {name: CemRecord(operations, source.id, name) for name in source.cem}
        names = pollutants_at(operations, source.id)
        self.tabled = self.plant.tabled.get(source.id) if operations.has(source.id) else None
        names += [self.tabled.table.pollutant] if self.tabled else []
        names += [REACTIVE] if reactive and "VOC" in (*names, *source.cem) else []
        self.calculated = list(dict.fromkeys(names))
        self.pollutants = list(dict.fromkeys([*source.cem, *self.calculated]))
        self.groups = sorted({group for name in self.pollutants for group in pollutant(name).groups} - {*source.cem})

    def emits(self, name: str) -> bool:
        if name in self.pollutants or name in self.groups:
            return True
        return name == ALL_HAPS and any(pollutant(p).hap for p in self.pollutants)

    def in_month(self, month: Month) -> dict[str, Figure]:
        """Tons of each pollutant that the source emits. Empty while it is out of service and unused."""
        rows = self.operations.quantities(self.source.id, month)
        measured = any(cem.has_mass_in(month) for cem in self.cems.values())
        if not rows and not measured and not self.operations.in_service(self.source.id, month):
            return {}
        groups = {name: self.from_rows(name, month, rows) for name in self.groups}
        return self._all(month, rows, self.pollutants) | groups

    def from_rows(
        self, name: str, month: Month, rows: list[Quantity], day: date | None = None, *, measured: bool = True
    ) -> Figure:
        """Tons from some of the month's rows. With `day`, by what is in force on that day, and by its CEM hours."""
        if name == ALL_HAPS:
            return self._all(month, rows, [p for p in self.pollutants if p == ALL_HAPS or pollutant(p).hap], day)[name]
        if name in self.groups:
            members = (p for p in self.pollutants if p == name or name in pollutant(p).groups)
            return total(f"{name} from {self.source.id}", TON, (self._calculated(p, month, rows, day) for p in members))
        return self._emitted(name, month, rows, day) if measured else self._calculated(name, month, rows, day)

    def _all(self, month: Month, rows: list[Quantity], names: list[str], day: date | None = None) -> dict[str, Figure]:
        figures = {name: self._emitted(name, month, rows, day) for name in names if name != ALL_HAPS}
        if haps := [figure for name, figure in figures.items() if pollutant(name).hap]:
            figures[ALL_HAPS] = total(f"All HAPs from {self.source.id}", TON, haps)
        if ALL_HAPS in names:
            candidates = [self._with_stated_total_haps(month, rows, day), *filter(None, [figures.get(ALL_HAPS)])]
            larger = max(candidates, key=lambda figure: figure.amount.value)
            figures[ALL_HAPS] = replace(larger, lacks=tuple(gap for figure in candidates for gap in figure.missing))
        return figures

    def _with_stated_total_haps(self, month: Month, rows: list[Quantity], day: date | None) -> Figure:
        """An item with a figure for all HAPs together is not counted again by its single HAPs."""
        others = [row for row in rows if method_for(self.plant, row, ALL_HAPS, day) is None]
        singles = [self._emitted(name, month, others, day) for name in self.pollutants if pollutant(name).hap]
        return total(f"All HAPs from {self.source.id}", TON, [self._emitted(ALL_HAPS, month, rows, day), *singles])

    def _emitted(self, name: str, month: Month, rows: list[Quantity], day: date | None) -> Figure:
        # A CEM cannot tell the reactive part, so all that it measures counts.
        if not (cem := self.cems.get(name) or (name == REACTIVE and self.cems.get("VOC"))):
            return self._calculated(name, month, rows, day)
        return cem.emitted(
            month, lambda: self._calculated(name, month, rows, day) if name in self.calculated else None, day
        )

    def _by_table(self, tabled: Tabled, month: Month, rows: list[Quantity]) -> Figure:
        parts = [displacement.emitted(self.plant, tabled.table, tabled.row, row) for row in rows if not row.fate]
        lacks, _ = self.operations.meter_doubts(self.source.id, month, None, lambda item: True)
        lacks += [] if parts else [f"{self.source.id} has no quantity for {month.name}"]
        return total(f"{tabled.table.pollutant} from {self.source.id}", TON, parts, lacks=lacks)

    def _calculated(self, name: str, month: Month, rows: list[Quantity], day: date | None) -> Figure:
        if self.tabled and name == self.tabled.table.pollutant:
            return self._by_table(self.tabled, month, rows)
        source = self.source
        # A count of production says nothing of what was used.
        has_rows, rows = (
            [row for row in some if not self.plant.is_only_counted(source.id, row.item)]
            for some in (self.operations.quantities(source.id, month), rows)
        )
        lacks = [] if has_rows else [f"{source.id} has no quantity for {month.name}"]
        counts = partial(self._may_give, name=name)
        unread, flags = self.operations.meter_doubts(source.id, month, day, counts)
        lacks = [*unread, *left_to_meters(self.operations, source.id, month, counts)] or lacks
        uncontrolled, controlled, balanced = [], [], []
        for row in rows:
            material = self.plant.material_for(row.item, month, row.day)
            match method_for(self.plant, row, name, day):
                case Content(substance) as content if substance != SULFUR and pollutant(name).form != "particle":
                    balanced.append((row, balance.contained(row, content, material)))
                case _ if row.fate:
                    # Only a material balance gives credit for what left again.
                    continue
                case Content(substance) as content if substance == SULFUR:
                    uncontrolled.append(balance.from_sulfur(row, balance.contained(row, content, material)))
                case Content() as content:
                    uncontrolled.append(balance.from_solids(row, balance.contained(row, content, material), source))
                case Factor(controlled=True) as factor:
                    note = "The factor already includes control, so it earns no credit."
                    figure = by_factor(row, factor, material)
                    controlled.append(replace(figure, notes=(*figure.notes, note)))
                case Factor() as factor:
                    uncontrolled.append(by_factor(row, factor, material))
                case None if row.amount.value:
                    missing = self._missing_factor(row, "VOC" if name == REACTIVE else name)
                    lacks += missing
                    flags += [] if missing else self._passed_over(row, name)
        if balanced:
            uncontrolled.append(balance.material_balance(balanced, f"of {name} at {source.id} in {month.name}"))
        if has_rows and all(row.fate for row in has_rows):
            lacks.append(f"{source.id} has waste or retained material for {month.name}, but no usage")
        if has_rows and day is None:
            flags += self._left_out(name, month, has_rows)
        if controlled and is_uncontrolled_at_times(self.operations, self.logs, source, month):
            how = "removed, bypassed" if source.removed else "bypassed"
            flags.append(f"{source.id}'s {name} factor assumes control, which was {how} or out of range at times.")
        parts = [*self._after_control(name, month, day, uncontrolled), *controlled]
        cite = next((pack.methods_cite for pack in self.plant.packs_for(month) if pack.methods_cite), "")
        return replace(
            total(f"{name} from {source.id}", TON, parts, lacks=lacks), flags=tuple(dict.fromkeys(flags)), origin=cite
        )

    def _may_give(self, item: str, name: str) -> bool:
        given = pollutants_of(self.plant, self.source.id, item)
        if not given:
            return not self.plant.is_in_an_equation(self.source.id, item)
        return ("VOC" if name == REACTIVE else name) in given

    def _after_control(self, name: str, month: Month, day: date | None, parts: list[Figure]) -> list[Figure]:
        before = total("Before control", POUND, parts)
        if not self.source.controls or not before.amount.value:
            return parts
        efficiency = control_efficiency(self.operations, self.logs, self.source, name, month, day)
        pounds = before.amount.value * (1 - efficiency.amount.base)
        return [Figure(_AFTER_CONTROL, Amount(pounds, POUND), "before control × (1 − CE)", (before, efficiency))]

    def _missing_factor(self, row: Quantity, name: str) -> list[str]:
        plant, where = self.plant, f"{row.item} at {row.source}"
        given = pollutants_of(plant, row.source, row.item)
        if not given and not self.tabled and not plant.is_in_an_equation(row.source, row.item):
            return [f"{where} has no factor and no content"]
        if any(factor.pollutant == name for factor in plant.factors_for(row.source, row.item)):
            return [f"No {name} factor for {where} is in force in {row.month.name}"]
        if name not in given:
            return []
        material = plant.material_for(row.item, row.month, row.day)
        if material is None:
            return [f"No data sheet for {row.item} is in force in {row.month.name}"]
        # A new recipe may well drop one HAP. A sheet without its VOC, solids or sulfur is more likely unfinished.
        if not material.content or not pollutant(name).hap:
            return [f"The data sheet for {row.item} in force in {row.month.name} has no content that gives {name}"]
        return []

    def _left_out(self, name: str, month: Month, rows: list[Quantity]) -> list[str]:
        """One row makes a source's month complete, so a forgotten main material would otherwise pass in silence."""
        plant, source = self.plant, self.source.id
        if not self.operations.has_ended(month):
            return []
        # Another delivery of the same kind takes an item's place.
        entered = {known for row in rows if not row.fate for known in plant.names_of(row.item)}
        before = self.operations.quantities(source, month - 1)
        return [
            f"{source} has no quantity of {item} for {month.name}, unlike the month before. It needs one, if only 0."
            for item in sorted({row.item for row in before if row.amount.value and not row.fate and not row.day})
            if not entered & plant.names_of(item)
            and name in pollutants_of(plant, source, item)
            and (item not in plant.materials or plant.material_for(item, month))
        ]

    def _passed_over(self, row: Quantity, name: str) -> list[str]:
        """Another item gives the pollutant, and this one has nothing for it."""
        factors = self.plant.facility.factors
        if self.plant.factors_for(row.source, row.item) and any(
            (factor.source, factor.pollutant) == (row.source, name) for factor in factors
        ):
            return [f"{row.item} at {row.source} has no {name} factor, {PASSED_OVER}"]
        if kind_gives(self.plant, row.item, name) or self._is_expected(row.item, name):
            return [f"{row.item} at {row.source} has no content or factor that gives {name}, {PASSED_OVER}"]
        return []

    def _is_expected(self, item: str, name: str) -> bool:
        """Anything may hold VOC. Sulfur is looked for in all but a coating or a solvent."""
        if name != "SO2":
            return name in ("VOC", REACTIVE) and not self.tabled
        sheets = self.plant.materials.get(item, [])
        is_coating = any((s.amounts_of("VOC") or s.amounts_of(SOLIDS)) and not s.heating_value for s in sheets)
        return not is_coating or bool(self.plant.factors_for(self.source.id, item))
