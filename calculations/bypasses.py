"""The deviations that bypass periods make."""

from collections.abc import Iterator

from calculations.findings import Deviation
from calculations.fittings import controls_during
from calculations.operations import Operations
from calculations.trace import listing


def bypass_deviations(operations: Operations) -> Iterator[Deviation]:
    for source in operations.plant.sources.values():
        for span in operations.bypasses(source.id):
            packs = operations.plant.packs_at(span.start)
            pack = next((p for p in packs if "bypass_condition" in p.monitoring.model_fields_set), packs[-1])
            devices = controls_during(operations.plant, source, span)
            yield Deviation(
                "bypass",
                pack.id,
                pack.monitoring.bypass_condition,
                source.id,
                span.start,
                span.end,
                f"Exhaust from {source.id} bypassed {' and '.join(devices) or 'its controls'}.",
                f"The facility's {listing(operations.timeline(source.id).bypass_shown_by(span))}.",
                ongoing=span.end >= operations.as_of,
            )
