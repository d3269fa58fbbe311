"""What a permit's equation gives in place of the usual methods, and which of their figures then fall short."""

from collections.abc import Iterator

from calculations.clock import Month
from calculations.methods.choice import pollutants_of
from calculations.operations import Operations
from calculations.permits.format import Pack
from calculations.permits.variables import Emission, Equation, QuantityTotal, RunningTime, Variable
from calculations.plant import Plant
from calculations.pollutants import ALL_HAPS, pollutant
from calculations.trace import MAY_BE_LOW


def totals_holding(name: str) -> list[str]:
    """The larger totals that a pollutant counts toward."""
    found = pollutant(name)
    return [*found.groups, ALL_HAPS] if found.hap else []


def replaced(operations: Operations, pack: Pack, result: Variable, sources: list[str], month: Month) -> Iterator[str]:
    """Cautions on a result that takes the place of these sources' own figures."""
    plant, name = operations.plant, pollutant(result.name).name
    behind = [variable for variable in pack.variables if variable.name in pack.behind(result.name)]
    for source in sources:
        if any(isinstance(v, Emission) and v.pollutant == name and source in (v.sources or sources) for v in behind):
            continue
        counted = {v.item for v in behind if isinstance(v, QuantityTotal) and source in v.sources}
        others = (row for row in operations.quantities(source, month) if not counted & plant.names_of(row.item))
        given = {one for row in others for one in pollutants_of(plant, source, row.item)} | {*plant.sources[source].cem}
        is_covered = counted and not any(name in (one, *totals_holding(one)) for one in given)
        flag = f"The permit's equation for {name} does not use {source}'s own figures."
        # A permit that lists its sources has decided that the others do not count.
        yield flag if pack.sources or is_covered else f"{flag} {MAY_BE_LOW}"


def left_to_equations(plant: Plant, name: str, month: Month, sources: tuple[str, ...] = ()) -> list[str]:
    """Cautions on a figure that the usual methods give for these sources, or for all."""
    flags = []
    for pack in plant.packs_for(month):
        for equation in (v for v in pack.variables if isinstance(v, Equation) and v.result):
            if name not in (pollutant(equation.name).name, *totals_holding(equation.name)):
                continue
            behind = pack.behind(equation.name)
            used = (v for v in pack.variables if isinstance(v, QuantityTotal | RunningTime) and v.name in behind)
            if any(not sources or set(sources) & set(variable.sources) for variable in used):
                flags.append(f"This leaves out what the permit's equation gives for {equation.name}. {MAY_BE_LOW}")
    return flags
