from collections.abc import Iterable
from typing import Any

from calculations.permits import Permit
from compliance.accounts.models import Facility, User
from compliance.facilities.models import OwnPack, PackText, SetupEntry
from compliance.facilities.queries import plant_of
from compliance.ledger import audit

# These two are columns of the facility itself.
IDENTITY = ("name", "timezone")


def create_facility(facility: Facility, setup: dict[str, Any], own: Iterable[Permit], by: User | None) -> None:
    with audit.writing(facility, by) as log:
        facility.save(force_insert=True)
        single = {k: v for k, v in setup.items() if not isinstance(v, list) and k not in IDENTITY and v is not None}
        entries = [SetupEntry(facility=facility, section="", position=0, spec=single)]
        for section, specs in _with_tests_apart(setup).items():
            if isinstance(specs, list):
                entries += [
                    SetupEntry(facility=facility, section=section, position=i, spec=s) for i, s in enumerate(specs)
                ]
        SetupEntry.objects.bulk_create(entries)
        packs = {permit.pack.id: keep_pack_text(permit) for permit in own}
        OwnPack.objects.bulk_create(OwnPack(facility=facility, pack_id=name, text=text) for name, text in packs.items())
        # Refuses a set-up that does not hold together.
        plant_of(facility)
        hashes = {name: text.sha256 for name, text in packs.items()}
        log.add("facility.created", f"Set up {facility.name}", facility.id, setup=setup, packs=hashes)


def keep_pack_text(permit: Permit) -> PackText:
    return PackText.objects.get_or_create(sha256=permit.digest, defaults={"text": permit.text})[0]


def _with_tests_apart(setup: dict[str, Any]) -> dict[str, Any]:
    """A folder may list tests under their device. Here each is an entry with its own history."""
    devices = setup.get("devices") or []
    nested = [test | {"device": device["id"]} for device in devices for test in device.get("tests") or ()]
    bare = [{key: value for key, value in device.items() if key != "tests"} for device in devices]
    return setup | {"devices": bare, "tests": [*nested, *(setup.get("tests") or ())]}
