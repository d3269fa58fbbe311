"""Inspections, and the sheets of rounds, maintenance and calibrations."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import serializers

from calculations.errors import InputError, refusal
from compliance.monitoring.inspections import equipment_of, log_inspection
from compliance.monitoring.models import Inspection
from compliance.plans.entries import Correction, Filled, Signed, enter, may_correct
from compliance.plans.filling import Answer, Sheet
from compliance.plans.models import Checklist, Photo
from compliance.plans.queries import inspections_of, photos_of
from compliance.plans.sheets import sheet_named, sheets_of
from compliance.tracking import follow_up
from portal.api import fields as f
from portal.api.call import Call, Given, must_be_known
from portal.api.filters import by_id, by_name, times
from portal.api.plan_serializers import InspectionSerializer, ItemSerializer
from portal.api.resource import Resource
from portal.api.shapes import FileSerializer, entered, link, plain, shown, words
from portal.downloads import stored_response


def _equipment(call: Call) -> dict[str, str]:
    return equipment_of(call.plant)


def _any_version(call: Call) -> Inspection | None:
    return Inspection.objects.filter(facility=call.facility, id=call.kwargs["id"], is_void=False).first()


def _standing(call: Call) -> QuerySet[Inspection]:
    return inspections_of(call.facility)


inspections = Resource(
    "inspections",
    "inspection",
    "Rounds, maintenance and calibrations as they now stand, latest first. One without a sheet has no lines.",
    InspectionSerializer,
    _standing,
    {"equipment": by_name(_equipment), **times("time")},
    find=_any_version,
)
NEW = f.body(
    "NewInspection",
    equipment=f.text(),
    time=f.Instant(),
    outcome=f.one_of(("pass", "fail")),
    notes=f.optional_prose("Needed if it failed."),
)


@inspections.create(NEW)
def add(call: Call, given: Given) -> Inspection:
    """One without a sheet. The managers are told of a failure at once."""
    must_be_known("equipment", given["equipment"], _equipment(call))
    return log_inspection(call.facility, **given, by=call.user, key=call.key)


SHEET = plain("Sheet", id=words(), equipment=words(), title=words(), kind=words(), items=ItemSerializer(many=True))
sheets = Resource(
    "sheets",
    "sheet",
    "What is filled in on a round: the routines of the plans in force, the permit's checklists, and readings by eye.",
    SHEET,
    lambda call: sheets_of(call.facility, call.plant),
    {"equipment": by_name(_equipment)},
    key="<path:sheet>/",
    find=lambda call: sheet_named(call.facility, call.plant, call.kwargs["sheet"]),
)
_ANSWER = f.body(
    "SheetAnswer",
    value=f.text("pass, fail, na, or a decimal.", 40, allow_blank=True),
    note=f.optional_prose("Needed for a failure: what is wrong, or what was done about it."),
    looked_again=f.Flag(default=False, help_text="Needed for a number out of range."),
)


def _filling() -> Given:
    return {
        "answers": serializers.DictField(child=_ANSWER(), help_text="By the id of the sheet's item."),
        "time": f.Instant(**f.NULLABLE, help_text="Left out, it is now, or in a correction the time that it had."),
        "notes": f.optional_prose(),
        "photos": f.several(f.Document(), default=list),
    }


def _enter(call: Call, sheet: Sheet, given: Given, correction: Correction | None = None) -> Inspection:
    ids, answers = [item.id for item in sheet.items], given.get("answers", {})
    for id in answers:
        must_be_known("answers", id, ids)
    filled = Filled(
        {id: Answer(**answers.get(id, {})) for id in ids},
        given.get("time"),
        given.get("notes", ""),
        given.get("photos", ()),
    )
    signed = Signed(call.facility, call.user, call.key, timezone.now().replace(microsecond=0))
    try:
        made = enter(signed, sheet, filled, correction)
    except InputError as error:
        parts = {"item": "value", "again": "looked_again", "note": "note"}
        names = {f"{part}_{id}": f"answers.{id}.{name}" for id in ids for part, name in parts.items()}
        error.problems = tuple(replace(one, field=names.get(one.field, one.field)) for one in error.problems)
        raise
    follow_up(call.facility)
    return made.inspection


@sheets.action(f.body("Filling", **_filling()), makes=inspections)
def fill_in(call: Call, sheet: Sheet, given: Given) -> Inspection:
    """Its readings go into the monitors' logs, and a failure opens a corrective action."""
    return _enter(call, sheet, given)


def _checklist(call: Call, inspection: Inspection) -> Checklist:
    checklist: Any = getattr(inspection, "checklist", None)
    if checklist is None:
        raise refusal("This inspection has no sheet to correct.", "Log another one that says what is right.")
    if not may_correct(checklist, call.user):
        raise PermissionDenied("Only the person who made an entry, or a manager, can correct it.")
    return checklist  # type: ignore[no-any-return]


@inspections.action(f.body("FillingCorrection", **_filling(), reason=f.text()), makes=inspections)
def correct(call: Call, inspection: Inspection, given: Given) -> Inspection:
    """With all its answers. For its author or a manager. The answer is a new row, which counts in its place."""
    old = _checklist(call, inspection)
    return _enter(call, old.sheet, given, Correction(old, given["reason"]))


@inspections.action(f.body("FillingRemoval", reason=f.text()), removes=True)
def take_back(call: Call, inspection: Inspection, given: Given) -> None:
    """For its author or a manager."""
    old = _checklist(call, inspection)
    _enter(call, old.sheet, given, Correction(old, given["reason"], takes_back=True))


photos = Resource(
    "photos",
    "photo",
    "Photos that were taken on rounds. Each names the first version of its inspection.",
    shown("Photo", Photo, "", inspection=link("inspection_id"), file=FileSerializer(), **entered()),
    lambda call: photos_of(call.facility),
    {"inspection": by_id()},
)
photos.download("file", "The image.", lambda call, row: stored_response(row.file))
