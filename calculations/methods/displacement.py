"""A source in a permit's table of rates: so many runs at the table's maximum, or a batch by the vapor it displaces."""

from dataclasses import replace
from decimal import Decimal

from calculations.clock import Month
from calculations.conversion import converted
from calculations.methods.inputs import property_figures, quantity_figure
from calculations.permits.tables import Displacement, RateRow, Rates
from calculations.plant import Plant
from calculations.records import Quantity
from calculations.trace import Figure, total
from calculations.units import GALLON, HOURS, POUND, Amount, parse_unit


def uses_equation(table: Rates, rate: RateRow, row: Quantity) -> bool:
    return bool(table.equation and rate.equation and row.item != rate.item and row.amount.value)


def counted(rate: RateRow, rows: list[Quantity], month: Month) -> Figure:
    """The month's batches, trucks or hours."""
    parts = [_count(rate, row) for row in rows if not row.fate]
    lacks = [] if parts else [f"{rate.source} has no quantity for {month.name}"]
    return total(f"{rate.item} at {rate.source}", rate.counted_in, parts, lacks=lacks, notes=filter(None, [rate.note]))


def emitted(plant: Plant, table: Rates, rate: RateRow, row: Quantity) -> Figure:
    if table.equation and uses_equation(table, rate, row):
        return _by_equation(plant, table.equation, rate, row)
    count = _count(rate, row)
    most = Figure("The table's maximum", rate.rate, origin=f"{table.condition}, row {rate.row}")
    why = (
        "A count says nothing of each run, so each is taken at the maximum."
        if row.item == rate.item
        else table.otherwise
    )
    pounds = Amount(count.amount.base * rate.rate.base, POUND)
    return Figure(f"{row.item}, by the table", pounds, "count × maximum", (count, most), notes=(why,) if why else ())


def _count(rate: RateRow, row: Quantity) -> Figure:
    if row.item == rate.item:
        return quantity_figure(row)
    figure = Figure(f"A charge of {row.item}", Amount(Decimal(0), rate.counted_in), parts=(quantity_figure(row),))
    if not row.amount.value:
        return figure
    if rate.counted_in == HOURS:
        lack = f"{rate.source} is limited by the hour, and its {row.item} in {row.month.name} does not give the hours"
        return replace(figure, lacks=(lack,))
    note = f"A row with a material's volume is one {rate.counted_in}."
    return replace(figure, amount=Amount(Decimal(1), rate.counted_in), notes=(note,))


def _by_equation(plant: Plant, rule: Displacement, rate: RateRow, row: Quantity) -> Figure:
    label, material = f"{row.item}, by the vapor displaced", plant.material_for(row.item, row.month, row.day)
    if not material or not material.molecular_weight or not material.vapor_pressure:
        lack = f"{row.item} has no molecular weight or no vapor pressure in {row.month.name}"
        return Figure(label, Amount(Decimal(0), POUND), parts=(quantity_figure(row),), lacks=(lack,), known=False)
    gallons, used = converted(row.amount, GALLON.dimensions, material, item=row.item, purpose="the permit's equation")
    weight = material.molecular_weight.to(parse_unit("lb/lbmol"))
    pressure = material.vapor_pressure.to(rule.atmosphere.unit)
    constant = rule.gallons_per_cubic_foot.base * rule.cubic_feet_per_mole.base * rule.atmosphere.value
    return Figure(
        label,
        Amount(gallons * weight.value * pressure.value / constant, POUND),
        f"Q × M × P / ({rule.gallons_per_cubic_foot} gal/ft³ × {rule.cubic_feet_per_mole} ft³/mole "
        f"× {rule.atmosphere})",
        (
            quantity_figure(row),
            *property_figures(row.item, used),
            Figure("M, molecular weight", weight, ref="setup:materials"),
            Figure("P, vapor pressure", pressure, ref="setup:materials"),
        ),
        _count(rate, row).lacks,
        tuple(filter(None, [f"Row {rate.row} may use this equation.", rule.reading])),
        rule.condition,
    )
