"""Changes to a source's devices: from a day, or as if they had always held."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

from calculations.equipment import ENCLOSURE, Source
from calculations.errors import refusal
from calculations.fittings import required_by
from calculations.methods.control import loses_control
from calculations.plant import Plant
from calculations.pollutants import parse_pollutant
from calculations.whatif.draft import Draft, Entry
from calculations.whatif.steps import Spec, Step


def as_last_equipped(plant: Plant, setup: Mapping[str, Any]) -> dict[str, Any]:
    """Each source has its latest devices throughout, so that one that is gone flatters no total."""

    def settled(spec: Spec) -> Spec:
        source = plant.sources.get(spec["id"])
        if not source or not _is_settled(plant, source):
            return spec
        last, rest = source.on(date.max), {key: value for key, value in spec.items() if key not in _DATES}
        return rest | {"controls": list(last.controls)} | ({"capture": last.capture} if last.capture else {})

    return {**setup, "sources": [settled(spec) for spec in setup.get("sources") or ()]}


def last_equipped_words(plant: Plant) -> Iterator[str]:
    for source in plant.sources.values():
        if _is_settled(plant, source) and (day := max(source.refits)) > plant.records_from:
            yield f"On both sides, {source.id} has {source.on(day).equipment_words} throughout, as it does from {day}."


_DATES = ("fitted", "removed")


def _is_settled(plant: Plant, source: Source) -> bool:
    """What an earlier permit required keeps its dates."""
    return bool(source.refits) and not any(required_by(plant, source.id, name) for name in source.removed)


def refit(draft: Draft, source: Source, step: Step) -> None:
    last = source.on(date.max)
    if step.old and step.old not in last.controls:
        raise refusal(f"{step.old} is not on {source.id}.", "Choose one of its devices.", field="old")
    if step.new in last.controls:
        raise refusal(f"{step.new} is on {source.id} already.", "Choose another device.", field="new")
    entry = draft.source(source.id)
    if draft.day and source.first_day < draft.day:
        _from_a_day(entry, source, step, draft.day)
    else:
        controls = [step.incoming if name == step.old else name for name in source.controls]
        entry.spec["controls"] = list(filter(None, [*controls, *([] if step.old else [step.incoming])]))
        entry.spec |= {"capture": step.capture} if step.capture else {}
        for key in _DATES:
            _date(entry, key, step.old, None)
            _date(entry, key, ENCLOSURE if step.capture else "", None)


def _from_a_day(entry: Entry, source: Source, step: Step, day: date) -> None:
    eve, controls = day - timedelta(days=1), list(source.controls)
    if (source.end or date.max) < day:
        raise refusal(f"{source.id} is out of service by then.", "Choose an earlier day.", field="day")
    if (latest := max(source.refits, default=day)) > day:
        raise refusal(f"The devices of {source.id} change on {latest}.", "Choose that day or a later one.", field="day")
    if step.incoming in controls:
        raise refusal(f"{step.incoming} has been on {source.id} before.", "Describe it as a new one, with a new ID.")
    if step.incoming:
        controls.insert(controls.index(step.old) + 1 if step.old else len(controls), step.incoming)
        _date(entry, "fitted", step.incoming, day)
    if source.fitted.get(step.old) == day:
        controls.remove(step.old)
        _date(entry, "fitted", step.old, None)
    elif step.old:
        _date(entry, "removed", step.old, eve)
    entry.spec["controls"] = controls
    if step.capture in ("", source.on(day).capture):
        return
    if ENCLOSURE in source.removed:
        raise refusal(f"{source.id} has had an enclosure before.", "Retire it, and add it again under a new ID.")
    if source.capture != ENCLOSURE:
        entry.spec["capture"] = step.capture
        _date(entry, "fitted", ENCLOSURE, day if step.capture == ENCLOSURE else None)
    elif source.fitted.get(ENCLOSURE) == day:
        entry.spec["capture"] = step.capture
        _date(entry, "fitted", ENCLOSURE, None)
    else:
        _date(entry, "removed", ENCLOSURE, eve)


def _date(entry: Entry, key: str, name: str, day: date | None) -> None:
    dates = {other: given for other, given in (entry.spec.pop(key, None) or {}).items() if other != name}
    if dates := dates | ({name: str(day)} if day else {}):
        entry.spec[key] = dates


def restate_rates(entry: Entry, changed: Plant, was: Source, step: Step) -> None:
    """The most in an hour or a day is after control, so it is unknown once that control is gone or weaker."""
    before, after = was.on(date.max), changed.sources[was.id].on(date.max)
    given = set(map(parse_pollutant, step.max_hourly))
    for key in ("max_hourly", "max_daily"):
        rates = {
            name: rate
            for name, rate in (entry.spec.pop(key, None) or {}).items()
            if parse_pollutant(name) not in given and not loses_control(changed, before, after, parse_pollutant(name))
        }
        if rates := rates | (step.max_hourly if key == "max_hourly" else {}):
            entry.spec[key] = rates
