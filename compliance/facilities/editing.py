"""Changing the set-up, an entry at a time. A change after which it would not hold together is undone whole."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Max

from calculations.errors import InputError, Problem, refusal
from calculations.plant import Plant
from calculations.readers.containers import check_size
from compliance.accounts.models import Facility, User
from compliance.facilities.models import Attachment, SetupEntry
from compliance.facilities.queries import entries_in, plant_of
from compliance.facilities.sections import SECTIONS, title_of
from compliance.facilities.services import IDENTITY
from compliance.ledger import audit, jobs
from compliance.ledger.base import StaleEditError
from compliance.ledger.files import put_file
from compliance.ledger.models import Job

Spec = dict[str, Any]


@dataclass(frozen=True)
class Edit:
    """Without an `entry` it adds one, and without a `spec` it removes it. The entry has the version that was seen."""

    section: str
    entry: SetupEntry | None
    spec: Spec | None


def spec_of(entry: SetupEntry) -> Spec:
    identity = {} if entry.section else {key: getattr(entry.facility, key) for key in IDENTITY}
    return {**identity, **entry.spec}


def edit_setup(
    facility: Facility, edits: Sequence[Edit], *, reason: str, by: User, fits: Callable[[Plant, Plant], None]
) -> list[SetupEntry]:
    """`fits` gets the plant before and after, and refuses if the records would not fit. Returns what was saved.

    A problem in an edited entry has the path (its index in `edits`, the key).
    """
    with audit.writing(facility, by) as log:
        before = plant_of(facility)
        saved = [_apply(facility, edit, reason, log) for edit in edits]
        try:
            after = plant_of(facility)
        except InputError as error:
            placed = (_placed(problem, facility, saved) for problem in error.problems)
            raise InputError(*dict.fromkeys(placed)) from None
        fits(before, after)
        jobs.enqueue(facility, Job.Kind.ASSESS)
    return [entry for entry in saved if entry]


def attach(entry: SetupEntry, name: str, content: bytes, *, by: User) -> None:
    check_size(name, len(content))
    file = put_file(entry.facility, name, content)
    with audit.writing(entry.facility, by) as log:
        if not Attachment.objects.filter(entry_id=entry.id, idempotency_key=file.sha256).exists():
            file.save()
            where = {"facility": entry.facility, "entry_id": entry.id}
            Attachment.objects.create(**where, file=file, entered_by=by, idempotency_key=file.sha256)
            summary = f"Attached {file.name} to {title_of(entry.section, spec_of(entry))}"
            log.add("setup.attached", summary, entry.id, sha256=file.sha256)


def _apply(facility: Facility, edit: Edit, reason: str, log: audit.Log) -> SetupEntry | None:
    entries, before = entries_in(facility, edit.section), None
    if edit.entry:
        entry = entries.filter(id=edit.entry.id).first()
        if entry is None:
            raise StaleEditError("this entry")
        entry.facility = facility
        entry.advance_from(edit.entry.version, "this entry")
        before = spec_of(entry)
        if not reason.strip():
            raise refusal("This changes past totals too.", "Say why.", field="why")
    else:
        position = entries.aggregate(last=Max("position", default=-1))["last"] + 1
        entry = SetupEntry(facility=facility, section=edit.section, position=position)
    verb = "Removed" if edit.spec is None else "Changed" if before else "Added"
    summary = f"{verb} the {SECTIONS[edit.section].noun} {title_of(edit.section, edit.spec or before or {})}"
    details = {"section": edit.section, "before": before, "after": edit.spec, "reason": reason}
    log.add(f"setup.{verb.lower()}", f"{summary}: {reason}" if reason else summary, entry.id, **details)
    if edit.spec is None:
        entry.delete()
        return None
    entry.spec = dict(edit.spec)
    if not edit.section:
        facility.name, facility.timezone = (entry.spec.pop(key, "") for key in IDENTITY)
        facility.save(update_fields=IDENTITY)
    entry.save()
    return entry


def _placed(problem: Problem, facility: Facility, saved: Sequence[SetupEntry | None]) -> Problem:
    """Points at the edited entry's key, or names the other entry that the change would break."""
    section, index, key = (*problem.path, "", "", "")[:3]
    entry: SetupEntry | None = entries_in(facility, "").get()
    if isinstance(index, int) and section in SECTIONS:
        entry = entries_in(facility, str(section))[index]
    elif section not in SECTIONS:
        key = section
    else:
        entry = None
    if entry in saved and entry:
        return replace(problem, file="", field=str(key), path=(saved.index(entry), key))
    if entry is None:
        return Problem(problem.message, problem.remedy)
    other = f"{SECTIONS[entry.section].noun} {title_of(entry.section, spec_of(entry))}"
    if None in saved and problem.message.startswith("There is no"):
        return Problem(f"The {other} still refers to it.", "Change that first.")
    return Problem(f"In the {other}: {problem.message}", problem.remedy)
