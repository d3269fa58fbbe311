from django.db import models

from calculations import records
from calculations.clock import Month
from calculations.numbers import parse_number
from calculations.units import Amount, parse_unit
from compliance.ledger.base import Evidence, FacilityRecord
from compliance.ledger.models import StoredFile


class Upload(Evidence):
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    # What the person said about the file: timezone, date_order, decimal_mark.
    options = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "idempotency_key"], name="uploaded_once")]


class UploadOutcome(FacilityRecord):
    """What became of an upload. It has problems, or else all of the file was taken."""

    append_only = True

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="outcome")
    # For each series or kind of record: what, stored, duplicate, invalid, and for readings first and last.
    counts = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    problems = models.JSONField(default=list)


class ReadingBlock(FacilityRecord):
    """One series in one UTC month, as Parquet. It is derived from the uploads, and each reading names its own."""

    series = models.TextField()
    month = models.DateField()
    unit = models.CharField(max_length=100)
    last = models.DateTimeField()
    parquet = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "series", "month"], name="one_block_a_month")]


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
