from typing import Any

from django.db import models
from django.utils import timezone

from calculations.spans import Span
from compliance.accounts.models import User
from compliance.ledger.base import Evidence, FacilityRecord, Versioned
from compliance.ledger.models import AuditEntry, StoredFile

_QUARTERS = ("first", "second", "third", "fourth")


class Kind(models.TextChoices):
    ANNUAL = "annual", "Annual monitoring summary and compliance certification"
    INVENTORY = "inventory", "Emission inventory"
    BELOW_THRESHOLDS = "below_thresholds", "Notice of emissions below the inventory thresholds"
    EXCESS = "excess", "Summary of excess emissions and monitor downtime"


def period_name(period: str) -> str:
    """A period is a year, a quarter like 2025-Q1, or a half like 2025-H2."""
    year, _, part = period.partition("-")
    if not part:
        return year
    return f"{_QUARTERS[int(part[1]) - 1]} {'quarter' if part[0] == 'Q' else 'half'} of {year}"


class Report(FacilityRecord):
    """The draft, which is rebuilt until it is signed. What was signed is in its Certification."""

    class Status(models.TextChoices):
        BUILDING = "building"
        DRAFT = "draft"
        APPROVED = "approved"
        CERTIFIED = "certified"
        REPUDIATED = "repudiated"
        DISCARDED = "discarded"

    kind = models.CharField(max_length=30, choices=Kind)
    period = models.CharField(max_length=10)
    year = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    status = models.CharField(max_length=20, choices=Status, default=Status.BUILDING)
    amends = models.OneToOneField("self", models.PROTECT, null=True, related_name="amended_by")
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    # What the preparer tells the reader, such as why a report is amended.
    remarks = models.TextField(default="")
    snapshot = models.JSONField(default=dict)
    digest = models.CharField(max_length=64, default="")
    inputs_digest = models.CharField(max_length=64, default="")
    draft_pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    draft_traces = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["facility", "kind", "period"],
                condition=models.Q(status__in=("building", "draft", "approved")),
                name="one_draft",
            )
        ]

    def __str__(self) -> str:
        if self.signed:
            return str(self.signed.snapshot["title"])
        return f"{self.get_kind_display()}, {period_name(self.period)}{' (amended)' * self.is_correction}"

    @property
    def is_correction(self) -> bool:
        """One that replaces an interim report corrects nothing."""
        return self.amends is not None and self.amends.end == self.end

    @property
    def is_drafted(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.APPROVED)

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    @property
    def signed(self) -> "Certification | None":
        return getattr(self, "certification", None)

    @property
    def content(self) -> dict[str, Any]:
        content: dict[str, Any] = self.signed.snapshot if self.signed else self.snapshot
        return content

    @property
    def pdf(self) -> StoredFile | None:
        return self.signed.pdf if self.signed else self.draft_pdf if self.is_drafted else None

    @property
    def traces(self) -> StoredFile | None:
        return self.signed.traces if self.signed else self.draft_traces if self.is_drafted else None


class Decision(Evidence):
    """A manager's word on one draft."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="+")
    is_approval = models.BooleanField()
    comment = models.TextField()
    digest = models.CharField(max_length=64)
    # What was approved, so that a signer can be shown how a later draft differs.
    snapshot = models.JSONField(default=dict)


class Certification(Evidence):
    report = models.OneToOneField(Report, models.PROTECT, related_name="certification")
    signer = models.TextField()
    signer_title = models.TextField()
    statement = models.TextField()
    snapshot = models.JSONField()
    digest = models.CharField(max_length=64)
    # The copy of record.
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    traces = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    seal = models.CharField(max_length=64)

    @property
    def is_repudiated(self) -> bool:
        return hasattr(self, "repudiation")


class Repudiation(Evidence):
    """The signer's statement that a signature is not theirs, or was given in error."""

    certification = models.OneToOneField(Certification, models.PROTECT, related_name="repudiation")
    reason = models.TextField()


class Filing(Evidence):
    """A signed report reached an agency: through the portal, or as a person has recorded."""

    class Method(models.TextChoices):
        PORTAL = "portal", "Through AirLedger"
        AGENCY_SYSTEM = "agency_system", "In the agency's own system"
        MAIL = "mail", "By mail"
        EMAIL = "email", "By e-mail"
        HAND = "hand", "By hand"

    certification = models.ForeignKey(Certification, models.PROTECT, related_name="+")
    method = models.CharField(max_length=20, choices=Method)
    filed_on = models.DateField()
    recipient = models.TextField()
    reference = models.TextField()
    # A row that supersedes another takes it back, for the reason in its reference.
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")


class Disclosure(Evidence):
    """Why a gap in a year's records cannot be filled. The latest for a gap counts."""

    year = models.PositiveSmallIntegerField()
    gap = models.TextField()
    explanation = models.TextField()


class Change(Evidence):
    """A change to the plant that the annual report must describe."""

    made_on = models.DateField()
    description = models.TextField()
    was_modeled = models.BooleanField()
    # The modeling's results, or why none was needed.
    analysis = models.TextField()
    # A row that supersedes another takes it back.
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")


class Settlement(Evidence):
    """What became of an audit entry that proposed a change: it was recorded as one, or dismissed for a reason."""

    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")
    change = models.ForeignKey(Change, models.PROTECT, null=True, related_name="+")
    reason = models.TextField()


class Scenario(FacilityRecord, Versioned):
    """Changes that are only being thought about. Nothing is calculated from it but its own comparison."""

    name = models.TextField()
    # Each has an `id`, a `step` of `calculations.whatif`, and a digest of the set-up that it `rests_on`.
    steps = models.JSONField(default=list)
    # A person's yes or no to each of the permit's questions.
    answers = models.JSONField(default=dict)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)
    # Its details say from when, and how the comparison stood.
    adoption = models.OneToOneField(AuditEntry, models.PROTECT, null=True, related_name="+")
