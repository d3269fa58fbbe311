"""An agency asks for records, and the facility releases copies of them for a time."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from calculations.errors import refusal
from compliance.accounts.access import managers_of
from compliance.accounts.models import Agency, Facility, User
from compliance.ledger import audit
from compliance.ledger.models import StoredFile
from compliance.ledger.scoping import within
from compliance.notifications.models import About
from compliance.notifications.services import notify
from compliance.reviews.models import RecordsRequest, Release, ReleasedFile
from compliance.reviews.queries import dealing_with, regulators_of
from compliance.reviews.services import mail


def requests() -> QuerySet[RecordsRequest]:
    return RecordsRequest.objects.select_related("agency", "facility", "by").order_by("-at")


def releases() -> QuerySet[Release]:
    return Release.objects.select_related("agency", "facility", "by", "request").order_by("-at")


def released_files() -> QuerySet[ReleasedFile]:
    return ReleasedFile.objects.select_related("file", "release__facility").order_by("title")


def ask_for_records(agency: Agency, facility: Facility, text: str, *, by: User, key: str) -> None:
    with audit.writing(facility, by) as log, within(facility):
        given: dict[str, Any] = {"agency": agency, "facility": facility, "text": text, "by": by, "idempotency_key": key}
        made, is_new = RecordsRequest.objects.get_or_create(**given)
        if is_new:
            title = f"{agency} asks for records"
            log.add("records.requested", f"{title}: {text}", made.id)
            notify(
                managers_of(facility), facility, key=f"records:{made.id}", title=title, body=text, about=About.RELEASES
            )


def release(
    facility: Facility,
    files: Mapping[str, StoredFile],
    until: date,
    note: str,
    *,
    request: RecordsRequest | None,
    by: User,
    key: str,
) -> None:
    """`files` are by their titles, and may be unsaved. With none, the note is the whole answer."""
    if (agency := facility.agency) is None:
        raise refusal("No agency is linked to this facility.", "Export the records, and send them yourself.")
    if until < facility.today:
        raise refusal("That day has passed.", "Give today or a later day.", field="until")
    if not files and not (request and note.strip()):
        raise refusal("Nothing is chosen.", "Choose logs, plans or months. To decline a request, say why in the note.")
    with audit.writing(facility, by) as log, dealing_with(agency.id):
        if Release.objects.filter(facility=facility, idempotency_key=key).exists():
            return
        made = Release.objects.create(
            agency=agency, facility=facility, request=request, note=note, until=until, by=by, idempotency_key=key
        )
        for title, file in files.items():
            if file._state.adding:
                file.save()
            ReleasedFile.objects.create(agency=agency, release=made, title=title, file=file)
        hashes = {title: file.sha256 for title, file in files.items()}
        log.add(
            "records.released",
            f"Released to {agency} until {until}: {'; '.join(files) or 'nothing'}",
            made.id,
            files=hashes,
            after={"until": until, "note": note},
        )
        everyone = regulators_of(agency)
        people = [person for person in everyone if request and person == request.by] or everyone
        mail(people, f"{facility} {'released records' if files else 'answered your request'}", note, reverse("records"))


def end_release(ended: Release, *, by: User) -> None:
    with audit.writing(ended.facility, by) as log:
        if Release.objects.filter(id=ended.id, ended_at=None).update(ended_at=timezone.now()):
            summary, after = f"Ended a release of records to {ended.agency}", {"until": ended.facility.today}
            log.add("records.closed", summary, ended.id, before={"until": ended.until}, after=after)


def note_download(released: ReleasedFile, *, by: User) -> None:
    with audit.writing(released.release.facility, by) as log:
        log.add("records.opened", f"{released.agency} opened: {released.title}", released.release_id)
