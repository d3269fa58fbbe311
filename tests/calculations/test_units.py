from decimal import Decimal

import pytest

from calculations import InputError
from calculations.numbers import settled
from calculations.units import Amount, parse_unit


@pytest.mark.parametrize(
    ("given", "unit", "expected"),
    [
        ("1 ton", "lb", "2000"),
        ("1 tonne", "kg", "1000"),
        ("1 Mg", "kg", "1000"),
        ("1000 mg", "g", "1"),
        ("72,574.7792 kg", "ton", "80"),
        ("1 gal", "L", "3.785411784"),
        ("1 Mcf", "cf", "1000"),
        ("1 MMscf", "cf", "1000000"),
        ("1 ccf", "scf", "100"),
        ("1 Mgal", "gal", "1000"),
        ("1 MBtu", "Btu", "1000"),
        ("1 mmbtu", "Btu", "1000000"),
        ("1 therm", "MMBtu", "0.1"),
        ("20 lb/1000 gal", "lb/gal", "0.02"),
        ("20 lb per 1,000 gal", "lb/gal", "0.02"),
        ("100 lb/10^6 scf", "lb/MMcf", "100"),
        ("9 lb/10^12 Btu", "lb/MMBtu", "0.000009"),
        ("1 g/kg", "lb/ton", "2"),
        ("100 °C", "degF", "212"),
        ("90 min", "hr", "1.5"),
    ],
)
def test_conversion(given, unit, expected):
    assert settled(Amount.parse(given).to(parse_unit(unit)).value) == Decimal(expected)


@pytest.mark.parametrize(("given", "unit"), [("1 gal", "lb"), ("1 MMcf", "MMBtu"), ("1 kWh", "Btu"), ("1", "ton")])
def test_different_kinds_do_not_convert(given, unit):
    with pytest.raises(InputError, match="does not convert"):
        Amount.parse(given).to(parse_unit(unit))


@pytest.mark.parametrize("text", ["5 MG", "5 MT", "5 furlongs", "5 lb/", "ton", "1,5 ton", "2 100 ton", "12 000 lb"])
def test_an_amount_that_could_be_misread_is_refused(text):
    with pytest.raises(InputError):
        Amount.parse(text)


def test_a_misspelled_unit_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "gallons"'):
        parse_unit("galons")


@pytest.mark.parametrize("text", ["8E-3 lb/ton", "95 %", "5 1000 gal"])
def test_an_amount_reads_back_from_its_text(text):
    assert Amount.parse(Amount.parse(text).text) == Amount.parse(text)


@pytest.mark.parametrize(
    ("given", "unit", "value"),
    [("2 cubic yards", "ft3", 54), ("2 beer-bbl", "gal", 62), ("2 amp-hr", "Ah", 2), ("2 bales", "bale", 2)],
)
def test_the_units_of_particular_trades(given, unit, value):
    assert Amount.parse(given).to(parse_unit(unit)).value == value
