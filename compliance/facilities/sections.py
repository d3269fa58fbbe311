"""The set-up's sections, read off its schema, and how an entry is named in a sentence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from calculations.facility import Facility

# An entry's name is its values for these keys.
_NAMING = {
    "": ("name",),
    "factors": ("name", "source", "item", "pollutant"),
    "tests": ("device", "date"),
    "limits": ("condition", "result", "source", "window"),
    "settings": ("name", "source"),
    "events": ("kind", "subject", "date"),
    "carried_in": ("result", "source", "month"),
    "imports": ("files",),
}


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    description: str
    model: type[BaseModel]

    @property
    def noun(self) -> str:
        return self.title.lower().removesuffix("s")

    @property
    def fields(self) -> dict[str, FieldInfo]:
        """By their keys in facility.yaml, dates last. Lists of entries are sections of their own."""
        found = {info.alias or name: info for name, info in self.model.model_fields.items() if not _entry_type(info)}
        found.pop("format", None)
        return dict(sorted(found.items(), key=lambda pair: pair[0] in ("from", "to")))

    @property
    def naming(self) -> tuple[str, ...]:
        return _NAMING.get(self.key, ("id",))

    @property
    def has_versions(self) -> bool:
        """Whether an entry can be followed by another for the same thing, from a later date."""
        return "from" in self.fields and self.key not in ("permits", "sources")


def _entry_type(info: FieldInfo) -> type[BaseModel] | None:
    return next(
        (inner for inner in get_args(info.annotation) if isinstance(inner, type) and issubclass(inner, BaseModel)), None
    )


def title_of(section: str, spec: Mapping[str, Any]) -> str:
    return ", ".join(str(spec[key]) for key in SECTIONS[section].naming if spec.get(key))


SECTIONS = {"": Section("", "Facility", "Its name, address and clock.", Facility)} | {
    key: Section(key, info.title or key, info.description or "", model)
    for key, info in Facility.model_fields.items()
    if (model := _entry_type(info))
}
