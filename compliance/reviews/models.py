"""A regulator reaches a facility's data by these rows alone."""

from typing import ClassVar, Self

from django.db import models
from django.utils import timezone
from django_scopes import ScopedManager

from compliance.accounts.models import Agency, Facility, User
from compliance.ledger.base import Record, Versioned
from compliance.ledger.models import StoredFile
from compliance.reports.models import Certification, Kind, period_name


class AgencyRecord(Record):
    """A query outside an agency's scope raises."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+")

    objects: ClassVar[models.Manager[Self]] = ScopedManager(agency="agency")

    class Meta:
        abstract = True


class Submission(AgencyRecord):
    """A signed report in an agency's hands."""

    append_only = True

    certification = models.OneToOneField(Certification, models.PROTECT, related_name="submission")
    submitted_at = models.DateTimeField(default=timezone.now)


class Review(AgencyRecord, Versioned):
    """How far the agency has come with a submission."""

    class State(models.TextChoices):
        NEW = "new", "New"
        IN_REVIEW = "in_review", "In review"
        RETURNED = "returned", "Returned"
        ACCEPTED = "accepted", "Accepted"
        REPLACED = "replaced", "Replaced"
        REPUDIATED = "repudiated", "Repudiated"

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="review")
    state = models.CharField(max_length=20, choices=State, default=State.NEW)
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    checked = models.JSONField(default=list)
    first_opened_at = models.DateTimeField(null=True)
    # Worked out on submission, as pairs of a kind and its words.
    flags = models.JSONField(default=list)

    @property
    def is_open(self) -> bool:
        return self.state in (self.State.NEW, self.State.IN_REVIEW, self.State.RETURNED)


class Remark(AgencyRecord):
    append_only = True

    class Kind(models.TextChoices):
        COMMENT = "comment", "Comment"
        # The facility never sees one.
        NOTE = "note", "Private note"
        QUESTION = "question", "Returned with questions"
        ANSWER = "answer", "The facility's answer"
        ACCEPTANCE = "acceptance", "Accepted"

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    # The id of one of the report's sections, or empty for the whole.
    section = models.CharField(max_length=30, default="")
    text = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    idempotency_key = models.CharField(max_length=200)


class Expected(AgencyRecord):
    """A report that a permit asks for, and that has not been submitted. Derived from the facility's calendar."""

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30, choices=Kind)
    period = models.CharField(max_length=10)
    due = models.DateField()
    # The day on which the facility says that it filed by other means.
    filed_on = models.DateField(null=True)

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {period_name(self.period)}"


class RecordsRequest(AgencyRecord):
    append_only = True

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    text = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    idempotency_key = models.CharField(max_length=200)


class Release(AgencyRecord):
    """Copies of records, as they stood when the facility released them."""

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    request = models.ForeignKey(RecordsRequest, models.PROTECT, null=True, related_name="+")
    note = models.TextField()
    until = models.DateField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)
    idempotency_key = models.CharField(max_length=200)

    @property
    def is_open(self) -> bool:
        return self.ended_at is None and self.facility.today <= self.until


class ReleasedFile(AgencyRecord):
    append_only = True

    release = models.ForeignKey(Release, models.PROTECT, related_name="+")
    title = models.TextField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
