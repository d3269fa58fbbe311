"""Whether a facility is archived. Its records stay, and it takes no new one."""

from collections.abc import Sequence
from typing import TypeVar
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from compliance.ledger.models import Archival
from compliance.ledger.scoping import Tenant

_Facility = TypeVar("_Facility", bound=Tenant)


def archival_of(facility: Tenant) -> Archival | None:
    """Also one whose day has not come yet."""
    return _standing().filter(facility_id=facility.id).first()


def archivals_in_effect(*facilities: Tenant) -> dict[UUID, Archival]:
    found = _standing().filter(facility_id__in=[facility.id for facility in facilities], since__lte=timezone.now())
    return {archival.facility_id: archival for archival in found}


def is_archived(facility: Tenant) -> bool:
    return bool(archivals_in_effect(facility))


def in_use(facilities: Sequence[_Facility]) -> list[_Facility]:
    archived = archivals_in_effect(*facilities)
    return [facility for facility in facilities if facility.id not in archived]


def _standing() -> QuerySet[Archival]:
    """Without a scope, since every caller names its facilities and the timer serves all tenants."""
    return Archival._base_manager.filter(ended_at=None).select_related("facility__organization", "by")
