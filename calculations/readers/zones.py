"""The time zone that a file states for itself, in a time column's name or above its header."""

import re
from collections.abc import Iterable
from contextlib import suppress

from calculations.clock import Clock
from calculations.errors import InputError, quoted
from calculations.readers.dates import ZONE_HOURS
from calculations.readers.table import Table, words

_REGIONS = {
    "eastern": "America/New_York",
    "central": "America/Chicago",
    "mountain": "America/Denver",
    "pacific": "America/Los_Angeles",
}
_REGION = rf"\b({'|'.join(_REGIONS)})(?: time| *$)"
_LABELED = r"(?i)(?:time ?zone\W+|\btime(?:stamp)?s (?:are |shown )*(?:in |(?=UTC|GMT)))(.+)"


def stated_clock(table: Table, names: Iterable[str], above: Iterable[list[str]]) -> Clock | None:
    for name in names:
        if clock := _clock_in(table, re.sub(r"(?:_|(?<=[a-z]))(?=UTC|GMT|[Uu]tc)", " ", name)):
            return clock
    for cells in above:
        if labeled := re.search(_LABELED, " ".join(filter(None, cells))):
            if clock := _clock_in(table, labeled[1]):
                table.note(f"The heading says {quoted(labeled[0])}, which is taken as {clock.name}.")
                return clock
            table.note(f"{quoted(labeled[0])} names no known time zone, and is not used. If need be, set the zone.")
    return None


def _clock_in(table: Table, text: str) -> Clock | None:
    # Windows writes "(UTC-06:00) Central Time (US & Canada)" for a clock that does keep daylight saving time.
    if region := re.search(_REGION, words(text)):
        return Clock.parse(_REGIONS[region[1]])
    for stated in re.findall(r"[A-Z]\w+/[\w/]+|\b(?:UTC|GMT)\b(?: ?[-+−][0-9:]+)?", text, re.IGNORECASE):
        with suppress(InputError):
            return Clock.parse(stated)
    names = [name for name in words(text).split() if name in ZONE_HOURS]
    if len(names) == 1:
        clock = Clock.parse(f"UTC{ZONE_HOURS[names[0]]:+}")
        table.note(f"The header says {names[0].upper()}, which is taken as {clock.name}, summer and winter.")
        return clock
    if names and len({name[0] for name in names}) == 1:
        return Clock.parse(next(zone for region, zone in _REGIONS.items() if region[0] == names[0][0]))
    return None
