"""A set-up entry and its changes, in the words of its form."""

import json
import re
from dataclasses import dataclass
from datetime import date

from calculations.clock import parse_date
from calculations.numbers import brief
from calculations.plant import Plant
from calculations.reference.webfire import processes
from compliance.facilities.editing import spec_of
from compliance.facilities.models import SetupEntry
from compliance.facilities.sections import SECTIONS, Section, title_of
from compliance.ledger.models import AuditEntry
from portal.web.reference.pollutants import Verdict, verdict_for


@dataclass(frozen=True)
class Shown:
    entry: SetupEntry

    @property
    def title(self) -> str:
        return title_of(self.entry.section, spec_of(self.entry))

    @property
    def facts(self) -> list[tuple[str, str]]:
        spec, section = spec_of(self.entry), SECTIONS[self.entry.section]
        return [(info.title or key, _words_for(spec[key])) for key, info in section.fields.items() if spec.get(key)]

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


def changes_in(section: Section, logged: AuditEntry) -> list[tuple[str | None, str, str]]:
    details = json.loads(logged.details)
    before, after = details.get("before"), details.get("after")
    if not before or not after:
        return []
    changed = (key for key in section.fields if before.get(key) != after.get(key))
    return [(section.fields[key].title, _words_for(before.get(key)), _words_for(after.get(key))) for key in changed]


def _words_for(value: object) -> str:
    """A stored value in a sentence."""
    if isinstance(value, dict):
        return "; ".join(f"{key}: {inner}" for key, inner in value.items())
    if isinstance(value, list):
        return ("; " if any("," in str(one) for one in value) else ", ").join(map(str, value))
    return {"true": "yes", "false": "no"}.get(str(value), str(value or ""))
