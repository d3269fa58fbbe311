"""Which method gives a pollutant from one item: a tested factor, then the material's content, then another factor."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from calculations.clock import Month
from calculations.facility import SOLIDS, SULFUR, Factor, Material
from calculations.fields import in_force
from calculations.materials import share_of
from calculations.operations import Operations
from calculations.permits.duties import ReactivityRule
from calculations.plant import Plant, pollutants_in
from calculations.pollutants import ALL_HAPS, REACTIVE, pollutant
from calculations.records import Quantity
from calculations.sheets import Sheet
from calculations.units import GALLON, POUND, Amount, Dimensions, combined


@dataclass(frozen=True)
class Content:
    """What a material holds of the substance that gives the pollutant."""

    substance: str
    amounts: tuple[Amount, ...]
    # How it follows from the data sheet, if it is not printed there.
    how: str = ""


def best_factor(factors: list[Factor], month: Month, day: date | None = None) -> Factor | None:
    """A tested factor in force replaces a listed one."""
    tested = in_force((f for f in factors if f.basis == "test"), day or month.last_day)
    return tested or in_force((f for f in factors if f.basis != "test"), day or month.last_day)


def method_for(plant: Plant, quantity: Quantity, pollutant: str, day: date | None = None) -> Factor | Content | None:
    """With `day`, for that day's figure and not the month's."""
    found = _method_for(plant, quantity, pollutant, day)
    if found or pollutant != REACTIVE:
        return found
    voc = _method_for(plant, quantity, "VOC", day)
    sheet = plant.material_for(quantity.item, quantity.month, quantity.day)
    rule = next((pack.screens.reactivity for pack in plant.packs if pack.screens.reactivity), None)
    return _reactive_part(sheet, voc, rule) if isinstance(voc, Content) and sheet and rule else voc


def is_reactive(material: Material, rule: ReactivityRule) -> bool | None:
    """Whether the solvent counts as a whole. None while a group is not given."""
    groups = material.reactive_groups
    if share_of(*groups.values()) > rule.together.base:
        return True
    if any(share_of(groups.get(group)) > most.base for group, most in rule.groups.items()):
        return True
    return False if len(groups) == len("ABC") else None


def _reactive_part(sheet: Sheet, voc: Content, rule: ReactivityRule) -> Content:
    if (whole := is_reactive(sheet, rule)) is not False:
        why = "The solvent is reactive as a whole" if whole else "Its reactive groups are not all given"
        return replace(voc, how=f"{why}, so all its VOC counts.")
    share = share_of(*sheet.reactive_groups.values())
    by_groups = tuple(Amount(amount.value * share, amount.unit) for amount in voc.amounts)
    listed = tuple(amount for name in rule.compounds for amount in sheet.amounts_of(name))
    density = sheet.density.base if sheet.density else None
    if density is None and len({a.unit.dimensions for a in (*by_groups, *listed)}) > 1:
        return replace(voc, how="Without a density its reactive part cannot be told, so all its VOC counts.")

    def weight(amounts: tuple[Amount, ...]) -> Decimal:
        return sum((a.base if a.unit.dimensions else a.base * (density or 1) for a in amounts), Decimal(0))

    how = "The solvent is not reactive as a whole: the larger of its groups' share and its listed compounds counts."
    return Content(REACTIVE, max(by_groups, listed, key=weight), how)


def _method_for(plant: Plant, quantity: Quantity, pollutant: str, day: date | None) -> Factor | Content | None:
    factors = [f for f in plant.factors_for(quantity.source, quantity.item) if f.pollutant == pollutant]
    # A factor for the item itself comes before one for its kind.
    own = best_factor([f for f in factors if f.item == quantity.item], quantity.month, day)
    of_kind = best_factor([f for f in factors if f.item != quantity.item], quantity.month, day)
    if tested := next((f for f in (own, of_kind) if f and f.basis == "test"), None):
        return tested
    material = plant.material_for(quantity.item, quantity.month, quantity.day)
    return (material and _content(material, pollutant)) or own or of_kind


def _content(material: Sheet, pollutant: str) -> Content | None:
    if pollutant not in pollutants_in(material):
        return None
    listed = [name for name, _ in material.content]
    substance = pollutant if pollutant in listed else SULFUR if pollutant == "SO2" else SOLIDS
    return Content(substance, material.amounts_of(substance), material.derived.get(substance, ""))


def pollutants_of(plant: Plant, source: str, item: str) -> list[str]:
    """All that the item has a factor or a content for, at any date."""
    names = [f.pollutant for f in plant.factors_for(source, item) if f.pollutant]
    names += [name for material in plant.materials.get(item, ()) for name in pollutants_in(material)]
    return list(dict.fromkeys(names))


def pollutants_at(operations: Operations, source: str) -> list[str]:
    """All that the source has a factor for, or a content in something that it uses."""
    plant = operations.plant
    names = [f.pollutant for f in plant.facility.factors if f.source == source and f.pollutant]
    for item in sorted({*operations.items.get(source, ()), *plant.sources[source].items}):
        names += pollutants_of(plant, source, item)
    return list(dict.fromkeys(names))


def kind_gives(plant: Plant, item: str, name: str) -> bool:
    """Whether a material of the item's kind lists what gives the pollutant. HAPs differ from product to product."""
    if name == ALL_HAPS or pollutant(name).hap or not pollutant(name).listed:
        return False
    names = plant.names_of(item)
    return any(s.kind in names and name in pollutants_in(s) for sheets in plant.materials.values() for s in sheets)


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
