"""Amounts that may still be used. They are rounded down, so that the figure as stated keeps the limit."""

from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal

from calculations.permits.tables import COUNTS
from calculations.units import HOURS, Unit, parse_unit

DIGITS = 6
# Beyond any plant's use in a month, in any unit.
VAST = Decimal(10) ** 12
_TINY = Decimal(10) ** -12
_WHOLE = [parse_unit("each"), *(unit for unit in COUNTS.values() if unit != HOURS)]

Keeps = Callable[[Decimal], bool]


def is_counted(unit: Unit) -> bool:
    return any(unit.converts_to(whole) and unit.scale == 1 for whole in _WHOLE)


def most_that_keeps(keeps: Keeps, edge: Decimal, unit: Unit) -> Decimal:
    """`edge` is where the limit is reached, give or take the last digits. One step more than the answer breaks it."""
    if edge <= _TINY:
        return Decimal(0)
    step = Decimal(1) if is_counted(unit) else Decimal(1).scaleb(min(edge.adjusted() - DIGITS + 1, 0))
    steps = (edge / step).to_integral_value(ROUND_FLOOR)
    return next((n * step for n in (steps + 1, steps, steps - 1) if n > 0 and keeps(n * step)), Decimal(0))


def edge_of(keeps: Keeps) -> Decimal:
    """By halving, for a figure that is not in proportion to use. VAST must break the limit."""
    low, high = _TINY, VAST
    if not keeps(low):
        return Decimal(0)
    while high - low > min(low.scaleb(-DIGITS - 1), Decimal("0.1")):
        middle = (low * high).sqrt()
        low, high = (middle, high) if keeps(middle) else (low, middle)
    return low
