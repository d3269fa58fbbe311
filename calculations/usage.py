"""Quantities that are worked out, not measured: usage from stock, and one shipment's share in each month."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_DOWN, Decimal, localcontext

from calculations.clock import Month
from calculations.errors import refusal
from calculations.numbers import WORKING, brief

# Further decimals in a share, beyond those of the amount that is shared out.
EXTRA_PLACES = 3


def used_from_stock(opening: Decimal, purchases: Sequence[Decimal], closing: Decimal) -> Decimal:
    for field, amounts in (("opening", [opening]), ("purchases", purchases), ("closing", [closing])):
        if any(amount < 0 for amount in amounts):
            raise refusal("An amount is negative.", "Give zero or more.", field=field)
    with localcontext(WORKING):
        available = opening + sum(purchases)
        if closing > available:
            message = f"More is in stock at the end than the {brief(available, 20)} that there was to use."
            raise refusal(message, "Check the counts, and whether a purchase is missing.", field="closing")
        return available - closing


def spread(amount: Decimal, weights: Mapping[Month, Decimal]) -> dict[Month, Decimal]:
    """In proportion to the weights, and adding up to the amount exactly. A month without weight gets no share."""
    with localcontext(WORKING):
        whole = sum(weights.values())
        if not whole:
            raise refusal("None of it was used in those months.", "Enter the usage first, or choose other months.")
        step = Decimal(1).scaleb(max(min(int(amount.as_tuple().exponent), 0) - EXTRA_PLACES, amount.adjusted() - 25))
        shares = {
            month: (amount * weight / whole).quantize(step, ROUND_DOWN) for month, weight in weights.items() if weight
        }
        shares[max(shares, key=weights.__getitem__)] += amount - sum(shares.values())
        return {month: share.normalize() for month, share in shares.items()}
