"""Methods that start from what a material holds, before control: C for vapors, D for solids, E for sulfur."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from calculations.conversion import converted
from calculations.facility import Material, Source
from calculations.methods.choice import Content, content_is_per
from calculations.methods.inputs import property_figures, quantity_figure
from calculations.numbers import settled
from calculations.records import Quantity
from calculations.trace import MAY_BE_LOW, Figure
from calculations.units import POUND, Amount

SO2_PER_SULFUR = 2
_ROLES = {"": "a, used", "retained": "b, retained in the product", "waste": "c, left as waste"}
_UNTESTED = "No CEM and no tested factor gives this"
_WHY_C = f"{_UNTESTED}, and the material lists it as a vapor. That comes before a published factor."
_WHY_D = f"{_UNTESTED}. Solids and metals do not evaporate, so waste earns no credit as in a material balance."
_WHY_E = f"{_UNTESTED}, and the fuel lists its sulfur. That comes before a published factor."


def contained(row: Quantity, content: Content, material: Material | None) -> Figure:
    pounds, parts = Decimal(0), [quantity_figure(row)]
    for share in content.amounts:
        amount, used = converted(row.amount, content_is_per(share), material, item=row.item, purpose=str(share))
        pounds += amount * share.base
        parts += [*property_figures(row.item, used), _content_figure(content, share)]
    return Figure(f"{_ROLES[row.fate]}: {row.item}", Amount(pounds, POUND), "quantity × content", tuple(parts))


def _content_figure(content: Content, share: Amount) -> Figure:
    note = content.how or ("" if share.unit.dimensions else "A percent is by weight, and a range counts at its top.")
    return Figure(f"Content of {content.substance}", share, notes=(note,) if note else (), ref="setup:materials")


def material_balance(rows: list[tuple[Quantity, Figure]], where: str) -> Figure:
    entered, left = _in_and_out(rows)
    lacks = (f"More left than was used {where}: correct the quantities",) if settled(left) > settled(entered) else ()
    net = entered - left if settled(entered) > settled(left) else Decimal(0)
    parts = tuple(figure for _, figure in rows)
    flags = () if lacks else tuple(_overdrawn(rows))
    return Figure(
        "By Method C (material balance)", Amount(net, POUND), "a − b − c", parts, lacks, (_WHY_C,), flags=flags
    )


def _in_and_out(rows: list[tuple[Quantity, Figure]]) -> tuple[Decimal, Decimal]:
    entered = sum((figure.amount.value for row, figure in rows if not row.fate), Decimal(0))
    return entered, sum((figure.amount.value for row, figure in rows if row.fate), Decimal(0))


def _overdrawn(rows: list[tuple[Quantity, Figure]]) -> Iterator[str]:
    for item, one in {row.item: row for row, _ in rows if row.fate}.items():
        entered, left = _in_and_out([pair for pair in rows if pair[0].item == item])
        if settled(left) > settled(entered):
            yield (
                f"More {item} left {one.source} as waste or in the product than was used in {one.month.name}, "
                f"and the excess is taken off other materials' emissions. {MAY_BE_LOW}"
            )


def from_sulfur(row: Quantity, sulfur: Figure) -> Figure:
    return replace(
        sulfur,
        label=f"{row.item}, by Method E (sulfur in the fuel)",
        amount=Amount(sulfur.amount.value * SO2_PER_SULFUR, POUND),
        equation="quantity × content × 2 lb of SO2 per lb of sulfur",
        notes=(_WHY_E,),
    )


def from_solids(row: Quantity, solids: Figure, source: Source) -> Figure:
    figure = replace(solids, label=f"{row.item}, by Method D (the content is the factor)", notes=(_WHY_D,))
    if source.transfer_efficiency is None:
        return figure
    return replace(
        figure,
        amount=Amount(solids.amount.value * (1 - source.transfer_efficiency.base), POUND),
        equation="quantity × content × (1 − transfer efficiency)",
        parts=(*solids.parts, Figure("Transfer efficiency", source.transfer_efficiency, ref="setup:sources")),
    )
