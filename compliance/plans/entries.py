"""Storing a sheet that was filled in, and all that follows from it: readings, corrective actions and events."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied

from calculations.errors import InputError, Problem, raise_any
from calculations.permits.checklists import PRODUCTION
from calculations.plant import Plant
from compliance.accounts.access import Access, managers_of
from compliance.accounts.models import Facility, User
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in, plant_of
from compliance.ledger import audit
from compliance.ledger.base import StaleEditError
from compliance.ledger.files import put_file
from compliance.monitoring.inspections import check_time, tell_of_failures
from compliance.monitoring.models import Confirmation, Inspection, Upload
from compliance.monitoring.upload_states import status_of
from compliance.monitoring.uploads import Terms, receive_upload
from compliance.monitoring.withdrawals import withdraw
from compliance.obligations.models import Completion, Obligation
from compliance.obligations.queries import completions_of, obligations_of
from compliance.obligations.services import complete, open_action
from compliance.plans.filling import AS_FOUND, FAIL, PASS, Answer, Line, Sheet
from compliance.plans.models import Checklist, Photo, Tablet
from compliance.plans.photos import MOST_PHOTOS, type_of_photo
from compliance.plans.queries import checklists_of
from compliance.plans.sheets import as_on

ACTION_DUE = timedelta(days=1)


class NotYetError(InputError):
    """The same request will go through in a moment."""


@dataclass(frozen=True)
class Signed:
    """Who makes an entry, where, and when they typed it."""

    facility: Facility
    by: User
    key: str
    typed_at: datetime
    tablet: Tablet | None = None
    # Only the demo's history arrives at another time than now.
    arrived_at: datetime | None = None


@dataclass(frozen=True)
class Filled:
    answers: Mapping[str, Answer]
    # Empty for the moment at which it was typed.
    time: datetime | None = None
    notes: str = ""
    # Each with its name.
    photos: Sequence[tuple[str, bytes]] = ()


@dataclass(frozen=True)
class Correction:
    of: Checklist
    reason: str
    takes_back: bool = False


def enter(signed: Signed, sheet: Sheet, filled: Filled, correction: Correction | None = None) -> Checklist:
    facility, plant, old = signed.facility, plant_of(signed.facility), correction and correction.of
    answers = {id: answer.model_dump() for id, answer in filled.answers.items()}
    # A form that was sent again with other values is another entry.
    changes = correction and [correction.of.id, correction.takes_back]
    key = audit.digest_of([signed.key, signed.by.id, sheet.id, answers, filled.time, filled.notes, changes])
    if earlier := Checklist.objects.filter(facility=facility, idempotency_key=key).first():
        return earlier
    time = filled.time or (old.inspection.time if old else signed.typed_at)
    sheet, is_void = as_on(sheet, plant, plant.clock.day_of(time)), bool(correction and correction.takes_back)
    types = _checked(signed, plant, sheet, filled, time, correction)
    files = [put_file(facility, *photo) for photo in filled.photos]
    lines, reason = [] if is_void else sheet.lines(filled.answers), correction.reason if correction else ""
    whose = {"facility": facility, "entered_by": signed.by, "idempotency_key": key}
    if signed.arrived_at:
        whose["entered_at"] = signed.arrived_at
    with audit.writing(facility, signed.by) as log:
        if earlier := Checklist.objects.filter(facility=facility, idempotency_key=key).first():
            return earlier
        if old and not checklists_of(facility).filter(id=old.id).exists():
            raise StaleEditError("this entry")
        failures = [f"{line.item.text}: {line.words}. {line.answer.note}".strip() for line in lines if line.has_failed]
        inspection = Inspection.objects.create(
            **whose,
            equipment=sheet.equipment,
            time=time,
            outcome=FAIL if failures else PASS,
            inspector=old.inspection.inspector if old else str(signed.by),
            notes="\n".join([*failures, filled.notes]).strip(),
            supersedes=old.inspection if old else None,
            correction_reason=reason,
            is_void=is_void,
        )
        read_at = old.read_at if old and old.inspection.time == time else _free_instant(inspection)
        made = Checklist.objects.create(
            **whose,
            inspection=inspection,
            original=old.original if old else inspection,
            form=sheet.model_dump(mode="json"),
            answers={} if is_void else answers,
            notes=filled.notes,
            duty=sheet.duty,
            counts=sheet.is_done_by(lines),
            calibrated=sheet.calibrates,
            typed_at=signed.typed_at,
            tablet=signed.tablet,
            readings=_log_readings(signed, sheet, lines, read_at, key, correction),
            read_at=read_at,
            event_id=_note_event(signed, sheet, lines if sheet.is_done_by(lines) else [], time, correction),
        )
        for file, kind in zip(files, types, strict=True):
            file.save()
            Photo.objects.create(**whose, inspection=made.original, file=file, content_type=kind)
        verb = "Took back" if is_void else "Corrected" if old else "Entered"
        summary = f"{verb} {sheet.equipment}: {sheet.title}" + f". Reason: {reason}" * bool(reason)
        details: dict[str, Any] = {"after": audit.fields_of(inspection), "checklist": audit.fields_of(made)}
        if old:
            details |= {"before": audit.fields_of(old.inspection), "checklist_before": audit.fields_of(old)}
        log.add("round.entered", summary, made.original_id, **details, photos=[file.sha256 for file in files])
        _keep_actions(signed, made, lines, correction)
        if not old or old.inspection.outcome == PASS:
            tell_of_failures(facility, [inspection])
    return made


def may_correct(checklist: Checklist, user: User) -> bool:
    return checklist.original.entered_by_id == user.id or Access(user).grants[checklist.facility.slug].may_manage


def last_good_calibration(checklist: Checklist) -> Checklist | None:
    """The last one before it after which the instrument read true."""
    earlier = checklists_of(checklist.facility).filter(calibrated=checklist.calibrated, counts=True)
    return earlier.filter(inspection__time__lt=checklist.inspection.time).first()


def was_found_out_of_tolerance(checklist: Checklist) -> bool:
    return bool(checklist.calibrated) and any(line.has_failed for line in checklist.lines if line.item.id == AS_FOUND)


def _checked(
    signed: Signed, plant: Plant, sheet: Sheet, filled: Filled, time: datetime, correction: Correction | None
) -> list[str]:
    """Returns each photo's media type. All that is wrong is said at once, so that nobody goes back twice."""
    problems, types = [] if correction and correction.takes_back else sheet.problems(filled.answers), []
    if correction and not may_correct(correction.of, signed.by):
        raise PermissionDenied("Only the person who made an entry, or a manager, can correct it.")
    if correction and not correction.reason.strip():
        problems.append(Problem("A correction needs a reason.", "Say why, like Typing mistake.", field="why"))
    if len(filled.photos) > MOST_PHOTOS:
        problems.append(Problem("That is too many photos.", f"Choose up to {MOST_PHOTOS}.", field="photos"))
    for photo in filled.photos[:MOST_PHOTOS]:
        try:
            types.append(type_of_photo(*photo))
        except InputError as error:
            problems += error.problems
    raise_any(problems)
    check_time(plant, time)
    return types


