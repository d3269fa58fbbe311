from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from calculations import facility as schema
from calculations.checks import checked_plant
from calculations.documents import Document
from calculations.permits import Permit, built_in_permits, own_permit
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.facilities.models import Attachment, MonthClose, OwnPack, SetupEntry


def setup_of(facility: Facility) -> dict[str, Any]:
    """As facility.yaml would give it."""
    setup: dict[str, Any] = {"name": facility.name, "timezone": facility.timezone}
    for entry in SetupEntry.objects.filter(facility=facility).order_by("section", "position"):
        if entry.section:
            setup.setdefault(entry.section, []).append(entry.spec)
        else:
            setup |= entry.spec
    return setup


def permits_for(facility: Facility) -> dict[str, Permit]:
    """All that it may hold."""
    own = OwnPack.objects.filter(facility=facility).select_related("text")
    return {**built_in_permits(), **{pack.pack_id: own_permit(pack.pack_id, pack.text.text) for pack in own}}


def plant_of(facility: Facility) -> Plant:
    return checked_plant(permits_for(facility), Document("the set-up", setup_of(facility)).validated(schema.Facility))


def entries_in(facility: Facility, section: str) -> QuerySet[SetupEntry]:
    return SetupEntry.objects.filter(facility=facility, section=section).order_by("position")


def attachments_of(facility: Facility) -> QuerySet[Attachment]:
    return Attachment.objects.filter(facility=facility).select_related("file", "entered_by").order_by("-entered_at")


def closes_of(facility: Facility) -> QuerySet[MonthClose]:
    return MonthClose.objects.filter(facility=facility).select_related("entered_by").order_by("-entered_at")


def labels_of(equipment: Iterable[schema.Device | schema.Source]) -> dict[str, str]:
    """By id, for a list to choose from."""
    return {one.id: f"{one.id} ({one.name})" if one.name else one.id for one in equipment}
