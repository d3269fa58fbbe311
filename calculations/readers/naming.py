"""Which series each heading or tag of a log names."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from calculations.errors import Problem, quoted
from calculations.plant import Plant
from calculations.readers.channels import Channel
from calculations.readers.options import ReadOptions
from calculations.readers.table import Table, words
from calculations.records import OPERATING_TIME
from calculations.trace import listing

NOTHING_NAMED = "No column or tag names one of the facility's monitors."
# What a controller or a report gives beside a reading. "Min 1500" is a limit, and "15 min" and "gal/min" are not.
_NO_READING = (
    r"\b(sp|sv|spt|stpt|set ?point|target|alarm|alm|limit|(hi|lo|high|low) ?lim|hh|ll|op|cv|output"
    r"|sd|std|st ?dev|std ?dev|deviation|count|peak|(daily|weekly|monthly) (avg|average|mean))\b"
    r"|(?<![0-9] )(?<!\bper )\b(min|minimum|max|maximum)\b(?! [0-9])"
)
# A fan's Fault or Stopped bit is 0 while it runs. "On/Off" names both states.
_NO_SIGNAL = (
    r"\b(fault|fail|failed|trip|tripped|idle|not|hours|hrs|cmd|command|auto|manual|mode)\b"
    r"|(?<!\bper )\b(off|stop|stopped|close|closed|shut)\b(?! per\b)"
)
_NO_MEASUREMENT = r"\b(status|state|mode|fault|fail|flag|quality)\b"
_NO_COUNT = r"\b(rate|flow|usage|used|delta|today|daily|monthly)\b"
_NO_MASS = r"\b(rate|conc|concentration)\b"


class Fit(IntEnum):
    HOLDS_ID = 1
    HOLDS_COLUMN = 2
    IS_ID = 3
    IS_COLUMN = 4
    STATED = 5


@dataclass
class Naming:
    # Both by heading.
    series: dict[str, str] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def is_loose(self, heading: str) -> bool:
        return self.fits[heading] < Fit.IS_ID

    def is_own_name(self, heading: str) -> bool:
        return self.fits[heading] in (Fit.IS_ID, Fit.IS_COLUMN)


def loggable(plant: Plant) -> list[str]:
    """The series that a log's column can feed."""
    return [name for name in plant.series_units if not name.endswith(OPERATING_TIME) and name not in plant.formulas]


def takes_statuses(name: str, plant: Plant) -> bool:
    """ON is read as 1, which a monitor's range or a signal's threshold would take for a measurement."""
    return name in plant.signals and all(one.above is None and one.below is None for one in plant.signals[name])


def for_heading(heading: str, stated: Mapping[str, str]) -> str:
    """What was said of this heading, or else of one that differs only in letter case and punctuation."""
    alike = (said for other, said in stated.items() if words(other) == words(heading))
    return stated.get(" ".join(heading.split())) or next(alike, "")


def is_ignored(heading: str, options: ReadOptions) -> bool:
    is_named = " ".join(heading.split()) in options.columns
    return not is_named and any(words(other) == words(heading) for other in options.ignore)


