"""A facility's own permits."""

from calculations.documents import LARGEST_DOCUMENT
from calculations.errors import InputError, Problem, refusal
from calculations.fields import LONGEST_NAME
from calculations.permits import own_permit
from compliance.facilities import own_packs
from compliance.facilities.models import OwnPack
from portal.api import fields as f
from portal.api.call import Call, Given
from portal.api.resource import Resource
from portal.api.resources.setup import fits
from portal.api.shapes import shown, words

packs = Resource(
    "packs",
    "pack",
    "The facility's own permits, each with the YAML of its pack.",
    shown("Pack", OwnPack, "version", permit=words("pack_id"), sha256=words("text.sha256"), text=words("text.text")),
    lambda call: own_packs.own_packs_of(call.facility),
)
NEW_PACK = f.body(
    "NewPack",
    title=f.text(longest=LONGEST_NAME),
    cite=f.optional("Issued by and when.", LONGEST_NAME),
    number=f.optional("The permit's number.", LONGEST_NAME),
    start=f.Day(help_text="The day on which the permit took effect."),
)


@packs.create(NEW_PACK, managers="write a permit")
def add_pack(call: Call, given: Given) -> OwnPack:
    """Begins an empty pack, which the facility then holds."""
    return own_packs.create_pack(call.facility, **given, by=call.user, fits=fits(call))


PACK_CHANGE = f.body(
    "PackChange",
    version=f.version(),
    text=f.text("The whole pack as YAML, with the same id.", LARGEST_DOCUMENT, trim_whitespace=False),
    reason=f.prose(),
)


@packs.action(PACK_CHANGE, managers="change the permit", name="change")
def change_pack(call: Call, own: OwnPack, given: Given) -> None:
    """Saves a new version. The earlier ones are kept."""
    try:
        permit = own_permit(own.pack_id, given["text"])
    except InputError as error:
        raise InputError(
            *(Problem(f"{p.place}: {p.message}", p.remedy, field="text") for p in error.problems)
        ) from None
    if permit.pack.id != own.pack_id:
        raise refusal(f"Its id is {permit.pack.id}.", f"Change it to {own.pack_id}.", field="text")
    summary = f"Replaced the permit: {given['reason']}"
    own_packs.save_pack(own, given["version"], permit, summary, by=call.user, fits=fits(call))
