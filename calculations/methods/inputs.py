"""Records and set-up entries as the leaves of a trace."""

from calculations.facility import Factor
from calculations.records import Quantity
from calculations.trace import Figure
from calculations.units import Amount

_BASES = {"permit": "listed in the permit", "test": "from a performance test", "published": "published"}


def quantity_figure(row: Quantity) -> Figure:
    label = ", ".join(filter(None, [f"{row.source} {row.item}", row.fate, str(row.day or "")]))
    return Figure(label, row.amount, origin=str(row.origin), ref=row.origin.ref, entry=row)


def factor_figure(label: str, factor: Factor) -> Figure:
    origin = [_BASES[factor.basis], factor.reference, f"from {factor.start}" if factor.start else ""]
    return Figure(label, factor.value, origin=", ".join(filter(None, origin)), ref="setup:factors", entry=factor)


def property_figures(item: str, used: list[Amount]) -> list[Figure]:
    return [
        Figure(f"Conversion for {item}", ratio, origin="the material's set-up", ref="setup:materials") for ratio in used
    ]
