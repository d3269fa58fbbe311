"""Reading a condition's parts as agencies print them. What could mean something else is left as it is."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from calculations.errors import quoted, refusal
from calculations.permits.duties import EACH_HAP
from calculations.pollutants import ALL_HAPS, pollutant
from calculations.units import Amount, Unit

YEARLY = ("12-month", "year")
_COUNTS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "ten": 10, "twelve": 12, "fifteen": 15}
_COUNTS |= {"thirty": 30, "sixty": 60, "ninety": 90}
_PERIODS = {
    **dict.fromkeys(("day", "calendar day", "daily"), ("day",)),
    **dict.fromkeys(("mo", "month", "calendar month", "monthly"), ("month",)),
    **dict.fromkeys(("yr", "year", "annual", "yearly"), YEARLY),
    "calendar year": ("year",),
    "rolling year": ("12-month",),
}
_FILLER = re.compile(r"\b(rolling|consecutive|calendar|period|total|sum|basis)\b")
_BEFORE_A_PERIOD = re.compile(r"(?i)\s*(?:/| (?:per|an?|each|(?:in|for|during) (?:any|an?|each)) )\s*")
_HAPS = r"(?:haps?|hazardous air pollutants?(?: \(haps?\))?)"


def in_digits(text: str) -> str:
    """Like "sixty (60) days" and "six-minute"."""
    text = re.sub(r"^[A-Za-z -]+\(([0-9]+)\)", r"\1", text)
    return re.sub(r"^[A-Za-z]+(?=[ -](?!hundred|thousand))", lambda m: str(_COUNTS.get(m[0].lower(), m[0])), text)


def windows_for(period: str) -> tuple[str, ...]:
    """Those that the words can mean. A year alone may be rolling or by the calendar."""
    words = " ".join(period.casefold().rstrip(".").split())
    bare = in_digits(" ".join(_FILLER.sub(" ", words).split()))
    if months := re.fullmatch(r"([1-9][0-9]{0,2})[ -]*(?:months?|mo)", bare):
        return ("month",) if months[1] == "1" else (f"{months[1]}-month",)
    return _PERIODS.get(words, ())


def without_period(text: str) -> tuple[str, tuple[str, ...]]:
    """From 95 tpy or 95 tons in any 12 consecutive months: the amount, and the windows that it can be for."""
    text = re.sub(r"(?i)\s*(?<![a-z])tpy$", " ton/yr", text).strip()
    for mark in _BEFORE_A_PERIOD.finditer(text):
        if windows := windows_for(text[mark.end() :]):
            return text[: mark.start()], windows
    return text, ()


def limit_amount(text: str, window: str, subjects: Iterable[str] = ()) -> Amount:
    """The text may repeat the window, and what is limited, as in 3.5 lb VOC per gallon of coating."""
    amount, windows = without_period(text)
    if windows and window not in windows:
        meant = " or ".join({"year": "a calendar year"}.get(one, f"a {one}") for one in windows)
        meant = re.sub(r"a ([0-9]+)-month", r"\1 consecutive months", meant)
        raise refusal(f"{quoted(text)} is not for the period that is chosen.", f"Choose {meant}, or correct the limit.")
    for name in filter(None, subjects):
        amount = re.sub(rf"(?i)(?<=[a-z.]) (?:of )?{re.escape(name)}(?=$| ?/| per )", "", amount)
    if (found := Amount.parse(amount.replace(" per ", "/"))).value < 0:
        raise refusal("A limit cannot be negative.", "Give zero or more.")
    return found


def number_in(text: str, unit: Unit) -> Decimal:
    """A bound may repeat its monitor's unit. Another unit is more likely a slip than meant."""
    amount = Amount.parse(text)
    if amount.unit.text and replace(amount.unit, text=unit.text) != unit:
        raise refusal(f"{quoted(text)} is not in the monitor's unit.", f"Give it in {unit.text or 'no unit'}.")
    return amount.value


def pollutant_words(text: str) -> str:
    """For "any single HAP", "combined HAPs" and "Nitrogen Oxides (NOx)"."""
    if re.fullmatch(rf"(?i)(?:(?:any|each|a|an|single|individual|one) )+{_HAPS}", text):
        return EACH_HAP
    if re.fullmatch(rf"(?i)(?:(?:all|total|combined|aggregate) )*{_HAPS}(?: combined)?", text):
        return ALL_HAPS
    both = re.fullmatch(r"(.+?) ?\((.+)\)", text)
    return both[2] if both and pollutant(both[1]).listed and pollutant(both[1]) == pollutant(both[2]) else text


def condition_number(text: str) -> str:
    return re.sub(r"(?i)^(?:condition|cond\.) (?:no\. ?)?(?=\S)|(?<=\w)\.$", "", text)
