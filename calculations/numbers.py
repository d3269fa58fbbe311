"""Decimals: how they are read, settled before a verdict, and shown."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from calculations.errors import quoted, refusal

# Wide enough that the error of a chain of divisions stays far below the settled digits.
WORKING = Context(prec=40)
SETTLED = Context(prec=20, rounding=ROUND_HALF_UP)
LARGEST_EXPONENT = 30
NUMBER = r"[-+]?(?:(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"


def parse_number(text: str) -> Decimal:
    """A number with a decimal point, and commas only between groups of three digits."""
    if not re.fullmatch(NUMBER, text.strip()):
        raise refusal(f"{quoted(text)} is not a number.", "Write it like 1250.5, with a point before the decimals.")
    number = Decimal(text.strip().replace(",", ""))
    if number and abs(number.adjusted()) > LARGEST_EXPONENT:
        raise refusal(f"{quoted(text)} is too large or too small to be real.", "Check its digits and its exponent.")
    return number


def settled(value: Decimal) -> Decimal:
    """Drops the last digits' noise, so that 72,574.7792 kg is 80 tons and not 79.999…"""
    return SETTLED.normalize(value) if value else Decimal(0)


def plain(value: Decimal) -> str:
    """Every settled digit, with no exponent."""
    return f"{settled(value):f}"


def shown(value: Decimal, *thresholds: Decimal, places: int = 2) -> str:
    """Rounded half up, with more digits where rounding would hide a small value or its side of a threshold."""
    if value and abs(value) < 1:
        places = max(places, 1 - value.adjusted())
    while True:
        rounded = value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, Context(prec=200))
        if all(rounded.compare(threshold) == value.compare(threshold) for threshold in thresholds):
            return f"{rounded:,f}"
        places += 1


def brief(value: Decimal, digits: int = 9) -> str:
    """For a sentence or a trace: thousands marks and no trailing zeros."""
    return f"{Context(prec=digits, rounding=ROUND_HALF_UP).normalize(value):,f}" if value else "0"
