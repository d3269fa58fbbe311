"""One total divided by another."""

from decimal import Decimal

from calculations.trace import Figure
from calculations.units import Amount, Unit


def ratio_of(label: str, unit: Unit, top: Figure, bottom: Figure, when: str) -> Figure:
    """Part of a divisor would overstate the ratio, so it then has no value. Part of the dividend gives "at least"."""
    zero, parts = Amount(Decimal(0), unit), (top, bottom)
    equation = "the first of these / the second"
    if bottom.missing or not top.known:
        return Figure(label, zero, equation, parts, known=False)
    if bottom.amount.value:
        return Figure(label, Amount.of_base(top.amount.base / bottom.amount.base, unit), equation, parts)
    if top.amount.value:
        lack = f"{bottom.label} is zero {when}, so the ratio has no value"
        return Figure(label, zero, equation, parts, (lack,), known=False)
    return Figure(label, zero, equation, parts, notes=("Both are zero, so there is nothing to judge.",))
