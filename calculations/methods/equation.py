"""Works out a pack's own variables for one month, in the order in which the pack declares them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from calculations.clock import Month
from calculations.conversion import converted
from calculations.facility import Factor
from calculations.methods.choice import best_factor, pollutants_of
from calculations.methods.device_tests import measured_figure
from calculations.methods.downtime import downtime, running_time
from calculations.methods.inputs import factor_figure, property_figures, quantity_figure
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.permits.format import Downtime, Equation, NamedFactor, Pack, QuantityTotal, RunningTime
from calculations.trace import Figure, listing, unknown
from calculations.units import Amount


def pack_figures(operations: Operations, logs: Mapping[str, MonitorLog], pack: Pack, month: Month) -> dict[str, Figure]:
    figures = {factor.name: _factor(operations, factor, month) for factor in pack.factors}
    for variable in pack.variables:
        match variable:
            case QuantityTotal():
                figure = _quantity_total(operations, variable, month)
            case RunningTime():
                figure = running_time(operations, variable, month)
            case Downtime():
                figure = downtime(operations, logs, variable, month)
            case Equation():
                figure = _equation(variable, figures, month)
        figures[variable.name] = replace(
            figure,
            label=_label(variable.name, variable.title),
            amount=figure.amount.to(variable.unit),
            notes=(*figure.notes, *filter(None, [variable.reading])),
            origin=variable.condition or "",
        )
    return {variable.name: figures[variable.name] for variable in pack.variables}


def _label(name: str, title: str) -> str:
    return name if name == title else f"{name}, {title}"


def _factor(operations: Operations, declared: NamedFactor, month: Month) -> Figure:
    """The latest test counts, whether it is given as a factor or as a test of the device."""
    own = best_factor([f for f in operations.plant.facility.factors if f.name == declared.name], month)
    figure = _given(declared, own, month)
    if not declared.test:
        return figure
    tested_on = own.first_day if own and own.basis == "test" else date.min
    for test in operations.plant.tests[declared.test.device]:
        if test.pollutant not in (None, declared.test.pollutant) or not tested_on <= test.date <= month.last_day:
            continue
        is_lower = figure.known and test.efficiency.base < figure.amount.base
        if is_lower or (test.approved and test.date > tested_on):
            note = f"The test of {declared.test.device} on {test.date} replaces the earlier figure."
            figure = replace(measured_figure(declared.test.device, test, note, ""), label=figure.label)
    return figure


def _given(declared: NamedFactor, own: Factor | None, month: Month) -> Figure:
    label = _label(declared.name, declared.title)
    if own:
        note = "A tested factor replaces the listed one." if own.basis == "test" else "No tested factor is in force."
        return replace(factor_figure(label, own), notes=(note,))
    if declared.value:
        return Figure(label, declared.value, origin=declared.cite)
    return unknown(label, declared.unit, f"No value of {declared.name} ({declared.cite}) is in force in {month.name}")


def _quantity_total(operations: Operations, variable: QuantityTotal, month: Month) -> Figure:
    plant = operations.plant
    value, parts, silent, strays = Decimal(0), [], [], []
    for source in variable.sources:
        used_rows = [row for row in operations.quantities(source, month) if not row.fate]
        rows = [row for row in used_rows if variable.item in plant.names_of(row.item)]
        strays += [row for row in used_rows if row.amount.value and not plant.is_in_an_equation(source, row.item)]
        if not rows and operations.in_service(source, month):
            silent.append(source)
        for row in rows:
            material = plant.material_for(row.item, month, row.day)
            base, used = converted(row.amount, variable.unit.dimensions, material, item=row.item, purpose=variable.name)
            value += base
            parts += [quantity_figure(row), *property_figures(row.item, used)]
    lacks = [f"No quantity of {variable.item} for {listing(silent)} in {month.name}"] if silent else []
    lacks += [
        f"{row.item} at {row.source} is not in the permit's equation, and has no factor and no content"
        for row in strays
        if not pollutants_of(plant, row.source, row.item)
    ]
    flags = dict.fromkeys(f"The permit's equation leaves out {row.item} at {row.source}." for row in strays)
    amount = Amount.of_base(value, variable.unit)
    return Figure("", amount, parts=tuple(parts), lacks=tuple(dict.fromkeys(lacks)), flags=tuple(flags))


def _equation(variable: Equation, figures: Mapping[str, Figure], month: Month) -> Figure:
    values = {name: figure.amount.base if figure.known else None for name, figure in figures.items()}
    parts = tuple(figures[name] for name in variable.formula.names)
    lacks = [f"{doubt.because} in {month.name}" for doubt in variable.incomplete if doubt.when.holds(values)]
    # A doubt that rests on an incomplete figure is not ruled out.
    tested = [name for doubt in variable.incomplete for name in doubt.when.names if name not in variable.formula.names]
    lacks += [gap for name in tested for gap in figures[name].missing]
    value = variable.formula.value(values)
    if variable.formula.value(values, whole=True) is None and all(part.known for part in parts):
        lacks.append(f"The equation for {variable.name} divides by zero, or has no real value, in {month.name}")
    if variable.adds_up and value and value < 0:
        value = Decimal(0)
        lacks.append(f"The equation for {variable.name} comes out negative in {month.name}")
    amount = Amount.of_base(value or Decimal(0), variable.unit)
    return Figure("", amount, variable.formula.text, parts, tuple(lacks), known=value is not None)
