"""The job that stores all of an upload's records, or none."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import polars as pl
from django.utils import timezone

from calculations.clock import Clock
from calculations.errors import MOST_PROBLEMS_SHOWN, InputError, Problem, raise_any, refusal
from calculations.plant import Plant
from calculations.readers.batch import Batch
from calculations.readers.table import ROW
from compliance.facilities.queries import plant_of, setup_of
from compliance.ledger import audit, jobs
from compliance.ledger.files import content_of
from compliance.ledger.models import Job
from compliance.monitoring.block_changes import BlockChanges
from compliance.monitoring.inspections import tell_of_failures
from compliance.monitoring.models import Inspection, Upload, UploadOutcome, Withdrawal, WithdrawalOutcome
from compliance.monitoring.periods import abandoned_months
from compliance.monitoring.queries import uploads_of
from compliance.monitoring.rows import NewRows
from compliance.monitoring.running_time import lost_running, lost_words, periods_with
from compliance.monitoring.upload_options import Options, read_options
from compliance.monitoring.upload_states import status_of
from compliance.monitoring.withdrawals import finish_withdrawal, record_withdrawal

MOST_NOTES = 100
# A logger's clock may be an hour off for daylight saving, and drift.
CLOCK_AHEAD = timedelta(hours=2)
_CHECK_THE_DATE = "Check the date, and the order of day and month."


class Import:
    """Its readings are compared when it is made, and `store` then needs only a short transaction."""

    def __init__(self, upload: Upload, batch: Batch, plant: Plant, conflicts: str, supersedes: Upload | None) -> None:
        self.upload, self.batch, self.plant = upload, batch, plant
        self.blocks = BlockChanges(upload.facility, plant)
        if supersedes and status_of(supersedes) == "superseded":
            message = f"Another upload has superseded {supersedes.file.name} meanwhile."
            raise refusal(message, "If this file is the right one, supersede that upload with it.", field="supersedes")
        is_counted = supersedes and status_of(supersedes) in ("stored", "withdrawing")
        self.supersedes = supersedes if is_counted else None
        self.taken_out = self.blocks.take_out(self.supersedes) if self.supersedes else ([], [])
        self.withdrawn: WithdrawalOutcome | None = None
        # What else changes when the superseded upload's records stop counting.
        self.effects = self.blocks.returning(batch.channels)
        self.counts = self.blocks.add(upload, batch.channels, conflicts)
        self.notes = [*batch.notes, *self._too_early()]

    def compare_rows(self, reason: str, *, compared: bool = True) -> NewRows:
        """It withdraws the upload that is superseded, so call it in a transaction."""
        facility = self.upload.facility
        before = periods_with(facility) if self.supersedes else []
        if old := self.supersedes:
            by = getattr(self.upload, "confirmation", self.upload).entered_by
            withdrawal = Withdrawal.objects.filter(upload=old).first()
            withdrawal = withdrawal or record_withdrawal(old, reason, by=by, superseded_by=self.upload)
            counts, notes = self.taken_out
            self.withdrawn = finish_withdrawal(withdrawal, counts, [*notes, *self.effects])
        new = NewRows(self.upload, self.batch, self.plant, compared=compared)
        if self.supersedes:
            after = periods_with(facility, new.rows["periods"])
            raise_any(abandoned_months(facility, self.plant, before, after))
            self.effects += lost_words(self.plant, lost_running(facility, self.plant, before, after, timezone.now()))
        self.counts += new.counts
        self.notes = [*self.notes, *new.notes][:MOST_NOTES]
        return new

    def store(self, *, compared: bool = True) -> None:
        upload, facility = self.upload, self.upload.facility
        with audit.writing(facility, None) as log:
            new = self.compare_rows(upload.confirmation.reason, compared=compared)
            check_stops(new.stops, upload.confirmation.reason)
            self.notes = [*new.stops, *self.notes]
            stored = new.save()
            self.blocks.save()
            UploadOutcome.objects.create(facility=facility, upload=upload, counts=self.counts, notes=self.notes)
            summary = f"Stored {sum(count['stored'] for count in self.counts):,} records from {upload.file.name}"
            log.add("upload.stored", summary, upload.id, counts=self.counts)
            tell_of_failures(facility, [row for row in stored if isinstance(row, Inspection)])
            jobs.enqueue(facility, Job.Kind.ASSESS)

    def _too_early(self) -> Iterator[str]:
        first = self.plant.records_from
        begins = self.plant.clock.start_of(first)
        early = sum(channel.readings.filter(pl.col("time") < begins).height for channel in self.batch.channels)
        if early := early + sum(quantity.month.last_day < first for quantity in self.batch.quantities):
            yield f"{early:,} of its records are from before {first}. They are kept, but not judged."


def check_stops(stops: list[str], reason: str) -> None:
    if stops and not reason.strip():
        raise refusal(" ".join(stops), "Give a reason with the file.", field="reason")


def import_upload(job: Job) -> None:
    upload = uploads_of(job.facility).get(id=job.subject or "")
    try:
        while not _try_to_store(job, upload):
            continue
    except InputError as error:
        problems, notes = as_listed(error, upload)
        with jobs.holding(job, finish=True), audit.writing(upload.facility, None) as log:
            UploadOutcome.objects.create(facility=upload.facility, upload=upload, problems=problems, notes=notes)
            log.add("upload.refused", f"Refused {upload.file.name}", upload.id, problems=problems)


def _try_to_store(job: Job, upload: Upload) -> bool:
    """False if the set-up changed meanwhile. That change was checked against the records without this file's."""
    facility, confirmation = upload.facility, upload.confirmation
    jobs.report_progress(job, 10, f"Reading {upload.file.name}")
    setup, plant, batch = setup_of(facility), plant_of(facility), Batch()
    read_into(batch, upload, plant, confirmation.options)
    jobs.report_progress(job, 60, "Comparing it with earlier records")
    prepared = Import(upload, batch, plant, confirmation.conflicts, confirmation.supersedes)
    if (preview := getattr(upload, "preview", None)) and prepared.blocks.clashes - set(preview.understood["clashes"]):
        message = "The readings on record have changed since the preview, and others now differ from this file's."
        raise refusal(message, "Upload it again, and say which values count.")
    jobs.report_progress(job, 85, "Saving the records")
    with audit.writing(facility, None):
        facility.refresh_from_db()
        if setup_of(facility) != setup:
            return False
        with jobs.holding(job, finish=True):
            prepared.store()
    return True


