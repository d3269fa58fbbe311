"""When a source's devices and its enclosure are in place."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from calculations.equipment import ENCLOSURE, Source
from calculations.errors import Problem, quoted, suggestion
from calculations.permits.variables import Downtime
from calculations.plant import Plant
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span, Spans


def in_place(plant: Plant, source: Source, name: str) -> Span:
    first, last = source.fitted.get(name), source.removed.get(name)
    start = plant.clock.start_of(first) if first else DAWN_OF_TIME
    return Span(start, plant.clock.start_of(last + timedelta(days=1)) if last else END_OF_TIME)


def controls_during(plant: Plant, source: Source, span: Span) -> list[str]:
    return [name for name in source.controls if in_place(plant, source, name).overlaps(span)]


def without_devices(plant: Plant, source: Source) -> Spans:
    """The time that its devices' dates leave open. A source that lists no device has none."""
    always = Spans([Span(DAWN_OF_TIME, END_OF_TIME)] if source.controls else ())
    return always - Spans(in_place(plant, source, name) for name in source.controls)


def arrangements(plant: Plant, source: Source, span: Span) -> list[tuple[Source, Span]]:
    """The span in stretches, each with the source as it is equipped then."""
    inner = (at for at in map(plant.clock.start_of, source.refits) if span.start < at < span.end)
    return [(source.on(plant.clock.day_of(a)), Span(a, b)) for a, b in pairwise(sorted({*span, *inner}))]


def date_problems(plant: Plant) -> Iterator[Problem]:
    for index, own in enumerate(plant.facility.sources):
        source = plant.sources[own.id]
        known = [*source.controls, *([ENCLOSURE] if source.capture == ENCLOSURE else [])]
        for key, name in ((kind, one) for kind in ("fitted", "removed") for one in getattr(source, kind)):
            path = ("sources", index, key, name)
            if name == ENCLOSURE and name not in known:
                remedy = "Set its capture to enclosure. Outside these dates it counts as a hood."
                yield Problem(f"{source.id} has no enclosure.", remedy, path=path)
            elif name not in known:
                remedy = suggestion(name, known, otherwise="List it there too, even if it has been removed.")
                yield Problem(f"{quoted(name)} is not among the control devices of {source.id}.", remedy, path=path)
            elif _is_required_outside(plant, source, name):
                remedy = "Take its date out. Only a revised permit changes that."
                yield Problem(f"The permit sends {source.id} to {name} for as long as it holds.", remedy, path=path)


def required_by(plant: Plant, source: str, device: str) -> list[str]:
    """The packs that put the device on the source, or whose equation takes it to be there."""
    found = []
    for pack in plant.packs:
        declared = [one.id for one in pack.sources if device in one.controls]
        in_equation = any(isinstance(v, Downtime) and v.device == device for v in pack.variables)
        found += [pack.id] if source in declared or (in_equation and not declared) else []
    return found


def _is_required_outside(plant: Plant, source: Source, name: str) -> bool:
    held = (plant.coverage[pack].within(plant.span_of(source)) for pack in required_by(plant, source.id, name))
    return any(time - Spans([in_place(plant, source, name)]) for time in held)
