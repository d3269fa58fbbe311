"""A facility that is begun in the portal, and where its guided set-up stands."""

from collections.abc import Iterable
from typing import Any
from uuid import uuid5

from calculations import facility as schema
from calculations.clock import Month
from calculations.documents import Document
from calculations.errors import quoted, refusal
from calculations.permits import Permit
from compliance.accounts.models import Facility, Organization, User
from compliance.accounts.services import new_facility
from compliance.facilities.models import GuidePlace
from compliance.facilities.services import create_facility
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.ledger.scoping import within

# The pack that fits any permit.
GENERAL = "general"


def blank_setup(identity: dict[str, str], this_month: Month) -> dict[str, Any]:
    """A set-up must hold a permit, so it has the general pack until its own is chosen."""
    return {**identity, "permits": [{"id": GENERAL, "from": str(this_month.first_day)}]}


def begin_facility(
    organization: Organization, setup: dict[str, Any], own: Iterable[Permit] = (), *, step: str, key: str, by: User
) -> tuple[Facility, bool]:
    """Returns the facility and whether it is new: the same `key` finds the one that it made before."""
    checked = Document("", setup).validated(schema.Facility)
    facility = new_facility(organization, None, checked.name, checked.clock.name)
    facility.id = uuid5(organization.id, f"{key} {checked.name}")
    with within(facility), audit.writing(facility, by):
        if made := organization.facilities.filter(id=facility.id).first():
            return made, False
        if organization.facilities.filter(name__iexact=facility.name).exists():
            message = f"{organization} already has a facility named {quoted(facility.name)}."
            raise refusal(message, "Give this one another name.", field="name")
        create_facility(facility, setup, own, by)
        GuidePlace.objects.create(facility=facility, step=step)
        jobs.enqueue(facility, Job.Kind.ASSESS)
    return facility, True


def step_left_at(facility: Facility) -> str | None:
    """None once the guide is finished, and for a facility that was loaded from a folder."""
    return GuidePlace.objects.filter(facility=facility).values_list("step", flat=True).first()


def remember_step(facility: Facility, step: str) -> None:
    if step_left_at(facility) not in (None, step):
        GuidePlace.objects.filter(facility=facility).update(step=step)


def finish_guide(facility: Facility, *, by: User) -> None:
    with audit.writing(facility, by) as log:
        if GuidePlace.objects.filter(facility=facility).delete()[0]:
            log.add("facility.guide_finished", "Finished the guided set-up", facility.id)
