from django.db import models
from django.utils import timezone

from calculations.spans import Span
from compliance.accounts.models import User
from compliance.ledger.base import FacilityRecord, Versioned

# The kinds of deviation, with their titles.
KINDS = {
    "limit": "{} over its limit",
    "range": "{} out of range",
    "gap": "Missing readings from {}",
    "bypass": "Bypass at {}",
    "efficiency": "{} below its required efficiency",
    "stack": "Stack {} does not meet the permit",
    "attested": "Condition {} not kept",
}


class Deviation(FacilityRecord, Versioned):  # type: ignore[django-manager-missing]
    """A finding, which recalculation keeps current, and a person's account of it, which recalculation never touches."""

    class Status(models.TextChoices):
        OPEN = "open", "Needs a cause"
        EXPLAINED = "explained", "Explained"
        NO_LONGER_FOUND = "no_longer_found", "No longer found"
        MERGED = "merged", "Part of another"

    number = models.PositiveIntegerField()
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    opened_at = models.DateTimeField(default=timezone.now)

    kind = models.CharField(max_length=30)
    permit = models.CharField(max_length=100)
    condition = models.TextField()
    subject = models.TextField()
    source = models.TextField(default="")
    window = models.CharField(max_length=20, default="")
    start = models.DateTimeField()
    end = models.DateTimeField()
    ongoing = models.BooleanField()
    description = models.TextField()
    found_by = models.TextField()

    cause = models.TextField(default="")
    corrective_action = models.TextField(default="")
    explained_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    explained_at = models.DateTimeField(null=True)
    # The period that the account was written for. It has no end if the deviation was still going on.
    explained_start = models.DateTimeField(null=True)
    explained_end = models.DateTimeField(null=True)
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "number"], name="one_deviation_a_number")]

    def __str__(self) -> str:
        subject = self.subject.replace("_", " ") if self.kind == "limit" and self.subject.islower() else self.subject
        subject = f"{subject} from {self.source}" if self.source else subject
        return KINDS.get(self.kind, "Deviation at {}").format(subject)

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    def span_within(self, other: Span) -> Span:
        return Span(max(self.start, other.start), min(self.end, other.end))

    def explains(self, span: Span) -> bool:
        if self.explained_start is None or span.start < self.explained_start:
            return False
        return self.explained_end is None or span.end <= self.explained_end
