"""Changes to the plant that the history shows, and that nobody has yet recorded for the annual report or dismissed."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import localcontext
from typing import Any
from uuid import UUID

from django.db.models import Min
from django.utils import timezone

from calculations.clock import parse_date
from calculations.errors import InputError
from calculations.numbers import WORKING
from calculations.operations import Operations
from calculations.permits.format import Pack
from calculations.plant import Plant
from calculations.stacks import UNKNOWN
from calculations.whatif.questions import Altered, analysis
from calculations.whatif.running import Run
from calculations.whatif.steps import Spec, values_words
from compliance.accounts.models import Facility
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from compliance.monitoring.models import Period, Quantity, Upload
from compliance.monitoring.queries import records_of
from compliance.reports.models import Settlement

ADOPTED = "scenario.adopted"
_EDITS = ("setup.added", "setup.changed", "setup.removed")
_PLANT = ("sources", "materials", "devices", "stacks")


@dataclass(frozen=True)
class Proposal:
    # The audit entries that it comes from, oldest first.
    entries: tuple[AuditEntry, ...]
    made_on: date
    description: str
    pack: Pack
    altered: Altered | None = None
    # Whether an air quality analysis was needed, and why. `analyzed` fills these in.
    need: str = UNKNOWN
    analysis: str = ""

    @property
    def id(self) -> UUID:
        return self.entries[-1].id

    @property
    def fits(self) -> str:
        rule = self.pack.screens.changes
        assert rule
        either = f"{rule.with_analysis} or {rule.without_analysis}: cannot tell"
        known = {
            "needed": f"{rule.with_analysis}: analysis needed",
            "not needed": f"{rule.without_analysis}: no analysis",
        }
        return known.get(self.need, either)


def proposals_of(facility: Facility) -> list[Proposal]:
    """Newest first. One whose change was taken back is proposed again."""
    history = list(audit.entries_of(facility).filter(action__in=(*_EDITS, ADOPTED, "facility.created")).reverse())
    if len(history) < 2:
        return []
    plant = plant_of(facility)
    if not any(pack.screens.changes for pack in plant.packs):
        return []
    decided = Settlement.objects.filter(facility=facility, change__superseded_by=None)
    settled = set(decided.values_list("entry_id", flat=True))
    found = [*_adoptions(plant, history, settled), *_edits(plant, history, settled, _first_record(facility))]
    return sorted(found, key=lambda one: (one.made_on, one.entries[-1].number), reverse=True)


def analyzed(facility: Facility, proposals: Sequence[Proposal]) -> list[Proposal]:
    """With the screens' outcome on the day of each. An adopted scenario brings its own."""
    if not any(one.altered for one in proposals):
        return list(proposals)
    plant = plant_of(facility)
    with localcontext(WORKING):
        run = Run(Operations(plant, records_of(facility, plant), timezone.now()))
        screens = {day: run.screens_on(day) for day in {one.made_on for one in proposals if one.altered}}
        found = []
        for one in proposals:
            try:
                need = one.altered and analysis(plant, one.pack, [one.altered], screens[one.made_on])
            except InputError:
                # A value that was corrected in the same save need not have been a valid one.
                need = None
            found.append(replace(one, need=need.outcome, analysis=need.words) if need else one)
    return found


def _asking(plant: Plant, day: date) -> Pack | None:
    return next((pack for pack in plant.packs_at(plant.clock.start_of(day)) if pack.screens.changes), None)


def _first_record(facility: Facility) -> datetime | None:
    firsts = (
        kind.objects.filter(facility=facility).aggregate(at=Min("entered_at"))["at"]
        for kind in (Quantity, Period, Upload)
    )
    return min(filter(None, firsts), default=None)


def _adoptions(plant: Plant, history: list[AuditEntry], settled: set[UUID]) -> Iterator[Proposal]:
    for entry in (entry for entry in history if entry.action == ADOPTED and entry.id not in settled):
        given = json.loads(entry.details)
        day = date.fromisoformat(given["day"])
        if given["changes_plant"] and (pack := _asking(plant, day)):
            yield Proposal((entry,), day, given["description"], pack, None, given["need"], given["analysis"])


