from django.db import models

from calculations.spans import Span
from compliance.ledger.base import Evidence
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
