from typing import Any

from calculations import facility as schema
from calculations.checks import checked_plant
from calculations.documents import Document
from calculations.permits import built_in_permits, own_permit
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.facilities.models import OwnPack, SetupEntry


def setup_of(facility: Facility) -> dict[str, Any]:
    """As facility.yaml would give it."""
    setup: dict[str, Any] = {"name": facility.name, "timezone": facility.timezone}
    for entry in SetupEntry.objects.filter(facility=facility).order_by("section", "position"):
        if entry.section:
            setup.setdefault(entry.section, []).append(entry.spec)
        else:
            setup |= entry.spec
    return setup


def plant_of(facility: Facility) -> Plant:
    own = OwnPack.objects.filter(facility=facility).select_related("text")
    permits = {**built_in_permits(), **{pack.pack_id: own_permit(pack.pack_id, pack.text.text) for pack in own}}
    return checked_plant(permits, Document("the set-up", setup_of(facility)).validated(schema.Facility))
