"""All but a plan of use is derived, and can be rebuilt from the set-up and the evidence."""

from django.db import models

from compliance.facilities.models import PackText
from compliance.ledger.base import FacilityRecord, Versioned

# What tells one of a facility's results from another.
RESULT_KEY = ("name", "source", "window", "period")


class Assessment(FacilityRecord):
    """The facility's latest calculation."""

    as_of = models.DateTimeField()
    # Each as `evaluate --json` gives it.
    cautions = models.JSONField(default=list)
    conditions = models.JSONField(default=list)
    screens = models.JSONField(default=list)
    due = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility"], name="one_assessment")]


class Result(FacilityRecord):
    name = models.TextField()
    # The pack's words for a name like T_DR.
    title = models.TextField(default="")
    # Empty for the whole facility.
    source = models.TextField()
    window = models.CharField(max_length=20)
    period = models.CharField(max_length=20)
    # A decimal, as text: SQLite's decimal column drops digits.
    value = models.TextField()
    unit = models.CharField(max_length=100)
    complete = models.BooleanField()
    ended = models.BooleanField()
    missing = models.JSONField()
    cautions = models.JSONField()
    limits = models.JSONField()
    has_limit = models.BooleanField()
    permit = models.CharField(max_length=100)
    pack = models.ForeignKey(PackText, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["facility", "name", "source", "window", "period"], name="one_result")
        ]


class Outlook(FacilityRecord):
    """The look ahead of the latest calculation. It is large, so it is kept apart from the assessment."""

    as_of = models.DateTimeField()
    # As `Forecast.as_json` gives them.
    month = models.CharField(max_length=7)
    limits = models.JSONField(default=list)
    items = models.JSONField(default=list)
    # A few words on each limit that is projected to be passed, soonest first.
    warnings = models.JSONField(default=list)
    # Why there is none, if it could not be worked out.
    failure = models.TextField(default="")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility"], name="one_outlook")]


class UsePlan(FacilityRecord, Versioned):
    """What the facility expects to use. It feeds the look ahead, and is never a record."""

    # Each has a source, an item, a unit, and amounts as text by month.
    lines = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["facility"], name="one_plan_of_use")]
