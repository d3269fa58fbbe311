from typing import ClassVar, Self

from django.db import models
from django.utils import timezone
from django_scopes import ScopedManager

from compliance.accounts.models import Agency
from compliance.ledger.base import Record
from compliance.reports.models import Certification


class Submission(Record):
    """A certified report in an agency's hands. A regulator reaches a facility's data by this row alone."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+")
    certification = models.OneToOneField(Certification, models.PROTECT, related_name="submission")
    submitted_at = models.DateTimeField(default=timezone.now)
    first_opened_at = models.DateTimeField(null=True)

    objects: ClassVar[models.Manager[Self]] = ScopedManager(agency="agency")
