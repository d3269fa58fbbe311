"""What is due, who owns it, and the records that met it."""

from compliance.obligations import services
from compliance.obligations.models import Completion, Obligation
from compliance.obligations.queries import completions_of, obligations_of
from compliance.tracking import follow_up
from portal.api import fields as f
from portal.api.call import Call, Given
from portal.api.filters import by_choice, by_id, by_name, days
from portal.api.resource import Resource
from portal.api.serializers import ObligationSerializer
from portal.api.shapes import FileSerializer, entered, link, shown
from portal.downloads import stored_response

_UNLISTED = (Obligation.Status.LAPSED, Obligation.Status.IF_CONFIRMED)
obligations = Resource(
    "obligations",
    "obligation",
    "Those that have lapsed, or are due only if a deviation is confirmed, are listed only when asked for by status.",
    ObligationSerializer,
    lambda call: obligations_of(call.facility),
    {
        "status": by_choice(Obligation.Status.values),
        "condition": by_name(),
        "origin": by_choice(Obligation.Origin.values),
        **days("date"),
    },
    lambda rows, wanted: rows if "status" in wanted else rows.exclude(status__in=_UNLISTED),
)
COMPLETION = shown(
    "Completion",
    Completion,
    "outcome done_on note",
    obligation=link("obligation_id"),
    file=FileSerializer(allow_null=True),
    taken_back_by=link("superseded_by.id"),
    **entered(),
)
completions = Resource(
    "completions",
    "completion",
    "People's records that an obligation was met or is not needed. Those that were taken back are not listed.",
    COMPLETION,
    lambda call: completions_of(call.facility),
    {"obligation": by_id()},
    lambda rows, wanted: rows.filter(superseded_by=None, supersedes=None),
)
completions.download("file", "Its document.", lambda call, row: row.file and stored_response(row.file))
OWNER = f.body(
    "Assignment",
    owner=f.text("An e-mail address."),
    every=f.Flag(default=False, help_text="Also for all other dates of this kind."),
)


@obligations.action(OWNER, managers="choose a deadline's owner")
def assign(call: Call, obligation: Obligation, given: Given) -> None:
    """The owner gets the reminders."""
    services.assign(call.facility, [obligation], call.person(given, "owner"), every=given["every"], by=call.user)
    follow_up(call.facility)


RECORD = f.body(
    "NewCompletion",
    outcome=f.one_of(Completion.Outcome.values[:-1]),
    done_on=f.Day(help_text="For something sent, the day of the postmark."),
    note=f.optional_prose("What shows that it was done, or why it is not needed."),
    file=f.Document(**f.NULLABLE),
)


@obligations.action(RECORD, makes=completions)
def complete(call: Call, obligation: Obligation, given: Given) -> Completion:
    """Records that it was done, or is not needed."""
    services.complete(call.facility, [obligation], **given, by=call.user, key=call.key)
    follow_up(call.facility)
    return completions_of(call.facility).get(obligation=obligation, idempotency_key=call.key)


@completions.action(f.REASON, removes=True)
def take_back(call: Call, record: Completion, given: Given) -> None:
    """For its author or a manager. The obligation is then open again."""
    if record.entered_by != call.user:
        call.must_manage("take back someone else's record")
    services.take_back(record, given["reason"], by=call.user)
    follow_up(call.facility)
