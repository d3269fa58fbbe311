"""A closed list of units, and amounts in them.

pint's own list reads MBtu as a million Btu, so the list here is ours. Scales are exact fractions, and the base units
are the US customary ones in which permits are written.
"""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import pint

from calculations.errors import quoted, refusal, suggestion
from calculations.numbers import NUMBER, WORKING, brief, parse_number, plain

# name: (definition, other spellings)
_UNITS = {
    "lb": ("[mass]", "lbs pound pounds"),
    "ton": ("2000 * lb", "tons shortton shorttons"),
    "kg": ("lb / 0.45359237", "kgs kilogram kilograms"),
    "g": ("kg / 1000", "gram grams"),
    "mg": ("g / 1000", ""),
    "tonne": ("1000 * kg", "tonnes metricton metrictons"),
    "Mg": ("tonne", ""),
    "gr": ("lb / 7000", "grain grains"),
    "gal": ("[volume]", "gals gallon gallons"),
    "Mgal": ("1000 * gal", "kgal"),
    "MMgal": ("1000000 * gal", ""),
    "bbl": ("42 * gal", "barrel barrels"),
    "beerbbl": ("31 * gal", "beer-bbl beerbarrel beerbarrels"),
    "L": ("gal / 3.785411784", "liter liters litre litres"),
    "mL": ("L / 1000", "cm3 cc"),
    "m3": ("1000 * L", "m³ m^3"),
    "cf": ("gal * 1728 / 231", "scf ft3 ft³ ft^3 cuft"),
    "ccf": ("100 * cf", ""),
    "Mcf": ("1000 * cf", "Mscf"),
    "MMcf": ("1000000 * cf", "MMscf"),
    "yd3": ("27 * cf", "yd³ yd^3 cuyd cubicyard cubicyards"),
    "Btu": ("[heat]", "Btus"),
    "MBtu": ("1000 * Btu", ""),
    "MMBtu": ("1000000 * Btu", ""),
    "therm": ("100000 * Btu", "therms"),
    "Dth": ("10 * therm", "dekatherm dekatherms"),
    "MJ": ("Btu * 1000000 / 1055.05585262", ""),
    "GJ": ("1000 * MJ", ""),
    "hr": ("[time]", "h hrs hour hours"),
    "min": ("hr / 60", "mins minute minutes"),
    "s": ("min / 60", "sec second seconds"),
    "day": ("24 * hr", "days"),
    # Work and electricity are not heat: a factor per hp-hr does not apply to fuel in Btu.
    "kWh": ("[work]", "kW-hr"),
    "MWh": ("1000 * kWh", "MW-hr"),
    "hph": ("0.74569987158227022 * kWh", "hp-hr bhp-hr"),
    "kW": ("kWh / hr", ""),
    "MW": ("1000 * kW", ""),
    "gpm": ("gal / min", ""),
    "gph": ("gal / hr", ""),
    "lpm": ("L / min", ""),
    "cfm": ("cf / min", "scfm"),
    "cfh": ("cf / hr", "scfh"),
    "ft": ("[length]", "foot feet"),
    "inch": ("ft / 12", "in inches"),
    "m": ("ft / 0.3048", "meter meters"),
    "cm": ("m / 100", ""),
    "mm": ("m / 1000", ""),
    "mile": ("5280 * ft", "mi miles"),
    "ft2": ("ft * ft", "ft² ft^2 sqft"),
    "m2": ("m * m", "m² m^2"),
    "Pa": ("[pressure]", ""),
    "kPa": ("1000 * Pa", ""),
    "mbar": ("100 * Pa", "hPa"),
    "bar": ("100000 * Pa", ""),
    "atm": ("101325 * Pa", ""),
    "psi": ("Pa * 0.45359237 * 9.80665 / 0.00064516", "psid psig"),
    "mmHg": ("atm / 760", "torr"),
    "inHg": ("25.4 * mmHg", ""),
    "mmH2O": ("9.80665 * Pa", "mmWC mmWG mmH₂O mmAq"),
    "cmH2O": ("10 * mmH2O", "cmWC cmH₂O"),
    "inH2O": ("25.4 * mmH2O", 'inWC inWG inH₂O "H2O "WC iwc inAq inchesH2O inchesWC inofwater inchesofwater'),
    "K": ("[temperature]", "kelvin"),
    "degC": ("K", "°C ºC ℃ C celsius"),
    "degF": ("K * 5 / 9", "°F ºF ℉ F fahrenheit"),
    "lbmol": ("[substance]", "lb-mol lb-mole"),
    "mol": ("lbmol / 453.59237", ""),
    "V": ("[voltage]", "volt volts"),
    "kV": ("1000 * V", ""),
    "A": ("[current]", "amp amps"),
    "mA": ("A / 1000", ""),
    "Ah": ("A * hr", "A-hr amp-hr amp-hour amp-hours"),
    "pH": ("[acidity]", ""),
    "batch": ("[batch]", "batches"),
    "truck": ("[truck]", "trucks"),
    "bale": ("[bale]", "bales"),
    "each": ("[count]", "ea unit units piece pieces spark sparks"),
    "percent": ("1 / 100", "% pct wt%"),
    "ppm": ("1 / 1000000", "ppmw ppmv ppmvd"),
}
_KELVIN_AT_ZERO = {"degC": Fraction("273.15"), "degF": Fraction("459.67") * 5 / 9}
_SPELLINGS = {spelling: name for name, (_, others) in _UNITS.items() for spelling in (name, *others.split())}
_CASE_CLASHES = {text for text, count in Counter(s.casefold() for s in _SPELLINGS).items() if count > 1}
_ANY_CASE = {s.casefold(): name for s, name in _SPELLINGS.items() if s.casefold() not in _CASE_CLASHES}
_MULTIPLE = re.compile(r"(?:10\^(1?[0-9])|1[eE]\+?([01]?[0-9])|(10{0,2}(?:,?000)*))\s*(?=\D)")
LONGEST_UNIT = 60

