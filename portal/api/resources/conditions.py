"""The permit's conditions, and answers to those that cannot be computed."""

from rest_framework import serializers

from calculations.errors import refusal
from compliance.deviations.conditions import conditions_of
from compliance.obligations import attestations
from compliance.obligations.models import Attestation
from portal.api import fields as f
from portal.api.call import Call, Given, chosen
from portal.api.filters import by_name
from portal.api.resource import Resource
from portal.api.shapes import FileSerializer, entered, link, plain, shown, words
from portal.downloads import stored_response

CONDITION = plain(
    "Condition",
    permit=words(),
    condition=words(),
    title=words(),
    status=words(help_text="met, deviation, dismissed, missing, coming, not_applicable or information."),
    reasons=serializers.ListField(child=words()),
    takes_answers=serializers.BooleanField(),
    open_from=serializers.DateField(allow_null=True, help_text="The first day that no answer covers."),
)
conditions = Resource(
    "conditions",
    "",
    "Each condition of the permits, with its status as of the last calculation.",
    CONDITION,
    lambda call: conditions_of(call.facility, call.plant),
    {"permit": by_name(lambda call: call.plant.permits)},
)
ANSWER = shown(
    "Answer",
    Attestation,
    "permit condition first_day last_day answer statement",
    file=FileSerializer(allow_null=True),
    withdrawn_by=link("superseded_by.id"),
    **entered(),
)
answers = Resource(
    "answers",
    "answer",
    "Managers' answers to conditions. Those that were withdrawn are not listed.",
    ANSWER,
    lambda call: attestations.attestations_of(call.facility),
    {
        "permit": by_name(lambda call: call.plant.permits),
        "condition": by_name(lambda call: (one.id for pack in call.plant.packs for one in pack.conditions)),
    },
    lambda rows, wanted: rows.filter(superseded_by=None),
)
answers.download("file", "Its document.", lambda call, row: row.file and stored_response(row.file))
NEW = f.body(
    "NewAnswer",
    permit=f.text(),
    condition=f.text(),
    answer=f.one_of(Attestation.Answer.values[:-1]),
    first_day=f.Day(),
    last_day=f.Day(),
    statement=f.prose("What you checked, or what happened. For a deviation, this is its description."),
    file=f.Document(**f.NULLABLE),
)


@answers.create(NEW, managers="answer a condition")
def add(call: Call, given: Given) -> Attestation:
    """An answer that admits a deviation opens one."""
    facility, key = call.facility, (given["permit"], given["condition"])
    chosen("permit", key[0], dict(call.plant.permits))
    held = {one.condition: one for one in conditions_of(facility, call.plant) if one.permit == key[0]}
    if not chosen("condition", key[1], held).takes_answers:
        raise refusal("This condition is judged from the records.", "It takes no answer.", field="condition")
    answer = (given["first_day"], given["last_day"]), given["answer"], given["statement"]
    attestations.attest(facility, [key], *answer, file=given["file"], by=call.user, key=call.key)
    return attestations.attestations_of(facility).filter(permit=key[0], condition=key[1]).latest("entered_at")


@answers.action(f.REASON, managers="withdraw an answer", removes=True)
def withdraw(call: Call, answer: Attestation, given: Given) -> None:
    """It stays on record as withdrawn."""
    attestations.withdraw(answer, given["reason"], by=call.user)
