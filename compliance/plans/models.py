from datetime import date, timedelta
from functools import cached_property

from django.db import models
from django.utils import timezone

from calculations.clock import months_later
from compliance.accounts.models import User
from compliance.ledger.base import Evidence, FacilityRecord, Record, Versioned
from compliance.ledger.models import StoredFile
from compliance.monitoring.models import Inspection, Upload
from compliance.plans.content import Content
from compliance.plans.filling import Answer, Line, Sheet

REVIEW_YEARS = 5
LATE_AFTER = timedelta(hours=1)
# An entry that was typed in time can wait this long for a signal.
LATE_ARRIVAL = timedelta(days=1)


class Plan(FacilityRecord, Versioned):
    """One version of the malfunction prevention and abatement plan for a device, or for a source without one."""

    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        APPROVED = "approved", "Approved"
        SUPERSEDED = "superseded", "Superseded"
        RETIRED = "retired", "Retired"
        DISCARDED = "discarded", "Discarded"

    equipment = models.TextField()
    number = models.PositiveIntegerField()
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    draft = models.JSONField()
    is_from_template = models.BooleanField(default=False)
    # The first day on which it was no longer in force.
    ended_on = models.DateField(null=True)
    begun_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["facility", "equipment", "status"],
                condition=models.Q(status__in=["draft", "approved"]),
                name="one_draft_and_one_plan",
            )
        ]

    def __str__(self) -> str:
        return f"Plan for {self.equipment}, version {self.number}"

    @property
    def approved(self) -> "Approval | None":
        return getattr(self, "approval", None)

    @property
    def content(self) -> Content:
        return Content.model_validate(self.approved.content if self.approved else self.draft)


class Approval(Evidence):
    """A plan as it was approved."""

    plan = models.OneToOneField(Plan, models.PROTECT, related_name="approval")
    content = models.JSONField()
    effective_on = models.DateField()
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    @property
    def review_on(self) -> date:
        return months_later(self.effective_on, 12 * REVIEW_YEARS)


class Tablet(FacilityRecord):
    """A shared device on which people sign entries with a PIN. It can open a facility's rounds, and nothing else."""

    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    # A PIN that waits on the device for a signal is sealed with this key's public half.
    private_key = models.TextField()
    enrolled_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    enrolled_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)


class Pin(Record):
    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    hash = models.CharField(max_length=200)
    # Since the last right one.
    failures = models.PositiveSmallIntegerField(default=0)
    tried_at = models.DateTimeField(null=True)


class Checklist(Evidence):
    """A sheet as it was filled in. Its inspection has the time, the outcome and any correction."""

    inspection = models.OneToOneField(Inspection, models.PROTECT, related_name="checklist")
    # The first version's inspection, which photos and corrective actions hang on.
    original = models.ForeignKey(Inspection, models.PROTECT, related_name="+")
    form = models.JSONField()
    answers = models.JSONField()
    notes = models.TextField()
    # What it can meet on the calendar, and whether it does.
    duty = models.TextField()
    counts = models.BooleanField()
    calibrated = models.TextField(default="")
    # When it was typed, which without a signal is before it arrived.
    typed_at = models.DateTimeField()
    tablet = models.ForeignKey(Tablet, models.PROTECT, null=True, related_name="+")
    readings = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    # The instant of its readings: the inspection's, or a second or so later if another sheet has taken that.
    read_at = models.DateTimeField()
    # The entry of the set-up, if the permit counts it as an event.
    event_id = models.UUIDField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "idempotency_key"], name="entered_once")]

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet.model_validate(self.form)

    @cached_property
    def lines(self) -> list[Line]:
        return self.sheet.lines({id: Answer.model_validate(answer) for id, answer in self.answers.items()})

    @property
    def is_late(self) -> bool:
        """A correction is as late as the entry that it corrects, and late too if it moves the time far from that."""
        first, times = self.original.checklist, (self.inspection.time, self.original.time)
        return any(abs(first.typed_at - t) > LATE_AFTER or first.entered_at - t > LATE_ARRIVAL for t in times)


class Photo(Evidence):
    inspection = models.ForeignKey(Inspection, models.PROTECT, related_name="+")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    content_type = models.CharField(max_length=30)
