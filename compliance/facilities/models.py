from django.db import models

from compliance.ledger.base import FacilityRecord, Record, Versioned


class SetupEntry(FacilityRecord, Versioned):
    """One source, monitor, factor or other entry of the set-up, as facility.yaml would give it.

    The schema in `calculations.facility` is the only one, so the portal and `evaluate` cannot read a set-up two ways.
    """

    # A list's key in facility.yaml, or empty for the single values at its top.
    section = models.CharField(max_length=30)
    position = models.PositiveIntegerField()
    # Every value in it is text, so no digit is lost.
    spec = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "section", "position"], name="one_entry_a_position")]


class PackText(Record):
    """Every text of a pack that made a result or that a facility supplied."""

    append_only = True

    sha256 = models.CharField(max_length=64, unique=True)
    text = models.TextField()


class OwnPack(FacilityRecord, Versioned):
    pack_id = models.CharField(max_length=100)
    text = models.ForeignKey(PackText, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility", "pack_id"], name="one_text_a_pack")]
