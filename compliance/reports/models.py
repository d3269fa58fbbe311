from typing import Any

from django.db import models
from django.utils import timezone

from calculations.spans import Span
from compliance.accounts.models import User
from compliance.ledger.base import Evidence, FacilityRecord
from compliance.ledger.models import StoredFile


class Report(FacilityRecord):
    """The draft, which is rebuilt until it is certified. What was signed is in its Certification."""

    class Status(models.TextChoices):
        BUILDING = "building"
        DRAFT = "draft"
        CERTIFIED = "certified"

    kind = models.CharField(max_length=30, default="annual_deviations")
    year = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    status = models.CharField(max_length=20, choices=Status, default=Status.BUILDING)
    amends = models.OneToOneField("self", models.PROTECT, null=True, related_name="amended_by")
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    snapshot = models.JSONField(default=dict)
    digest = models.CharField(max_length=64, default="")
    inputs_digest = models.CharField(max_length=64, default="")
    draft_pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["facility", "kind", "year"], condition=~models.Q(status="certified"), name="one_draft"
            )
        ]

    def __str__(self) -> str:
        if self.signed:
            return str(self.signed.snapshot["title"])
        # One that replaces an interim report corrects nothing.
        is_correction = self.amends is not None and self.amends.end == self.end
        return f"Annual deviation summary, {self.year}{' (amended)' * is_correction}"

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
        return self.signed.pdf if self.signed else self.draft_pdf if self.status == self.Status.DRAFT else None


class Certification(Evidence):
    report = models.OneToOneField(Report, models.PROTECT, related_name="certification")
    signer = models.TextField()
    signer_title = models.TextField()
    statement = models.TextField()
    snapshot = models.JSONField()
    digest = models.CharField(max_length=64)
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