def _edits(plant: Plant, history: list[AuditEntry], settled: set[UUID], began: datetime | None) -> Iterator[Proposal]:
    """One day's edits of an entry are one change, so a slip that is mended at once is not proposed by itself."""
    details = {entry.id: json.loads(entry.details) for entry in history}
    adopted = {n for e in history if e.action == ADOPTED for n in range(details[e.id]["first_entry"], e.number)}
    versions = _Versions(details[history[0].id].get("setup", {}))
    days: dict[tuple[UUID | None, date], list[AuditEntry]] = {}
    earlier: dict[UUID, Spec | None] = {}
    for entry in (e for e in history if e.action in _EDITS and details[e.id].get("section") in _PLANT):
        earlier[entry.id] = versions.follow(details[entry.id])
        if entry.number not in adopted and entry.id not in settled:
            days.setdefault((entry.subject, plant.clock.day_of(entry.at)), []).append(entry)
    for (_, day), entries in days.items():
        section, before = details[entries[0].id]["section"], details[entries[0].id]["before"]
        after = details[entries[-1].id]["after"]
        dated = _effective(before, after)
        dated = dated if dated and dated > plant.records_from else None
        if not dated and (began is None or entries[-1].at < began):
            # Before there is any record, this is the first set-up.
            continue
        previous = before or earlier[entries[0].id]
        if _substance(before) == _substance(after) or not (pack := _asking(plant, dated or day)):
            continue
        reasons = dict.fromkeys(filter(None, (details[entry.id].get("reason") for entry in entries)))
        words = " ".join([_words(section, previous, after), *(f"Reason: {reason}" for reason in reasons)])
        yield Proposal(tuple(entries), dated or day, words, pack, Altered(section, previous, after))


class _Versions:
    """Follows the set-up through its history, to tell a new version of something from a new thing."""

    def __init__(self, setup: dict[str, Any]) -> None:
        self._specs = {section: list(setup.get(section) or ()) for section in _PLANT}

    def follow(self, edit: dict[str, Any]) -> Spec | None:
        """Returns the version that an added entry follows."""
        specs, before, after = self._specs[edit["section"]], edit["before"], edit["after"]
        if before in specs:
            specs.remove(before)
        if after is None:
            return None
        first = _day(after, "from") or date.min
        older = [s for s in specs if s.get("id") == after.get("id") and (_day(s, "from") or date.min) < first]
        specs.append(after)
        return max(older, key=lambda spec: _day(spec, "from") or date.min, default=None)


def _day(spec: Spec | None, key: str) -> date | None:
    return parse_date(spec[key]) if spec and spec.get(key) else None


def _effective(before: Spec | None, after: Spec | None) -> date | None:
    """The day that the edit itself names for the change."""
    if (first := _day(after, "from")) and first != _day(before, "from"):
        return first
    for key, lag in (("fitted", 0), ("removed", 1)):
        was, dates = ((spec or {}).get(key) or {} for spec in (before, after))
        if days := [parse_date(day) for name, day in dates.items() if was.get(name) != day]:
            return min(days) + timedelta(days=lag)
    last = _day(after, "to")
    return last + timedelta(days=1) if before and last and last != _day(before, "to") else None


def _substance(spec: Spec | None) -> Spec | None:
    """What people call something is no change to the plant."""
    return spec and {key: value for key, value in spec.items() if value and key != "name"}


def _words(section: str, before: Spec | None, after: Spec | None) -> str:
    what = f"the {section.removesuffix('s')} {(after or before or {}).get('id')}"
    if after is None:
        return f"Removed {what}."
    values = values_words(section, after, before)
    return f"{'Changed' if before else 'Added'} {what}{f' ({values})' if values else ''}."
