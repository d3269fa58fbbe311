from collections.abc import Sequence
from functools import partial

from compliance.accounts.models import Facility
from compliance.facilities.editing import Edit, edit_setup
from compliance.monitoring.fit import check_records_fit
from compliance.monitoring.models import Period, Quantity, ReadingBlock
from compliance.obligations.attestations import attestations_of
from portal.web.tenancy import AtFacility


def has_records(facility: Facility) -> bool:
    """Until it has, a change rewrites nothing, and needs no reason."""
    kept = (model.objects.filter(facility=facility) for model in (Quantity, Period, ReadingBlock))
    return any(rows.exists() for rows in kept) or attestations_of(facility).exists()


def save(request: AtFacility, edits: Sequence[Edit], reason: str) -> None:
    facility = request.facility
    if not reason and any(edit.entry for edit in edits) and not has_records(facility):
        reason = "In the guided set-up, before any record"
    try:
        edit_setup(facility, edits, reason=reason, by=request.user, fits=partial(check_records_fit, facility))
    finally:
        # A change that is refused must not show in the page's heading.
        facility.refresh_from_db(fields=["name", "timezone"])
