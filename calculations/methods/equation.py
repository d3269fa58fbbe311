"""Works out a pack's own variables for one month or day, in the order in which the pack declares them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from calculations.clock import Month
from calculations.emissions import SourceEmissions
from calculations.facility import Factor
from calculations.methods.activity import Activity
from calculations.methods.choice import best_factor
from calculations.methods.device_tests import measured_figure
from calculations.methods.downtime import downtime
from calculations.methods.inputs import factor_figure
from calculations.methods.ratio import ratio_of
from calculations.monitoring import MonitorLog
from calculations.operations import Operations
from calculations.permits.format import Pack
from calculations.permits.variables import Downtime, Emission, Equation, NamedFactor, QuantityTotal, Ratio, RunningTime
from calculations.trace import Figure, unknown
from calculations.units import Amount


def pack_figures(
    operations: Operations,
    logs: Mapping[str, MonitorLog],
    sources: Sequence[SourceEmissions],
    pack: Pack,
    month: Month,
    day: date | None = None,
    only: str | None = None,
) -> dict[str, Figure]:
    """With `only`, just that variable and what it needs."""
    activity, when = Activity(operations, month, day), f"on {day}" if day else f"in {month.name}"
    doubted = (n for v in pack.variables if isinstance(v, Equation) for d in v.incomplete for n in d.when.names)
    needed = pack.behind(only, *doubted) if only else None
    variables = [variable for variable in pack.variables if needed is None or variable.name in needed]
    figures = {factor.name: _factor(operations, factor, month, day) for factor in pack.factors}
    for variable in variables:
        gives_emissions = variable.name in pack.emission_inputs
        match variable:
            case QuantityTotal():
                figure = activity.quantity(variable, gives_emissions=gives_emissions)
            case RunningTime():
                may_assume = gives_emissions and variable.name not in pack.limited_figures
                figure = activity.running_time(variable, may_assume=may_assume, must_show=not pack.sources)
            case Emission():
                figure = activity.emission(variable, sources, gives_emissions=gives_emissions)
            case Downtime():
                figure = downtime(operations, logs, variable, month, activity.span)
            case Equation():
                figure = _equation(variable, figures, when)
            case Ratio():
                figure = ratio_of("", variable.unit, figures[variable.of], figures[variable.to], when)
        figures[variable.name] = replace(
            figure,
            label=_label(variable.name, variable.title),
            amount=figure.amount.to(variable.unit),
            notes=(*figure.notes, *filter(None, [variable.reading])),
            origin=variable.condition or "",
        )
    return {variable.name: figures[variable.name] for variable in variables}


def _label(name: str, title: str) -> str:
    return name if name == title else f"{name}, {title}"


def _factor(operations: Operations, declared: NamedFactor, month: Month, day: date | None) -> Figure:
    """The latest test counts, whether it is given as a factor or as a test of the device."""
    own = best_factor([f for f in operations.plant.facility.factors if f.name == declared.name], month, day)
    figure = _given(declared, own, month)
    if not declared.test:
        return figure
    tested_on = own.first_day if own and own.basis == "test" else date.min
    for test in operations.plant.tests[declared.test.device]:
        if test.pollutant not in (None, declared.test.pollutant) or not tested_on <= test.date <= (
            day or month.last_day
        ):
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


def _equation(variable: Equation, figures: Mapping[str, Figure], when: str) -> Figure:
    values = {name: figure.amount.base if figure.known else None for name, figure in figures.items()}
    parts = tuple(figures[name] for name in variable.formula.names)
    lacks = [f"{doubt.because} {when}" for doubt in variable.incomplete if doubt.when.holds(values)]
    # A doubt that rests on an incomplete figure is not ruled out.
    tested = [name for doubt in variable.incomplete for name in doubt.when.names if name not in variable.formula.names]
    lacks += [gap for name in tested for gap in figures[name].missing]
    value = variable.formula.value(values)
    if variable.formula.value(values, whole=True) is None and all(part.known for part in parts):
        lacks.append(f"The equation for {variable.name} divides by zero, or has no real value, {when}")
    if variable.adds_up and value and value < 0:
        value = Decimal(0)
        lacks.append(f"The equation for {variable.name} comes out negative {when}")
    amount = Amount.of_base(value or Decimal(0), variable.unit)
    return Figure("", amount, variable.formula.text, parts, tuple(lacks), known=value is not None)
