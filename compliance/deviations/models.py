from django.db import models
from django.utils import timezone

from calculations.spans import Span
from compliance.accounts.models import User
from compliance.ledger.base import Evidence, FacilityRecord, Versioned
from compliance.ledger.models import StoredFile
from compliance.obligations.models import Obligation

# The kinds of deviation, each with its name in a filter and its title.
KINDS = {
    "limit": ("Over a limit", "{} over its limit"),
    "range": ("Out of range", "{} out of range"),
    "gap": ("Missing readings", "Missing readings from {}"),
    "bypass": ("Bypass", "Bypass at {}"),
    "efficiency": ("Efficiency", "{} below its required efficiency"),
    "stack": ("Stack", "Stack {} does not meet the permit"),
    "attested": ("Condition not kept", "Condition {} not kept"),
    "deadline": ("Missed deadline", "Missed deadline: {}"),
    "reported": ("Reported by hand", "{}"),
}


class Deviation(FacilityRecord, Versioned):  # type: ignore[django-manager-missing]
    """A finding, which recalculation keeps current, and a person's account of it, which recalculation never touches."""

    class Status(models.TextChoices):
        POSSIBLE = "possible", "Possible"
        CONFIRMED = "confirmed", "Needs a cause"
        EXPLAINED = "explained", "Explained"
        DISMISSED = "dismissed", "Dismissed"
        NO_LONGER_FOUND = "no_longer_found", "No longer found"
        MERGED = "merged", "Part of another"

    class Decision(models.TextChoices):
        CONFIRMED = "confirmed"
        DISMISSED = "dismissed"

    class CauseClass(models.TextChoices):
        STARTUP_SHUTDOWN = "startup_shutdown", "Startup or shutdown"
        CONTROL_EQUIPMENT = "control_equipment", "Control equipment"
        PROCESS = "process", "Process"
        MONITOR = "monitor_equipment", "The monitor failed"
        OTHER_EQUIPMENT = "other_equipment", "A logger or other equipment failed"
        CALIBRATION = "calibration", "Calibration"
        OTHER_KNOWN = "other_known", "Other known cause"
        UNKNOWN = "unknown", "Unknown"

    number = models.PositiveIntegerField()
    status = models.CharField(max_length=20, choices=Status, default=Status.POSSIBLE)
    opened_at = models.DateTimeField(default=timezone.now)
    # Prompt notice is counted from this day.
    discovered_on = models.DateField()
    # How often recalculation has handed it back to a person. Each time is news once.
    round = models.PositiveIntegerField(default=0)

    kind = models.CharField(max_length=30)
    permit = models.CharField(max_length=100)
    condition = models.TextField()
    subject = models.TextField()
    source = models.TextField(default="")
    window = models.CharField(max_length=20, default="")
    obligation = models.ForeignKey(Obligation, models.PROTECT, null=True, related_name="+")
    # In place of the subject in its title.
    label = models.TextField(default="")
    start = models.DateTimeField()
    end = models.DateTimeField()
    ongoing = models.BooleanField()
    description = models.TextField()
    found_by = models.TextField()
    # Each as `evaluate --json` gives it.
    excess = models.JSONField(default=list)

    reported_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    report_key = models.CharField(max_length=64, default="")
    # A person reported it, or kept it when its finding went away. Recalculation cannot retire it.
    stands_alone = models.BooleanField(default=False)
    # Its finding went away, and nobody has looked at that yet.
    needs_review = models.BooleanField(default=False)
    decision = models.CharField(max_length=20, choices=Decision, default="")
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    dismissal = models.TextField(default="")

    cause_class = models.CharField(max_length=20, choices=CauseClass, default="")
    cause = models.TextField(default="")
    corrective_action = models.TextField(default="")
    details = models.TextField(default="")
    excess_estimate = models.TextField(default="")
    explained_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    explained_at = models.DateTimeField(null=True)
    # The period that the account was written for. It has no end if the deviation was still going on.
    explained_start = models.DateTimeField(null=True)
    explained_end = models.DateTimeField(null=True)
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts")
    split_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["facility", "status"])]
        constraints = [models.UniqueConstraint(fields=["facility", "number"], name="one_deviation_a_number")]

    def __str__(self) -> str:
        subject = self.subject.replace("_", " ") if self.kind == "limit" else self.subject
        subject = f"{subject} from {self.source}" if self.source else subject
        return KINDS.get(self.kind, ("", "Deviation at {}"))[1].format(self.label or subject)

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    def span_within(self, other: Span) -> Span:
        return Span(max(self.start, other.start), min(self.end, other.end))

    def explains(self, span: Span) -> bool:
        if self.explained_start is None or span.start < self.explained_start or self.decision != "confirmed":
            return False
        return self.explained_end is None or span.end <= self.explained_end

    @property
    def status_if_found(self) -> str:
        """What people have made of it, while the records show it."""
        return self.Status.EXPLAINED if self.explains(self.span) else self.decision or self.Status.POSSIBLE

    @property
    def is_standing(self) -> bool:
        return self.status in STANDING

    @property
    def is_written_off(self) -> bool:
        """It went away, and waits for nobody."""
        return self.status == self.Status.NO_LONGER_FOUND and not self.needs_review

    @property
    def must_end_first(self) -> bool:
        """Before it can be dismissed, since nobody can yet say what the rest of it will be."""
        return self.ongoing and self.kind in ("range", "gap", "bypass")

    @property
    def has_grown(self) -> bool:
        return self.status == self.Status.CONFIRMED and self.explained_start is not None

    @property
    def is_one_fact(self) -> bool:
        """Its going on adds nothing that a person could judge differently."""
        return self.kind in ("deadline", "stack", "reported") or (self.kind == "efficiency" and not self.window)


UNSETTLED = (Deviation.Status.POSSIBLE, Deviation.Status.CONFIRMED)
STANDING = (*UNSETTLED, Deviation.Status.EXPLAINED)
FOUND = (*STANDING, Deviation.Status.DISMISSED)
# What a person wrote about the cause.
ACCOUNT = ("cause_class", "cause", "corrective_action", "details", "excess_estimate")


class Comment(Evidence):
    """Words, a document or both."""

    deviation = models.ForeignKey(Deviation, models.PROTECT, related_name="comments")
    text = models.TextField()
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