Dimensions = frozenset[tuple[str, int]]


def combined(left: Dimensions, right: Dimensions, power: int = 1) -> Dimensions:
    """The dimensions of left × right^power."""
    exponents = Counter(dict(left))
    exponents.update({name: exponent * power for name, exponent in right})
    return frozenset((name, exponent) for name, exponent in exponents.items() if exponent)


@dataclass(frozen=True)
class Unit:
    text: str
    scale: Fraction
    dimensions: Dimensions
    zero: Fraction = Fraction(0)

    def __str__(self) -> str:
        return self.text

    def converts_to(self, other: "Unit") -> bool:
        return self.dimensions == other.dimensions

    def conversion_to(self, other: "Unit") -> tuple[Fraction, Fraction]:
        """The slope and the intercept that turn a value in this unit into one in the other."""
        if not self.converts_to(other):
            raise refusal(
                f"{self.text or 'A plain number'} does not convert to {other.text or 'a plain number'}.",
                f"Give the amount in {other.text} or another unit of that kind." if other.text else "Drop the unit.",
            )
        return self.scale / other.scale, (self.zero - other.zero) / other.scale


@cache
def _registry() -> Any:
    registry: Any = pint.UnitRegistry(None, non_int_type=Fraction)
    for name, (definition, _) in _UNITS.items():
        registry.define(f"{name} = {definition}")
    return registry


@cache
def _named(name: str) -> Unit:
    scale, root = _registry().get_root_units(name)
    dimensions = frozenset((key, int(power)) for key, power in root.dimensionality.items())
    return Unit(name, Fraction(scale), dimensions, _KELVIN_AT_ZERO.get(name, Fraction(0)))


def _term(text: str, whole: str) -> Unit:
    """One side of a slash: a unit, perhaps after a multiple as in "1000 gal"."""
    multiple, text = 1, text.strip()
    if match := _MULTIPLE.match(text):
        multiple = int(match[3].replace(",", "")) if match[3] else 10 ** int(match[1] or match[2])
        text = text[match.end() :]
    spelling = "".join(text.split()).replace(".", "")
    name = _SPELLINGS.get(spelling) or _ANY_CASE.get(spelling.casefold())
    if name is None:
        remedy = suggestion(spelling, _SPELLINGS, otherwise="Units look like ton, gal, MMcf, MMBtu, hr or lb/1000 gal.")
        raise refusal(f"{quoted(whole)} is not a unit that AirLedger knows.", remedy)
    unit = _named(name)
    return Unit(whole, unit.scale * multiple, unit.dimensions, unit.zero)


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """A unit such as "ton", "lb/1000 gal" or "lb/10^6 scf". Empty text is a plain number."""
    text = " ".join(text.split())
    if not text:
        return Unit("", Fraction(1), frozenset())
    if len(text) > LONGEST_UNIT:
        raise refusal(f"{quoted(text)} is too long to be a unit.", "Units look like ton, gal or lb/1000 gal.")
    top, *bottoms = re.split(r"/| per ", text)
    unit = Unit(text, Fraction(1), frozenset()) if bottoms and top.strip() == "1" else _term(top, text)
    for bottom in (_term(part, text) for part in bottoms):
        unit = Unit(text, unit.scale / bottom.scale, combined(unit.dimensions, bottom.dimensions, -1))
    return unit


def _scaled(value: Decimal, scale: Fraction) -> Decimal:
    return WORKING.divide(WORKING.multiply(value, scale.numerator), scale.denominator)


@dataclass(frozen=True)
class Amount:
    value: Decimal
    unit: Unit

    @classmethod
    def parse(cls, text: str) -> "Amount":
        match = re.fullmatch(rf"({NUMBER})(?![0-9,.])\s*(.*)", text.strip())
        # "2 100 ton" is thousands marked with a space, and would be read as 2 of 100 tons.
        if not match or re.match(r"[0-9]{1,3}\s100\b", text.strip()):
            raise refusal(f"{quoted(text)} is not an amount.", "Write a number and its unit, like 3.1 lb/ton or 95 %.")
        return cls(parse_number(match[1]), parse_unit(match[2]))

    @classmethod
    def of_base(cls, value: Decimal, unit: Unit) -> "Amount":
        return cls(_scaled(value, 1 / unit.scale), unit)

    @property
    def base(self) -> Decimal:
        """The value in pounds, gallons, Btu and hours. A percent becomes a fraction."""
        return _scaled(self.value, self.unit.scale)

    def to(self, unit: Unit) -> "Amount":
        slope, intercept = self.unit.conversion_to(unit)
        return Amount(WORKING.add(_scaled(self.value, slope), _scaled(Decimal(1), intercept)), unit)

    def __str__(self) -> str:
        return f"{brief(self.value, 20)} {self.unit}".strip()

    @property
    def text(self) -> str:
        """As `parse` reads it."""
        return f"{plain(self.value)} {self.unit}".strip()


POUND, TON, GALLON, BTU, HOURS, PERCENT = map(parse_unit, ("lb", "ton", "gal", "Btu", "hr", "%"))
