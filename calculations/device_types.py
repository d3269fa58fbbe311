"""The types of control device, the other words for them, and what each removes."""

import re
from typing import Literal, get_args

DeviceType = Literal[
    "cyclone",
    "multiple_cyclone",
    "multiple_cyclone_reinjection",
    "wet_cyclone",
    "wall_filter",
    "fabric_filter",
    "spray_tower",
    "venturi_scrubber",
    "packed_bed_scrubber",
    "impingement_scrubber",
    "electrostatic_precipitator",
    "thermal_oxidizer",
    "catalytic_oxidizer",
    "condenser",
    "flare",
    "biofilter",
    "carbon_adsorber",
    "other",
]
FOR_VAPORS = ("thermal_oxidizer", "catalytic_oxidizer", "condenser", "flare", "biofilter", "carbon_adsorber")
# The words of Wisconsin's Table 2 and Section G, and the trade's short names.
_ALSO: dict[DeviceType, tuple[str, ...]] = {
    "cyclone": ("centrifugal collector", "centrifugal collector (cyclone)", "low efficiency cyclone"),
    "multiple_cyclone": (
        "multiclone",
        "multiple cyclone w/out flyash reinjection",
        "multiple cyclone without flyash reinjection",
    ),
    "multiple_cyclone_reinjection": ("multiple cyclone with flyash reinjection",),
    "wet_cyclone": ("wet cyclone separator",),
    "wall_filter": ("paint overspray filter", "overspray filter", "rotary drum filter"),
    "fabric_filter": ("baghouse", "HEPA filter", "cartridge collector"),
    "packed_bed_scrubber": ("condensation scrubber", "condensation scrubber (packed bed)", "packed bed"),
    "impingement_scrubber": ("impingement plate scrubber",),
    "electrostatic_precipitator": ("ESP",),
    "thermal_oxidizer": ("RTO", "regenerative thermal oxidizer"),
    "flare": ("flaring", "direct combustor", "flaring or direct combustor"),
    "carbon_adsorber": ("adsorber", "activated carbon", "carbon adsorption"),
}


def _key(words: str) -> str:
    return re.sub(r"[\W_]", "", words.casefold()).removesuffix("s")


_BY_KEY: dict[str, str] = {_key(words): name for name in get_args(DeviceType) for words in (name, *_ALSO.get(name, ()))}


def usual_type(words: str) -> str:
    """Words that name no type are returned as they are."""
    return _BY_KEY.get(_key(words), words)


def removed_by(device_type: str) -> tuple[str, ...]:
    """Empty where the type does not tell."""
    if device_type in FOR_VAPORS:
        return ("VOC",)
    if device_type == "spray_tower":
        return ("PM", "PM10", "VOC")
    return () if device_type == "other" else ("PM", "PM10")
