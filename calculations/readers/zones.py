"""The time zone that a file states for itself: in a time column's name, in a column, or above or below its rows."""

import re
from collections.abc import Iterable
from contextlib import suppress

import polars as pl

from calculations.clock import LAST_YEAR, Clock
from calculations.errors import InputError, quoted
from calculations.readers.dates import ZONE_HOURS
from calculations.readers.instants import standard_time
from calculations.readers.table import ROW, Table, words

ZONE_HEADER = r"(time ?)?zone|tz|(utc|gmt) ?offset"
_REGIONS = {
    "eastern": "America/New_York",
    "central": "America/Chicago",
    "mountain": "America/Denver",
    "pacific": "America/Los_Angeles",
}
_REGION = rf"\b({'|'.join(_REGIONS)})(?: (?:prevailing )?time| *$)"
_LABELED = (
    r"(?i)(?:(?:time ?zone|time base|\btz)\W+|\bin (?=UTC|GMT)"
    r"|\btime(?:stamp)?s (?:are |shown )*(?:in |(?=UTC|GMT|(?:local )?standard))"
    r"|\b(?=(?:UTC|GMT) offset\W)|\((?=(?:UTC|GMT)[-+0-9: ]*\)))(.+)"
)
_ON_A_TIME = rf"(?i)^((utc|gmt)?[-+][0-9]{{1,2}}(:?[0-9]{{2}})?|utc|gmt|z|{'|'.join(ZONE_HOURS)})$"


def stated_clock(table: Table, names: Iterable[str], around: Iterable[list[str]], usual: Clock | None) -> Clock | None:
    """`names` are the headings of the time columns, and `usual` is the facility's clock."""
    for name in names:
        if clock := _clock_in(table, re.sub(r"(?:_|(?<=[a-z]))(?=UTC|GMT|[Uu]tc)", " ", name), usual):
            return clock
        if unknown := re.search(r"[(\[]([A-Z]{1,4}T)[)\]]", name):
            _note_unknown(table, unknown[1])
    for cells in around:
        line = " ".join(filter(None, cells))
        if labeled := re.search(_LABELED, line):
            if clock := _clock_in(table, labeled[1], usual):
                table.note(f"It says {quoted(labeled[0])}, which is taken as {clock.name}.")
                return clock
            _note_unknown(table, labeled[0])
        elif sum(map(bool, cells)) <= 2 and re.search(r"\b(UTC|GMT)\b", line):
            table.note(f"{quoted(line)} is not taken for the zone of its times. If it is, set the zone.")
    return None


def states_a_zone(cells: Iterable[str]) -> bool:
    return bool(re.search(_LABELED, " ".join(filter(None, cells))))


def with_zone_column(
    table: Table, rows: pl.DataFrame, field: str, usual: Clock | None
) -> tuple[pl.Series, Clock | None]:
    """From ROW, `text` and `zone`: the texts with their offsets, or else the one zone that all rows name."""
    zone = pl.col("zone").str.replace("^([0-9])$", "+$1")
    named = rows.drop_nulls("zone").unique("zone", keep="first", maintain_order=True)
    if named.select(zone.str.contains(_ON_A_TIME).all()).item():
        return rows.select(pl.coalesce(pl.format("{} {}", "text", zone), "text")).to_series(), None
    clock = _clock_in(table, named["zone"][0], usual)
    if clock is None or named.height > 1:
        row, text = named.select(ROW, "zone").row(1 if clock else 0)
        message = f"{quoted(text)} is not a known time zone, or not the first row's."
        raise table.refusal(message, "Give offsets like -06:00, or one zone like America/Chicago.", row, field)
    return rows["text"], clock


def _note_unknown(table: Table, text: str) -> None:
    table.note(f"{quoted(text)} names no known time zone, and is not used. If need be, set the zone.")


def _clock_in(table: Table, text: str, usual: Clock | None) -> Clock | None:
    # Windows writes "(UTC-06:00) Central Time (US & Canada)" for a clock that does keep daylight saving time.
    if region := re.search(_REGION, words(text)):
        return Clock.parse(_REGIONS[region[1]])
    if letter := re.search(r"(?:^|[ (\[])([ECMP])P?T(?:$|[ )\]])", text):
        return _region_of(letter[1])
    text = re.sub(r"(?i)\bzulu\b|[(\[]z[)\]]", " UTC ", text)
    text = re.sub(r"(?i)(?:(?:UTC|GMT) offset:? *|^|\()(?=[-+][0-9]{1,2}(?::[0-9]{2})?(?:\)| *$))", " UTC", text)
    for stated in re.findall(r"[A-Z]\w+/[\w/]+|\b(?:UTC|GMT)\b(?! offset)(?: ?[-+−][0-9:]+)?", text, re.IGNORECASE):
        with suppress(InputError):
            return Clock.parse(stated)
    short = re.sub(rf"\b(?=(?:{'|'.join(_REGIONS)}) )(\w)\w+ (?:(s)tandard|(d)aylight)", r"\1\2\3t", words(text))
    names = [name for name in short.split() if name in ZONE_HOURS]
    if len(names) == 1:
        clock = Clock.parse(f"UTC{ZONE_HOURS[names[0]]:+}")
        table.note(f"The header says {names[0].upper()}, which is taken as {clock.name}, summer and winter.")
        return clock
    if names and len({name[0] for name in names}) == 1:
        return _region_of(names[0][0])
    if usual and re.search(r"\b(lst|standard time|std time|local standard)\b", short):
        clock = standard_time(usual, LAST_YEAR)
        table.note(f"The header says standard time, which is taken as {clock.name}, summer and winter.")
        return clock
    return None


def _region_of(letter: str) -> Clock:
    return Clock.parse(next(zone for region, zone in _REGIONS.items() if region[0] == letter.casefold()))