def name_channels(table: Table, channels: Sequence[Channel], plant: Plant, options: ReadOptions) -> Naming:
    """A doubtful heading names nothing, and is a problem. So is a table in which nothing is named."""
    naming, wanted = Naming(), loggable(plant)
    claims: dict[str, dict[str, Fit]] = defaultdict(dict)
    for channel in (channel for channel in channels if not is_ignored(channel.name, options)):
        if sheet := _named_by_sheet(table, channel, wanted):
            claims[sheet][channel.name] = Fit.HOLDS_ID
        elif (stated := for_heading(channel.name, options.columns)) in plant.formulas:
            message, remedy = f"{stated} is worked out by its formula.", "Name a monitor that is logged."
            naming.problems.append(Problem(message, remedy, table.file, field=channel.name))
        elif stated:
            claims[stated][channel.name] = Fit.STATED
        elif own := [name for name in plant.formulas if _is_named(channel, name)]:
            # Else a column "CO corrected" could be read as CO, and corrected twice.
            table.note(f"{quoted(channel.name)} is not read, since {own[0]} is worked out by its formula.")
        elif fits := {name: fit for name in wanted if (fit := _fit(channel, name, plant))}:
            name, *tied = (name for name, fit in fits.items() if fit == max(fits.values()))
            if tied:
                message, remedy = f"It names both {name} and {tied[0]}.", "Say which it is, or rename the column."
                naming.problems.append(Problem(message, remedy, table.file, field=channel.name))
            else:
                claims[name][channel.name] = fits[name][0]
    for name, claimed in claims.items():
        best = max(claimed.values())
        headings = [heading for heading, fit in claimed.items() if fit == best]
        # A person may give two tags to one monitor, as when a historian's tag was renamed.
        if best < Fit.STATED and len({words(heading) for heading in headings}) > 1:
            message = f"{listing(map(quoted, headings))} all name the monitor {name}."
            remedy = "Say which one counts: in the upload's preview, or as the monitor's `column` in the set-up."
            naming.problems.append(Problem(message, remedy, table.file))
        else:
            naming.series |= dict.fromkeys(headings, name)
            naming.fits |= dict.fromkeys(headings, best)
    if not naming.series and not naming.problems:
        found = listing(quoted(channel.name) for channel in channels) or "none"
        remedy = f"Name a column for a monitor ({listing(wanted)}), or give the monitor a `column` in the set-up."
        remedy = remedy if wanted else "Add the monitors to the set-up first."
        naming.problems.append(Problem(f"{NOTHING_NAMED} It has {found}.", remedy, table.file))
    return naming


def _is_named(channel: Channel, name: str) -> bool:
    return words(name) in (words(channel.name), words(re.sub(r"[(\[].*?[)\]]|,.*", " ", channel.name)))


def _named_by_sheet(table: Table, channel: Channel, wanted: list[str]) -> str:
    """A sheet for each monitor, each with a column Value. A rule for that heading cannot be meant for them all."""
    is_plain = re.fullmatch(r"(?i)(value|reading|pv)\s*([(\[].*)?", channel.name)
    return next((name for name in wanted if is_plain and words(name) == words(table.sheet)), "")


def _is_something_else(rest: str, channel: Channel, name: str, plant: Plant) -> bool:
    """`rest` is what the heading says besides the name."""
    patterns = [_NO_READING, _NO_SIGNAL if name in plant.signals else _NO_MEASUREMENT]
    patterns += [_NO_MASS] if name in plant.cem_units and not channel.unit else []
    if name in plant.meters:
        patterns, rest = [*patterns, _NO_COUNT], re.sub(r"\bcount\b", "", rest)
    return any(re.search(pattern, rest) for pattern in patterns)


def _fit(channel: Channel, name: str, plant: Plant) -> tuple[Fit, int] | None:
    """Higher is better. TT-1 is never found in TT-10 or TT-1-2, nor in a set point, a maximum or a status."""
    header = channel.name
    versions = plant.monitors.get(name) or plant.signals.get(name) or plant.meters.get(name) or ()
    columns = [one.column for one in versions if one.column]
    bare = words(re.sub(r"[(\[].*?[)\]]|,.*", " ", header))
    rest = words(header.replace("/", " per "))
    for own in (*columns, name):
        rest = re.sub(rf"\b{' ?'.join(words(own).split())}\b", "#", rest)
    is_target = _is_something_else(rest, channel, name, plant)
    for rank, text in [*((Fit.IS_COLUMN, column) for column in columns), (Fit.IS_ID, name)]:
        if words(text) == words(header) or (words(text) == bare and not is_target):
            return rank, int(text == header)
    if is_target or (channel.is_status and not takes_statuses(name, plant)):
        return None
    for rank, text in [*((Fit.HOLDS_COLUMN, column) for column in columns), (Fit.HOLDS_ID, name)]:
        pattern = r"[-_ .]?".join(map(re.escape, words(text).split()))
        if pattern and re.search(rf"(?<![^\W_]){pattern}(?![^\W_]|[-._][0-9])", header, re.IGNORECASE):
            return rank, len(text)
    return None
