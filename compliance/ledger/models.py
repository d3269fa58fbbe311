from datetime import date
from typing import ClassVar, Self

from django.conf import settings
from django.db import models
from django.utils import timezone
from django_scopes import ScopedManager

from compliance.ledger.base import FacilityRecord, Record


class Chain(Record):
    """The end of an organization's audit chain. Its row is the lock that puts the organization's writes in order."""

    organization = models.OneToOneField("accounts.Organization", models.PROTECT, related_name="+")
    length = models.PositiveBigIntegerField(default=0)
    head = models.CharField(max_length=64, default="")


class AuditEntry(Record):
    append_only, witnessed = True, False

    organization = models.ForeignKey("accounts.Organization", models.PROTECT, related_name="+")
    facility = models.ForeignKey("accounts.Facility", models.PROTECT, null=True, related_name="+")
    number = models.PositiveBigIntegerField()
    at = models.DateTimeField()
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.TextField()
    action = models.CharField(max_length=50)
    subject = models.UUIDField(null=True, db_index=True)
    summary = models.TextField()
    # JSON as text, so that the hashed bytes come back the same from any database.
    details = models.TextField()
    digest = models.CharField(max_length=64)

    objects: ClassVar[models.Manager[Self]] = ScopedManager(organization="organization")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "number"], name="one_entry_per_place")]
        indexes = [
            models.Index(fields=["facility", "number"]),
            # Lists are counted, and their filters filled, from these two alone.
            models.Index(fields=["organization", "number", "action", "at", "actor"]),
            models.Index(fields=["facility", "action", "organization", "at", "actor"]),
        ]


class Archival(FacilityRecord):
    """A time for which a facility takes no records."""

    since = models.DateTimeField()
    reason = models.TextField()
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # When the facility was brought back.
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["facility"], condition=models.Q(ended_at=None), name="archived_once")
        ]

    @property
    def day(self) -> date:
        return self.facility.clock.day_of(self.since)

    @property
    def is_in_effect(self) -> bool:
        return self.since <= timezone.now()


class StoredFile(FacilityRecord):
    append_only = True

    name = models.TextField()
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()
    path = models.TextField()
    stored_at = models.DateTimeField(default=timezone.now)


class Job(FacilityRecord):
    """Work that must happen. The table is the truth, and the broker only wakes a worker."""

    class Kind(models.TextChoices):
        PREVIEW = "preview", "Reading a file"
        IMPORT = "import", "Storing a file's records"
        WITHDRAW = "withdraw", "Withdrawing an upload"
        ASSESS = "assess", "Recalculating"
        REPORT = "report", "Building a report"

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    kind = models.CharField(max_length=20, choices=Kind)
    subject = models.UUIDField(null=True)
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED)
    queued_at = models.DateTimeField(default=timezone.now)
    run_after = models.DateTimeField(default=timezone.now)
    # Also the fencing token: a worker may write only while the row still has the count that it claimed.
    attempts = models.PositiveIntegerField(default=0)
    lease_until = models.DateTimeField(null=True)
    percent = models.PositiveSmallIntegerField(default=0)
    step = models.TextField(default="")
    error = models.TextField(default="")
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["state", "queued_at"])]
        constraints = [
            models.UniqueConstraint(fields=["facility"], condition=models.Q(state="running"), name="one_job_at_a_time")
        ]
