"""Deviations: reporting one by hand, deciding on it, and the work around it."""

from django.core.exceptions import PermissionDenied

from calculations.errors import refusal
from compliance.deviations import by_hand, services
from compliance.deviations.models import FOUND, KINDS, Comment, Deviation
from compliance.deviations.queries import comments_of, deviations_of
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of
from compliance.obligations.services import open_action
from compliance.tracking import follow_up
from portal.api import fields as f
from portal.api.call import Call, Given, valid
from portal.api.filters import by_choice, by_id, by_name, times
from portal.api.resource import Resource
from portal.api.resources.obligations import obligations
from portal.api.serializers import DeviationSerializer
from portal.api.shapes import FileSerializer, entered, link, shown
from portal.downloads import stored_response
from portal.web.deviations.forms import OTHER, FactsForm

_DECIDING = "decide on a deviation"
deviations = Resource(
    "deviations",
    "deviation",
    "Those that the records no longer show are listed only when asked for by status.",
    DeviationSerializer,
    lambda call: deviations_of(call.facility).order_by("start", "number"),
    {
        "status": by_choice(Deviation.Status.values),
        "kind": by_name(lambda call: KINDS),
        "condition": by_name(lambda call: (one.id for pack in call.plant.packs for one in pack.conditions)),
        **times("start"),
    },
    lambda rows, wanted: rows if "status" in wanted else rows.filter(status__in=FOUND),
)
comments = Resource(
    "comments",
    "comment",
    "Comments on deviations. They are in no report.",
    shown(
        "Comment", Comment, "text", deviation=link("deviation_id"), file=FileSerializer(allow_null=True), **entered()
    ),
    lambda call: comments_of(call.facility),
    {"deviation": by_id()},
)
comments.download("file", "Its attachment.", lambda call, row: row.file and stored_response(row.file))


def _fields() -> Given:
    return {
        "label": f.text("A few words, like Visible smoke from S1.", 120),
        "permit": f.optional("The id of the permit whose condition was not kept. Leave it out for another rule."),
        "condition": f.text(longest=100),
        "subject": f.optional("The id of a source, a device or a monitor."),
        "start": f.Instant(),
        "end": f.Instant(**f.NULLABLE, help_text="Null while it is going on."),
        "discovered_on": f.Day(help_text="The time for giving notice runs from this day."),
        "description": f.prose("What you saw or measured."),
        "found_by": f.prose("How it was found."),
        "cause": f.optional_prose(),
        "corrective_action": f.optional_prose(),
    }


def _facts(call: Call, given: Given, old: Deviation | None = None) -> by_hand.Facts:
    form = FactsForm({}, call.plant, {"subject": old.subject} if old else {})
    wanted = given["permit"], given["condition"]
    # Without its permit, a condition would lose the notice that the permit asks for.
    found = [key for key, one in form.conditions.items() if one[1] == wanted[1] and wanted[0] in ("", one[0])]
    if len(found) > 1:
        raise refusal("Several permits have this condition.", "Say which.", field="permit")
    if not found and wanted[0]:
        remedy = "Check both, or leave the permit out for another rule."
        raise refusal("That permit has no such condition.", remedy, field="condition")
    choice = {"condition": found[0]} if found else {"condition": OTHER, "other": wanted[1]}
    form.data = given | choice | {"key": call.key}
    return valid(form).facts


@deviations.create(f.body("NewDeviation", **_fields()))
def add(call: Call, given: Given) -> Deviation:
    """One that the records cannot show. A manager then confirms it."""
    made = by_hand.report(call.facility, _facts(call, given), by=call.user, key=call.key)
    follow_up(call.facility)
    return deviations_of(call.facility).get(id=made.id)


@deviations.action(f.body("DeviationCorrection", version=f.version(), **_fields()))
def correct(call: Call, found: Deviation, given: Given) -> None:
    """Replaces the facts of one that was reported by hand. For a manager, or its author while it is undecided."""
    if found.kind != "reported":
        raise refusal("This deviation follows from the records.", "Correct those instead.")
    if not by_hand.may_correct(found, call.user):
        raise PermissionDenied("Only a manager, or the person who reported it while it is undecided, can correct it.")
    by_hand.correct(found, _facts(call, given, found), seen=given["version"], by=call.user)
    follow_up(call.facility)


@deviations.action(f.VERSION, managers=_DECIDING)
def confirm(call: Call, found: Deviation, given: Given) -> None:
    """It is a deviation."""
    services.confirm([(found, given["version"])], by=call.user)
    follow_up(call.facility)


ACCOUNT = f.body(
    "Explanation",
    version=f.version(),
    cause_class=f.one_of(Deviation.CauseClass.values),
    cause=f.prose("It goes into the report word for word."),
    corrective_action=f.prose(),
    details=f.kept("It follows the description."),
    excess_estimate=f.kept("Your estimate of excess emissions, with its unit and its working."),
)


@deviations.action(ACCOUNT, managers=_DECIDING)
def explain(call: Call, found: Deviation, given: Given) -> None:
    """Gives its cause, and so confirms it."""
    services.explain([(found, given.pop("version"))], given, by=call.user)
    follow_up(call.facility)


@deviations.action(f.body("Dismissal", version=f.version(), reason=f.prose()), managers=_DECIDING)
def dismiss(call: Call, found: Deviation, given: Given) -> None:
    """It stays on record, and reports list it with the reason."""
    services.dismiss([(found, given["version"])], given["reason"], by=call.user)
    follow_up(call.facility)


@deviations.action(f.VERSION, managers=_DECIDING)
def accept_as_gone(call: Call, found: Deviation, given: Given) -> None:
    """For one that the records no longer show."""
    services.accept_gone([(found, given["version"])], by=call.user)
    follow_up(call.facility)


@deviations.action(f.body("NewComment", text=f.optional_prose(), file=f.Document(**f.NULLABLE)), makes=comments)
def comment(call: Call, found: Deviation, given: Given) -> Comment:
    """With words, a file or both."""
    services.comment(found, given["text"], file=given["file"], by=call.user, key=call.key)
    return comments_of(call.facility).filter(deviation=found, entered_by=call.user).latest("entered_at")


ACTION = f.body("NewAction", title=f.text("What is to be done."), owner=f.text("An e-mail address."), due=f.Day())


@deviations.action(ACTION, makes=obligations)
def add_action(call: Call, found: Deviation, given: Given) -> Obligation:
    """Puts a corrective action on the calendar."""
    owner, title = call.person(given, "owner"), " ".join(given["title"].split())
    open_action(call.facility, found.id, title, owner, given["due"], by=call.user, key=call.key)
    follow_up(call.facility)
    return obligations_of(call.facility).filter(about=found.id, title=title, date=given["due"]).latest("changed_at")
