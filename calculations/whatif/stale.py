"""Where the past 12 months flatter the plant as it is now: a source came later, or a factor or a content rose."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from calculations.clock import Month
from calculations.facility import Factor
from calculations.methods.choice import best_factor
from calculations.plant import pollutants_in
from calculations.sheets import Sheet
from calculations.trace import listing
from calculations.whatif.doubts import Doubt, emitted_at
from calculations.whatif.running import Run


def stale(run: Run, months: Sequence[Month]) -> Iterator[Doubt]:
    if not months:
        return
    for source in (source for source in run.plant.sources.values() if (source.end or date.max) >= run.today):
        if source.start and source.start > months[0].first_day:
            text = f"{source.id} is in service only from {source.start}, so it counts for less than a year."
            counted = [variable.name for _, variable in run.plant.quantity_totals if source.id in variable.sources]
            yield Doubt(source.id, [*emitted_at(run, source.id), *counted], text)
    yield from _factors(run, months)
    yield from _sheets(run, months)


def _rose(earlier: Sequence[Decimal], latest: Decimal) -> bool:
    """Against the mean, so that a value that goes up and down with each delivery is no reason for doubt."""
    return latest * len(earlier) > sum(earlier)


def _factors(run: Run, months: Sequence[Month]) -> Iterator[Doubt]:
    alike: dict[tuple[str | None, ...], list[Factor]] = defaultdict(list)
    for factor in run.plant.facility.factors:
        alike[factor.name, factor.source, factor.item, factor.pollutant].append(factor)
    for (name, source, _, pollutant), versions in alike.items():
        coming = max(run.today, *(factor.first_day for factor in versions))
        latest = best_factor(versions, Month.of(coming), coming)
        earlier = [held.value.base for month in months if (held := best_factor(versions, month))]
        # Only its equation knows which way a permit's factor works.
        if latest and (set(earlier) - {latest.value.base} if name else _rose(earlier, latest.value.base)):
            what = f"The factor {name}" if name else f"The {pollutant} factor of {source}"
            text = f"{what} is {latest.value} from {latest.start}, unlike in earlier months. Add that as a change."
            yield Doubt(source or "", [name or str(pollutant)], text, spreads=not name)


def _sheets(run: Run, months: Sequence[Month]) -> Iterator[Doubt]:
    for name, versions in run.plant.materials.items():
        earlier = [_contents(sheet) for month in months if (sheet := run.plant.material_for(name, month))]
        if versions[-1].end or not earlier:
            continue
        latest = _contents(versions[-1])
        if risen := sorted(one for one in latest if _rose([e.get(one, Decimal(0)) for e in earlier], latest[one])):
            text = (
                f"From {versions[-1].start}, {name} holds more {listing(risen)} than in earlier months. "
                "Add the new data sheet as a change."
            )
            yield from (Doubt(source, risen, text) for source, items in run.operations.items.items() if name in items)


def _contents(sheet: Sheet) -> dict[str, Decimal]:
    """By volume, where the density is known."""
    found: dict[str, Decimal] = defaultdict(Decimal)
    density = sheet.weight_per_volume
    for pair in sheet.content:
        amount = pair[1]
        for name in pollutants_in(sheet.model_copy(update={"content": (pair,)})):
            found[name] += amount.base * (density.base if density and not amount.unit.dimensions else 1)
    return dict(found)
