"""Turning a quantity into the kind of unit that a factor or a content is per."""

from decimal import Decimal

from calculations.errors import refusal
from calculations.facility import Material
from calculations.units import Amount, Dimensions, combined


def in_base_units(amount: Amount, wanted: Dimensions, material: Material | None) -> tuple[Decimal, list[Amount]] | None:
    """The amount as the wanted kind, with the material's properties that converted it, or None if none can."""
    properties = [p for p in (material.density, material.heating_value) if p] if material else []
    reached: dict[Dimensions, tuple[Decimal, list[Amount]]] = {amount.unit.dimensions: (amount.base, [])}
    for _ in properties:
        for kind, (value, used) in list(reached.items()):
            for ratio in (p for p in properties if p not in used):
                reached.setdefault(combined(kind, ratio.unit.dimensions), (value * ratio.base, [*used, ratio]))
                reached.setdefault(combined(kind, ratio.unit.dimensions, -1), (value / ratio.base, [*used, ratio]))
    return reached.get(wanted)


def converted(
    amount: Amount, wanted: Dimensions, material: Material | None, *, item: str, purpose: str
) -> tuple[Decimal, list[Amount]]:
    if found := in_base_units(amount, wanted, material):
        return found
    raise refusal(
        f"{item} in {amount.unit} does not convert to fit {purpose}.",
        f"Use a unit of the same kind, or give the material {item} a density or a heating value.",
        field="unit",
    )
