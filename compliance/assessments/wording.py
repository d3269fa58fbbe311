"""Shortens lists of what is missing, which say the same thing month after month."""

import calendar
import re
from collections import defaultdict
from collections.abc import Iterable

from calculations.clock import Month
from calculations.trace import listing

_MONTH = re.compile(rf"\b({'|'.join(calendar.month_name[1:])}) ([0-9]{{4}})\b")
_NOTHING_FOR = re.compile(r"(.* has nothing for )(.+?)(\. .*)")
_EVERY_HOUR = re.compile(r"\b([0-9,]+) of \1 hours\b")


def condensed(lines: Iterable[str]) -> list[str]:
    """Lines that differ only in their month or pollutant become one, with the months as ranges."""
    months: dict[tuple[str, ...], list[Month]] = defaultdict(list)
    for line in lines:
        match _MONTH.split(_EVERY_HOUR.sub("any hour", line)):
            case [before, name, year, after]:
                months[before, after].append(Month(int(year), list(calendar.month_name).index(name)))
            case _:
                months[(line,)] = []
    return _by_pollutant([_ranges(found).join(parts) for parts, found in months.items()])


def _by_pollutant(lines: list[str]) -> list[str]:
    names: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for line in lines:
        if match := _NOTHING_FOR.fullmatch(line):
            names[match[1], match[3]].append(match[2])
        else:
            names[(line,)] = []
    return [listing(found, 99).join(parts) for parts, found in names.items()]


def _ranges(months: list[Month]) -> str:
    runs: list[list[Month]] = []
    for month in sorted(set(months)):
        if runs and runs[-1][-1] + 1 == month:
            runs[-1].append(month)
        else:
            runs.append([month])
    return listing((run[0].name if len(run) == 1 else f"{run[0].name} through {run[-1].name}" for run in runs), 99)
