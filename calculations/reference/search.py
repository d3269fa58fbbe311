"""Finding a process by a plant's words for it, or by its Source Classification Code."""

import re
from dataclasses import dataclass
from functools import cache

from calculations.reference.webfire import Process, processes

# A plant's word, and EPA's words for the same thing, the likeliest first.
_ALSO = {
    "generator": ("reciprocating", "engine"),
    "genset": ("reciprocating", "engine"),
    "emergency": ("reciprocating",),
    "diesel": ("distillate",),
    "propane": ("lpg",),
    "lpg": ("propane", "butane"),
    "dryer": ("drying", "drier"),
    "drier": ("drying", "dryer"),
    "drying": ("dryer",),
    "heater": ("heating",),
    "furnace": ("heater",),
    "paint": ("coating",),
    "painting": ("coating", "paint"),
    "booth": ("coating",),
    "weld": ("welding",),
    "welder": ("welding",),
    "mig": ("gmaw",),
    "crusher": ("crushing",),
    "grinder": ("grinding",),
    "screen": ("screening",),
    "conveyor": ("conveying",),
    "degreaser": ("degreasing",),
    "plating": ("electroplating",),
    "chrome": ("chromium",),
    "sandblasting": ("abrasive",),
    "incinerator": ("incineration",),
    "crematory": ("cremation",),
    "biomass": ("wood", "bagasse"),
    "sawdust": ("wood",),
    "rock": ("stone",),
    "quarry": ("quarrying",),
    "brewery": ("beer",),
    "bakery": ("bakerie", "bread"),
    "foundry": ("foundrie",),
    "roaster": ("roasting",),
    "printer": ("printing",),
    "ng": ("natural",),
}
_FILLERS = re.compile("a|an|and|the|of|for|with|in|fired|fuel|scc|no|unit|plant")
_MAIN = ("NO", "CO", "SO2", "VOC", "PM10")
_POWER_STATIONS = "Electric Generation"


@dataclass(frozen=True)
class Found:
    processes: list[Process]
    # False if nothing fits the whole query, and these are the nearest.
    exact: bool = True


def find_processes(query: str) -> Found:
    """Best first."""
    if re.fullmatch(r"(?i)\s*(scc\W*)?[0-9][0-9\s.–-]*", query):
        return _by_code(re.sub(r"\D", "", query))
    asked = list(dict.fromkeys(word for word in _words(query) if not _FILLERS.fullmatch(word)))[:12]
    hits = {process: [_fit(word, words) for word in asked] for process, words in _index()}
    most = max(sum(map(bool, fits)) for fits in hits.values())
    fitting = [process for process, fits in hits.items() if most and sum(map(bool, fits)) == most]
    fitting.sort(key=lambda process: (bool(process.retired_after), -sum(hits[process]), _usefulness(process)))
    return Found(fitting, most == len(asked))


def _by_code(digits: str) -> Found:
    """The levels of a code end after 1, 3, 6 and 8 digits. One without factors leads to its neighbors."""
    for length in (len(digits), *(length for length in (6, 3) if length < len(digits))):
        if found := [process for scc, process in processes().items() if scc.startswith(digits[:length])]:
            return Found(found, length == len(digits))
    return Found([], exact=False)


def _usefulness(process: Process) -> tuple[int, bool, int]:
    """Full sets of factors come first, and few plants are power stations."""
    main = sum(
        any(code == name or code.startswith((f"{name}-", f"{name}X")) for code in process.codes) for name in _MAIN
    )
    return -main, _POWER_STATIONS in process.family, -len(process.codes) // 10


def _fit(word: str, words: frozenset[str]) -> int:
    if word in words:
        return 4
    if also := [other for other in _ALSO.get(word, ()) if other in words]:
        return 3 if also[0] == _ALSO[word][0] else 2
    return int(len(word) > 2 and any(known.startswith(word) for known in words))


def _words(text: str) -> list[str]:
    found = re.findall(r"[a-z]+|[0-9]+", text.casefold())
    return [word.removesuffix("s") if len(word) > 3 and not word.endswith("ss") else word for word in found]


@cache
def _index() -> list[tuple[Process, frozenset[str]]]:
    # "Except boilers" and "(see 3-07-006)" say what a process is not.
    asides = re.compile(r"(?i)\b(except|excluding|(also )?see)\b[^)]*")
    return [
        (process, frozenset(word for level in process.levels for word in _words(asides.sub("", level))))
        for process in processes().values()
    ]
