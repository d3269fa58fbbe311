"""A process's factors, laid out for choosing."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from calculations.reference.candidates import Candidate, pollutant_of
from calculations.reference.taking import plain_choices
from calculations.reference.webfire import Process

_MAIN = ("NOx", "CO", "SO2", "VOC", "PM", "PM10", "PM2.5", "lead")
# These name no thing that a plant buys or makes.
_VAGUE = ("Heat", "Fuel", "Material", "Product", "Energy", "Work")


@dataclass(frozen=True)
class Group:
    title: str
    candidates: list[Candidate]
    is_open: bool
    plain: set[str]


def groups_of(candidates: Sequence[Candidate], checked: Sequence[str]) -> list[Group]:
    usable = [one for one in candidates if not one.refused]
    plain = {one.key for one in plain_choices(usable)}
    main = sorted((one for one in usable if one.pollutant.name in _MAIN), key=lambda c: _MAIN.index(c.pollutant.name))
    rest = [one for one in usable if one.pollutant.name not in _MAIN]
    parts = {
        "Main pollutants": main,
        "Hazardous air pollutants": [one for one in rest if one.pollutant.hap],
        "Other pollutants": [one for one in rest if not one.pollutant.hap],
    }
    return [
        Group(title, listed, not index or any(c.key in checked for c in listed), plain & {c.key for c in listed})
        for index, (title, listed) in enumerate(part for part in parts.items() if part[1])
    ]


def summary_of(process: Process) -> str:
    """Like "NOx, CO, SO2 and 12 more"."""
    names = {pollutant_of(row).name for row in process.rows}
    first = [name for name in _MAIN if name in names] or sorted(names)[:3]
    return ", ".join(first) + (f" and {len(names) - len(first)} more" if len(names) > len(first) else "")


def usual_item(process: Process, known: Sequence[str]) -> str:
    """What most of its factors are per, spelled as the facility spells it."""
    ((material, _),) = Counter(row.material for row in process.rows).most_common(1)
    name = "" if material in _VAGUE else _as_item(material.partition("(")[0])
    return next((item for item in known if _as_item(item) == name), name)


def _as_item(words: str) -> str:
    return re.sub(r"[\W_]+", "_", words.casefold()).strip("_")