def _free_instant(inspection: Inspection) -> datetime:
    """Times are typed to the minute, and a log holds one value for each instant."""
    instant = inspection.time
    others = (
        checklists_of(inspection.facility).filter(inspection__equipment=inspection.equipment).exclude(readings=None)
    )
    while others.filter(read_at=instant).exists():
        instant += timedelta(seconds=1)
    return instant


def _log_readings(
    signed: Signed, sheet: Sheet, lines: list[Line], time: datetime, key: str, correction: Correction | None
) -> Upload | None:
    """They go the way of any batch. Where a logger has another value for the very same instant, that one stays."""
    values = (
        (
            line.item.monitor,
            {PASS: "1", FAIL: "0"}.get(line.answer.value) if line.number is None else f"{line.number:f}",
        )
        for line in lines
    )
    readings = [{"monitor": name, "time": time.isoformat(), "value": value} for name, value in values if name and value]
    old, reason = (correction.of.readings, correction.reason) if correction else (None, "")
    if old and status_of(old) == "waiting":
        raise NotYetError(Problem("Its readings are still being stored.", "Try again in a moment."))
    old = old if old and status_of(old) == "stored" else None
    if not readings:
        if old:
            withdraw(old, reason, by=signed.by)
        return None
    name = f"Round of {sheet.equipment}, {signed.facility.clock.local(time):%Y-%m-%d %H.%M}.json"
    content, terms = json.dumps({"readings": readings}).encode(), Terms(Confirmation.Conflicts.KEEP, old, reason)
    return receive_upload(signed.facility, name, content, by=signed.by, key=key, terms=terms, is_batch=True)


