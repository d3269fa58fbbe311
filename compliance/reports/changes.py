"""The changes to a plant that its annual report describes (Wisconsin's F.4 and F.5)."""

from datetime import date
from typing import Any

from django.db.models import QuerySet

from calculations.errors import refusal
from compliance.accounts.models import Facility, User
from compliance.ledger import audit
from compliance.reports.models import Change


def changes_of(facility: Facility) -> QuerySet[Change]:
    standing = Change.objects.filter(facility=facility, supersedes=None, superseded_by=None)
    return standing.select_related("entered_by").order_by("-made_on", "-entered_at")


def record_change(
    facility: Facility, made_on: date, description: str, analysis: str, *, was_modeled: bool, by: User, key: str
) -> None:
    if made_on > facility.today:
        raise refusal("That day has not come yet.", "Record the change once it is made.", field="made_on")
    given: dict[str, Any] = {
        "made_on": made_on,
        "description": description,
        "analysis": analysis,
        "was_modeled": was_modeled,
    }
    with audit.writing(facility, by) as log:
        made, is_new = Change.objects.get_or_create(facility=facility, **given, entered_by=by, idempotency_key=key)
        if is_new:
            log.add("change.recorded", f"Recorded a change of {made_on}", made.id, after=audit.fields_of(made))


def take_back_change(change: Change, reason: str, *, by: User) -> None:
    with audit.writing(change.facility, by) as log:
        if not Change.objects.filter(supersedes=change).exists():
            same = {name: getattr(change, name) for name in ("facility", "made_on", "description", "was_modeled")}
            Change.objects.create(
                **same, analysis=reason, supersedes=change, entered_by=by, idempotency_key=change.id.hex
            )
            log.add("change.taken_back", f"Took back the change of {change.made_on}: {reason}", change.id)
