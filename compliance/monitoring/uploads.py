"""An upload's way: the original is kept at once, and a job then stores all of its records or none."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import polars as pl

from calculations.clock import Clock
from calculations.errors import MOST_PROBLEMS_SHOWN, InputError, Problem, raise_any, refusal
from calculations.plant import Plant
from calculations.readers.batch import Batch
from calculations.readers.containers import check_size
from calculations.readers.options import ReadOptions
from calculations.readers.table import ROW
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.files import content_of, put_file
from compliance.ledger.models import Job, StoredFile
from compliance.monitoring.blocks import NewReadings, new_readings
from compliance.monitoring.inspections import tell_of_failures
from compliance.monitoring.models import Inspection, Upload, UploadOutcome
from compliance.monitoring.rows import NewRows

MOST_NOTES = 100
# A logger's clock may be an hour off for daylight saving, and drift.
CLOCK_AHEAD = timedelta(hours=2)


def receive_upload(
    facility: Facility, name: str, content: bytes, *, by: User | None, key: str, options: Mapping[str, str] = {}
) -> Upload:
    check_size(name, len(content))
    stated = {option: value for option, value in options.items() if value}
    _read_options(stated)
    file = put_file(facility, name, content)
    with audit.writing(facility, by):
        if earlier := Upload.objects.filter(facility=facility, idempotency_key=key).first():
            if (earlier.file.sha256, earlier.options) != (file.sha256, stated):
                raise refusal("This key was used for another upload.", "Send the file with a new key.", field="key")
            return earlier
        upload = keep_upload(facility, file, by=by, key=key, options=stated)
        jobs.enqueue(facility, Job.Kind.IMPORT, upload.id)
    return upload


def keep_upload(facility: Facility, file: StoredFile, *, by: User | None, key: str, options: dict[str, str]) -> Upload:
    with audit.writing(facility, by) as log:
        file.save(force_insert=True)
        upload = Upload.objects.create(
            facility=facility, file=file, options=options, entered_by=by, idempotency_key=key
        )
        log.add("upload.received", f"Uploaded {file.name}", upload.id, sha256=file.sha256, options=options)
    return upload


def import_upload(job: Job) -> None:
    upload = Upload.objects.select_related("facility", "file").get(id=job.subject or "")
    try:
        jobs.report_progress(job, 10, f"Reading {upload.file.name}")
        plant = plant_of(upload.facility)
        batch = Batch().read(upload.file.name, content_of(upload.file), plant, _read_options(upload.options))
        raise_any(_in_the_future(batch, upload))
        jobs.report_progress(job, 60, "Comparing it with earlier records")
        readings = new_readings(upload.facility, plant, batch.channels, upload.id)
        with jobs.holding(job, finish=True):
            store_batch(upload, batch, plant, readings, compared=True)
    except InputError as error:
        with jobs.holding(job, finish=True):
            _refuse(upload, error.at(file=upload.file.name))


def store_batch(upload: Upload, batch: Batch, plant: Plant, readings: NewReadings, *, compared: bool) -> None:
    with audit.writing(upload.facility, None) as log:
        readings.save()
        counts, stored = list(readings.counts), []
        new = NewRows(upload, batch, plant, compared=compared)
        begins = plant.clock.start_of(plant.records_from)
        early = sum(channel.readings.filter(pl.col("time") < begins).height for channel in batch.channels)
        if early := early + sum(quantity.month.last_day < plant.records_from for quantity in batch.quantities):
            new.notes.append(
                f"{early:,} of its records are from before {plant.records_from}. They are kept, but not judged."
            )
        for what, (given, rows) in new.by_kind.items():
            if rows:
                stored += type(rows[0]).objects.bulk_create(rows, batch_size=500)
            counts.append({"what": what, "stored": len(rows), "duplicate": given - len(rows), "invalid": 0})
        UploadOutcome.objects.create(
            facility=upload.facility, upload=upload, counts=counts, notes=[*batch.notes, *new.notes][:MOST_NOTES]
        )
        summary = f"Stored {sum(count['stored'] for count in counts):,} records from {upload.file.name}"
        digest = audit.digest_of(sorted(audit.canonical(audit.fields_of(row)) for row in stored))
        log.add("upload.stored", summary, upload.id, counts=counts, rows_sha256=digest)
        tell_of_failures(upload.facility, [row for row in stored if isinstance(row, Inspection)])
        jobs.enqueue(upload.facility, Job.Kind.ASSESS)


@dataclass(frozen=True)
class UploadState:
    # waiting, stored, refused or failed
    status: str
    outcome: UploadOutcome | None


def state_of(upload: Upload) -> UploadState:
    if outcome := getattr(upload, "outcome", None):
        return UploadState("refused" if outcome.problems else "stored", outcome)
    job = jobs.latest(upload.facility, Job.Kind.IMPORT, upload.id)
    return UploadState("failed" if job and job.state == Job.State.FAILED else "waiting", None)


def _in_the_future(batch: Batch, upload: Upload) -> Iterator[Problem]:
    """Such records would shut out the true ones when their time comes."""
    today = upload.facility.clock.day_of(upload.entered_at)
    for quantity in batch.quantities:
        if (quantity.day or quantity.month.first_day) > today and quantity.amount.value:
            message, origin = f"{quantity.day or quantity.month.name} is in the future.", quantity.origin
            yield Problem(message, "Check the date, and the order of day and month.", origin.file, origin.row, "date")
    for channel in batch.channels:
        late = channel.readings.filter(pl.col("time") > upload.entered_at + CLOCK_AHEAD)
        for row, time in late.select(ROW, "time").head(1).rows():
            message = f"{upload.facility.clock.label(time)} is in the future."
            yield Problem(message, "Check the logger's clock, and the order of day and month.", channel.file, row)


def _refuse(upload: Upload, error: InputError) -> None:
    problems = [
        {"file": p.file, "row": p.row, "field": p.field, "message": p.message, "remedy": p.remedy}
        for p in error.problems[:MOST_PROBLEMS_SHOWN]
    ]
    left = len(error.problems) - len(problems)
    with audit.writing(upload.facility, None) as log:
        notes = [f"There are {left:,} more problems."] if left else []
        UploadOutcome.objects.create(facility=upload.facility, upload=upload, problems=problems, notes=notes)
        log.add("upload.refused", f"Refused {upload.file.name}", upload.id, problems=problems)


def _read_options(stated: Mapping[str, Any]) -> ReadOptions:
    try:
        timezone = Clock.parse(stated["timezone"]) if "timezone" in stated else None
    except InputError as error:
        raise error.at(field="timezone") from None
    return ReadOptions(None, timezone, stated.get("date_order"), stated.get("decimal_mark"))
