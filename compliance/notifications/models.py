from django.db import models
from django.utils import timezone

from compliance.accounts.models import User
from compliance.ledger.base import FacilityRecord, Record, Versioned


class About(models.TextChoices):
    """Each is also the name of the page that a notification leads to."""

    DEVIATION = "deviation"
    DEVIATIONS = "deviations"
    OBLIGATION = "obligation"
    CALENDAR = "calendar"
    FACILITY = "facility"
    INSPECTIONS = "inspections"
    OUTLOOK = "outlook"
    REPORT = "report"
    RELEASES = "releases"
    UPLOAD = "upload"


class Message(FacilityRecord):
    title = models.TextField()
    body = models.TextField()
    about = models.CharField(max_length=20, choices=About)
    subject = models.UUIDField(null=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class Alert(Message):
    """One thing that happened, however many people hear of it."""

    # A digest of what names the event, so that a rerun tells nobody twice.
    key = models.CharField(max_length=64)
    # Whether it waits for someone to acknowledge it, or for its cause to go away.
    is_open = models.BooleanField(default=False)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    acknowledged_at = models.DateTimeField(null=True)
    escalate_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "key"], name="told_once")]


class Mail(Record):
    """The outbox. It serves every tenant, so it has no scope."""

    recipient = models.ForeignKey(User, models.PROTECT, related_name="+")
    subject = models.TextField()
    text = models.TextField()
    html = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    # Empty once it is sent, or refused for good.
    try_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    sent_at = models.DateTimeField(null=True)
    error = models.TextField(default="")


class Notification(Message):
    """What one person is told: an alert, or a summary of several."""

    About = About

    recipient = models.ForeignKey(User, models.PROTECT, related_name="+")
    alerts = models.ManyToManyField(Alert, related_name="notifications")
    is_escalation = models.BooleanField(default=False)
    read_at = models.DateTimeField(null=True)
    # When it goes into the outbox. Empty once it has.
    mail_at = models.DateTimeField(null=True, db_index=True)


class Digest(Record):
    """A person's choice of one mail a day. Without it, mail goes at once."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    hour = models.PositiveSmallIntegerField()
    timezone = models.CharField(max_length=100)


def _usual_percents() -> list[int]:
    return [80, 90]


def _usual_days() -> list[int]:
    return [90, 30, 7, 1]


class Thresholds(FacilityRecord, Versioned):
    """When a facility's alerts are raised."""

    limit_percents = models.JSONField(default=_usual_percents)
    reminder_days = models.JSONField(default=_usual_days)
    silent_hours = models.PositiveSmallIntegerField(default=2)
    escalation_hours = models.PositiveSmallIntegerField(default=24)
    # The recent use that is projected for alerts: last_3, last_12 or last_year.
    projection = models.CharField(max_length=20, default="last_3")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility"], name="one_set_of_thresholds")]
