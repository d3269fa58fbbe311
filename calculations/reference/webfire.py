"""US EPA's WebFIRE, as scripts/build_webfire.py packs it: processes by Source Classification Code, and their rows."""

import gzip
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

# Best first.
RATINGS = {
    "A": "excellent",
    "High": "highly representative",
    "B": "above average",
    "C": "average",
    "Moderate": "moderately representative",
    "Moderately": "moderately representative",
    "D": "below average",
    "E": "poor",
    "Poorly": "poorly representative",
    "U": "unrated",
}


@dataclass(frozen=True)
class Row:
    id: str
    code: str  # EPA's, for the pollutant
    formula: str  # most are a plain number, and a range is its top
    bottom: str  # of a range
    condition: str  # like CS>0.4
    unit: str  # EPA's codes, like LB/E3GAL
    action: str  # I for input, O for output, E for existing
    rating: str
    material: str
    citation: str
    controls: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def substance(self) -> str:
        """EPA's name for the pollutant."""
        return str(packed()["pollutants"][self.code])

    def says(self, *phrases: str) -> bool:
        return any(phrase in note.casefold() for note in self.notes for phrase in phrases)


@dataclass(frozen=True)
class Process:
    scc: str
    levels: tuple[str, ...]
    retired_after: str
    codes: frozenset[str]

    @property
    def dashed(self) -> str:
        return f"{self.scc[0]}-{self.scc[1:3]}-{self.scc[3:6]}-{self.scc[6:]}"

    @property
    def title(self) -> str:
        return ": ".join(self.levels[2:])

    @property
    def family(self) -> str:
        return " › ".join(self.levels[:2])

    @property
    def rows(self) -> list[Row]:
        return [_row(*row) for row in packed()["processes"][self.scc][2]]


@cache
def packed() -> dict[str, Any]:
    return dict(json.loads(gzip.decompress(files(__package__).joinpath("webfire.json.gz").read_bytes())))


@cache
def processes() -> dict[str, Process]:
    return {
        scc: Process(scc, _texts(levels), retired_after, frozenset(row[1] for row in rows))
        for scc, (levels, retired_after, rows) in packed()["processes"].items()
    }


def _texts(numbers: list[int]) -> tuple[str, ...]:
    return tuple(packed()["texts"][number] for number in numbers)


def _row(*values: Any) -> Row:
    *plain, material, citation, controls, notes = values
    given: list[Any] = [*plain, *_texts([material, citation]), _texts(controls), _texts(notes)]
    return Row(*given)
