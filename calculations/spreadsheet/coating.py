"""The formulas of the coating rule: the reduction that a line needs, and the one that it achieved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from calculations.spreadsheet.leaves import Scope, quantity_in
from calculations.spreadsheet.terms import ATOM, ONE, ZERO, Term, alike, called, summed
from calculations.spreadsheet.working import Working
from calculations.trace import Figure
from calculations.units import GALLON, Amount


@dataclass(frozen=True)
class _Coating:
    gallons: Term
    solids: Term
    # Per volume of solids, or per volume of a thinner that has none.
    content: Term


def _coating(working: Working, use: Figure, scope: Scope) -> _Coating:
    quantity, *ratios, share, content = use.parts
    leaves, row = working.leaves, quantity_in(quantity)
    gallons, sheet = leaves.converted(row, ratios, GALLON.dimensions), leaves.sheet_of(row)
    solids = leaves.of_material(row, share.label, share.amount, sheet.derived.get("solids", ""))
    if sheet.voc_per_solids and solids.value:
        return _Coating(gallons, solids, leaves.of_material(row, content.label, sheet.voc_per_solids))
    contents = []
    for amount in sheet.amounts_of("VOC"):
        term = leaves.of_material(row, "Content of VOC", amount, sheet.derived.get("VOC", ""))
        contents.append(
            term * leaves.ratio(row, sheet.density) if sheet.density and not amount.unit.dimensions else term
        )
    if not solids.value:
        return _Coating(gallons, solids, summed(contents))
    step = replace(content, label=f"{content.label} of {row.item}", equation="VOC content / VS")
    return _Coating(gallons, solids, working.step(step, scope, (summed(contents) / solids).to(content.amount.unit)))


def voc_used(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    one = _coating(working, figure, scope)
    yield one.gallons * one.solids * one.content if one.solids.value else one.gallons * one.content


def _solids_used(working: Working, uses: list[Figure], scope: Scope) -> Term:
    steps = []
    for use in uses:
        one, label = _coating(working, use, scope), f"Solids in {quantity_in(use.parts[0]).item}"
        step = Figure(label, Amount(use.amount.value, GALLON), "V × VS")
        steps.append(working.step(step, scope, (one.gallons * one.solids).to(GALLON)))
    return summed(steps)


def weighted_content(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    voc = summed([working.term(use, scope) for use in figure.parts])
    yield voc / _solids_used(working, [use for use in figure.parts if use.known], scope)


def highest_content(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    uses = [(use, _coating(working, use, scope)) for use in figure.parts if use.known]
    highest = called("MAX", list(dict.fromkeys(one.content for _, one in uses if one.solids.value)))
    if thinners := [working.term(use, scope) for use, one in uses if not one.solids.value]:
        highest += summed(thinners) / _solids_used(working, [use for use, _ in uses], scope)
    yield highest


def allowed(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    limit, density = (working.term(part, scope) for part in figure.parts)
    yield limit / (ONE - limit / density)


def required(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    used, most = alike([working.term(part, scope) for part in figure.parts[:2]])
    share = (used - most) / used
    is_over = used.value is not None and most.value is not None and used.value > most.value
    text = ("IF(", *used.text, ">", *most.text, ",", *share.text, ",0)")
    yield replace(share, text=text, value=share.value if is_over else ZERO.value, units="", binding=ATOM)


def achieved(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    stated, running, bypassed = (working.term(part, scope) for part in figure.parts)
    yield stated * (ONE - bypassed / running)
