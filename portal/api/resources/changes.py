"""Changes to the facility that its annual report lists, and those proposed from edits of the set-up."""

from rest_framework import serializers

from calculations.errors import refusal
from compliance.reports import changes as services
from compliance.reports.models import Change
from compliance.reports.proposals import Proposal, analyzed, proposals_of
from portal.api import fields as f
from portal.api.call import Call, Given
from portal.api.filters import days
from portal.api.resource import Resource
from portal.api.shapes import entered, plain, shown, words

changes = Resource(
    "changes",
    "change",
    "Changes to the facility, for its annual report.",
    shown("Change", Change, "made_on description was_modeled analysis", **entered()),
    lambda call: services.changes_of(call.facility),
    days("made_on"),
)
NEW = f.body(
    "NewChange",
    made_on=f.Day(),
    description=f.prose("The unit, material, device or stack, and how it changed."),
    was_modeled=f.Flag(help_text="Whether it needed an air quality analysis."),
    analysis=f.prose("Its results, or why none was needed."),
)


@changes.create(NEW)
def add(call: Call, given: Given) -> Change:
    """It goes into the report of the year in which it was made."""
    return services.record_change(call.facility, **given, by=call.user, key=call.key)


@changes.action(f.REASON, managers="take back a change", removes=True)
def take_back(call: Call, change: Change, given: Given) -> None:
    """It leaves the report, and stays on record."""
    services.take_back_change(change, given["reason"], by=call.user)


PROPOSAL = plain(
    "Proposal",
    id=serializers.UUIDField(),
    made_on=serializers.DateField(),
    description=words(),
    need=words(help_text="What the screens say of an air quality analysis."),
    analysis=words(),
)
proposals = Resource(
    "proposals",
    "proposal",
    "Edits of the set-up that may be changes, and await a decision.",
    PROPOSAL,
    lambda call: analyzed(call.facility, proposals_of(call.facility)),
)


@proposals.action(NEW, makes=changes)
def accept(call: Call, found: Proposal, given: Given) -> Change:
    """Records it as a change."""
    is_unsettled = given["was_modeled"] or found.need != "not needed"
    if is_unsettled and given["analysis"].split() == found.analysis.split():
        remedy = "Add the modeled, background and total concentrations, or why no analysis was needed."
        raise refusal("The screens do not settle this.", remedy, field="analysis")
    services.accept_proposal(call.facility, found.id, **given, by=call.user, key=call.key)
    return services.changes_of(call.facility).get(idempotency_key=call.key)


@proposals.action(f.REASON, managers="dismiss a proposed change", removes=True)
def dismiss(call: Call, found: Proposal, given: Given) -> None:
    """For a corrected typo, or equipment that was always there."""
    services.dismiss_proposals(call.facility, {found.id}, given["reason"], by=call.user, key=call.key)