def _note_event(
    signed: Signed, sheet: Sheet, lines: list[Line], time: datetime, correction: Correction | None
) -> UUID | None:
    """The calculations count deadlines from the set-up's events."""
    if not sheet.event:
        return None
    facility = signed.facility
    old = (
        entries_in(facility, "events").filter(id=correction.of.event_id).first()
        if correction and correction.of.event_id
        else None
    )
    spec = {"kind": sheet.event, "date": str(facility.clock.day_of(time)), "subject": sheet.equipment}
    if production := next((line for line in lines if line.item.id == PRODUCTION), None):
        spec["amount"] = f"{production.number:f} {production.item.unit}"
    if not lines and not old:
        return None
    edit, reason = Edit("events", old, spec if lines else None), correction.reason if correction else ""
    saved = edit_setup(facility, [edit], reason=reason, by=signed.by, fits=lambda *_: None)
    return saved[0].id if saved else None


def _keep_actions(signed: Signed, made: Checklist, lines: list[Line], correction: Correction | None) -> None:
    """Opens one for each new failure, and closes those whose failure a correction has removed."""
    facility, titles = signed.facility, _action_titles(made.sheet, lines)
    before = _action_titles(correction.of.sheet, correction.of.lines) if correction else {}
    owner = next(iter(managers_of(facility)), signed.by)
    due = facility.clock.day_of(made.original.entered_at) + ACTION_DUE
    for id, title in titles.items():
        if id not in before:
            # A failure that a correction brings back must not find its closed action.
            key = f"{id} {made.id}" if correction else id
            open_action(facility, made.original_id, title, owner, due, by=signed.by, key=key)
    if correction and (gone := set(before.values()) - set(titles.values())):
        recorded = completions_of(facility).filter(superseded_by=None).values("obligation")
        actions = obligations_of(facility).filter(origin=Obligation.Origin.ACTION, about=made.original_id)
        unneeded = list(actions.filter(title__in=gone).exclude(id__in=recorded))
        note = f"Its entry no longer shows the failure. Reason: {correction.reason}"
        complete(facility, unneeded, Completion.Outcome.NOT_NEEDED, None, note, by=signed.by, key=str(made.id))


def _action_titles(sheet: Sheet, lines: list[Line]) -> dict[str, str]:
    """A monitor's number out of range has its action in the note, and becomes a deviation through the log."""
    titles = {}
    for line in (line for line in lines if line.has_failed and not (line.item.monitor and line.item.is_number)):
        title = f"Correct at {sheet.equipment}, after a failed check: {line.item.text}"
        if sheet.calibrates:
            title = (
                f"Review the readings of {sheet.calibrates}, found"
                if line.item.id == AS_FOUND
                else f"Repair {sheet.calibrates}, left"
            )
            title += " out of tolerance"
        titles[line.item.id] = " ".join(title.split())
    return titles
