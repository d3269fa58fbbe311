"""One list of versions for each monitor or meter, from what the packs declare and what the facility lists."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import TypeVar

from calculations.fields import Strict, in_force
from calculations.instruments import Meter, Monitor

Instrument = TypeVar("Instrument", Monitor, Meter)
_DATES = ("start", "end")


def given(entry: Strict) -> dict[str, object]:
    return {name: getattr(entry, name) for name in entry.model_fields_set}


def between(entry: Instrument, first: date, last: date) -> Instrument:
    return entry.model_copy(
        update={"start": None if first == date.min else first, "end": None if last == date.max else last}
    )


def while_in_force(versions: Sequence[Instrument], first: date, last: date) -> Iterator[Instrument]:
    """A pack's versions of one instrument, cut to the days on which the pack is in force."""
    for start, end in _stretches(versions):
        if (version := in_force(versions, start)) and max(start, first) <= min(end, last):
            yield between(version, max(start, first), min(end, last))


def merged(declared: Sequence[Instrument], own: Sequence[Instrument]) -> Iterator[Instrument]:
    """The facility's entry changes only the keys that it gives."""
    for start, end in _stretches([*declared, *own]):
        theirs, ours = in_force(declared, start), in_force(own, start)
        if theirs:
            added = {key: value for key, value in given(ours).items() if key not in _DATES} if ours else {}
            yield between(theirs.model_copy(update=added), start, end)
        # One that only names a column asks for nothing outside the pack's dates.
        elif ours and (isinstance(ours, Meter) or ours.has_range or ours.every):
            yield between(ours.model_copy(update={"unit": declared[0].unit} | given(ours)), start, end)


def _stretches(versions: Iterable[Instrument]) -> Iterator[tuple[date, date]]:
    """First and last days, between which nothing changes."""
    days = sorted({date.min, *(day for version in versions for day in version.changes)})
    yield from ((start, following - timedelta(days=1)) for start, following in pairwise(days))
    yield days[-1], date.max
