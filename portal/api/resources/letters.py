"""Letters to the agency, and the records of sending them."""

from typing import Any

from django.http import HttpResponse
from rest_framework import serializers

from compliance.deviations.queries import deviations_of
from compliance.ledger.base import StaleEditError
from compliance.notices import services
from compliance.notices.models import Dispatch, Notice
from compliance.notices.queries import dispatches_of, letter_of, notices_of
from compliance.obligations.queries import obligations_of
from compliance.tracking import follow_up
from portal.api import fields as f
from portal.api.call import Call, Given, must_be_known, named, valid
from portal.api.filters import by_choice, by_id
from portal.api.resource import Resource
from portal.api.serializers import LocalTime
from portal.api.shapes import FileSerializer, entered, link, plain, shown, words
from portal.downloads import PDF, attachment, pdf_response, stored_response
from portal.web.notices.forms import LetterForm

_QUESTION = plain("Question", name=words(), title=words(), kind=words(), optional=serializers.BooleanField())


class Questions(serializers.ListSerializer[Any]):
    def get_attribute(self, instance: Notice) -> Any:
        return letter_of(instance).asks


LETTER = shown(
    "Letter",
    Notice,
    "version status permit title recipient epa_copy signer signer_title",
    kind=words("letter"),
    obligation=link("obligation_id"),
    deviations=serializers.PrimaryKeyRelatedField(many=True, read_only=True, pk_field=serializers.UUIDField()),
    questions=Questions(child=_QUESTION()),
    answers=serializers.DictField(child=words()),
    begun_at=LocalTime(),
)
letters = Resource(
    "letters",
    "letter",
    "Notices and other letters to the agency.",
    LETTER,
    lambda call: notices_of(call.facility).prefetch_related("deviations"),
    {"status": by_choice(Notice.Status.values), "obligation": by_id(), "deviation": by_id("deviations")},
)


def _pdf(call: Call, letter: Notice) -> HttpResponse:
    return pdf_response(copy.pdf) if (copy := letter.fair_copy) else attachment(*services.draft_pdf(letter), PDF)


letters.download("pdf", "The draft, or the finished letter.", _pdf)
SENDING = shown(
    "Sending",
    Dispatch,
    "to method sent_on reference",
    letter=link("notice_id"),
    file=FileSerializer(allow_null=True),
    taken_back_by=link("taken_back_by.id"),
    **entered(),
)
sendings = Resource(
    "sendings",
    "sending",
    "Records that a letter was sent. Those that were taken back are not listed.",
    SENDING,
    lambda call: dispatches_of(call.facility),
    {"letter": by_id("notice")},
    lambda rows, wanted: rows.filter(taken_back_by=None),
)
sendings.download("file", "Its proof.", lambda call, row: row.file and stored_response(row.file))
NEW = f.body(
    "NewLetter",
    kind=f.text("`deviation`, or the id of one of the pack's letters."),
    permit=f.optional("Left out, it is that of the obligation or the first deviation."),
    obligation=f.id_of("The deadline that it is to meet.", **f.NULLABLE),
    deviations=f.several(f.id_of(), "Those that it gives notice of.", default=list),
)


@letters.create(NEW, renamed={"letter": "kind"})
def add(call: Call, given: Given) -> Notice:
    """A draft of the same letter about the same things is taken up again."""
    facility = call.facility
    if given["permit"]:
        must_be_known("permit", given["permit"], call.plant.permits)
    due = given["obligation"] and named("obligation", given["obligation"], obligations_of(facility))
    about = [named("deviations", id, deviations_of(facility)) for id in dict.fromkeys(given["deviations"])]
    permit = due.permit if due else given["permit"] or (about[0].permit if about else "")
    return services.begin(facility, permit, given["kind"], obligation=due, deviations=about, by=call.user)


CHANGE = f.body(
    "LetterChange",
    version=f.version(),
    recipient=f.kept("Name and address."),
    epa_copy=f.kept("EPA's office, if a rule asks for a copy.", 200),
    signer=f.kept(longest=200),
    signer_title=f.kept(longest=200),
    answers=serializers.DictField(
        child=f.prose(allow_blank=True), default=dict, help_text="By the name of the question. Others stay as they are."
    ),
)


@letters.action(CHANGE)
def change(call: Call, letter: Notice, given: Given) -> None:
    """Changes a draft. It can be saved with anything left open."""
    form = LetterForm({}, letter, letter_of(letter))
    for name in given["answers"]:
        must_be_known("answers", name, form.names)
    form.data = {**form.initial, **given, **{f"ask_{name}": text for name, text in given["answers"].items()}}
    services.write(letter, valid(form).cleaned_data, form.answers, seen=given["version"], by=call.user)


@letters.action(f.VERSION, managers="finish or reopen a letter")
def finish(call: Call, letter: Notice, given: Given) -> None:
    """Makes the fair copy, which a person signs and sends."""
    if given["version"] != letter.version:
        raise StaleEditError("this letter")
    services.finish(letter, by=call.user)


@letters.action(managers="finish or reopen a letter")
def reopen(call: Call, letter: Notice, given: Given) -> None:
    """Makes it a draft again."""
    services.reopen(letter, by=call.user)


@letters.action()
def discard(call: Call, letter: Notice, given: Given) -> None:
    """For a draft."""
    services.discard(letter, by=call.user)


SENT = f.body(
    "NewSending",
    to=f.one_of(Dispatch.To.values),
    method=f.one_of(Dispatch.Method.values),
    sent_on=f.Day(help_text="For mail, the day of the postmark."),
    reference=f.optional("A tracking number, or who took it."),
    file=f.Document(**f.NULLABLE),
)


@letters.action(SENT, makes=sendings)
def record_sending(call: Call, letter: Notice, given: Given) -> Dispatch:
    """It sends nothing itself."""
    services.record_sending(letter, **given, by=call.user, key=call.key)
    follow_up(call.facility)
    return dispatches_of(call.facility).filter(notice=letter).latest("entered_at")


@sendings.action(f.REASON, managers="take back a record of sending", removes=True)
def take_back(call: Call, sending: Dispatch, given: Given) -> None:
    """A deadline that it met is then open again."""
    services.take_back_sending(sending, given["reason"], by=call.user)
    follow_up(call.facility)
