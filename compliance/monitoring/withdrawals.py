"""Withdrawing an upload. Its records stop counting, except those that another upload has too. Nothing is deleted."""

from collections.abc import Sequence
from copy import copy
from typing import Any
from uuid import UUID, uuid4

from django.utils import timezone

from calculations.errors import Problem, raise_any, refusal
from calculations.plant import Plant
from compliance.accounts.models import User
from compliance.facilities.queries import plant_of
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.monitoring.block_changes import BlockChanges
from compliance.monitoring.models import Entry, Period, SpareRows, Upload, Withdrawal, WithdrawalOutcome
from compliance.monitoring.periods import abandoned_months
from compliance.monitoring.queries import current, uploads_of
from compliance.monitoring.rows import KINDS
from compliance.monitoring.running_time import Periods, lost_running, lost_words, periods_with
from compliance.monitoring.upload_states import status_of

# By the id of an entry: the upload that would step in for it, and the columns in which its row differs.
Spares = dict[str, tuple[Upload, dict[str, Any]]]


def withdraw(upload: Upload, reason: str, *, by: User) -> None:
    """One that stored nothing needs no reason, and is withdrawn at once."""
    facility = upload.facility
    with audit.writing(facility, by):
        upload = uploads_of(facility).get(id=upload.id)
        if hasattr(upload, "withdrawal"):
            return
        if (status := status_of(upload)) == "waiting":
            raise refusal("The file is still being read.", "Try again when that is done.")
        if status == "stored":
            raise_any(obstacles_to_withdrawing(upload))
        if status == "stored" and not reason.strip():
            raise refusal("This changes past findings too.", "Say why.", field="reason")
        withdrawal = record_withdrawal(upload, reason.strip(), by=by)
        if status == "stored":
            jobs.enqueue(facility, Job.Kind.WITHDRAW, upload.id)
        else:
            WithdrawalOutcome.objects.create(facility=facility, withdrawal=withdrawal)


def obstacles_to_withdrawing(upload: Upload) -> list[Problem]:
    return list(abandoned_months(upload.facility, plant_of(upload.facility), *_periods_around(upload)))


def effects_of_withdrawing(upload: Upload) -> list[str]:
    """What else changes when a stored upload's records stop counting."""
    plant = plant_of(upload.facility)
    return [*_unjudged(upload, plant), *BlockChanges(upload.facility, plant).would_return(upload)]


def _unjudged(upload: Upload, plant: Plant) -> list[str]:
    return list(lost_words(plant, lost_running(upload.facility, plant, *_periods_around(upload), timezone.now())))


def _periods_around(upload: Upload) -> tuple[Periods, Periods]:
    """The periods with it and without it, or none if it has none. An earlier withdrawal may still be queued."""
    facility = upload.facility
    if not current(Period, facility).filter(upload=upload).exists():
        return [], []
    trial = Withdrawal(facility=facility, upload_id=upload.id)
    withdrawn = {upload.id, *Withdrawal.objects.filter(facility=facility).values_list("upload", flat=True)}
    rows = list(current(Period, facility).filter(upload__in=withdrawn))
    voids, kept = _taken_back(rows, trial, withdrawn, _spares(trial))
    return periods_with(facility), periods_with(facility, [*voids, *kept])


def record_withdrawal(
    upload: Upload, reason: str, *, by: User | None, superseded_by: Upload | None = None
) -> Withdrawal:
    with audit.writing(upload.facility, by) as log:
        withdrawal = Withdrawal.objects.create(
            facility=upload.facility,
            upload_id=upload.id,
            reason=reason,
            superseded_by=superseded_by,
            entered_by=by,
            idempotency_key=f"withdraw:{upload.id}",
        )
        name = upload.file.name
        summary = f"Superseded {name} by {superseded_by.file.name}" if superseded_by else f"Withdrew {name}"
        log.add(
            "upload.withdrawn", summary + f": {reason}" * bool(reason), upload.id, after=audit.fields_of(withdrawal)
        )
    return withdrawal


