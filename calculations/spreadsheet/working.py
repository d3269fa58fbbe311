"""Turns a trace into lines of Calculation. A formula that does not give its figure is never used."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

from calculations.plant import Plant
from calculations.records import Quantity
from calculations.spreadsheet.grid import CALCULATION, FORMULA, NOTES, VALUE, Grid, Line, Pending
from calculations.spreadsheet.leaves import Leaves, Scope
from calculations.spreadsheet.terms import ZERO, Term
from calculations.trace import Figure

MISSING = "missing"
MOST_NOTES = 4
_FIXED = "A fixed number from AirLedger. It does not follow the inputs."
_FROM_TIMES = ("the time in which any of them", "both times together")
# It offers formulas for a figure, the best first.
Method = Callable[["Working", Figure, Scope], Iterable[Term]]


def sentences(texts: Iterable[str]) -> str:
    texts = [text if text.endswith(".") else f"{text}." for text in dict.fromkeys(texts)]
    return " ".join([*texts[:MOST_NOTES], *[f"And {len(texts) - MOST_NOTES} more."] * (len(texts) > MOST_NOTES)])


def identity(figure: Figure, scope: Scope) -> Hashable:
    """The same for a figure and its copies that differ only in their remarks."""
    return scope.period, figure.label, id(figure.parts), figure.amount.value


class Working:
    def __init__(self, plant: Plant, method_for: Callable[[Plant, Figure], Method]) -> None:
        self.plant, self.grid, self._method_for = plant, Grid(), method_for
        self.leaves = Leaves(self.grid, plant)
        # The figures that have a line among the totals, by `identity`.
        self.totals: Mapping[Hashable, Callable[[], Term]] = {}
        # With the figure, so that its parts' id is not used again.
        self._done: dict[Hashable, tuple[Figure, Term]] = {}

    def term(self, figure: Figure, scope: Scope) -> Term:
        """A reference to the figure's cell."""
        scope, key = self._narrowed(figure, scope), identity(figure, scope)
        if figure.parts and key in self._done:
            return self._done[key][1]
        if not figure.ref and key in self.totals:
            return self.totals[key]()
        term = self._leaf(figure, scope) or self.step(figure, scope, self.formula(figure, scope))
        self._done[key] = figure, term
        return term

    def formula(self, figure: Figure, scope: Scope) -> Term | None:
        """In the figure's unit. None if it is unknown, or no formula gives it."""
        if not figure.known:
            return None
        if leaf := self._leaf(figure, scope):
            return leaf
        offered = self._method_for(self.plant, figure)(self, figure, scope)
        if found := next((term for term in offered if term.gives(figure.amount)), None):
            return found.to(figure.amount.unit)
        self.grid.fallbacks.append(f"{figure.label}, {scope.period}")
        return None

    def step(self, figure: Figure, scope: Scope, formula: Term | None) -> Term:
        if formula and formula.line and figure.label == "Before control":
            return formula
        cells = {"Period": scope.period, "Source": scope.source, "Result": scope.name, "Step": figure.label}
        line = Line(CALCULATION, {**cells, NOTES: sentences([*figure.lacks, *figure.flags])}, ())
        line.order = (scope.month, not scope.source, scope.source, scope.name)
        self.fill(line, figure, formula)
        # A day's figure and its month's share their first steps.
        key = (scope.month, scope.source, scope.name, figure.label, formula.text if formula else figure.amount.value)
        is_constant = not formula or all(isinstance(part, str) for part in formula.text)
        return self.reference(self.grid.add((key, is_constant and scope.period), line), figure, formula)

    def fill(self, line: Line, figure: Figure, formula: Term | None) -> None:
        how = figure.equation or ("the sum of its parts" if len(figure.parts) > 1 else "")
        line.cells |= {"Unit": figure.amount.unit.text, "How": how}
        line.is_lower_bound = figure.known and bool(figure.missing)
        if formula is None or formula.value is None:
            line.cells |= {VALUE: figure.amount.value, FORMULA: _FIXED} if figure.known else {VALUE: MISSING}
        elif formula.text == ZERO.text:
            line.cells |= {VALUE: Decimal(0), "How": sentences(figure.notes[:1]) or "Nothing is on record."}
        else:
            line.cells[VALUE] = Pending(formula.text, formula.value)
            line.cells["Unit conversions"] = "; ".join(dict.fromkeys(formula.conversions))

    def reference(self, line: Line, figure: Figure, formula: Term | None) -> Term:
        value = formula.value if formula else figure.amount.value
        return Term.of(line, value, figure.amount.unit, is_missing=not figure.known)

    def _leaf(self, figure: Figure, scope: Scope) -> Term | None:
        if isinstance(figure.entry, Quantity):
            return self.leaves.quantity(figure.entry)
        if figure.ref == "setup:carried_in":
            return self.leaves.carried(
                figure, scope if scope.source or " from " in figure.label else replace(scope, name=figure.label)
            )
        if figure.ref.startswith(("readings:", "periods:")) or figure.equation.startswith(_FROM_TIMES):
            return self.leaves.measured(figure, scope)
        if figure.ref.startswith("setup:"):
            return self.leaves.factor(figure, scope.source)
        return None

    def _narrowed(self, figure: Figure, scope: Scope) -> Scope:
        """A source's share of a total is labeled like "VOC from L1"."""
        name, found, source = figure.label.partition(" from ")
        if found and source in self.plant.sources and not figure.equation:
            return replace(scope, name="HAP" if name == "All HAPs" else name, source=source)
        return scope