def read_into(batch: Batch, upload: Upload, plant: Plant, options: Options) -> None:
    if upload.is_batch:
        batch.read_posted(upload.file.name, content_of(upload.file), plant)
    else:
        batch.read(upload.file.name, content_of(upload.file), plant, read_options(options))
    raise_any(in_the_future(batch, plant.clock, upload.entered_at))


def in_the_future(batch: Batch, clock: Clock, now: datetime) -> Iterator[Problem]:
    """Such records would shut out the true ones when their time comes."""
    for quantity in batch.quantities:
        if (quantity.day or quantity.month.first_day) > clock.day_of(now) and quantity.amount.value:
            message, origin = f"{quantity.day or quantity.month.name} is in the future.", quantity.origin
            yield Problem(message, _CHECK_THE_DATE, origin.file, origin.row, "date")
    # A stop may be planned. Any other event would be taken for a fact when its time came.
    events = [(period.start, period.origin, "start") for period in batch.periods if period.state != "stopped"]
    for time, origin, field in [*events, *((one.time, one.origin, "time") for one in batch.inspections)]:
        if time > now + CLOCK_AHEAD:
            yield Problem(f"{clock.label(time)} is in the future.", _CHECK_THE_DATE, origin.file, origin.row, field)
    for channel in batch.channels:
        late = channel.readings.filter(pl.col("time") > now + CLOCK_AHEAD)
        for row, time in late.select(ROW, "time").head(1).rows():
            remedy = "Check the logger's clock and time zone, and the order of day and month."
            yield Problem(f"{clock.label(time)} is in the future.", remedy, channel.file, row, "time")


def as_listed(error: InputError, upload: Upload) -> tuple[list[dict[str, Any]], list[str]]:
    """Its first problems, and a note of the rest."""
    problems = [
        {"file": p.file, "row": p.row, "field": p.field, "message": p.message, "remedy": p.remedy}
        for p in dict.fromkeys(error.at(file=upload.file.name).problems)
    ]
    left = len(problems) - MOST_PROBLEMS_SHOWN
    return problems[:MOST_PROBLEMS_SHOWN], [f"There are {left:,} more problems."] * (left > 0)
