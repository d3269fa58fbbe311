"""An upgrade from a release that took no fingerprints vouches for the rows as it finds them."""

from typing import Any

from django.db import transaction

from compliance.ledger import audit, witness
from compliance.ledger.models import AuditEntry, Chain

# For the rows that have no facility of their own.
_TO_THE_FACILITY = {
    "reviews.Submission": "certification__facility",
    "reviews.Remark": "submission__certification__facility",
    "reviews.ReleasedFile": "release__facility",
}


def after_migrating(plan: list[Any] | None = None, **_: Any) -> None:
    """Only once. Later, a row without a fingerprint is a fault."""
    if not any((step.app_label, step.name) == ("ledger", "0002_archival_and_indexes") for step, _ in plan or ()):
        return
    with transaction.atomic():
        if not Chain.objects.exists() or AuditEntry._base_manager.filter(action=witness.ACTION).exists():
            return
        for organization_id in list(Chain.objects.values_list("organization", flat=True)):
            with audit.writing_in(organization_id, None):
                for model in witness.witnessed_models():
                    where = {f"{_TO_THE_FACILITY.get(model._meta.label, 'facility')}__organization": organization_id}
                    if rows := list(model._base_manager.filter(**where).only("id")):
                        witness.note(rows)
