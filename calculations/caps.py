"""Every limit that a plant is under, each for one result and one source or the whole facility."""

from collections.abc import Collection, Iterator

from calculations.facility import Limit
from calculations.permits.duties import EACH_HAP, PackLimit
from calculations.permits.format import Pack
from calculations.plant import Plant
from calculations.pollutants import REACTIVE, pollutant
from calculations.units import HOURS, Amount


def all_limits(plant: Plant, results: Collection[str] = ()) -> list[tuple[str | None, Limit]]:
    """Each with the pack that sets it; None is the facility. A limit on each HAP falls on those among `results`."""
    own: list[tuple[str | None, Limit]] = [(None, limit) for limit in plant.facility.limits]
    return own + [(pack.id, limit) for pack in plant.packs for limit in pack_limits(plant, pack, results)]


def pack_limits(plant: Plant, pack: Pack, results: Collection[str] = ()) -> Iterator[PackLimit]:
    for limit in pack.limits:
        names = [limit.otherwise if limit.otherwise and not _is_known(plant, limit.result) else limit.result]
        if limit.result == EACH_HAP:
            # A HAP with a cap of its own, as lead has, is held to that one.
            capped = {
                plant.result_name(o.result) for o in pack.limits if (o.window, o.source) == (limit.window, limit.source)
            }
            names = [name for name in results if pollutant(name).is_single_hap and name not in capped]
        sources = [s.id for s in plant.sources.values() if limit.sources.fits(s)] if limit.sources else [limit.source]
        yield from (limit.model_copy(update={"result": n, "source": s}) for n in names for s in sources)
    for row in pack.rates.rows if pack.rates else ():
        assert pack.rates is not None
        limits = [
            (row.item, w, Amount(n, row.counted_in))
            for w, n in (("month", row.month), ("12-month", row.year))
            if n is not None
        ]
        limits += [(pack.rates.pollutant, "batch", row.each)] if row.counted_in != HOURS else []
        for result, window, most in limits:
            reading = f"Row {row.row}. {pack.rates.reading}".strip()
            yield PackLimit.model_construct(
                condition=pack.rates.condition,
                result=result,
                source=row.source,
                window=window,
                at_most=most,
                reading=reading,
            )


def _is_known(plant: Plant, result: str) -> bool:
    grouped = result == REACTIVE and any(material.reactive_groups for material in plant.facility.materials)
    return grouped or plant.result_name(result) in plant.pollutants
