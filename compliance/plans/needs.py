"""Which sources need a plan, why, and whether they have one."""

from dataclasses import dataclass

from calculations.facility import Source
from calculations.plant import Plant
from calculations.screens import NEEDED, NONE_NEEDED
from compliance.accounts.models import Facility
from compliance.assessments.queries import assessment_of
from compliance.plans.queries import plan_condition, plans_in_force


@dataclass(frozen=True)
class Need:
    source: Source
    # needed, unknown, none, or where the permit has no such rule, optional
    answer: str
    reasons: list[str]
    # What its plans are written for: its devices, or itself if it has none.
    equipment: tuple[str, ...]
    lacking: list[str]


def needs_of(facility: Facility, plant: Plant) -> list[Need]:
    assessment, condition = assessment_of(facility), plan_condition(plant)
    screens = {
        s["subject"]: s
        for s in (assessment.screens if assessment else ())
        if (s["permit"], s["condition"]) == condition
    }
    planned, found = set(plans_in_force(facility).values_list("equipment", flat=True)), []
    for source in plant.sources.values():
        devices = source.on(facility.today).controls
        screen, equipment = screens.get(source.id), devices or (source.id,)
        if (source.end and source.end < facility.today) or not (screen or devices or source.id in planned):
            continue
        answer = {NEEDED: "needed", NONE_NEEDED: "none"}.get(screen["outcome"], "unknown") if screen else "optional"
        trace = screen["trace"] if screen else {}
        reasons = trace.get("notes") or [f"{lack}." for lack in trace.get("lacks", ())]
        found.append(Need(source, answer, reasons, equipment, [one for one in equipment if one not in planned]))
    return sorted(
        found, key=lambda need: (not need.lacking, ("needed", "unknown", "optional", "none").index(need.answer))
    )
