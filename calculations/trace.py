"""A figure with the way to it: its equation, its parts, and what is missing from it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from calculations.numbers import brief
from calculations.units import Amount, Unit, parse_unit

# A caution that ends like this keeps a condition from being shown as met.
MAY_BE_LOW = "The figure may be too low."


@dataclass(frozen=True)
class Figure:
    label: str
    amount: Amount
    equation: str = ""
    parts: tuple["Figure", ...] = ()
    # What this figure lacks itself. `missing` adds what its parts lack.
    lacks: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    origin: str = ""
    known: bool = True
    # Reasons to doubt a figure that lacks no record. `cautions` adds those of its parts.
    flags: tuple[str, ...] = ()
    # What a leaf stands on: a record's own ref, "setup:SECTION", "readings:SERIES" or "periods:SOURCE".
    ref: str = ""
    # The quantity or the factor itself, for a leaf that is one. It is not stored.
    entry: object = field(default=None, compare=False, repr=False)

    def as_json(self) -> dict[str, Any]:
        """Every digit is kept, and empty keys are left out."""
        texts = {"equation": self.equation, "origin": self.origin, "ref": self.ref}
        lists = {"lacks": list(self.lacks), "notes": list(self.notes), "flags": list(self.flags)}
        optional = {**texts, **lists, "parts": [part.as_json() for part in self.parts]}
        always = {"label": self.label, "value": str(self.amount.value), "unit": self.amount.unit.text}
        return {**always, "known": self.known, **{key: value for key, value in optional.items() if value}}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Figure":
        return cls(
            data["label"],
            Amount(Decimal(data["value"]), parse_unit(data["unit"])),
            data.get("equation", ""),
            tuple(map(cls.from_json, data.get("parts", ()))),
            tuple(data.get("lacks", ())),
            tuple(data.get("notes", ())),
            data.get("origin", ""),
            data["known"],
            tuple(data.get("flags", ())),
            data.get("ref", ""),
        )

    @cached_property
    def missing(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.lacks, *(gap for part in self.parts for gap in part.missing)]))

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.flags, *(flag for part in self.parts for flag in part.cautions)]))

    @property
    def shown(self) -> str:
        if not self.known:
            return "missing"
        return f"{'at least ' if self.missing else ''}{brief(self.amount.value)} {self.amount.unit}".strip()

    def lines(self, depth: int = 0) -> Iterator[str]:
        indent = "  " * depth
        yield f"{indent}{self.label}: {self.shown}" + (f"  [{self.origin}]" if self.origin else "")
        if self.equation:
            yield f"{indent}  = {self.equation}"
        yield from (f"{indent}  Note: {note}" for note in self.notes)
        yield from (f"{indent}  Missing: {gap}" for gap in self.lacks)
        yield from (f"{indent}  Caution: {flag}" for flag in self.flags)
        for part in self.parts:
            yield from part.lines(depth + 1)


def total(
    label: str, unit: Unit, parts: Iterable[Figure], *, lacks: Iterable[str] = (), notes: Iterable[str] = ()
) -> Figure:
    parts = tuple(parts)
    value = sum((part.amount.to(unit).value for part in parts), Decimal(0))
    return Figure(label, Amount(value, unit), "", parts, tuple(lacks), tuple(notes))


def unknown(label: str, unit: Unit, because: str) -> Figure:
    return Figure(label, Amount(Decimal(0), unit), lacks=(because,), known=False)


def listing(names: Iterable[str], most: int = 6) -> str:
    names = list(names)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