def run_withdrawal(job: Job) -> None:
    upload, blocks = (
        uploads_of(job.facility).get(id=job.subject or ""),
        BlockChanges(job.facility, plant_of(job.facility)),
    )
    jobs.report_progress(job, 20, f"Taking out the records of {upload.file.name}")
    # An upload that supersedes it may have done the work already.
    taken_out = blocks.take_out(upload) if status_of(upload) == "withdrawing" else None
    with jobs.holding(job, finish=True), audit.writing(job.facility, None):
        if taken_out:
            counts, notes = taken_out
            effects = [*_unjudged(upload, blocks.plant), *blocks.returning()]
            finish_withdrawal(upload.withdrawal, counts, [*notes, *effects])
            blocks.save()
            jobs.enqueue(job.facility, Job.Kind.ASSESS)


def finish_withdrawal(withdrawal: Withdrawal, counts: list[dict[str, Any]], notes: list[str]) -> WithdrawalOutcome:
    """Takes back its rows. `counts` and `notes` are those of its readings."""
    facility, upload = withdrawal.facility, withdrawal.upload
    counts, notes = list(counts), list(notes)
    with audit.writing(facility, None) as log:
        SpareRows.objects.filter(upload=upload).delete()
        withdrawn = set(Withdrawal.objects.filter(facility=facility).values_list("upload", flat=True))
        spares = None
        for what, kind in KINDS.items():
            own: Any = kind.objects.filter(facility=facility, upload=upload, is_void=False)
            if corrected := own.exclude(superseded_by=None).filter(superseded_by__upload=None).count():
                notes.append(f"{corrected:,} of its {what} had been changed by hand. Those changes stand.")
            if rows := list(current(kind, facility).filter(upload=upload)):
                spares = _spares(withdrawal) if spares is None else spares
                voids, kept = _taken_back(rows, withdrawal, withdrawn, spares)
                kind.objects.bulk_create([*voids, *kept], batch_size=500)
                counts.append({"what": what, "gone": len(rows) - len(kept), "kept": len(kept)})
        summary = f"Took out {sum(count['gone'] for count in counts):,} records of {upload.file.name}"
        log.add("upload.taken_out", summary, upload.id, counts=counts)
        return WithdrawalOutcome.objects.create(facility=facility, withdrawal=withdrawal, counts=counts, notes=notes)


def _taken_back(
    rows: Sequence[Entry], withdrawal: Withdrawal, withdrawn: set[UUID], spares: Spares
) -> tuple[list[Any], list[Any]]:
    """Unsaved rows: those that take them back, and those that stand in for them."""
    voids = [_after(row, row, withdrawal, is_void=True, entered_by=withdrawal.entered_by) for row in rows]
    return voids, [one for void in voids if (one := _stand_in(void, withdrawal, withdrawn, spares))]


def _spares(withdrawal: Withdrawal) -> Spares:
    held = SpareRows.objects.filter(facility=withdrawal.facility, upload__withdrawal=None).select_related("upload")
    spares = Spares()
    for spare in held.exclude(upload=withdrawal.upload_id).order_by("upload__outcome__at").iterator(chunk_size=20):
        for entry, columns in spare.rows.items():
            if entry not in spares or (_is_open(spares[entry][1]) and not _is_open(columns)):
                spares[entry] = spare.upload, columns
    return spares


def _is_open(columns: dict[str, Any]) -> bool:
    """The row only gives the start of a period."""
    return "end" in columns


def _stand_in(void: Entry, withdrawal: Withdrawal, withdrawn: set[UUID], spares: Spares) -> Entry | None:
    """The newest version of the row that someone typed, or that an upload which still counts has.

    An upload that gives a period no end comes last, just as it would not have replaced an end.
    """
    version: Any = void
    last_resort = None
    while version := version.supersedes:
        if version.is_void:
            continue
        if version.upload_id not in withdrawn:
            return _after(void, version, withdrawal)
        if str(version.id) in spares:
            upload, columns = spares[str(version.id)]
            row = _after(void, version, withdrawal, upload=upload, entered_by_id=upload.entered_by_id, **columns)
            if not _is_open(columns):
                return row
            last_resort = last_resort or row
    return last_resort


def _after(earlier: Entry, like: Entry, withdrawal: Withdrawal, **columns: Any) -> Entry:
    row = copy(like)
    row._state.adding, row.id, row.entered_at, row.supersedes = True, uuid4(), timezone.now(), earlier
    row.idempotency_key = withdrawal.idempotency_key
    row.correction_reason = f"The upload {withdrawal.upload.file.name} was withdrawn: {withdrawal.reason}"
    for name, value in columns.items():
        setattr(row, name, value)
    return row
