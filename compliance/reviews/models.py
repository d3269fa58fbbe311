from datetime import datetime
from typing import ClassVar, Self

from django.db import models
from django.utils import timezone
from django_scopes import ScopedManager

from compliance.accounts.models import Agency, User
from compliance.ledger.base import Record
from compliance.reports.models import Certification


class Submission(Record):
    """A certified report in an agency's hands. A regulator reaches a facility's data by this row alone."""

    append_only = True

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+")
    certification = models.OneToOneField(Certification, models.PROTECT, related_name="submission")
    submitted_at = models.DateTimeField(default=timezone.now)

    objects: ClassVar[models.Manager[Self]] = ScopedManager(agency="agency")

    @property
    def first_opened_at(self) -> datetime | None:
        return self.opening.at if hasattr(self, "opening") else None


class Opening(Record):
    """The first time that someone at the agency opened a submission."""

    append_only = True

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="opening")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    objects: ClassVar[models.Manager[Self]] = ScopedManager(agency="submission__agency")
