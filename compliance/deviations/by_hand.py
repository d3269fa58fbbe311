"""Deviations that a person reports, because no record shows them."""

from dataclasses import asdict, dataclass
from datetime import date, datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from calculations.errors import refusal
from compliance.accounts.access import Access
from compliance.accounts.models import Facility, User
from compliance.deviations.models import Deviation
from compliance.deviations.reconcile import next_number
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.monitoring.inspections import CLOCK_SLACK

SHORTEST = timedelta(minutes=1)


@dataclass(frozen=True)
class Facts:
    label: str
    # Empty if the condition is no pack's.
    permit: str
    condition: str
    # A source, a device or a monitor, or empty.
    subject: str
    start: datetime
    # Empty while it goes on.
    end: datetime | None
    discovered_on: date
    description: str
    found_by: str
    cause: str = ""
    corrective_action: str = ""


def report(facility: Facility, facts: Facts, *, by: User, key: str) -> Deviation:
    columns, digest = _checked(facility, facts), audit.digest_of([key, asdict(facts)])
    with audit.writing(facility, by) as log:
        if earlier := Deviation.objects.filter(facility=facility, report_key=digest).first():
            return earlier
        whose = {"reported_by": by, "report_key": digest, "stands_alone": True}
        made = Deviation.objects.create(
            facility=facility, number=next_number(facility), kind="reported", **columns, **whose
        )
        log.add("deviation.reported", f"Reported deviation {made.number}: {made}", made.id, after=columns)
    return made


def may_correct(deviation: Deviation, user: User) -> bool:
    """Whoever reported it may until it is decided, and a manager always."""
    is_theirs = deviation.reported_by_id == user.id and (deviation.status == Deviation.Status.POSSIBLE)
    return deviation.kind == "reported" and (is_theirs or Access(user).grants[deviation.facility.slug].may_manage)


def correct(deviation: Deviation, facts: Facts, *, seen: int, by: User) -> None:
    columns = _checked(deviation.facility, facts)
    with audit.writing(deviation.facility, by) as log:
        held = Deviation.objects.get(id=deviation.id)
        if not may_correct(held, by):
            raise PermissionDenied("Only a manager can correct this deviation now.")
        if held.explained_at:
            del columns["cause"], columns["corrective_action"]
        before = {name: getattr(held, name) for name in columns}
        if before == columns | ({"end": held.end} if facts.end is None else {}):
            return
        held.advance_from(seen, f"deviation {held.number}")
        for name, value in columns.items():
            setattr(held, name, value)
        if held.explained_start:
            # Only a manager gets here, who knows what the account now covers.
            held.explained_start, held.explained_end = held.start, facts.end
        held.status = held.status_if_found
        held.save()
        log.add("deviation.corrected", f"Corrected deviation {held.number}", held.id, before=before, after=columns)


def extend_ongoing(facility: Facility) -> None:
    now = timezone.now()
    Deviation.objects.filter(facility=facility, kind="reported", ongoing=True, end__lt=now).update(end=now)


def _checked(facility: Facility, facts: Facts) -> dict[str, Any]:
    plant, now = plant_of(facility), timezone.now()
    for name, instant in (("start", facts.start), ("end", facts.end)):
        if instant and instant > now + CLOCK_SLACK:
            raise refusal("That time is in the future.", "Leave the end empty while it goes on.", field=name)
    if facts.end and facts.end <= facts.start:
        raise refusal("It must end after it begins.", "Correct one of the times.", field="end")
    end = facts.end or max(now, facts.start + SHORTEST)
    if end <= plant.clock.start_of(plant.records_from):
        message = f"That is before the records begin, on {plant.records_from}, so no report would show it."
        raise refusal(message, "Check the dates.", field="start")
    if not plant.clock.day_of(facts.start) <= facts.discovered_on <= facility.today:
        raise refusal(
            "It cannot have been discovered then.", "Give a day from its start to today.", field="discovered_on"
        )
    permit = facts.permit or (plant.packs_at(facts.start) or plant.packs)[-1].id
    return asdict(facts) | {"permit": permit, "end": end, "ongoing": facts.end is None}
