"""The formula for each kind of step in a trace."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from calculations.methods import control
from calculations.methods.balance import SO2_PER_SULFUR
from calculations.methods.choice import content_is_per
from calculations.permits.variables import Equation
from calculations.plant import Plant
from calculations.records import Quantity
from calculations.spreadsheet import coating
from calculations.spreadsheet.efficiency import efficiency
from calculations.spreadsheet.equations import translated
from calculations.spreadsheet.leaves import Scope, quantity_in
from calculations.spreadsheet.terms import ONE, ZERO, Term, called, summed
from calculations.spreadsheet.working import Method, Working
from calculations.totals import TAKEN_OFF
from calculations.trace import Figure
from calculations.units import GALLON, HOURS, POUND, Amount, combined


def method_for(plant: Plant, figure: Figure) -> Method:
    if figure.label == control.LABEL:
        return efficiency
    if not figure.equation:
        return _charge if figure.label.startswith("A charge of ") else _sum
    if _equation_of(plant, figure):
        return _by_equation
    return next((method for start, method in _METHODS.items() if figure.equation.startswith(start)), _unknown)


def _unknown(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    yield from ()


def _sum(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    """A quantity may be followed by the properties that convert it."""
    parts, terms = figure.parts, []
    starts = [index for index, part in enumerate(parts) if part.ref != "setup:materials"]
    for part, *ratios in (parts[start:end] for start, end in pairwise([*starts, len(parts)])):
        if ratios:
            term = working.leaves.converted(quantity_in(part), ratios, figure.amount.unit.dimensions)
            step = Figure(part.label, Amount(part.amount.value, figure.amount.unit), "the quantity, converted")
            terms.append(working.step(step, scope, term.to(figure.amount.unit)))
        else:
            terms.append(working.term(part, scope))
    yield summed(terms)


def _by_factor(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    quantity, *ratios, factor = figure.parts
    per = combined(POUND.dimensions, factor.amount.unit.dimensions, -1)
    yield working.leaves.converted(quantity_in(quantity), ratios, per) * working.leaves.factor(factor)


def _by_content(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    leaves, row = working.leaves, quantity_in(figure.parts[0])
    shares, ratios, escaping = [], list[Figure](), None
    for part in figure.parts[1:]:
        if part.ref == "setup:sources":
            escaping = ONE - leaves.factor(part, row.source)
        elif part.label.startswith("Content of "):
            content = leaves.of_material(row, part.label, part.amount, " ".join(part.notes))
            shares.append(leaves.converted(row, ratios, content_is_per(part.amount)) * content)
            ratios = []
        else:
            ratios.append(part)
    held = summed(shares)
    yield held * escaping if escaping else held * Term.number(SO2_PER_SULFUR) if "sulfur" in figure.equation else held


def _balance(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    used, left = (
        [working.term(part, scope) for part in figure.parts if bool(quantity_in(part.parts[0]).fate) == has_left]
        for has_left in (False, True)
    )
    yield called("MAX", [ZERO, summed(used) - summed(left)]) if left else summed(used)


def _after_control(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    before, credit = (working.term(part, scope) for part in figure.parts)
    yield before * (ONE - credit)


def _not_controlled(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    yield ONE - working.term(figure.parts[0], replace(scope, name=scope.name.removesuffix(" not controlled")))


def _missing_hours(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    absent, needed = (Term.number(int(n.replace(",", ""))) for n in re.findall("[0-9][0-9,]*", figure.equation))
    yield working.term(replace(figure.parts[0], label="The whole period by other methods"), scope) * absent / needed


def _charge(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    unit, used = figure.amount.unit, working.term(figure.parts[0], scope)
    if unit != HOURS:
        yield Term(("IF(", *used.text, ">0,1,0)"), (ONE if used.value else ZERO).value, unit.scale, unit.text)
    yield ZERO


def _by_table(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    count, most = figure.parts
    yield working.term(count, scope) * working.leaves.factor(most, scope.source, scope.name)


def _displaced(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    quantity, *ratios, weight, pressure = figure.parts
    leaves, row = working.leaves, quantity_in(quantity)
    if not (rule := working.plant.tabled[row.source].table.equation):
        return
    constants = {
        "Gallons in a cubic foot": rule.gallons_per_cubic_foot,
        "Cubic feet in a pound-mole": rule.cubic_feet_per_mole,
        "Atmospheric pressure": rule.atmosphere,
    }
    cubic, mole, atmosphere = (leaves.factor(Figure(k, v, origin=rule.condition)) for k, v in constants.items())
    gallons = leaves.converted(row, ratios, GALLON.dimensions).to(GALLON)
    m, p = (leaves.of_material(row, part.label, part.amount) for part in (weight, pressure))
    yield gallons * m * p / (cubic * mole * atmosphere)


def _one_batch(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    whole = working.term(figure.parts[0], scope)
    for row in _quantities_in(figure):
        yield whole / working.leaves.quantity(row)


def _quantities_in(figure: Figure) -> Iterator[Quantity]:
    if isinstance(figure.entry, Quantity):
        yield figure.entry
    for part in figure.parts:
        yield from _quantities_in(part)


def _taken_off(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    yield ZERO - working.term(figure.parts[0], scope)


def _largest(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    terms = [working.term(part, scope) for part in figure.parts]
    yield called("MAX", terms) if len(terms) > 1 else terms[0]


def ratios_of(top: Term, bottom: Term) -> Iterator[Term]:
    yield (ratio := top / bottom)
    if not top.value and not bottom.value:
        text = ("IF(AND(", *top.text, "=0,", *bottom.text, "=0),0,", *ratio.text, ")")
        yield replace(ratio, text=text, value=ZERO.value)


def _ratio(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    return ratios_of(*(working.term(part, Scope(scope.month, scope.period)) for part in figure.parts))


def _equation_of(plant: Plant, figure: Figure) -> Equation | None:
    equations = (v for pack in plant.packs for v in pack.variables if isinstance(v, Equation))
    return next((variable for variable in equations if variable.formula.text == figure.equation), None)


def _by_equation(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    variable = _equation_of(working.plant, figure)
    assert variable
    factors = {(factor.name, factor.cite) for pack in working.plant.packs for factor in pack.factors}
    terms = {}
    for name, part in zip(variable.formula.names, figure.parts, strict=True):
        is_listed = (name, part.origin) in factors and not part.parts
        terms[name] = working.leaves.factor(part) if is_listed else working.term(part, Scope(scope.month, scope.period))
    yield (term := translated(variable.formula, terms))
    yield called("MAX", [ZERO, term])


# By the start of the step's equation.
_METHODS: dict[str, Method] = {
    "quantity × factor": _by_factor,
    "quantity × content": _by_content,
    "a − b − c": _balance,
    "before control ×": _after_control,
    "100 % − CE": _not_controlled,
    "the period by other methods ×": _missing_hours,
    "count × maximum": _by_table,
    "Q × M × P": _displaced,
    "the total / its count": _one_batch,
    "the largest of these": _largest,
    "the first of these / the second": _ratio,
    TAKEN_OFF: _taken_off,
    "V × ": coating.voc_used,
    "Σ V × VS × CS": coating.weighted_content,
    "the highest CS": coating.highest_content,
    "C / (1 − C / d)": coating.allowed,
    "(VOCa − S) / VOCa": coating.required,
    "stated × (1 − bypassed": coating.achieved,
}
