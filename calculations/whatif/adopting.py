"""The edits that make a scenario the set-up from a day on, leaving earlier months as they were."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from calculations.clock import Month
from calculations.errors import Problem, raise_any, refusal
from calculations.findings import Findings
from calculations.plant import Plant
from calculations.trace import listing
from calculations.whatif.applying import applied
from calculations.whatif.draft import Draft
from calculations.whatif.steps import MODELS, Step, naming, title, values_words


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
    raise_any(_factors_with_lost_control(plant, changed, draft, day))
    notes = (note for step in steps for note in _notes(step, day))
    return Adoption(draft, list(dict.fromkeys([*notes, *_undated(draft)])))


def _factors_with_lost_control(plant: Plant, changed: Plant, draft: Draft, day: date) -> Iterator[Problem]:
    for factor, entry in zip(changed.facility.factors, draft.sections.get("factors", []), strict=True):
        if not (factor.controlled and factor.source in plant.sources and entry.was and entry.last_day >= day):
            continue
        before, after = (set(one.sources[factor.source].on(day).controls) for one in (plant, changed))
        versions = draft.find("factors", {key: entry.spec.get(key) for key in ("source", "item", "pollutant")})
        if before - after and all(version.was for version in versions):
            message = f"The {factor.pollutant} factor of {factor.source} includes the control that is taken out."
            yield Problem(message, "Add a new factor for it to this scenario.")


def _undated(draft: Draft) -> Iterator[str]:
    for section, entry in draft.edited:
        if section == "sources" and entry.was and entry.was.get("max_hourly") != entry.spec.get("max_hourly"):
            yield f"The most in an hour at {entry.spec['id']} has no dates, so its new value holds at once."


def _notes(step: Step, day: date) -> Iterator[str]:
    if step.kind == "production":
        yield "Production is no part of the set-up. It goes only into the description of the change."
    if step.kind == "material" and step.old:
        yield f"Record the use of {step.incoming} as it happens. Records of {step.old} stay as they are."
    if step.kind == "source":
        yield f"{step.incoming} needs its usage each month from {day}, and is taken to run always until you say when."
    where = listing(step.sources, 99)
    if step.kind == "device" and step.old:
        yield f"{step.old} earns credit at {where} through {day - timedelta(days=1)}, and none after that."
    if step.kind == "device" and step.incoming:
        yield f"{step.incoming} earns credit at {where} from {day}. Earlier months keep the credit that they had."
    if step.kind == "device" and step.spec:
        yield f"Add the monitors of {step.incoming} under Set-up, and its malfunction plan if it needs one."
    if step.kind == "retirement" and step.sources:
        yield f"From {day}, no usage is asked for at {where}. What is on record still counts in the totals."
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
