from django.db import models
from django.utils import timezone

from calculations.spans import Span
from compliance.accounts.models import User
from compliance.ledger.base import Evidence, FacilityRecord, Record
from compliance.ledger.models import StoredFile


class Attestation(Evidence):
    """A manager's answer, for some days, to a condition that cannot be computed."""

    class Answer(models.TextChoices):
        MET = "met", "It was kept throughout"
        DEVIATION = "deviation", "It was not kept on these days"
        NOT_APPLICABLE = "not_applicable", "It did not apply"
        WITHDRAWN = "withdrawn", "Withdrawn"

    permit = models.CharField(max_length=100)
    condition = models.TextField()
    first_day = models.DateField()
    last_day = models.DateField()
    answer = models.CharField(max_length=20, choices=Answer)
    # What the answer rests on, or why it is withdrawn.
    statement = models.TextField()
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")

    @property
    def span(self) -> Span:
        return self.facility.clock.days(self.first_day, self.last_day)


class Obligation(FacilityRecord):  # type: ignore[django-manager-missing]
    """Something that is due. All but an action follow from the set-up and the records, and none is ever deleted."""

    class Origin(models.TextChoices):
        SETUP = "setup", "The permit or the facility's tasks"
        DISCOVERY = "discovery", "The discovery of a deviation"
        PLAN = "plan", "A malfunction plan, or a permit's checklist"
        ACTION = "action", "A corrective action"

    class Status(models.TextChoices):
        OVERDUE = "overdue", "Overdue"
        COMING = "coming", "To do"
        IF_CONFIRMED = "if_confirmed", "Due if confirmed"
        MET = "met", "Done"
        MET_LATE = "met_late", "Done late"
        NOT_NEEDED = "not_needed", "Not needed"
        LAPSED = "lapsed", "No longer due"

    origin = models.CharField(max_length=20, choices=Origin)
    permit = models.CharField(max_length=100)
    condition = models.TextField()
    subject = models.TextField()
    period = models.TextField()

    title = models.TextField()
    date = models.DateField(null=True)
    opens = models.DateField(null=True)
    evidence = models.CharField(max_length=20)
    binding = models.BooleanField()
    # The record that an action was opened for.
    about = models.UUIDField(null=True, db_index=True)

    status = models.CharField(max_length=20, choices=Status)
    met_on = models.DateField(null=True)
    met_by = models.TextField(default="")
    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Calendar programs take an entry with a higher number for a newer one.
    revision = models.PositiveIntegerField(default=0)
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["facility", "status", "date"])]
        constraints = [
            models.UniqueConstraint(
                fields=["facility", "origin", "permit", "condition", "subject", "period"], name="one_obligation"
            )
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def key(self) -> tuple[str, ...]:
        return self.origin, self.permit, self.condition, self.subject, self.period

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def is_unshown(self) -> bool:
        """It is owed by now, or has no date by which to wait for it. A burner check awaits its tonnage."""
        is_undated = self.is_open and self.date is None and self.evidence in ("record", "plan")
        return self.binding and (is_undated or self.status == self.Status.OVERDUE)

    @property
    def days_left(self) -> int | None:
        return None if self.date is None else (self.date - self.facility.today).days


OPEN = (Obligation.Status.OVERDUE, Obligation.Status.COMING, Obligation.Status.IF_CONFIRMED)


class Ownership(FacilityRecord):
    """Who was chosen for one date, or without a period, for every date of its kind."""

    condition = models.TextField()
    subject = models.TextField()
    period = models.TextField()
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "condition", "subject", "period"], name="one_owner")]


class Completion(Evidence):
    """A person's record that an obligation was met, or did not apply."""

    class Outcome(models.TextChoices):
        DONE = "done", "It was done"
        NOT_NEEDED = "not_needed", "It is not needed"
        TAKEN_BACK = "taken_back", "Taken back"

    obligation = models.ForeignKey(Obligation, models.PROTECT, related_name="completions")
    outcome = models.CharField(max_length=20, choices=Outcome)
    done_on = models.DateField()
    note = models.TextField()
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")


class Feed(Record):
    """A person's private calendar address. Only its hash is kept."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    sha256 = models.CharField(max_length=64, unique=True)
    only_own = models.BooleanField()
    created_at = models.DateTimeField(default=timezone.now)
