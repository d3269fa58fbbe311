"""The set-up's entries, their documents, and tasks."""

from dataclasses import replace
from functools import partial
from hashlib import sha256
from typing import Any

from django import forms
from django.http import Http404
from rest_framework import serializers

from calculations.errors import InputError, refusal
from calculations.tasks import OWN_TASK
from compliance.accounts.access import people_at
from compliance.facilities import editing, own_packs
from compliance.facilities.editing import Edit, edit_setup, spec_of
from compliance.facilities.models import Attachment, SetupEntry
from compliance.facilities.queries import attachments_of, entries_in, permits_for
from compliance.facilities.sections import SECTIONS
from compliance.ledger import audit
from compliance.monitoring.fit import check_records_fit
from compliance.obligations.services import give
from portal.api import fields as f
from portal.api.call import Call, Given, must_be_known, valid
from portal.api.filters import Filter, by_id
from portal.api.resource import Resource
from portal.api.shapes import FileSerializer, entered, link, shown
from portal.downloads import stored_response
from portal.web.calendar.tasks import TaskForm
from portal.web.setup.entry_form import EntryForm, LinesField, PairsField

# The section of single values has no key of its own.
GENERAL = "facility"
_CHANGING = "change the set-up"
_SPEC = "The entry's keys as in facility.yaml. Each value is a string, a list of strings, or strings by name."


