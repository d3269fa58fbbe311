"""A scenario's steps, made in a copy of the set-up."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from calculations.checks import checked_plant
from calculations.documents import Document
from calculations.errors import InputError, Problem, quoted, raise_any, refusal
from calculations.facility import Facility, Factor
from calculations.plant import Plant
from calculations.pollutants import parse_pollutant
from calculations.setup_checks import if_unknown
from calculations.trace import listing
from calculations.whatif.draft import Draft
from calculations.whatif.refitting import refit, restate_rates
from calculations.whatif.steps import MODELS, SECTION_OF, Spec, Step, naming


def applied(plant: Plant, setup: Mapping[str, Any], steps: Sequence[Step], day: date | None) -> tuple[Draft, Plant]:
    """Without a day, as if the steps had always held. A problem's path is its step's index, and its field the key."""
    draft = Draft(setup, day)
    for index, step in enumerate(steps):
        try:
            _apply(draft, plant, step)
            plant = plant_from(plant, draft)
        except InputError as error:
            raise InputError(*dict.fromkeys(_in_step(problem, index) for problem in error.problems)) from None
    return draft, plant


def plant_from(plant: Plant, draft: Draft) -> Plant:
    return checked_plant(plant.permits, Document("", draft.setup).validated(Facility))


def _in_step(problem: Problem, index: int) -> Problem:
    keys = [key for key in problem.path if isinstance(key, str)]
    is_whole = len(problem.path) > 1 and isinstance(problem.path[1], int)
    field = next(iter(keys[is_whole:]), "") if problem.path else problem.field
    return Problem(problem.message, problem.remedy, field=field, path=(index,))


def _apply(draft: Draft, plant: Plant, step: Step) -> None:
    raise_any(p for source in step.sources for p in if_unknown("source", source, plant.sources, ("sources",)))
    if step.kind == "production":
        return
    if step.kind == "retirement":
        _retire(draft, plant, step)
        return
    section = SECTION_OF[step.kind]
    entry = Document("", step.spec).validated(MODELS[section]) if step.spec else None
    if step.kind == "device":
        _refit(draft, plant, step)
    elif step.kind == "source":
        _add_source(draft, plant, step)
    elif isinstance(entry, Factor):
        _put_factor(draft, plant, step.spec, entry)
    elif step.spec:
        if step.old:
            _must_be_new("material", step.incoming, plant.materials)
        draft.put(section, step.spec)


def _must_be_new(kind: str, name: str, known: Mapping[str, Any]) -> None:
    if name.casefold() in {one.casefold() for one in known}:
        raise refusal(f"There is already a {kind} {quoted(name)}.", "Give the new one its own ID.", field="id")


def _put_factor(draft: Draft, plant: Plant, spec: Spec, factor: Factor) -> None:
    alike = draft.find("factors", {key: value for key, value in naming("factors", spec).items() if key != "pollutant"})
    draft.put("factors", spec, [e for e in alike if factor.name or _pollutant(e.spec) == factor.pollutant])
    tested = {f.test.device for pack in plant.packs for f in pack.factors if f.test and f.name == factor.name}
    for device in tested if draft.day is None else ():
        # A test on record would outrank the value that is being tried.
        draft.drop("tests", draft.find("tests", {"device": device}))
        for entry in draft.find("devices", {"id": device}):
            entry.spec.pop("tests", None)


def _pollutant(spec: Spec) -> str:
    return parse_pollutant(spec["pollutant"])


def _add_source(draft: Draft, plant: Plant, step: Step) -> None:
    name = step.incoming
    _must_be_new("source", name, plant.sources)
    draft.add("sources", step.spec)
    for pollutant, value in sorted(step.factors.items()):
        spec = {"source": name, "item": step.item, "pollutant": pollutant, "value": value, "basis": "published"}
        spec |= {"reference": step.reference} if step.reference else {}
        try:
            Document("", spec).validated(Factor)
        except InputError as error:
            problems = (Problem(f"{pollutant}: {p.message}", p.remedy, field="factors") for p in error.problems)
            raise InputError(*problems) from None
        draft.add("factors", spec, dated=False)
    if step.stack:
        raise_any(if_unknown("stack", step.stack, [stack.id for stack in plant.facility.stacks], ("stack",)))
        draft.revise("stacks", step.stack, lambda spec: spec | {"sources": [*(spec.get("sources") or ()), name]})


def _refit(draft: Draft, plant: Plant, step: Step) -> None:
    """A device that changes is a new one, so that it takes over no test and no reading."""
    if not step.old and not step.incoming:
        raise refusal("Nothing is taken out or put in.", "Choose a device, or describe a new one.")
    if step.spec:
        _must_be_new("device", step.incoming, plant.devices)
        draft.add("devices", step.spec, dated=False)
    for name in step.sources:
        refit(draft, plant.sources[name], step)
    changed = plant_from(plant, draft)
    for name in step.sources:
        restate_rates(draft.source(name), changed, plant.sources[name], step)


def _retire(draft: Draft, plant: Plant, step: Step) -> None:
    if not step.sources and not step.stack:
        raise refusal("Nothing is chosen.", "Choose a source or a stack.")
    eve = (draft.day or plant.records_from) - timedelta(days=1)
    for source in (plant.sources[name] for name in step.sources):
        entry = draft.source(source.id)
        if not draft.day:
            entry.spec.pop("from", None)
        elif source.first_day > eve:
            raise refusal(f"{source.id} is in service only from {source.start}.", "Choose a later day.", field="day")
        entry.spec["to"] = str(min(eve, source.end or eve))
    if step.stack:
        raise_any(if_unknown("stack", step.stack, [stack.id for stack in plant.facility.stacks], ("stack",)))
        _keep_an_outlet(plant, step)
        draft.end("stacks", step.stack)


def _keep_an_outlet(plant: Plant, step: Step) -> None:
    """Otherwise a stack that fails could be wished away."""
    latest = {stack.id: stack for stack in sorted(plant.facility.stacks, key=lambda stack: stack.first_day)}
    elsewhere = {
        name for stack in latest.values() if stack.id != step.stack and not stack.end for name in stack.sources
    }
    served = latest[step.stack].sources
    if left := [name for name in served if name not in (*elsewhere, *step.sources) and not plant.sources[name].end]:
        remedy = "Retire that too, or first add a change that leads it to another stack."
        raise refusal(f"Without {step.stack}, no stack would serve {listing(left)}.", remedy, field="stack")
