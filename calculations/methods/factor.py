"""Methods B and D: activity times an emission factor, before control."""

from calculations.conversion import converted
from calculations.facility import Factor, Material
from calculations.methods.choice import factor_is_per
from calculations.methods.inputs import factor_figure, property_figures, quantity_figure
from calculations.records import Quantity
from calculations.trace import Figure
from calculations.units import POUND, Amount

_WHY_B = "A tested factor is in force, and only a CEM comes before it."
_WHY_D = "No CEM, tested factor or material's content gives this, so the factor in force is used."


def by_factor(row: Quantity, factor: Factor, material: Material | None) -> Figure:
    activity, used = converted(row.amount, factor_is_per(factor), material, item=row.item, purpose=str(factor.value))
    return Figure(
        f"{row.item}, by Method {'B (tested factor)' if factor.basis == 'test' else 'D (emission factor)'}",
        Amount(activity * factor.value.base, POUND),
        "quantity × factor",
        (quantity_figure(row), *property_figures(row.item, used), factor_figure("Factor", factor)),
        notes=(_WHY_B if factor.basis == "test" else _WHY_D,),
    )
