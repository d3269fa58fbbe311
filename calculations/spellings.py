"""An item as the set-up spells it, however its capitals, spaces and hyphens were typed."""

import re
from collections.abc import Iterable

from calculations.plant import Plant

# The keys that name an item, by section.
ITEM_KEYS = {"materials": ("id", "kind"), "factors": ("item",), "meters": ("item",)}


def items_of(plant: Plant) -> list[str]:
    """Every name that the set-up has for an item, a material or a kind of material."""
    facility = plant.facility
    names: list[str | None] = [item for source in plant.sources.values() for item in source.items]
    names += [name for material in facility.materials for name in (material.id, material.kind)]
    names += [factor.item for factor in facility.factors] + [meter.item for meter in facility.meters]
    return list(dict.fromkeys(filter(None, names)))


def spelled_as(typed: str, known: Iterable[str]) -> str:
    return next((name for name in known if _loosely(name) == _loosely(typed)), typed)


def _loosely(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name.casefold())
