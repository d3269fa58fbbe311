"""The listed pollutants as suggestions, and what a name counts toward."""

from functools import cache

from calculations.errors import InputError
from calculations.materials import SOLIDS, SULFUR
from calculations.pollutants import ALL_HAPS, Pollutant, listed_pollutants, may_belong_to, parse_pollutant, pollutant

_GIVES = {SULFUR: "Not a HAP. It gives SO2.", SOLIDS: "Not a HAP. It gives particulate matter."}


@cache
def suggestions() -> dict[str, str]:
    """Each name that can be typed, with its CAS numbers, its other names and whether it is a HAP."""
    return {name: " · ".join([*others, _standing(listed, name)]) for listed, (name, *others) in listed_pollutants()}


def _standing(listed: Pollutant, given: str) -> str:
    if listed.name == ALL_HAPS:
        return "all HAPs together"
    if not listed.hap:
        return "not a HAP"
    toward = listed.groups or ((listed.name,) if listed.name != given.casefold() else ())
    return f"a HAP, counted as {' and as '.join(toward)}" if toward else "a HAP"


def verdict_on(text: str) -> tuple[str, str]:
    """A line of a material's contents as hap, other, unknown or refused, and the same in a sentence."""
    if gives := _GIVES.get(text.casefold().replace("sulphur", SULFUR)):
        return "other", gives
    try:
        name = parse_pollutant(text)
    except InputError as error:
        return "refused", str(error)
    if (found := pollutant(name)).listed:
        standing = _standing(found, text)
        named = "" if found.hap or name.casefold() == text.casefold() else f" ({name})"
        return "hap" if found.hap or name == ALL_HAPS else "other", f"{standing[0].upper()}{standing[1:]}{named}."
    remedy = "If it belongs to a listed group, like glycol ethers or lead compounds, write the group's name."
    if not may_belong_to(name, ALL_HAPS):
        remedy = "Try its CAS number, in case it is listed under another name."
    return "unknown", f"Not recognized, so it counts toward no HAP total. {remedy}"
