"""Which method gives a pollutant from one item: a tested factor, then the material's content, then another factor."""

from collections.abc import Iterator
from dataclasses import dataclass

from calculations.clock import Month
from calculations.facility import SOLIDS, SULFUR, Factor, Material
from calculations.fields import in_force
from calculations.plant import Plant, pollutants_in
from calculations.records import Quantity
from calculations.units import GALLON, POUND, Amount, Dimensions, combined


@dataclass(frozen=True)
class Content:
    """What a material holds of the substance that gives the pollutant."""

    substance: str
    amounts: tuple[Amount, ...]


def best_factor(factors: list[Factor], month: Month) -> Factor | None:
    """A tested factor in force replaces a listed one."""
    tested = in_force((f for f in factors if f.basis == "test"), month.last_day)
    return tested or in_force((f for f in factors if f.basis != "test"), month.last_day)


def method_for(plant: Plant, quantity: Quantity, pollutant: str) -> Factor | Content | None:
    factors = [f for f in plant.factors_for(quantity.source, quantity.item) if f.pollutant == pollutant]
    # A factor for the item itself comes before one for its kind.
    own = best_factor([f for f in factors if f.item == quantity.item], quantity.month)
    of_kind = best_factor([f for f in factors if f.item != quantity.item], quantity.month)
    if tested := next((f for f in (own, of_kind) if f and f.basis == "test"), None):
        return tested
    material = plant.material_for(quantity.item, quantity.month, quantity.day)
    return (material and _content(material, pollutant)) or own or of_kind


def _content(material: Material, pollutant: str) -> Content | None:
    if pollutant not in pollutants_in(material):
        return None
    listed = [name for name, _ in material.content]
    substance = pollutant if pollutant in listed else SULFUR if pollutant == "SO2" else SOLIDS
    return Content(substance, tuple(amount for name, amount in material.content if name == substance))


def pollutants_of(plant: Plant, source: str, item: str) -> list[str]:
    """All that the item has a factor or a content for, at any date."""
    names = [f.pollutant for f in plant.factors_for(source, item) if f.pollutant]
    names += [name for material in plant.materials.get(item, ()) for name in pollutants_in(material)]
    return list(dict.fromkeys(names))


def factor_is_per(factor: Factor) -> Dimensions:
    return combined(POUND.dimensions, factor.value.unit.dimensions, -1)


def content_is_per(amount: Amount) -> Dimensions:
    """A percentage is by weight."""
    return GALLON.dimensions if amount.unit.dimensions else POUND.dimensions


def needs_of(plant: Plant, quantity: Quantity) -> Iterator[tuple[Dimensions, str]]:
    """Each kind of unit that the row must convert to, and what for."""
    for name in pollutants_of(plant, quantity.source, quantity.item):
        match method_for(plant, quantity, name):
            case Factor() as factor:
                yield factor_is_per(factor), f"its {name} factor of {factor.value}"
            case Content(substance, amounts):
                yield from ((content_is_per(amount), f"its {substance} content of {amount}") for amount in amounts)
