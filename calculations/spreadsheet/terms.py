"""Pieces of a formula, each with its exact value and its unit. Conversions appear where units meet."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal, Inexact
from fractions import Fraction

from calculations.spreadsheet.grid import Cells, Line, Text
from calculations.units import Amount, Unit

SUM, PRODUCT, ATOM = range(3)
_ONE = Fraction(1)


@dataclass(frozen=True)
class Term:
    text: Text
    # None where it divides by zero.
    value: Fraction | None
    # What its value is multiplied by to give base units, and its unit in words.
    scale: Fraction = _ONE
    units: str = ""
    binding: int = ATOM
    conversions: tuple[str, ...] = ()
    # Its cell holds a word, which only SUM passes over.
    is_missing: bool = False

    @classmethod
    def of(cls, line: Line, value: Decimal | Fraction | None, unit: Unit, *, is_missing: bool = False) -> "Term":
        exact = None if value is None else Fraction(value)
        return cls((Cells((line,)),), exact, unit.scale, unit.text, is_missing=is_missing)

    @classmethod
    def number(cls, value: Decimal | int) -> "Term":
        return cls((f"{Decimal(value):f}",), Fraction(value))

    @property
    def line(self) -> Line | None:
        """If it is only a reference."""
        return self.text[0].lines[0] if len(self.text) == 1 and isinstance(self.text[0], Cells) else None

    def __mul__(self, other: "Term") -> "Term":
        value = None if self.value is None or other.value is None else self.value * other.value
        units = " × ".join(filter(None, [self.units, other.units]))
        text = (*self.within(PRODUCT), "*", *other.within(PRODUCT))
        return Term(text, value, self.scale * other.scale, units, PRODUCT, (*self.conversions, *other.conversions))

    def __truediv__(self, other: "Term") -> "Term":
        value = None if self.value is None or not other.value else self.value / other.value
        units = f"{self.units or 1} ÷ ({other.units})" if other.units else self.units
        text = (*self.within(PRODUCT), "/", *other.within(ATOM))
        return Term(text, value, self.scale / other.scale, units, PRODUCT, (*self.conversions, *other.conversions))

    def __add__(self, other: "Term") -> "Term":
        a, b = alike([self, other])
        return joined((*a.text, "+", *b.text), [a, b], sum, SUM)

    def __sub__(self, other: "Term") -> "Term":
        a, b = alike([self, other])
        return joined((*a.text, "-", *b.within(PRODUCT)), [a, b], lambda values: values[0] - values[1], SUM)

    def within(self, binding: int) -> Text:
        return self.text if self.binding >= binding else ("(", *self.text, ")")

    def to(self, unit: Unit) -> "Term":
        return self.rescaled(unit.scale, unit.text)

    def rescaled(self, scale: Fraction, units: str) -> "Term":
        if scale == self.scale or self.text == ZERO.text:
            return replace(self, scale=scale, units=units)
        ratio = self.scale / scale
        step = _step(ratio)
        said = f"{self.units or 'a fraction'} to {units or ('a fraction' if self.units == '%' else 'base units')}:"
        said += step.replace("*", " × ").replace("/", " ÷ ")
        value = None if self.value is None else self.value * ratio
        return Term((*self.within(PRODUCT), step), value, scale, units, PRODUCT, (*self.conversions, said))

    def gives(self, amount: Amount) -> bool:
        """The figure's own arithmetic is rounded at 40 digits, and settled at 20."""
        value, wanted = self.to(amount.unit).value, Fraction(amount.value)
        return value is not None and abs(value - wanted) <= abs(wanted) / 10**18 + Fraction(1, 10**30)


ZERO, ONE = Term.number(0), Term.number(1)


def alike(terms: Sequence[Term]) -> list[Term]:
    """In the unit that they share, or else in base units. Zero fits any."""
    others = [term for term in terms if term.text != ZERO.text] or [ZERO]
    if all(term.scale == others[0].scale for term in others):
        return [term.rescaled(others[0].scale, others[0].units) for term in terms]
    units = next((term.units for term in others if term.scale == 1), "")
    return [term.rescaled(_ONE, units) for term in terms]


def joined(text: Text, terms: Sequence[Term], value: Callable[..., Fraction], binding: int = ATOM) -> Term:
    """Of terms that are alike."""
    values = [term.value for term in terms]
    conversions = tuple(said for term in terms for said in term.conversions)
    return Term(text, None if None in values else value(values), terms[0].scale, terms[0].units, binding, conversions)


def called(name: str, terms: Sequence[Term]) -> Term:
    """MIN or MAX."""
    terms = alike(terms)
    text = [part for term in terms for part in (",", *term.text)][1:]
    return joined((f"{name}(", *text, ")"), terms, min if name == "MIN" else max)


def summed(terms: Iterable[Term]) -> Term:
    """Cells in one unit are added by one SUM, so that neighbors become a range."""
    cells: dict[Fraction, list[Term]] = defaultdict(list)
    others: list[Term] = []
    for term in terms:
        (cells[term.scale] if term.line else others).append(term)
    sums = [
        joined(("SUM(", Cells(tuple(term.line for term in same if term.line)), ")"), same, sum)
        if len(same) > 1 or same[0].is_missing
        else same[0]
        for same in cells.values()
    ]
    first, *rest = alike([*sums, *others]) or [ZERO]
    return sum(rest, first)


def _step(ratio: Fraction) -> str:
    """As a person would write it: *2000, /0.45359237, or *1728/231 in its lowest terms."""
    ways = [f"{sign}{digits}" for sign, by in (("*", ratio), ("/", 1 / ratio)) if (digits := _exactly(by))]
    return min(ways, key=len, default=f"*{ratio.numerator}/{ratio.denominator}")


def _exactly(ratio: Fraction) -> str:
    try:
        return f"{Context(prec=15, traps=[Inexact]).divide(ratio.numerator, ratio.denominator):f}"
    except Inexact:
        return ""
