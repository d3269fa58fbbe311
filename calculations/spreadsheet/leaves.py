"""The numbers that formulas start from: each record once on Inputs, and each figure of the set-up once on Factors."""

from dataclasses import dataclass
from itertools import product

from calculations.clock import Month
from calculations.facility import Factor
from calculations.fields import Dated
from calculations.numbers import settled
from calculations.plant import Plant
from calculations.records import Quantity
from calculations.sheets import Sheet
from calculations.spreadsheet.grid import FACTORS, INPUTS, NOTES, VALUE, Grid, Line
from calculations.spreadsheet.terms import Term
from calculations.trace import Figure
from calculations.units import Amount, Dimensions, combined

_FATES = {"": "Used", "retained": "Retained in the product", "waste": "Left as waste"}


@dataclass(frozen=True)
class Scope:
    """What a figure is part of. The period is its month, or a day in it."""

    month: Month
    period: str
    name: str = ""
    source: str = ""


def quantity_in(figure: Figure) -> Quantity:
    assert isinstance(figure.entry, Quantity)
    return figure.entry


@dataclass(frozen=True)
class Leaves:
    grid: Grid
    plant: Plant

    def quantity(self, row: Quantity) -> Term:
        origin = row.origin
        cells = {"Period": str(row.day or row.month), "Source": row.source, "Item": row.item, "Kind": _FATES[row.fate]}
        record = ", row ".join(map(str, filter(None, [origin.file, origin.row]))) or "Typed in"
        cells |= {"Entered by": origin.entered_by, "Record": record}
        order = (row.month, 0, row.source, row.item, row.fate, cells["Period"])
        # Identical rows add up, so each is a line of its own.
        return self._add(INPUTS, id(row), order, cells, row.amount)

    def measured(self, figure: Figure, scope: Scope, what: str = "") -> Term:
        """What is worked out from readings and periods, which are too many for a workbook."""
        kind, _, subject = figure.ref.partition(":")
        source = subject if kind == "periods" else scope.source
        item = what or (f"{subject}: {figure.label}" if kind == "readings" else figure.label)
        parts = [f"{part.label}: {part.shown}" for part in figure.parts]
        details = [figure.equation, figure.origin, *parts[:8], *[f"and {len(parts) - 8} more"] * (len(parts) > 8)]
        cells = {"Period": scope.period, "Source": source, "Item": item, "Entered by": "AirLedger"}
        cells |= {
            "Kind": "From readings" if kind == "readings" else "From periods" if kind else "From periods and readings"
        }
        cells |= {
            "Record": f"The {kind} of {subject}" * bool(kind),
            NOTES: " ".join(filter(None, ["; ".join(filter(None, details)), *figure.notes])),
        }
        amount = Amount(settled(figure.amount.value), figure.amount.unit)
        key = (scope.period, source, item, amount.value)
        return self._add(INPUTS, key, (scope.month, 1, source, scope.period), cells, figure.amount)

    def carried(self, figure: Figure, scope: Scope) -> Term:
        cells = {"Period": scope.period, "Source": scope.source, "Item": scope.name, "Kind": "Carried in"}
        cells |= {"Record": "The set-up", NOTES: "A total from before the records here begin."}
        key = ("carried", scope.month, scope.source, scope.name)
        return self._add(INPUTS, key, (scope.month, 2, scope.source), cells, figure.amount)

    def factor(self, figure: Figure, source: str = "", name: str = "") -> Term:
        """A factor, an efficiency or a setting. Without `source`, it is the same for every source."""
        notes = " ".join(filter(None, [figure.equation and f"{figure.equation}.", *figure.notes]))
        cells = {"What": figure.label, "Source": source, "Result": name, "Reference": figure.origin, NOTES: notes}
        if isinstance(entry := figure.entry, Factor):
            cells |= {"Source": entry.source or "", "Item": entry.item or "", "Result": entry.pollutant or ""}
            cells |= _dates(entry) | {NOTES: "It already includes control." * entry.controlled}
            cells |= {"What": "Emission factor"} if entry.source else {}
        cells["Reference"] = cells["Reference"] or "The facility's set-up"
        return self.listed(cells, figure.amount, group=0 if entry else 2)

    def of_material(self, row: Quantity, what: str, amount: Amount, note: str = "") -> Term:
        sheet = self.sheet_of(row)
        cells = {
            "What": what,
            "Item": row.item,
            "Reference": f"Data sheet of {sheet.name or sheet.id}",
            **_dates(sheet),
        }
        return self.listed(cells, amount, group=1, note=note)

    def listed(self, cells: dict[str, str], amount: Amount, *, group: int, note: str = "") -> Term:
        order = (group, *(cells.get(column, "") for column in ("Source", "Item", "What", "Result", "From")))
        return self._add(FACTORS, (*cells.values(), amount), order, {NOTES: note} | cells, amount)

    def sheet_of(self, row: Quantity) -> Sheet:
        sheet = self.plant.material_for(row.item, row.month, row.day)
        assert sheet
        return sheet

    def ratio(self, row: Quantity, amount: Amount) -> Term:
        sheet = self.sheet_of(row)
        if amount == sheet.density:
            return self.of_material(row, "Density", amount, sheet.derived.get("density", ""))
        return self.of_material(row, "Heating value", amount)

    def converted(self, row: Quantity, ratios: list[Figure], wanted: Dimensions) -> Term:
        """The quantity, multiplied or divided by its material's density and heating value."""
        for powers in product((1, -1), repeat=len(ratios)):
            term, kind = self.quantity(row), row.amount.unit.dimensions
            for ratio, power in zip(ratios, powers, strict=True):
                by, kind = self.ratio(row, ratio.amount), combined(kind, ratio.amount.unit.dimensions, power)
                term = term * by if power > 0 else term / by
            if kind == wanted:
                break
        return term

    def _add(self, sheet: str, key: object, order: tuple[object, ...], cells: dict[str, str], amount: Amount) -> Term:
        line = self.grid.add(key, Line(sheet, {**cells, VALUE: amount.value, "Unit": amount.unit.text}, order))
        return Term.of(line, amount.value, amount.unit)


def _dates(entry: Dated) -> dict[str, str]:
    return {"From": str(entry.start or ""), "To": str(entry.end or "")}
