"""What all records share: a facility that scopes them, and either permanence or a version."""

import uuid
from typing import ClassVar, Self

from django.conf import settings
from django.db import models
from django.utils import timezone
from django_scopes import ScopedManager

from calculations.errors import InputError, Problem
from compliance.ledger import witness


class StaleEditError(InputError):
    def __init__(self, what: str) -> None:
        remedy = "Nothing was saved. Compare what is there now with your entry, and save again."
        super().__init__(Problem(f"Someone else changed {what} while you were working.", remedy))


class Record(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)

    class Meta:
        abstract = True


class FacilityRecord(Record):
    """A query outside `scoping.within` raises."""

    facility = models.ForeignKey("accounts.Facility", models.PROTECT, related_name="+")

    objects: ClassVar[models.Manager[Self]] = ScopedManager(witness.Manager, facility="facility")

    class Meta:
        abstract = True


class Evidence(FacilityRecord):
    """Never changed or deleted: a correction is a new row that supersedes it."""

    append_only = True

    entered_at = models.DateTimeField(default=timezone.now)
    # Empty when it came from the command line.
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    # The same for all rows of one request, so that a request sent twice is stored once.
    idempotency_key = models.CharField(max_length=200, db_index=True)

    class Meta:
        abstract = True


class Versioned(models.Model):
    version = models.PositiveIntegerField(default=1)

    class Meta:
        abstract = True

    def advance_from(self, seen: int, what: str) -> None:
        """Call it under `audit.writing`, on a row read there."""
        if seen != self.version:
            raise StaleEditError(what)
        self.version += 1
