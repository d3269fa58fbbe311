from collections.abc import Sequence
from datetime import datetime, timedelta

from django.utils import timezone

from calculations.errors import quoted, refusal
from calculations.plant import Plant
from calculations.trace import listing
from compliance.accounts.access import managers_of
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import labels_of, plant_of
from compliance.ledger import audit
from compliance.monitoring.models import Inspection
from compliance.notifications.models import Notification
from compliance.notifications.services import notify

# A phone's clock may be a little ahead.
CLOCK_SLACK = timedelta(minutes=5)


def equipment_of(plant: Plant) -> dict[str, str]:
    """Labels by id, control devices first."""
    return labels_of([*plant.devices.values(), *plant.sources.values()])


def check_time(plant: Plant, time: datetime) -> None:
    if plant.clock.day_of(time).year < plant.first_month.year - 1:
        raise refusal("That is long before the permit began.", "Check the year.", field="time")
    if time > timezone.now() + CLOCK_SLACK:
        raise refusal("That time is in the future.", "Give the time at which it was inspected.", field="time")


def log_inspection(
    facility: Facility, equipment: str, time: datetime, outcome: str, notes: str, *, by: User, key: str
) -> Inspection:
    plant = plant_of(facility)
    check_time(plant, time)
    if equipment not in equipment_of(plant):
        raise refusal(f"The facility has no equipment {quoted(equipment)}.", "Choose from the list.", field="equipment")
    if outcome == "fail" and not notes.strip():
        raise refusal("A failed inspection needs a note.", "Say what was wrong.", field="notes")
    given = {"facility": facility, "equipment": equipment, "time": time, "outcome": outcome, "notes": notes}
    with audit.writing(facility, by) as log:
        # A form that was sent again with other values is another inspection.
        if earlier := Inspection.objects.filter(**given, idempotency_key=key).first():
            return earlier
        inspection = Inspection.objects.create(**given, inspector=str(by), entered_by=by, idempotency_key=key)
        summary = f"Logged a {outcome}ed inspection of {equipment}"
        log.add("inspection.logged", summary, inspection.id, after=audit.fields_of(inspection))
        tell_of_failures(facility, [inspection])
    return inspection


def tell_of_failures(facility: Facility, inspections: Sequence[Inspection]) -> None:
    if failed := [inspection for inspection in inspections if inspection.outcome == "fail"]:
        notify(
            managers_of(facility),
            facility,
            key=f"inspection:{failed[0].id}",
            title=f"{listing(dict.fromkeys(inspection.equipment for inspection in failed))} failed inspection",
            body=failed[0].notes if len(failed) == 1 else f"An upload holds {len(failed):,} failed inspections.",
            about=Notification.About.INSPECTIONS,
        )
