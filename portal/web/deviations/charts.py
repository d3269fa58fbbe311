"""The chart that shows the time around a deviation."""

from datetime import timedelta

from django.utils import timezone

from calculations.plant import Plant
from calculations.spans import MICROSECOND, Span
from compliance.assessments.queries import results_of
from compliance.assessments.tracks import Tracks
from compliance.deviations.models import Deviation
from portal.web.devices import spans
from portal.web.devices.panels import Panel
from portal.web.totals import Subject, TotalsView


def readings_around(deviation: Deviation, plant: Plant) -> Panel | None:
    """Of its monitor, or else of the first one on its device or on its source's controls."""
    subject, now = deviation.subject, timezone.now()
    devices = (*plant.sources[subject].controls, subject) if subject in plant.sources else (subject,)
    watching = (name for name, versions in plant.monitors.items() if versions[-1].device in devices)
    name = subject if subject in plant.monitors else next(watching, None)
    if name is None or deviation.kind not in ("range", "gap", "bypass", "reported"):
        return None
    start, end = spans.around(deviation.span, timedelta(hours=4))
    span = spans.whole_minutes(Span(start, min(end, max(deviation.end, now))))
    return Panel(Tracks(deviation.facility, plant, now), name, span)


def totals_around(deviation: Deviation) -> TotalsView | None:
    name = f"{deviation.subject} per batch" if deviation.window == "batch" else deviation.subject
    if not deviation.window or not results_of(deviation.facility).filter(name=name, source=deviation.source).exists():
        return None
    year = deviation.facility.clock.day_of(deviation.end - MICROSECOND).year
    return TotalsView(deviation.facility, Subject(name, deviation.source, name.replace("_", " ")), str(year))
