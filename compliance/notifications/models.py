from django.db import models
from django.utils import timezone

from compliance.accounts.models import User
from compliance.ledger.base import FacilityRecord


class Notification(FacilityRecord):
    class About(models.TextChoices):
        DEVIATION = "deviation"
        DEVIATIONS = "deviations"
        INSPECTIONS = "inspections"
        REPORT = "report"
        UPLOAD = "upload"

    recipient = models.ForeignKey(User, models.PROTECT, related_name="+")
    # Names the event, so that a rerun tells nobody twice.
    key = models.CharField(max_length=200)
    title = models.TextField()
    body = models.TextField()
    about = models.CharField(max_length=20, choices=About)
    subject = models.UUIDField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recipient", "facility", "key"], name="told_once")]
