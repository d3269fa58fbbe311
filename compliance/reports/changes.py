"""The changes to a plant that its annual report describes (Wisconsin's F.4 and F.5)."""

from collections.abc import Collection
from datetime import date
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from calculations.errors import refusal
from compliance.accounts.models import Facility, User
from compliance.ledger import audit
from compliance.reports.models import Change, Settlement
from compliance.reports.proposals import Proposal, proposals_of


def changes_of(facility: Facility) -> QuerySet[Change]:
    standing = Change.objects.filter(facility=facility, supersedes=None, superseded_by=None)
    return standing.select_related("entered_by").order_by("-made_on", "-entered_at")


def record_change(
    facility: Facility, made_on: date, description: str, analysis: str, *, was_modeled: bool, by: User, key: str
) -> Change:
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
    return made


def accept_proposal(
    facility: Facility,
    id: UUID,
    made_on: date,
    description: str,
    analysis: str,
    *,
    was_modeled: bool,
    by: User,
    key: str,
) -> None:
    with audit.writing(facility, by):
        if not Settlement.objects.filter(facility=facility, entry_id=id, idempotency_key=key).exists():
            (proposal,) = _undecided(facility, [id])
            made = record_change(facility, made_on, description, analysis, was_modeled=was_modeled, by=by, key=key)
            _settle(facility, proposal, change=made, reason="", entered_by=by, idempotency_key=key)


def dismiss_proposals(facility: Facility, ids: Collection[UUID], reason: str, *, by: User, key: str) -> None:
    if not reason.strip():
        raise refusal("Dismissing needs a reason.", "Say why the report need not list it.", field="why")
    with audit.writing(facility, by) as log:
        if not Settlement.objects.filter(facility=facility, entry_id__in=ids, idempotency_key=key).exists():
            for proposal in _undecided(facility, ids):
                _settle(facility, proposal, reason=reason, entered_by=by, idempotency_key=key)
                summary = f"Dismissed the proposed change of {proposal.made_on}: {reason}"
                log.add("change.dismissed", summary, proposal.id, description=proposal.description, reason=reason)


def dismissals_of(facility: Facility) -> QuerySet[Settlement]:
    dismissed = Settlement.objects.filter(facility=facility, change=None)
    return dismissed.select_related("entry", "entered_by").order_by("-entered_at")


def _undecided(facility: Facility, ids: Collection[UUID]) -> list[Proposal]:
    found = [proposal for proposal in proposals_of(facility) if proposal.id in ids]
    if len(found) < len(set(ids)):
        raise refusal("A proposal was decided or edited meanwhile.", "Nothing was saved. Look at the list again.")
    return found


def _settle(facility: Facility, proposal: Proposal, **given: Any) -> None:
    Settlement.objects.bulk_create(Settlement(facility=facility, entry=entry, **given) for entry in proposal.entries)


def take_back_change(change: Change, reason: str, *, by: User) -> None:
    with audit.writing(change.facility, by) as log:
        if not Change.objects.filter(supersedes=change).exists():
            same = {name: getattr(change, name) for name in ("facility", "made_on", "description", "was_modeled")}
            Change.objects.create(
                **same, analysis=reason, supersedes=change, entered_by=by, idempotency_key=change.id.hex
            )
            summary = f"Took back the change of {change.made_on}: {reason}"
            log.add("change.taken_back", summary, change.id, before=audit.fields_of(change), reason=reason)
