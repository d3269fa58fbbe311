"""A new facility with another's set-up, but none of that plant's history or identity."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from calculations import facility as schema
from calculations.checks import checked_plant
from calculations.documents import Document
from calculations.errors import InputError, refusal
from calculations.fields import Dated, in_force
from calculations.permits import OWN_PREFIX, Permit
from calculations.plant import Plant
from calculations.tasks import Task
from compliance.accounts.models import Facility, Organization, User
from compliance.facilities.editing import Spec
from compliance.facilities.guide import begin_facility
from compliance.facilities.queries import permits_for, plant_of, setup_of
from compliance.facilities.sections import SECTIONS, title_of
from compliance.ledger import audit
from compliance.ledger.scoping import within

_COPIED = "facility.copied"
_HISTORY = ("tests", "events", "carried_in")
_ALWAYS_LEFT_OUT = (
    "All records: quantities, readings, running time, answers, deviations, plans, reports and documents.",
    "The address, the permit's number and expiry, the agency, and the agency's and EPA's facility IDs.",
)


def copy_facility(
    original: Facility, to: Organization, identity: dict[str, str], start: date, *, step: str, key: str, by: User
) -> Facility:
    """`start` is the day on which the new facility's permit begins."""
    permits = permits_for(original)
    copy = _Copy(plant_of(original), setup_of(original), start, max(start, original.today))
    setup = copy.holding_together(identity, permits)
    own = [permit for name, permit in permits.items() if name.startswith(OWN_PREFIX)]
    with audit.writing_in(to.id, by):
        facility, is_new = begin_facility(to, setup, own, step=step, key=key, by=by)
        if is_new:
            # Another organization's people must not learn of the original from their history.
            name = original.name if original.organization_id == to.id else "another facility"
            with within(facility), audit.writing(facility, by) as log:
                log.add(_COPIED, f"Copied the set-up of {name}", facility.id, left_out=copy.sentences())
    return facility


def left_out_of(facility: Facility) -> list[str]:
    """Empty unless it began as a copy."""
    entry = audit.entries_of(facility).filter(action=_COPIED).first()
    return json.loads(entry.details)["left_out"] if entry else []


class _Copy:
    """What is in force on `day`, made to hold from `start`."""

    def __init__(self, plant: Plant, setup: dict[str, Any], start: date, day: date) -> None:
        self.plant, self.start, self.day = plant, start, day
        self.left_out: dict[str, list[str]] = defaultdict(list)
        packs = plant.packs_at(plant.clock.start_of(day)) or plant.packs[-1:]
        self.lists = {"permits": [{"id": pack.id, "from": str(start)} for pack in packs]}
        self.left_out["Permits that are not in force"] += [pack.title for pack in plant.packs if pack not in packs]
        for key in (key for key in SECTIONS if key and key != "permits" and setup.get(key)):
            self.lists[key] = list(self._section(key, setup[key]))

    def holding_together(self, identity: dict[str, str], permits: Mapping[str, Permit]) -> dict[str, Any]:
        """Without the entries that refer to something that was left out."""
        while True:
            setup = {**identity, **self.lists}
            try:
                checked_plant(permits, Document("", setup).validated(schema.Facility))
            except InputError as error:
                section, index = (*error.problems[0].path, "", "")[:2]
                if section in identity:
                    raise
                if not isinstance(index, int) or section == "permits":
                    problem = error.problems[0]
                    raise refusal(f"This set-up cannot be copied. {problem.message}", problem.remedy) from None
                self._leave("Entries that depend on those", str(section), self.lists[str(section)].pop(index))
            else:
                return setup

    def sentences(self) -> list[str]:
        found = (f"{why}: {'; '.join(dict.fromkeys(names))}." for why, names in self.left_out.items() if names)
        return [*_ALWAYS_LEFT_OUT, *found]

    def _leave(self, why: str, section: str, spec: Spec) -> None:
        self.left_out[why].append(f"{SECTIONS[section].noun} {title_of(section, spec)}")

    def _section(self, key: str, specs: list[Spec]) -> Iterator[Spec]:
        if key in _HISTORY:
            self.left_out["Its history"].append(f"{SECTIONS[key].title.lower()} ({len(specs)})")
            return
        versions = defaultdict(list)
        for spec, entry in zip(specs, getattr(self.plant.facility, key), strict=True):
            if why := self._why_not(entry):
                self._leave(why, key, spec)
            else:
                versions[title_of(key, spec)].append((self._without_history(key, spec), entry))
        for group in versions.values():
            current = in_force((entry for _, entry in group if isinstance(entry, Dated)), self.day)
            for spec, entry in group:
                if not isinstance(entry, Dated) or entry.first_day > self.day:
                    yield spec
                elif entry is current:
                    yield _without(spec, "from")
                else:
                    self._leave("Earlier versions and retired entries", key, spec)

    def _why_not(self, entry: object) -> str:
        if isinstance(entry, schema.Factor) and entry.basis == "test":
            return "Factors from its own tests"
        if isinstance(entry, schema.Setting) and entry.name in self._local_settings():
            return "Settings that depend on where it is, or on what it was granted or achieves"
        if isinstance(entry, Task) and entry.due and not entry.every:
            return "Tasks with a single date"
        return ""

    def _local_settings(self) -> set[str | None]:
        packs = self.plant.packs
        names: set[str | None] = {name for pack in packs for limit in pack.limits for name in limit.when}
        names |= {getattr(rule, "extension_setting", None) for pack in packs for rule in pack.deadlines}
        return names | {pack.reduction.achieved_setting for pack in packs if pack.reduction}

    def _without_history(self, key: str, spec: Spec) -> Spec:
        if key == "stacks" and spec.get("modeled"):
            self._leave("Dates of modeling", key, spec)
            return _without(spec, "modeled")
        if key == "sources" and spec.get("built"):
            self._leave("Dates of construction", key, spec)
            return _without(spec, "built")
        if key == "monitors" and spec.get("basis") == "test":
            self._leave("Ranges from its own tests", key, spec)
            return _without(spec, "min", "max", "basis", "reference")
        return spec


def _without(spec: Spec, *keys: str) -> Spec:
    return {key: value for key, value in spec.items() if key not in keys}
