"""Showing what an upload would store, so that a person can change how it is read and then confirm it."""

from typing import Any

from django.db import transaction

from calculations.errors import InputError, refusal
from calculations.plant import Plant
from calculations.readers.batch import Batch
from calculations.readers.naming import NOTHING_NAMED
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of, setup_of
from compliance.ledger import audit, jobs
from compliance.ledger.base import StaleEditError
from compliance.ledger.models import Job
from compliance.monitoring.importing import Import, as_listed, check_stops, read_into
from compliance.monitoring.models import Confirmation, Upload, UploadPreview
from compliance.monitoring.queries import uploads_of
from compliance.monitoring.samples import columns_in, rows_in
from compliance.monitoring.upload_options import Options, like_earlier_files, read_options, remember, saved_options
from compliance.monitoring.uploads import Terms, check_supersedable, confirm


def run_preview(job: Job) -> None:
    upload = uploads_of(job.facility).get(id=job.subject or "")
    preview, digest, plant = upload.preview, _setup_digest(job.facility), plant_of(job.facility)
    saved = saved_options(upload.file.name, plant)
    options = preview.options if preview.is_adjusted else saved | upload.options
    jobs.report_progress(job, 20, f"Reading {upload.file.name}")
    understood = _understand(upload, plant, options)
    headings = [column["heading"] for column in understood["columns"]]
    if not preview.is_adjusted and not saved and (alike := like_earlier_files(headings, plant)):
        # Only ever a suggestion: two loggers of one make have the same headings.
        jobs.report_progress(job, 60, "Reading it like earlier files with these columns")
        options = alike[1] | upload.options
        understood = _understand(upload, plant, options) | {"read_like": alike[0]}
    status = "refused" if understood["problems"] and not understood["is_unmatched"] else "unconfirmed"
    with jobs.holding(job, finish=True):
        UploadPreview.objects.filter(id=preview.id, version=preview.version).update(
            options=options, understood=understood, status=status, setup_digest=digest
        )


def _understand(upload: Upload, plant: Plant, options: Options) -> dict[str, Any]:
    batch, found = Batch(), dict[str, Any](counts=[], problems=[], withdrawn=[], stops=[])
    try:
        read_into(batch, upload, plant, options)
        trial = Import(upload, batch, plant, Confirmation.Conflicts.KEEP, upload.preview.supersedes)
        with transaction.atomic():
            found["stops"] = trial.compare_rows("").stops
            transaction.set_rollback(True)
        found |= {"counts": trial.counts, "notes": trial.notes, "effects": trial.effects}
        found["clashes"] = sorted(trial.blocks.clashes)
        found["withdrawn"] = trial.withdrawn.counts if trial.withdrawn else []
    except InputError as error:
        found["problems"], found["notes"] = as_listed(error, upload)
    return found | {
        "columns": columns_in(batch, plant.clock),
        "rows": rows_in(batch, plant.clock),
        "clocks": sorted(batch.clocks),
        "is_unmatched": bool(batch.columns) and any(p["message"].startswith(NOTHING_NAMED) for p in found["problems"]),
    }


def adjust(upload: Upload, options: Options, supersedes: Upload | None, *, seen: int, by: User) -> None:
    """Reads the file again, in another way."""
    read_options(options)
    with audit.writing(upload.facility, by):
        preview = _open_preview(upload)
        preview.advance_from(seen, "how this file is read")
        if supersedes:
            check_supersedable(supersedes)
        preview.is_adjusted |= options != preview.options
        preview.options, preview.supersedes = options, supersedes
        _read_again(preview)


def is_outdated(preview: UploadPreview) -> bool:
    return preview.setup_digest != _setup_digest(preview.facility)


def confirm_preview(upload: Upload, *, seen: int, conflicts: str, reason: str, pattern: str, by: User) -> None:
    """Stores the file as it was previewed. Later files whose names fit a `pattern` are read like it."""
    facility = upload.facility
    with audit.writing(facility, by):
        if Confirmation.objects.filter(upload=upload, entered_by=by).exists():
            return
        preview = _open_preview(upload)
        if preview.version != seen or is_outdated(preview):
            raise StaleEditError("the set-up, or how this file is read,")
        if preview.status != "unconfirmed" or preview.understood["problems"]:
            raise refusal("The file cannot be stored as it is read now.", "Put right what the preview lists.")
        if not conflicting(preview):
            conflicts = Confirmation.Conflicts.REFUSE
        elif conflicts not in (Confirmation.Conflicts.KEEP, Confirmation.Conflicts.REPLACE):
            raise refusal("Some readings differ from those on record.", "Say which values count.", field="conflicts")
        check_stops(preview.understood["stops"], reason)
        confirm(upload, preview.options, Terms(conflicts, preview.supersedes, reason.strip()), by=by)
        jobs.enqueue(facility, Job.Kind.IMPORT, upload.id)
        if pattern:
            remember(facility, upload.file.name, pattern, preview.options, by=by)
            waiting = UploadPreview.objects.filter(
                facility=facility, status="unconfirmed", upload__confirmation=None, upload__withdrawal=None
            )
            for other in waiting:
                other.version += 1
                _read_again(other)


def conflicting(preview: UploadPreview) -> int:
    return sum(count["conflicting"] for count in preview.understood["counts"])


def _open_preview(upload: Upload) -> UploadPreview:
    found = UploadPreview.objects.filter(upload=upload, upload__confirmation=None, upload__withdrawal=None).first()
    if found is None:
        raise refusal("This upload has been confirmed or withdrawn meanwhile.", "Open it again to see what it did.")
    return found


def _read_again(preview: UploadPreview) -> None:
    preview.status = "waiting"
    preview.save()
    jobs.enqueue(preview.facility, Job.Kind.PREVIEW, preview.upload_id)


def _setup_digest(facility: Facility) -> str:
    return audit.digest_of(setup_of(facility))
