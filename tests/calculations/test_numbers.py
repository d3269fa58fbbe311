from decimal import Decimal

import pytest

from calculations import InputError
from calculations.numbers import brief, parse_number, plain, settled, shown


@pytest.mark.parametrize(("text", "value"), [("1,250.5", "1250.5"), ("4E-6", "0.000004"), (".5", "0.5"), ("-3", "-3")])
def test_reading_a_number(text, value):
    assert parse_number(text) == Decimal(value)


@pytest.mark.parametrize("text", ["", "1,5", "0,500", "1.2.3", "NaN", "inf", "1_000", "1e99", "1e-99"])
def test_what_is_not_a_real_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_noise_past_twenty_digits_is_dropped():
    assert settled(Decimal("79." + "9" * 30)) == 80


def test_twenty_digits_are_kept():
    assert settled(Decimal("79." + "9" * 18)) < 80


@pytest.mark.parametrize(
    ("value", "limit", "text"),
    [
        ("2.345", "80", "2.35"),
        ("1234.5", "80", "1,234.50"),
        ("0.000412", "80", "0.00041"),
        ("79.996", "80", "79.996"),
        ("80.0004", "80", "80.0004"),
        ("80", "80", "80.00"),
    ],
)
def test_display_rounds_half_up_but_never_hides_the_verdict(value, limit, text):
    assert shown(Decimal(value), Decimal(limit)) == text


def test_numbers_are_written_without_exponents():
    assert plain(Decimal("4E-7")) == "0.0000004"
    assert brief(Decimal("1.2E+6")) == "1,200,000"
