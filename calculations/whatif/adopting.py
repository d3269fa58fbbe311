"""The edits that make a scenario the set-up from a day on, leaving earlier months as they were."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from typing import Any

from calculations.caps import all_limits
from calculations.clock import Month
from calculations.errors import Problem, raise_any, refusal
from calculations.findings import Findings
from calculations.plant import Plant
from calculations.trace import listing
from calculations.whatif.applying import applied, plant_from
from calculations.whatif.draft import Draft, Entry
from calculations.whatif.steps import MODELS, Spec, Step, naming, title, values_words

_BY_HAND = "Take the device out of this scenario to adopt the rest."


@dataclass(frozen=True)
class Adoption:
    draft: Draft
    # What a person should know before confirming.
    notes: list[str]


def adoption(plant: Plant, setup: Mapping[str, Any], steps: Sequence[Step], day: date) -> Adoption:
    if day <= plant.records_from:
        message = f"Records here begin on {plant.records_from}."
        raise refusal(message, "Choose a later day, or correct the set-up itself.", field="day")
    draft, changed = applied(plant, setup, steps, day)
    notes = []
    for name in dict.fromkeys(name for step in steps if step.kind == "device" for name in step.sources):
        (entry,) = draft.find("sources", {"id": name})
        if name in plant.sources and (plant.sources[name].start or date.min) < day:
            raise_any(_against_replacing(plant, changed, draft, name, day))
            notes += _replace(draft, changed, entry, day)
    plant_from(plant, draft)
    return Adoption(draft, [*notes, *dict.fromkeys(note for step in steps for note in _notes(step, day))])


def _against_replacing(plant: Plant, changed: Plant, draft: Draft, name: str, day: date) -> Iterator[Problem]:
    if name in plant.tabled or any(source.id == name for pack in plant.packs for source in pack.sources):
        yield Problem(f"The permit itself lists {name}, so new devices on it need a revised permit.", _BY_HAND)
    if (plant.sources[name].end or date.max) < day:
        yield Problem(f"{name} is out of service by then.", "Choose an earlier day.", field="day")
    if set(plant.sources[name].controls) - set(changed.sources[name].controls):
        lasting = {id(e) for e in draft.find("factors", {"source": name}) if e.was and e.last_day >= day}
        for factor, entry in zip(changed.facility.factors, draft.sections.get("factors", []), strict=True):
            later = draft.find("factors", {key: entry.spec.get(key) for key in ("source", "item", "pollutant")})
            if id(entry) in lasting and factor.controlled and all(e.was for e in later):
                message = f"The {factor.pollutant} factor of {name} includes the control that is taken out."
                yield Problem(message, "Add a new factor for it to this scenario.")
    for _, limit in all_limits(changed, changed.pollutants):
        restarts = limit.window.endswith("-month") or (limit.window == "year" and (day.month, day.day) != (1, 1))
        restarts = restarts or (limit.window == "month" and day.day != 1)
        if limit.source == name and restarts and (limit.end or date.max) >= day:
            remedy = {"year": "Adopt it from January 1.", "month": "Adopt it from the first of a month."}
            yield Problem(
                f"New devices make {name} a new source, whose {limit.result} total under {limit.condition} would "
                "start again from zero and could hide a breach.",
                remedy.get(limit.window, _BY_HAND),
            )


def _replace(draft: Draft, plant: Plant, entry: Entry, day: date) -> list[str]:
    """A source's devices have no dates, so it is retired and a copy with the new devices follows it."""
    assert entry.was
    old, taken = entry.spec["id"], {e.spec["id"].casefold() for e in draft.sections["sources"]}
    new = next(name for n in count(2) if (name := f"{old}-{n}").casefold() not in taken)
    draft.add("sources", entry.spec | {"id": new})
    entry.spec = entry.was | {"to": str(day - timedelta(days=1))}
    for section in ("factors", "limits", "settings"):
        for own in draft.find(section, {"source": old}):
            if own.was is None:
                own.spec = own.spec | {"source": new}
            elif own.last_day >= day:
                draft.add(section, own.spec | {"source": new}, dated=False)

    def moved(spec: Spec) -> Spec:
        listed = [spec["sources"]] if isinstance(spec.get("sources"), str) else spec.get("sources") or []
        return spec | {"sources": [new if name == old else name for name in listed]} if old in listed else spec

    for section in ("stacks", "schedules", "signals"):
        for name in dict.fromkeys(e.spec["id"] for e in draft.sections.get(section, [])):
            draft.revise(section, name, moved)
    kept = "usage, running periods and CEM values" if plant.sources[old].cem else "usage and running periods"
    return [
        f"{old} is retired after {day - timedelta(days=1)}, and goes on as {new} with its new devices, so that earlier "
        "months keep the credit that they had. Its factors, limits, settings, stacks and hours carry over.",
        f"From {day}, record its {kept} under {new}. What is recorded under {old} earns the old credit.",
    ]


def _notes(step: Step, day: date) -> Iterator[str]:
    if step.kind == "production":
        yield "Production is no part of the set-up. It goes only into the description of the change."
    if step.kind == "material" and step.old:
        yield f"Record the use of {step.incoming} as it happens. Records of {step.old} stay as they are."
    if step.kind == "source":
        yield f"{step.incoming} needs its usage each month from {day}, and is taken to run always until you say when."
    if step.kind == "device" and step.spec:
        yield f"Add the monitors of {step.incoming} under Set-up."
    if day.day != 1 and (step.kind in ("factor", "setting") or (step.kind == "material" and not step.old)):
        yield f"New values from {day} count for all of {Month.of(day).name}, except a data sheet for usage with a day."


def edit_words(draft: Draft) -> Iterator[str]:
    for section, entry in draft.edited:
        follows = any(other.was for other in draft.find(section, naming(section, entry.spec)))
        verb, noun = "Change" if entry.was else "Add a version of" if follows else "Add", section.removesuffix("s")
        if section in MODELS:
            yield f"{verb} the {noun} {title(section, entry.spec)} ({values_words(section, entry.spec, entry.was)})."
        else:
            yield f"{verb} the {noun} {entry.spec.get('id') or entry.spec.get('condition')}."


def check_past_stays(before: Findings, after: Findings, day: date) -> None:
    """A new sheet or factor can bring a pollutant that earlier months then lack."""
    later = {(r.name, r.source, r.window, r.period): r for r in after.results}
    moved = [
        (result, new)
        for result in before.results
        if result.last_month < Month.of(day)
        and (new := later.get((result.name, result.source, result.window, result.period)))
        and (new.value != result.value or (result.complete and not new.complete))
    ]
    if moved:
        first, new = moved[0]
        why = "".join(f" {gap}." for gap in new.missing[:1] if gap not in first.missing)
        names = listing(dict.fromkeys(result.name for result, _ in moved))
        raise refusal(
            f"This would change earlier totals of {names}, like that for {first.period}.{why}",
            "Nothing was saved. Give the present set-up a figure for it first, if only a zero.",
        )
