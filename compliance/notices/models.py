from django.db import models
from django.utils import timezone

from compliance.accounts.models import User
from compliance.deviations.models import Deviation
from compliance.ledger.base import Evidence, FacilityRecord, Versioned
from compliance.ledger.models import StoredFile
from compliance.obligations.models import Obligation


class Notice(FacilityRecord, Versioned):  # type: ignore[django-manager-missing]
    """A letter to the agency. This holds the writer's part. The rest follows the records until it is finished."""

    class Status(models.TextChoices):
        DRAFT = "draft", "Draft"
        FINISHED = "finished", "Ready to send"
        SENT = "sent", "Sent"
        DISCARDED = "discarded", "Discarded"

    permit = models.CharField(max_length=100)
    letter = models.CharField(max_length=100)
    title = models.TextField()
    # The letter as its pack gave it, so that the notice outlives a change of pack.
    form = models.JSONField()
    obligation = models.ForeignKey(Obligation, models.PROTECT, null=True, related_name="notices")
    deviations = models.ManyToManyField(Deviation, related_name="notices")
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    recipient = models.TextField()
    # To whom at EPA a copy goes, if one does.
    epa_copy = models.TextField(default="")
    signer = models.TextField()
    signer_title = models.TextField(default="")
    answers = models.JSONField(default=dict)
    begun_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    begun_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.title

    @property
    def fair_copy(self) -> "FairCopy | None":
        is_final = self.status in (self.Status.FINISHED, self.Status.SENT)
        return self.copies.select_related("pdf").latest("entered_at") if is_final else None


class FairCopy(Evidence):
    """A notice as it was finished. Reopening the notice leaves this as it is."""

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="copies")
    content = models.JSONField()
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")


class Dispatch(Evidence):
    """How and when a notice was sent."""

    class To(models.TextChoices):
        AGENCY = "agency", "The agency"
        EPA = "epa", "EPA, as a copy"

    class Method(models.TextChoices):
        MAIL = "mail", "Mail"
        CERTIFIED_MAIL = "certified_mail", "Certified mail or courier"
        EMAIL = "email", "E-mail"
        PORTAL = "portal", "The recipient's web portal"
        FAX = "fax", "Fax"
        HAND = "hand", "By hand"

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="dispatches")
    copy = models.ForeignKey(FairCopy, models.PROTECT, related_name="+")
    to = models.CharField(max_length=20, choices=To)
    method = models.CharField(max_length=20, choices=Method)
    sent_on = models.DateField()
    # A tracking number or the like, or why the record is taken back.
    reference = models.TextField()
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    takes_back = models.OneToOneField("self", models.PROTECT, null=True, related_name="taken_back_by")
