from django.db import models

from compliance.ledger.base import Evidence, FacilityRecord, Record, Versioned
from compliance.ledger.models import StoredFile


class SetupEntry(FacilityRecord, Versioned):
    """One source, monitor, factor or other entry of the set-up, as facility.yaml would give it.

    The schema in `calculations.facility` is the only one, so the portal and `evaluate` cannot read a set-up two ways.
    """

    witnessed = True

    # A list's key in facility.yaml, or empty for the single values at its top.
    section = models.CharField(max_length=30)
    position = models.PositiveIntegerField()
    # Every value in it is text, so no digit is lost.
    spec = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "section", "position"], name="one_entry_a_position")]


class PackText(Record):
    """Every text of a pack that made a result or that a facility supplied."""

    # It belongs to no one organization, and is checked against its own hash.
    append_only, witnessed = True, False

    sha256 = models.CharField(max_length=64, unique=True)
    text = models.TextField()


class OwnPack(FacilityRecord, Versioned):
    witnessed = True

    pack_id = models.CharField(max_length=100)
    text = models.ForeignKey(PackText, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "pack_id"], name="one_text_a_pack")]


class Attachment(Evidence):
    """A document behind a set-up entry: the permit's PDF, a data sheet, a test report. It outlives the entry."""

    entry_id = models.UUIDField(db_index=True)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")


class MonthClose(Evidence):
    """Who calculated a month and when, with the figures as they stood. Closing it again adds a row."""

    month = models.DateField()
    # Each result of the month, as `evaluate --json` gives it.
    figures = models.JSONField()
    # Their traces, as gzipped JSON in the same order.
    traces = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    note = models.TextField(default="")


class GuidePlace(FacilityRecord):
    """The step at which the guided set-up was left. The row goes once it is finished."""

    step = models.CharField(max_length=30)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility"], name="one_place_in_the_guide")]
