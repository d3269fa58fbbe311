from collections.abc import Sequence
from dataclasses import dataclass

from calculations.clock import Month
from calculations.trace import listing

# Besides the set-up's sections, a need can be met in these places.
QUANTITIES, EARLIER_TOTALS, READINGS, PERIODS = "quantities", "earlier totals", "readings", "periods"


@dataclass(frozen=True)
class Way:
    """A form that meets a need."""

    label: str
    place: str
    # What to fill in. With `changes`, it names the entry to change, if the set-up has that one.
    values: tuple[tuple[str, str], ...] = ()
    changes: bool = False
    # The fields to bring into view.
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Need:
    text: str
    ways: tuple[Way, ...]
    # A pattern for the calculations' own reasons that say the same.
    repeats: str = ""


def adding(label: str, place: str, **values: str | None) -> Way:
    return Way(label, place, tuple((key, value) for key, value in values.items() if value))


def changing(label: str, section: str, id: str, *keys: str) -> Way:
    return Way(label, section, (("id", id),), changes=True, keys=keys)


def need(text: str, *ways: Way, repeats: str = "") -> Need:
    return Need(text if text.endswith(".") else f"{text}.", ways, repeats)


def months_in_words(months: Sequence[Month]) -> str:
    if len(months) <= 3:
        return listing(month.name for month in months)
    return f"{len(months)} months from {months[0].name} to {months[-1].name}"
