"""Equations with a name like kiln_HF, whose emissions a cap on the whole facility would silently leave out."""

from collections.abc import Iterator

from calculations.permits import OWN_PREFIX
from calculations.permits.duties import EACH_HAP
from calculations.permits.format import Pack
from calculations.permits.variables import Emission, Equation
from calculations.plant import Plant
from calculations.pollutants import ALL_HAPS, Pollutant, pollutant
from calculations.units import TON


def uncounted_in(plant: Plant, total: str) -> Iterator[str]:
    """What to say beside the facility's total of a pollutant."""
    for pack in (pack for pack in plant.packs if pack.id.startswith(OWN_PREFIX)):
        is_each = pollutant(total).is_single_hap and any(limit.result == EACH_HAP for limit in pack.limits)
        for equation, emitted in _left_out(plant, pack):
            if total == emitted.name or (emitted.hap and (is_each or total in (ALL_HAPS, EACH_HAP))):
                yield (
                    f"The equation for {equation.title} counts toward no total of {emitted.name}"
                    f"{' or HAP' * emitted.hap}. Give its source a factor for {emitted.name}, or add an equation "
                    f"that gives {emitted.name} and includes {equation.name}."
                )


def _left_out(plant: Plant, pack: Pack) -> Iterator[tuple[Equation, Pollutant]]:
    taken = {name for v in pack.variables if isinstance(v, Equation) for name in v.inputs}
    for equation in (v for v in pack.variables if isinstance(v, Equation) and v.result and v.name not in taken):
        if pollutant(equation.name).listed or not equation.unit.converts_to(TON):
            continue
        behind = [v for v in pack.variables if v.name in pack.behind(equation.name)]
        sources = {source for v in behind for source in getattr(v, "sources", ())}
        counted = {v.pollutant for v in behind if isinstance(v, Emission)}
        counted |= {f.pollutant for f in plant.facility.factors if f.pollutant and f.source in sources}
        for emitted in dict.fromkeys(map(pollutant, equation.name.split("_"))):
            if emitted.listed and emitted.name not in counted:
                yield equation, emitted
