"""The monitors that a permit asks for and a device lacks. Those that it has may all be in range."""

from collections import defaultdict

from calculations.monitoring import MonitorLog
from calculations.oversight import unmonitored
from calculations.spans import Span, Spans
from compliance.assessments.tracks import Tracks
from compliance.monitoring.running_time import operations_of
from portal.web.devices.spans import USUAL_LENGTH


def recent_lacks(tracks: Tracks) -> dict[str, list[str]]:
    """Sentences, by device."""
    plant, span = tracks.plant, Span(tracks.as_of - USUAL_LENGTH, tracks.as_of)
    packs = [pack for pack in plant.packs if pack.monitoring.rules or pack.monitoring.any_parameter]
    found: dict[str, list[str]] = defaultdict(list)
    if packs:
        operations = operations_of(tracks.facility, plant, tracks.as_of, span.start)
        logs = {name: MonitorLog(operations, name) for name in plant.monitors}
        for lack in dict.fromkeys(one for pack in packs for one in unmonitored(operations, logs, pack, Spans([span]))):
            found[lack.device].append(f"In the last {USUAL_LENGTH.days} days, {lack}.")
    return found