class Section(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__([key or GENERAL for key in SECTIONS], **options)

    def to_internal_value(self, data: Any) -> str:
        return "" if (key := super().to_internal_value(data)) == GENERAL else key

    def to_representation(self, value: str) -> str:
        return value or GENERAL


class Spec(serializers.DictField):
    def get_attribute(self, instance: SetupEntry) -> Any:
        return spec_of(instance)


ENTRY = shown("SetupEntry", SetupEntry, "version", section=Section(), spec=Spec(help_text=_SPEC))
entries = Resource(
    "setup_entries",
    "setup_entry",
    "The entries of facility.yaml: permits, sources, devices, monitors, materials, factors, limits and the rest.",
    ENTRY,
    lambda call: SetupEntry.objects.filter(facility=call.facility).order_by("section", "position"),
    {"section": Filter(Section(required=False))},
)
attachments = Resource(
    "attachments",
    "attachment",
    "Documents that are attached to entries of the set-up.",
    shown("Attachment", Attachment, "", entry=link("entry_id"), file=FileSerializer(), **entered()),
    lambda call: attachments_of(call.facility),
    {"entry": by_id("entry_id")},
)
attachments.download("file", "The document.", lambda call, row: stored_response(row.file))


def fits(call: Call) -> own_packs.Fits:
    return partial(check_records_fit, call.facility)


def _as_typed(key: str, field: forms.Field, value: Any) -> Any:
    """A value of JSON, as the entry's form would have got it."""
    if isinstance(value, bool):
        return str(value).lower()
    texts = None
    if isinstance(value, dict) and isinstance(field, PairsField):
        texts = [*value, *("" if inner is None else inner for inner in value.values())]
    elif isinstance(value, list) and type(field) in (LinesField, forms.MultipleChoiceField):
        texts = value
    if texts is not None and all(isinstance(one, str) and len(one.splitlines()) <= 1 for one in texts):
        return field.prepare_value(value)
    if value is None or isinstance(value, str):
        return [value] if value and isinstance(field, forms.MultipleChoiceField) else value
    raise refusal("That is not what this key takes.", "Give it as in facility.yaml, with numbers in quotes.", field=key)


def _save(call: Call, key: str, entry: SetupEntry | None, given: Given) -> SetupEntry:
    section, spec, held = SECTIONS[key], given["spec"], spec_of(entry) if entry else {}
    if key == "settings" and not entry:
        held = {"name": str(spec.get("name", ""))}
    packs = {name: permit.pack.title for name, permit in permits_for(call.facility).items()}
    try:
        form = EntryForm(typed := {}, section, call.plant, packs, held)
        for name, value in spec.items():
            must_be_known("key", name, section.fields)
            # The form knows how a folder's spelling of a value reads.
            value = form.initial.get(name) if value == held.get(name) else value
            typed[name] = _as_typed(name, form.fields[name], value)
            if form.fields[name].disabled and value != held[name]:
                raise refusal("This cannot be changed.", "Add another entry.", field=name)
        if key in ("schedules", "signals") and not entry:
            # Without a first day it would rewrite the running time of every month on record.
            form.fields["from"].required = True
        form.data = typed
        spec = valid(form).spec
        same = next((one for one in entries_in(call.facility, key) if spec_of(one) == spec), None)
        if same and entry in (None, same):
            return same
        reason, edits = given["reason"] or spec.get("reason", ""), [Edit(key, entry, spec)]
        return edit_setup(call.facility, edits, reason=reason, by=call.user, fits=fits(call))[0]
    except InputError as error:
        names = {name: f"spec.{name}" for name in section.fields} | {"key": "spec"}
        error.problems = tuple(replace(one, field=names.get(one.field, one.field)) for one in error.problems)
        raise


def _spec() -> Any:
    return serializers.DictField(help_text=_SPEC)


@entries.create(f.body("NewSetupEntry", section=Section(), spec=_spec(), reason=f.optional_prose()), managers=_CHANGING)
def add(call: Call, given: Given) -> SetupEntry:
    """An entry that is there already is not added again."""
    if not given["section"]:
        raise refusal("A facility has one entry of this section.", "Change that one.", field="section")
    return _save(call, given["section"], None, given)


@entries.action(f.body("SetupChange", version=f.version(), spec=_spec(), reason=f.prose()), managers=_CHANGING)
def change(call: Call, entry: SetupEntry, given: Given) -> None:
    """Replaces all its keys, for the past too. For a change from a day on, add an entry with `from`."""
    entry.version = given["version"]
    _save(call, entry.section, entry, given)


@entries.action(f.body("SetupRemoval", version=f.version(), reason=f.prose()), managers=_CHANGING, removes=True)
def remove(call: Call, entry: SetupEntry, given: Given) -> None:
    """Totals are recalculated as if it had never been there."""
    if not entry.section:
        raise Http404
    entry.version = given["version"]
    edit_setup(call.facility, [Edit(entry.section, entry, None)], reason=given["reason"], by=call.user, fits=fits(call))


@entries.action(f.body("NewAttachment", file=f.Document()), makes=attachments)
def attach(call: Call, entry: SetupEntry, given: Given) -> Attachment:
    """The same document is attached once."""
    editing.attach(entry, *given["file"], by=call.user)
    return attachments_of(call.facility).get(entry_id=entry.id, file__sha256=sha256(given["file"][1]).hexdigest())


tasks = Resource(
    "tasks",
    "task",
    "The facility's own tasks. They are set-up entries and are changed as such. Their dates are obligations.",
    ENTRY,
    lambda call: entries_in(call.facility, "tasks"),
)
TASK = f.body(
    "NewTask",
    title=f.text("What is to be done.", 100),
    owner=f.text("An e-mail address."),
    due=f.Day(**f.NULLABLE, help_text="If it repeats, its first date."),
    every=f.optional("Like 3 months."),
    to=f.Day(**f.NULLABLE, help_text="The last day on which it repeats."),
    after=f.optional("Instead of `due`: a kind of event."),
    within=f.optional("With `after`. Like 60 days."),
    condition=f.optional(),
    note=f.optional(longest=1000),
    reminder_only=f.Flag(default=False, help_text="Missing it is no deviation."),
)


@tasks.create(TASK, managers="add a task", renamed={"id": "title"})
def add_task(call: Call, given: Given) -> SetupEntry:
    """It is due once, again and again, or some time after an event."""
    when, owner = "event" if given["after"] else "repeats" if given["every"] else "once", call.person(given, "owner")
    form = TaskForm(given | {"id": given["title"], "when": when, "owner": str(owner.id)}, call.plant, owner)
    form.use_people(people_at(call.facility))
    spec = valid(form).spec
    for name in (name for name in ("due", "every", "to", "within") if given[name] and name not in spec):
        raise refusal("It would not be used.", "Give due, due and every, or after and within.", field=name)
    with audit.writing(call.facility, call.user):
        if any(entry.spec["id"] == spec["id"] for entry in entries_in(call.facility, "tasks")):
            raise refusal("There is already a task of this name.", "Give another, or change that one.", field="title")
        (made,) = edit_setup(call.facility, [Edit("tasks", None, spec)], reason="", by=call.user, fits=fits(call))
        give(call.facility, spec.get("condition", OWN_TASK), spec["id"], "", owner)
    return made
