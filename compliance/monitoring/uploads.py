"""Receiving an upload. The original is kept at once, and a job then previews it or stores its records."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.utils import timezone

from calculations.errors import InputError, raise_any, refusal
from calculations.readers.batch import Batch
from calculations.readers.containers import check_size
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.files import put_file
from compliance.ledger.models import Job, StoredFile
from compliance.monitoring.importing import in_the_future
from compliance.monitoring.models import Confirmation, Upload, UploadPreview
from compliance.monitoring.upload_options import Options, read_options, saved_options, stated
from compliance.monitoring.upload_states import status_of

BATCH_NAME = "readings.json"


@dataclass(frozen=True)
class Terms:
    """What an upload may do to the records that are held."""

    conflicts: str = Confirmation.Conflicts.REFUSE
    supersedes: Upload | None = None
    reason: str = ""

    def check(self) -> None:
        if self.supersedes:
            check_supersedable(self.supersedes)
        if (self.supersedes or self.conflicts == Confirmation.Conflicts.REPLACE) and not self.reason.strip():
            raise refusal("This replaces records that were stored.", "Say why.", field="reason")


def check_supersedable(upload: Upload) -> None:
    if status_of(upload) != "stored":
        message = f"{upload.file.name} has no records that count."
        raise refusal(message, "Choose an upload that is stored.", field="supersedes")


def receive_upload(
    facility: Facility,
    name: str,
    content: bytes,
    *,
    by: User | None,
    key: str,
    options: Mapping[str, Any] = {},
    terms: Terms = Terms(),
    preview: bool = False,
    is_batch: bool = False,
) -> Upload:
    """With `preview`, nothing is stored until someone confirms it."""
    check_size(name, len(content))
    options = stated(options)
    read_options(options)
    file = put_file(facility, name, content)
    with audit.writing(facility, by):
        if earlier := Upload.objects.filter(facility=facility, idempotency_key=key).first():
            is_same = (earlier.file.sha256, earlier.options) == (file.sha256, options)
            if not is_same or not (preview or _terms_of(earlier) == terms):
                raise refusal("This key was used for another upload.", "Send it with a new key.", field="key")
            return earlier
        upload = keep_upload(facility, file, by=by, key=key, options=options, is_batch=is_batch)
        if preview:
            UploadPreview.objects.create(facility=facility, upload=upload, supersedes=terms.supersedes)
            jobs.enqueue(facility, Job.Kind.PREVIEW, upload.id)
        else:
            saved = {} if is_batch else saved_options(file.name, plant_of(facility))
            confirm(upload, saved | options, terms, by=by)
            jobs.enqueue(facility, Job.Kind.IMPORT, upload.id)
    return upload


def receive_batch(facility: Facility, content: bytes, *, by: User, key: str, terms: Terms) -> Upload:
    """A batch is small enough to check at once, so that the program that sent it hears of a mistake."""
    plant = plant_of(facility)
    try:
        raise_any(in_the_future(Batch().read_posted("", content, plant), plant.clock, timezone.now()))
    except InputError as error:
        raise InputError(
            *(
                replace(p, row=None, field=f"readings[{p.row - 1}].{p.field}".rstrip(".")) if p.row else p
                for p in error.problems
            )
        ) from None
    return receive_upload(facility, BATCH_NAME, content, by=by, key=key, terms=terms, is_batch=True)


def keep_upload(
    facility: Facility, file: StoredFile, *, by: User | None, key: str, options: Options, is_batch: bool = False
) -> Upload:
    with audit.writing(facility, by) as log:
        file.save(force_insert=True)
        upload = Upload.objects.create(
            facility=facility, file=file, options=options, is_batch=is_batch, entered_by=by, idempotency_key=key
        )
        log.add("upload.received", f"Uploaded {file.name}", upload.id, sha256=file.sha256, options=options)
    return upload


def confirm(upload: Upload, options: Options, terms: Terms, *, by: User | None) -> None:
    with audit.writing(upload.facility, by) as log:
        terms.check()
        confirmation = Confirmation.objects.create(
            facility=upload.facility,
            upload=upload,
            options=options,
            entered_by=by,
            idempotency_key=upload.idempotency_key,
            **vars(terms),
        )
        summary = f"Confirmed {upload.file.name}" + f": {terms.reason}" * bool(terms.reason)
        log.add("upload.confirmed", summary, upload.id, after=audit.fields_of(confirmation))


def _terms_of(upload: Upload) -> Terms | None:
    confirmation = getattr(upload, "confirmation", None)
    return confirmation and Terms(confirmation.conflicts, confirmation.supersedes, confirmation.reason)
