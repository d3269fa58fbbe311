"""Totals from before the records begin, and the least that they imply for the totals that contain them."""

from collections.abc import Iterator
from dataclasses import replace

from calculations.clock import Month
from calculations.numbers import settled
from calculations.plant import Plant
from calculations.pollutants import ALL_HAPS, REACTIVE, pollutant
from calculations.trace import MAY_BE_LOW, Figure, total
from calculations.units import TON

# A result's name and its source. None is the whole facility.
Subject = tuple[str, str | None]


def carried_figures(plant: Plant) -> Iterator[tuple[Subject, Month, Figure]]:
    for month in sorted({carried.month for carried in plant.facility.carried_in}):
        yield from ((subject, month, figure) for subject, figure in _in_month(plant, month).items())


def _in_month(plant: Plant, month: Month) -> dict[Subject, Figure]:
    found: dict[Subject, Figure] = {}
    for carried in (carried for carried in plant.facility.carried_in if carried.month == month):
        name = plant.result_name(carried.result)
        amount, origin = carried.value.to(plant.result_unit(name)), "carried in from before the records here"
        found[name, carried.source] = Figure(name, amount, origin=origin, ref="setup:carried_in")

    def add_up(whole: Subject, parts: list[Subject]) -> None:
        if masses := [replace(found[p], label=_label(p)) for p in parts if found[p].amount.unit.converts_to(TON)]:
            found[whole] = _at_least(found.get(whole), masses, _label(whole), month)

    def add_up_haps(source: str | None) -> None:
        names = [name for name, of in found if of == source]
        for group in sorted({group for name in names for group in pollutant(name).groups}):
            add_up((group, source), [(name, source) for name in names if pollutant(name).groups == (group,)])
        add_up((ALL_HAPS, source), [(name, of) for name, of in found if of == source and pollutant(name).is_single_hap])

    sources = sorted({source for _, source in found if source})
    for source in sources:
        add_up_haps(source)
    counting = [source for source in sources if not plant.is_exempt(source, month)]
    for name in sorted({name for name, _ in found} - {REACTIVE}):
        add_up((name, None), [(name, source) for source in counting if (name, source) in found])
    add_up_haps(None)
    return found


def _at_least(known: Figure | None, parts: list[Figure], label: str, month: Month) -> Figure:
    summed = total(label, TON, parts, lacks=[f"No total of {label} is carried in for {month.name}, only parts of it"])
    if known and settled(known.amount.base) >= settled(summed.amount.base):
        return known
    if known and not known.missing:
        flag = f"The total of {label} carried in for {month.name} is less than the sum of its parts. {MAY_BE_LOW}"
        return replace(known, flags=(flag,))
    return summed


def _label(subject: Subject) -> str:
    return f"{subject[0]} from {subject[1]}" if subject[1] else subject[0]
