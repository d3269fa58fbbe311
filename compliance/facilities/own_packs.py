"""A facility's own permit packs. Each saving is a new version, and every version's text is kept."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count

from django.db.models import QuerySet
from django.utils.text import slugify

from calculations.errors import InputError, Problem
from calculations.permits import OWN_PREFIX, Permit, own_permit
from calculations.permits.drafts import Draft, as_written
from calculations.plant import Plant
from compliance.accounts.models import Facility, User
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.models import OwnPack, PackText, SetupEntry
from compliance.facilities.queries import entries_in, permits_for, plant_of
from compliance.facilities.services import keep_pack_text
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job

# Gets the plant before and after a change, and refuses if the records would no longer fit.
Fits = Callable[[Plant, Plant], None]
SAVED = "pack.saved"


@dataclass(frozen=True)
class Version:
    number: int
    text: str
    sha256: str
    summary: str
    by: str
    at: datetime


def own_packs_of(facility: Facility) -> QuerySet[OwnPack]:
    return OwnPack.objects.filter(facility=facility).select_related("text", "facility").order_by("pack_id")


def permit_of(own: OwnPack) -> Permit:
    return own_permit(own.pack_id, own.text.text)


def placeholder_of(facility: Facility) -> SetupEntry | None:
    """The entry for a permit that is still held under a pack with nothing in it."""
    permits = permits_for(facility)
    # What has met a task is filed under the permit's id, so that one must stay.
    if entries_in(facility, "tasks").exists():
        return None
    for entry in entries_in(facility, "permits"):
        pack = permits[entry.spec["id"]].pack
        if not pack.id.startswith(OWN_PREFIX) and pack.model_fields_set <= {"id", "title", "cite"}:
            return entry
    return None


def create_pack(
    facility: Facility, title: str, cite: str, start: date, number: str, *, by: User, fits: Fits
) -> OwnPack:
    """The facility holds it from `start`, in place of its placeholder if it has one."""
    with audit.writing(facility, by) as log:
        taken, stem = permits_for(facility), OWN_PREFIX + (slugify(title)[:60].strip("-_") or "permit")
        # A double click finds the permit that it began.
        for own in (own for own in own_packs_of(facility) if own.pack_id == stem and own.version == 1):
            return own
        name = next(name for n in count(1) if (name := stem + f"-{n}" * (n > 1)) not in taken)
        permit = Draft(as_written({"id": name, "title": title, "cite": cite})).permit()
        own = OwnPack.objects.create(facility=facility, pack_id=name, text=keep_pack_text(permit))
        log.add(SAVED, f"Began the permit {permit.pack.title}", own.id, version=1, sha256=permit.digest)
        entry = placeholder_of(facility)
        spec = as_written({**(entry.spec if entry else {}), "id": name, "from": start, "number": number})
        edit_setup(facility, [Edit("permits", entry, spec)], reason="Its conditions are written out", by=by, fits=fits)
    return own


def save_pack(own: OwnPack, seen: int, permit: Permit, summary: str, *, by: User, fits: Fits) -> None:
    facility = own.facility
    with audit.writing(facility, by) as log:
        held = own_packs_of(facility).get(id=own.id)
        # A double click finds its own text.
        if held.text.sha256 == permit.digest:
            return
        held.advance_from(seen, "this permit")
        before, earlier = plant_of(facility), held.text.sha256
        held.text = keep_pack_text(permit)
        held.save()
        try:
            after = plant_of(facility)
        except InputError as error:
            raise InputError(*dict.fromkeys(map(in_the_setup, error.problems))) from None
        fits(before, after)
        log.add(SAVED, summary, held.id, version=held.version, sha256=permit.digest, earlier=earlier)
        jobs.enqueue(facility, Job.Kind.ASSESS)


def in_the_setup(problem: Problem) -> Problem:
    """Says which part of the set-up a change to the pack would break."""
    section = str(problem.path[0]).replace("_", "-") if problem.path and problem.path[0] != "permits" else ""
    return Problem(f"Under {section} in the set-up: {problem.message}" if section else problem.message, problem.remedy)


def add_attestations(facility: Facility, conditions: Iterable[Mapping[str, str]], *, by: User) -> OwnPack:
    """Into the own pack that the facility holds last, which is begun if there is none. A known number is reworded."""

    def always(before: Plant, after: Plant) -> None:
        """No record depends on a condition that a person answers."""

    with audit.writing(facility, by):
        held = plant_of(facility).held
        names = [one.id for one in held if one.id.startswith(OWN_PREFIX)]
        if names:
            own = own_packs_of(facility).get(pack_id=names[-1])
        else:
            spec = entry.spec if (entry := placeholder_of(facility)) else {}
            start = next((one.start for one in held if one.id == spec.get("id")), held[0].start)
            own = create_pack(facility, "Air permit", "", start, spec.get("number", ""), by=by, fits=always)
        draft, numbers = Draft.of(permit_of(own)), []
        for condition in conditions:
            draft.put("conditions", condition, draft.named("conditions", condition["id"]))
            numbers.append(condition["id"])
        save_pack(own, own.version, draft.permit(), f"Imported conditions {', '.join(numbers)}", by=by, fits=always)
    return own


def versions_of(own: OwnPack) -> list[Version]:
    """Newest first. A pack that came with a folder or a copy has no entry for its first version."""
    logged = [(e, json.loads(e.details)) for e in audit.entries_of(own.facility).filter(action=SAVED, subject=own.id)]
    rows = [(details["version"], details["sha256"], e.summary, e.actor_name, e.at) for e, details in logged]
    if not rows or rows[-1][0] > 1:
        first = logged[-1][1]["earlier"] if logged else own.text.sha256
        rows.append((1, first, "As it came with the facility", "", own.facility.created_at))
    texts = dict(PackText.objects.filter(sha256__in=[row[1] for row in rows]).values_list("sha256", "text"))
    return [Version(row[0], texts[row[1]], *row[1:]) for row in rows]
