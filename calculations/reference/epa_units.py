"""EPA's codes for units, in ours. Each is exact, and a code that is not here cannot be used."""

from decimal import Decimal

from calculations.reference.webfire import Row
from calculations.units import Unit, parse_unit

# code: (our unit, how many of ours make one of EPA's)
_MASSES = {
    "LB": ("lb", "1"),
    "KG": ("kg", "1"),
    "G": ("g", "1"),
    "MILLIGRM": ("mg", "1"),
    "UG": ("mg", "0.001"),
    "GR": ("gr", "1"),
}
_PER = {
    "TON": "ton",
    "E3TON": "1000 ton",
    "MEGAGRAM": "tonne",
    "KG": "kg",
    "LB": "lb",
    "E2LB": "100 lb",
    "E3LB": "1000 lb",
    "E6BTU": "MMBtu",
    "MW-HR": "MWh",
    "E3HP-HR": "1000 hp-hr",
    "E5HP-HR": "100,000 hp-hr",
    "E3AMP-HR": "1000 amp-hr",
    "GAL": "gal",
    "E3GAL": "1000 gal",
    "E6GAL": "10^6 gal",
    "E3BBL": "1000 bbl",
    "BBL50GAL": "gal",
    "FT3": "ft3",
    "E3FT3": "1000 ft3",
    "FT3SD": "scf",
    "E3FT3SD": "1000 scf",
    "E6FT3SD": "MMscf",
    "YD3": "yd3",
    "FT": "ft",
    "MILE": "mile",
    "FT2": "ft2",
    "E3FT2": "1000 ft2",
    "E6FT2": "10^6 ft2",
    "HR": "hr",
    "EACH": "each",
    "E3EACH": "1000 each",
    "BALE": "bale",
}
_GALLONS_IN = {"BBL50GAL": 50}
_ACTIONS = {"I": "used", "O": "produced or handled", "E": "in place"}


def why_no_unit(row: Row) -> str:
    mass, per = row.unit.split("/")
    if per == "ACRE-YR" or row.says("is an hourly emission rate"):
        return "It is per area and per time at once, which no record of a quantity gives."
    return "" if mass in _MASSES and per in _PER else f"AirLedger has no unit for EPA's {row.unit}."


def unit_of(row: Row) -> tuple[Unit, Decimal]:
    """Our unit, and what to multiply EPA's number by."""
    mass, per = row.unit.split("/")
    name, scale = _MASSES[mass]
    # A barrel of beer is 31 gallons, and one of oil 42.
    bottom = "1000 beer-bbl" if (per, row.material) == ("E3BBL", "Beer") else _PER[per]
    return parse_unit(f"{name}/{bottom}"), Decimal(scale) / _GALLONS_IN.get(per, 1)


def activity_of(row: Row) -> str:
    """What the unit is of, like "natural gas used"."""
    if row.material == "Heat" and row.action == "I":
        return "heat input"
    return f"{row.material.lower()} {_ACTIONS[row.action]}"


def unit_caution(row: Row) -> str:
    if row.material == "Exhaust Gas":
        return "This is a concentration. The item's quantity must be the volume of dry exhaust, and not of fuel."
    if "beer-bbl" in unit_of(row)[0].text:
        return "A barrel of beer is 31 gallons. Record it in beer-bbl or gal, since bbl is the oil barrel of 42."
    if "-inch" in row.material:
        return f"Record the area as {row.material.lower()}: convert other thicknesses to that one first."
    return ""
