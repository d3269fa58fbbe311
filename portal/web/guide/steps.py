"""The guide's steps, and the frame that all its pages share."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404

from calculations.permits import OWN_PREFIX
from calculations.plant import Plant
from compliance.facilities.guide import GENERAL, step_left_at
from portal.web.tenancy import AtFacility


@dataclass(frozen=True)
class Part:
    """A section of the set-up within a step."""

    section: str
    noun: str
    about: str


@dataclass(frozen=True)
class Step:
    key: str
    title: str
    purpose: str
    parts: tuple[Part, ...] = ()


FACILITY = Step("facility", "Facility", "Its name goes on every report, and its clock decides when a day begins.")
PERMIT = Step("permit", "Permit", "The permit decides what is limited, what is calculated and what is due.")
EQUIPMENT = Step(
    "equipment",
    "Sources and devices",
    "What emits, and what cleans its exhaust. One source is enough for a first total.",
    (
        Part("sources", "a source", "A boiler, a paint line, a dryer: anything whose usage you record."),
        Part("devices", "a control device", "An oxidizer, a baghouse, a scrubber. Its efficiency lowers the totals."),
        Part("monitors", "a monitor", "A gauge on a control device or a source, with the range that it must keep."),
        Part("meters", "a meter", "A gas or hour meter whose readings give the usage, in place of typing it."),
        Part("schedules", "a schedule", "The hours that a source keeps. Readings are judged only while it runs."),
        Part("stacks", "a stack", "Only if the permit has a rule on the height or direction of stacks."),
    ),
)
MATERIALS = Step(
    "materials",
    "Materials and factors",
    "These turn usage into emissions. Each thing that a source records needs one of the two.",
    (
        Part("materials", "a material", "A coating, solvent or fuel, with the contents on its data sheet."),
        Part("factors", "a factor", "Pounds of a pollutant for each ton, gallon or other unit of activity."),
    ),
)
CONDITIONS = Step(
    "conditions",
    "Your permit's conditions",
    "Now that the sources are known, say what your permit limits and what it makes due.",
    (
        Part("limits", "a limit", "A cap on a pollutant, like 40 tons of VOC in any 12 months."),
        Part("tasks", "a deadline", "A report, a test or anything else that is due by a date."),
    ),
)
EARLIER = Step("earlier", "Earlier totals", "A 12-month total needs the months from before your records here begin.")
NEEDS = Step(
    "needs", "What is still needed", "What each condition lacks before it can be judged, and where to give it."
)
STEPS = {step.key: step for step in (FACILITY, PERMIT, EQUIPMENT, MATERIALS, CONDITIONS, EARLIER, NEEDS)}


def steps_for(plant: Plant) -> list[Step]:
    """A pack that ships has its conditions already."""
    is_own = any(name == GENERAL or name.startswith(OWN_PREFIX) for name in plant.permits)
    return [step for step in STEPS.values() if is_own or step is not CONDITIONS]


def step_named(key: str) -> Step:
    if key not in STEPS:
        raise Http404
    return STEPS[key]


def step_after(plant: Plant, step: Step) -> Step:
    order = list(STEPS.values())
    return next((later for later in steps_for(plant) if order.index(later) > order.index(step)), NEEDS)


def frame(request: AtFacility, plant: Plant, step: Step) -> dict[str, Any]:
    steps = steps_for(plant)
    place = steps.index(step) if step in steps else 0
    return {
        "steps": steps,
        "step": step,
        "number": place + 1,
        "earlier_step": steps[place - 1] if place else None,
        "next_step": step_after(plant, step),
        "is_guided": step_left_at(request.facility),
    }
