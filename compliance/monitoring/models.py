from django.db import models
from django.utils import timezone

from calculations import records
from calculations.clock import Month
from calculations.numbers import parse_number
from calculations.units import Amount, parse_unit
from compliance.ledger.base import Evidence, FacilityRecord, Versioned
from compliance.ledger.models import StoredFile


class Upload(Evidence):
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    # What was said about the file when it was sent.
    options = models.JSONField(default=dict)
    # Readings that a program sent as JSON.
    is_batch = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "idempotency_key"], name="uploaded_once")]


class UploadPreview(FacilityRecord, Versioned):
    """What an upload would store. It is derived, and made again whenever someone changes how the file is read."""

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="preview")
    # The keys of an import rule. They follow the saved rules until a person adjusts them.
    options = models.JSONField(default=dict)
    is_adjusted = models.BooleanField(default=False)
    supersedes = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    # waiting, unconfirmed or refused
    status = models.CharField(max_length=20, default="waiting")
    understood = models.JSONField(default=dict)
    setup_digest = models.CharField(max_length=64, default="")


class Confirmation(Evidence):
    """The word to store an upload, with all that says how it is read."""

    class Conflicts(models.TextChoices):
        REFUSE = "refuse"
        KEEP = "keep"
        REPLACE = "replace"

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="confirmation")
    options = models.JSONField(default=dict)
    # What happens where the portal holds another value for a reading's instant.
    conflicts = models.CharField(max_length=20, choices=Conflicts, default=Conflicts.REFUSE)
    supersedes = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(default="")


class UploadOutcome(FacilityRecord):
    """What became of a confirmed upload. It has problems, or else all of the file was taken."""

    append_only = True

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="outcome")
    at = models.DateTimeField(default=timezone.now)
    # For each series or kind of record: what, stored, duplicate, invalid and conflicting. A series also has its first
    # and last time, and the first few conflicts.
    counts = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    problems = models.JSONField(default=list)


class Withdrawal(Evidence):
    upload = models.OneToOneField(Upload, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    superseded_by = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")


class WithdrawalOutcome(FacilityRecord):
    append_only = True

    withdrawal = models.OneToOneField(Withdrawal, models.PROTECT, related_name="outcome")
    # For each series or kind of record: what, how many are gone, and how many are `kept` from other records.
    counts = models.JSONField(default=list)
    notes = models.JSONField(default=list)


class ReadingBlock(FacilityRecord):
    """One series in one UTC month, as Parquet. It is derived from the uploads, and each reading names its own."""

    witnessed = True

    series = models.TextField()
    month = models.DateField()
    unit = models.CharField(max_length=100)
    last = models.DateTimeField()
    parquet = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "series", "month"], name="one_block_a_month")]


class SpareReadings(FacilityRecord):
    """An upload's readings at instants for which another upload's count. They step in if that one is withdrawn."""

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    series = models.TextField()
    month = models.DateField()
    unit = models.CharField(max_length=100)
    parquet = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["facility", "series", "month"])]


class SpareRows(FacilityRecord):
    """An upload's rows that were held already. They step in if the upload that stored them is withdrawn."""

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="+")
    # By the id of the entry that is held: the row's number, and the columns in which it differs.
    rows = models.JSONField()


class Entry(Evidence):
    """A record that was typed, or read from a row of an upload."""

    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    row = models.PositiveIntegerField(null=True)
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")
    correction_reason = models.TextField(default="")
    # It only takes back the one that it supersedes.
    is_void = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @property
    def origin(self) -> records.Origin:
        file, ref = self.upload.file.name if self.upload else "", f"{self._meta.model_name}:{self.id}"
        return records.Origin(file, self.row, str(self.entered_by or ""), ref)


class Quantity(Entry):
    month = models.DateField()
    day = models.DateField(null=True)
    source = models.TextField()
    item = models.TextField()
    amount = models.TextField()
    unit = models.CharField(max_length=100)
    fate = models.CharField(max_length=20, default="")
    # For an amount that was worked out: the `method` (stock or shipment), its inputs, and all of it as `text`.
    working = models.JSONField(default=dict)

    class Meta:
        indexes = [models.Index(fields=["facility", "month"])]

    @property
    def record(self) -> records.Quantity:
        amount = Amount(parse_number(self.amount), parse_unit(self.unit))
        month = Month.of(self.month)
        return records.Quantity(month, self.source, self.item, amount, self.fate, self.day, self.origin)  # type: ignore[arg-type]


class Period(Entry):
    source = models.TextField()
    state = models.CharField(max_length=20)
    start = models.DateTimeField()
    end = models.DateTimeField(null=True)

    @property
    def record(self) -> records.Period:
        return records.Period(self.source, self.state, self.start, self.end, self.origin)  # type: ignore[arg-type]


class InvalidSpan(Entry):
    monitor = models.TextField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    reason = models.TextField()

    @property
    def record(self) -> records.InvalidSpan:
        return records.InvalidSpan(self.monitor, self.start, self.end, self.reason, self.origin)


class Inspection(Entry):
    time = models.DateTimeField()
    equipment = models.TextField()
    outcome = models.CharField(max_length=20)
    inspector = models.TextField(default="")
    notes = models.TextField(default="")

    @property
    def record(self) -> records.Inspection:
        return records.Inspection(self.time, self.equipment, self.outcome, self.inspector, self.notes, self.origin)  # type: ignore[arg-type]
