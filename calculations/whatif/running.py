"""Runs the calculations on a plant's records, with its usage changed as a scenario says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

import polars as pl

from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.conversion import converted
from calculations.errors import InputError, Problem, quoted, refusal, suggestion
from calculations.findings import Screen
from calculations.methods.choice import pollutants_of
from calculations.monitoring import monitor_logs
from calculations.numbers import parse_number
from calculations.omissions import Omissions
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.records import Origin, Quantity, Records, cem_series
from calculations.screens import screens
from calculations.spans import MICROSECOND
from calculations.totals import Totals
from calculations.units import Amount
from calculations.whatif.steps import Step

_SUPPOSED = Origin("as the scenario has it")


class Supposed(Operations):
    """The records stay as they are. Only what the calculations are handed is changed."""

    def __init__(self, plant: Plant, records: Records, as_of: datetime, steps: Sequence[Step]) -> None:
        self._usage: dict[tuple[str, Month], list[Quantity]] = {}
        self._scales: dict[str, Decimal] = {}
        super().__init__(plant, records, as_of)
        for index, step in enumerate(steps):
            try:
                self._take(step)
            except InputError as error:
                raise InputError(*(replace(p, path=(index,)) for p in error.problems[:1])) from None
        for source in plant.sources:
            self._check(source)

    def quantities(self, source: str, month: Month) -> list[Quantity]:
        return self._usage[source, month] if (source, month) in self._usage else super().quantities(source, month)

    def has(self, source: str) -> bool:
        return super().has(source) or any(rows for (name, _), rows in self._usage.items() if name == source)

    def readings(self, name: str) -> pl.DataFrame:
        found = super().readings(name)
        if name not in self._scales:
            return found
        scaled = [float(Decimal(repr(value)) * self._scales[name]) for value in found["value"].to_list()]
        return found.with_columns(pl.Series("value", scaled, pl.Float64))

    def used_at(self, source: str) -> set[str]:
        return {row.item for month in self.recorded_months for row in self.quantities(source, month)}

    def _take(self, step: Step) -> None:
        sources = step.sources or tuple(self.plant.sources)
        if step.kind == "source" or step.amount:
            self._set(step.incoming if step.kind == "source" else _only(step), step.item, _amount(step.amount))
        elif step.kind == "production":
            self._scale(sources, step.item, step.item, _ratio(step.percent), "item")
        elif step.kind == "retirement":
            self._scale(step.sources, "", "", Decimal(0), "sources")
        elif step.kind == "material" and step.old:
            if step.old == step.incoming:
                raise refusal("It is the same material.", "Choose another, or change its data sheet.", field="old")
            self._scale(sources, step.old, step.incoming, _ratio(step.percent or "0"), "old")

    def _scale(self, sources: Sequence[str], item: str, becomes: str, ratio: Decimal, field: str) -> None:
        """Waste and retained material change in step with the usage."""
        used = {name for source in sources for name in self.used_at(source)}
        if item and item not in used:
            remedy = suggestion(item, used, otherwise="" if used else "Give an amount a month instead.")
            raise refusal(f"No use of {quoted(item)} is on record there.", remedy, field=field)
        for source in sources:
            if item in self.used_at(source):
                self.items[source].add(becomes)
            for month in self.recorded_months:
                self._usage[source, month] = [
                    _scaled(row, ratio, becomes) if item in ("", row.item) else row
                    for row in self.quantities(source, month)
                ]
            for series in () if item else (cem_series(source, name) for name in self.plant.sources[source].cem):
                self._scales[series] = self._scales.get(series, Decimal(1)) * ratio

    def _set(self, source: str, item: str, amount: Amount) -> None:
        plant = self.plant
        is_counted = pollutants_of(plant, source, item) or plant.is_in_an_equation(source, item)
        if not is_counted and item not in {*self.used_at(source), *plant.sources[source].items, *plant.materials}:
            remedy = suggestion(item, {*self.used_at(source), *plant.materials}, otherwise="Or give it a factor.")
            raise refusal(f"{quoted(item)} has no factor at {source}, and is no material.", remedy, field="item")
        self.items[source].add(item)
        for month in self.recorded_months:
            rows, planned = self.quantities(source, month), Quantity(month, source, item, amount, origin=_SUPPOSED)
            try:
                check_quantity(plant, planned)
            except InputError as error:
                raise InputError(*(replace(p, field="amount") for p in error.problems)) from None
            if used := self._used([row for row in rows if row.item == item and not row.fate], amount):
                rows = [_scaled(row, amount.base / used, item) if row.item == item else row for row in rows]
            elif self.in_service(source, month) or not super().has(source):
                rows = [*(row for row in rows if row.item != item), planned]
            self._usage[source, month] = rows

    def _used(self, rows: list[Quantity], like: Amount) -> Decimal | None:
        """Keeping the rows keeps their days, which daily limits need."""
        used = Decimal(0)
        for row in rows:
            material = self.plant.material_for(row.item, row.month, row.day)
            try:
                used += converted(row.amount, like.unit.dimensions, material, item=row.item, purpose="")[0]
            except InputError:
                return None
        return used

    def _check(self, source: str) -> None:
        for row in (row for month in self.recorded_months for row in self.quantities(source, month)):
            try:
                check_quantity(self.plant, row)
            except InputError as error:
                what, first = f"{source} would use {row.amount} of {row.item} in {row.month.name}.", error.problems[0]
                raise InputError(Problem(f"{what} {first.message}", first.remedy)) from None


@dataclass
class Run:
    """One side of a comparison."""

    operations: Operations

    def __post_init__(self) -> None:
        self.plant, self.logs = self.operations.plant, monitor_logs(self.operations)
        self.totals = Totals(self.operations, self.logs)
        self.omissions = Omissions(self.totals)
        self.today = max(self.plant.clock.day_of(self.operations.as_of - MICROSECOND), self.plant.held[0].start)

    def screens_on(self, day: date) -> list[Screen]:
        return screens(self.totals, self.omissions, day)


def _only(step: Step) -> str:
    if len(step.sources) != 1:
        raise refusal("An amount is for one source.", "Choose it, or give a percentage.", field="sources")
    if not step.item:
        raise refusal("An amount is of one item.", "Name it, or give a percentage.", field="item")
    return step.sources[0]


def _amount(text: str) -> Amount:
    try:
        amount = Amount.parse(text)
    except InputError as error:
        raise error.at(field="amount") from None
    if amount.value < 0 or not amount.unit.text:
        raise refusal(
            f"{quoted(text)} does not fit here.", "Give zero or more with a unit, like 500 gal.", field="amount"
        )
    return amount


def _ratio(percent: str) -> Decimal:
    try:
        ratio = 1 + parse_number(percent) / 100
    except InputError as error:
        raise error.at(field="percent") from None
    if ratio < 0:
        raise refusal("Nothing can fall by more than 100 %.", "Give -100 or more.", field="percent")
    return ratio


def _scaled(row: Quantity, ratio: Decimal, item: str) -> Quantity:
    origin = Origin(f"in the scenario; on record is {row.amount} of {row.item}", ref=row.origin.ref)
    origin = row.origin if row.origin.file.startswith(("in the scenario", _SUPPOSED.file)) else origin
    return replace(row, item=item or row.item, amount=Amount(row.amount.value * ratio, row.amount.unit), origin=origin)
