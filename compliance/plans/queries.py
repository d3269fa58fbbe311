from django.db.models import QuerySet

from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.monitoring.models import Inspection
from compliance.monitoring.queries import current
from compliance.plans.models import Checklist, Photo, Plan

UNDER_ANY_PERMIT = "Malfunction plan"


def plans_of(facility: Facility) -> QuerySet[Plan]:
    rows = Plan.objects.filter(facility=facility).select_related("facility", "approval__entered_by", "approval__pdf")
    return rows.order_by("equipment", "-number", "-begun_at")


def plans_in_force(facility: Facility) -> QuerySet[Plan]:
    return plans_of(facility).filter(status=Plan.Status.APPROVED)


def plans_around(facility: Facility, plant: Plant, subject: str) -> QuerySet[Plan]:
    """Those in force for a monitor's device, a source and its devices, or a device."""
    equipment = {subject, *(monitor.device for monitor in plant.monitors.get(subject, ()))}
    equipment |= set(plant.sources[subject].controls) if subject in plant.sources else set()
    return plans_in_force(facility).filter(equipment__in=equipment)


def plan_condition(plant: Plant) -> tuple[str, str]:
    """The permit and the condition under which plans are kept."""
    asking = ((pack.id, pack.screens.plan.condition) for pack in plant.packs if pack.screens.plan)
    return next(asking, (plant.packs[0].id, UNDER_ANY_PERMIT))


def inspections_of(facility: Facility) -> QuerySet[Inspection]:
    """Those that count, latest first, each with its checklist if it has one."""
    rows = current(Inspection, facility).select_related("facility", "checklist__original__checklist")
    return rows.order_by("-time", "id")


def checklists_of(facility: Facility) -> QuerySet[Checklist]:
    """Those that count."""
    rows = Checklist.objects.filter(facility=facility, inspection__is_void=False, inspection__superseded_by=None)
    return rows.select_related("inspection", "entered_by").order_by("-inspection__time")


def photos_of(facility: Facility) -> QuerySet[Photo]:
    return Photo.objects.filter(facility=facility).select_related("file").order_by("entered_at")
