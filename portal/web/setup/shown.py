"""A set-up entry in the words of its form."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from calculations.clock import parse_date
from calculations.numbers import brief
from calculations.plant import Plant
from calculations.reference.webfire import processes
from compliance.facilities.editing import spec_of
from compliance.facilities.models import SetupEntry
from compliance.facilities.sections import SECTIONS, Section, title_of
from portal.web.reference.pollutants import Verdict, verdict_for


@dataclass(frozen=True)
class Shown:
    entry: SetupEntry

    @property
    def title(self) -> str:
        return title_of(self.entry.section, spec_of(self.entry))

    @property
    def facts(self) -> list[tuple[str, str]]:
        return facts_of(SECTIONS[self.entry.section], spec_of(self.entry))

    @property
    def further_facts(self) -> list[tuple[str, str]]:
        """Those that the title does not give."""
        section = SECTIONS[self.entry.section]
        named = [section.fields[key].title for key in section.naming]
        return [fact for fact in self.facts if fact[0] not in named]

    @property
    def contents(self) -> list[Verdict]:
        return [verdict_for(name) for name in self.entry.spec.get("content") or ()]

    @property
    def scc(self) -> str:
        """The process in WebFIRE that a factor's reference names."""
        match = re.search(r"\bSCC ([0-9-]+)", self.entry.spec.get("reference") or "")
        return scc if match and (scc := match[1].replace("-", "")) in processes() else ""


def derived_for(material: Shown, plant: Plant) -> list[tuple[str, str, str]]:
    """Contents that follow from a data sheet or a recipe: what, how much, and how."""
    first = material.entry.spec.get("from")
    own = [
        sheet
        for sheet in plant.materials.get(material.title, ())
        if sheet.covers(parse_date(first) if first else date.min)
    ]
    sheets = own[-1:] if not material.entry.spec.get("recipe") else plant.materials.get(material.title, ())
    return [
        (
            f"{name}{f', from {sheet.start}' * bool(sheet.start)}",
            f"{brief(amount.value)} {amount.unit}",
            sheet.derived[name],
        )
        for sheet in sheets
        for name, amount in sheet.content
        if name in sheet.derived
    ]


def facts_of(section: Section, spec: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [(info.title or key, _words_for(spec[key])) for key, info in section.fields.items() if spec.get(key)]


def _words_for(value: object) -> str:
    """A stored value in a sentence."""
    if isinstance(value, dict):
        return "; ".join(f"{key}: {inner}" for key, inner in value.items())
    if isinstance(value, list):
        return ("; " if any("," in str(one) for one in value) else ", ").join(map(str, value))
    return {"true": "yes", "false": "no"}.get(str(value), str(value or ""))
