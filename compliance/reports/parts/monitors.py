"""Each monitor's running time, availability, excursions and downtime, and their causes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.core.cache import caches

from calculations.availability import length_of
from calculations.fittings import controls_during
from calculations.monitor_duties import Duty
from calculations.monitoring import monitor_logs
from calculations.numbers import plain
from calculations.operations import Operations
from calculations.oversight import unmonitored
from calculations.plant import Plant
from calculations.records import OPERATING_TIME
from calculations.spans import Span, Spans
from calculations.tracks import CemTrack, MonitorTrack, Track
from compliance.assessments.tracks import Tracks
from compliance.deviations.models import FOUND, Deviation
from compliance.deviations.queries import overlapping
from compliance.deviations.wording import period_words
from compliance.ledger import audit
from compliance.monitoring.models import InvalidSpan
from compliance.monitoring.queries import current
from compliance.reports.models import Report

Cause = Deviation.CauseClass
OTHER, UNKNOWN = "Other known causes", "Unknown causes"
# The lines of 40 CFR 60.7(d), by the class of cause that counts on each. Any other class is an other known cause.
EXCESS_LINES: dict[str, str] = {
    Cause.STARTUP_SHUTDOWN: "Startup or shutdown",
    Cause.CONTROL_EQUIPMENT: "Control equipment problems",
    Cause.PROCESS: "Process problems",
    Cause.OTHER_KNOWN: OTHER,
    Cause.UNKNOWN: UNKNOWN,
}
DOWNTIME_LINES: dict[str, str] = {
    Cause.MONITOR: "Monitor equipment malfunctions",
    Cause.OTHER_EQUIPMENT: "Other equipment malfunctions",
    Cause.CALIBRATION: "Quality assurance calibration",
    Cause.OTHER_KNOWN: OTHER,
    Cause.UNKNOWN: UNKNOWN,
}


@dataclass(frozen=True)
class _Measured:
    name: str
    sources: list[str]
    ranges: list[str]
    running: Spans
    is_assumed: bool
    excursions: Spans
    bypasses: Spans
    downtime: Spans
    invalid: Spans
    availability: Decimal | None
    # For some of its running time.
    lacks_frequency: bool
    lacks_range: bool
    excluded: Spans
    allowed: int


def monitors(report: Report, plant: Plant) -> list[dict[str, Any]]:
    deviations = list(overlapping(report.facility, report.span).filter(status__in=(*FOUND, Deviation.Status.MERGED)))
    return [_row(plant, one, deviations) for one in _measured(report, plant)]


def invalidated(report: Report, plant: Plant) -> list[dict[str, Any]]:
    marks = current(InvalidSpan, report.facility).filter(start__lt=report.end, end__gt=report.start)
    spans = ((m, Span(max(m.start, report.start), min(m.end, report.end))) for m in marks.order_by("start", "monitor"))
    return [
        {"monitor": m.monitor, "period": period_words(plant.clock, s), "hours": hours(s.length), "reason": m.reason}
        for m, s in spans
    ]


def unwatched(report: Report, operations: Operations) -> list[str]:
    """A device without its monitor, and a bypass that nobody logs, have no row to show it."""
    plant, logs, during = operations.plant, monitor_logs(operations), Spans([report.span])
    lacks = [str(lack) for pack in plant.packs for lack in unmonitored(operations, logs, pack, during)]
    for source in plant.sources.values():
        if controls_during(plant, source, report.span) and plant.in_service(source) & during:
            lacks += operations.timeline(source.id).bypass_unknowns(report.span)
    return [f"{lack.removesuffix('.')}." for lack in dict.fromkeys(lacks)]


def hours(length: timedelta) -> str:
    return plain(Decimal(length // timedelta(microseconds=1)) / 3_600_000_000)


def _measured(report: Report, plant: Plant) -> list[_Measured]:
    """It reads the period's logs, so it is kept until anything at the facility is written."""
    latest = audit.entries_of(report.facility).values_list("digest").first()
    # The caller's set-up can be older than that entry.
    key = audit.digest_of([report.span, latest, repr(plant.facility)])
    found: list[_Measured] | None = caches["reports"].get(key)
    if found is None:
        tracks = Tracks(report.facility, plant, report.end)
        names = [*plant.monitors, *(name for name in plant.cem_units if not name.endswith(OPERATING_TIME))]
        judged = (tracks.of(name, report.span) for name in names)
        found = [_measure(plant, track) for track in judged if _is_in_force(track)]
        caches["reports"].set(key, found)
    return found


def _is_in_force(track: Track) -> bool:
    if isinstance(track, MonitorTrack):
        return any(duty.span.overlaps(track.span) for duty in track.duties)
    return bool(track.availability.needed)


def _measure(plant: Plant, track: Track) -> _Measured:
    is_monitor, availability = isinstance(track, MonitorTrack), track.availability
    running = track.running & (Spans(duty.span for duty in track.duties) if is_monitor else plant.covered)
    downtime, assumed = availability.needed & availability.gaps, track.assumed
    if isinstance(track, CemTrack) and track.is_from_epa:
        # Nothing says that the unit stood still in an hour that EPA's file lacks.
        running, assumed = running | downtime, downtime - running
    elif not is_monitor:
        downtime &= running
    bounds = [one for one in track.bounds if one.span.overlaps(track.span)]
    ranges = [
        " and ".join(
            f"{word} {plain(edge)}" for word, edge in (("at least", low), ("at most", high)) if edge is not None
        )
        + f" {track.unit}".rstrip()
        + f" from {period_words(plant.clock, span).split(' through ')[0]}" * (span.start > track.span.start)
        for span, low, high in ((Span(b.span.start, track.span.end), b.min, b.max) for b in bounds)
    ]
    duties = [duty for duty in track.duties if not duty.is_laboratory and not plant.only_feeds(duty.monitor)]
    terms = (term for duty in duties if duty.has_range and duty.span.overlaps(track.span) for term in _terms(duty))
    return _Measured(
        track.name,
        list(track.sources),
        [*ranges, *dict.fromkeys(terms)],
        running,
        bool(assumed & running),
        track.excursions,
        track.bypasses & running if is_monitor else Spans(),
        downtime,
        track.invalid.within(track.span),
        availability.percent,
        bool(running & Spans(duty.span for duty in duties if not duty.every)),
        bool(running & Spans(duty.span for duty in duties if not duty.has_range)),
        track.excluded,
        len(track.allowed),
    )


def _terms(duty: Duty) -> Iterator[str]:
    """What a reader needs besides the range's numbers."""
    monitor = duty.monitor
    if duty.averaging and (monitor.averaging or monitor.allowance or duty.averaging.average.unit != "hour"):
        yield f"As a {duty.averaging}"
    if monitor.formula:
        yield monitor.formula_words
    yield from monitor.exception_words


def _row(plant: Plant, one: _Measured, deviations: list[Deviation]) -> dict[str, Any]:
    own = [d for d in deviations if d.subject == one.name]
    over = [*(d for d in own if d.kind == "range"), *(d for d in deviations if _is_bypass_of(one, d))]
    monitor = plant.monitors[one.name][-1] if one.name in plant.monitors else None
    out_of_range = (one.excursions & one.running) - one.excluded
    excused = {"excluded_hours": one.excluded and hours(length_of(one.excluded)), "allowed": one.allowed}
    return {key: value for key, value in excused.items() if value} | {
        "name": one.name,
        "title": (monitor.name or monitor.parameter or "").replace("_", " ") if monitor else "CEM",
        "device": monitor.device if monitor else "",
        "sources": one.sources,
        "ranges": one.ranges,
        "running": hours(length_of(one.running)),
        "is_assumed": one.is_assumed,
        "lacks_frequency": one.lacks_frequency,
        "lacks_range": one.lacks_range,
        "availability": None if one.availability is None else plain(one.availability),
        "excursions": len(list(one.excursions)),
        "excursion_hours": hours(length_of(out_of_range)),
        "bypass_hours": hours(length_of(one.bypasses)),
        "excess": _by_cause(out_of_range | one.bypasses, over, EXCESS_LINES, Spans()),
        "downtime": _by_cause(one.downtime, [d for d in own if d.kind == "gap"], DOWNTIME_LINES, one.invalid),
    }


def _is_bypass_of(one: _Measured, deviation: Deviation) -> bool:
    return deviation.kind == "bypass" and deviation.subject in one.sources


def _by_cause(time: Spans, deviations: Iterable[Deviation], lines: dict[str, str], explained: Spans) -> list[list[str]]:
    """Each line with its hours. Time under two deviations counts once, and a merged part keeps its own cause."""
    found = dict.fromkeys(lines.values(), timedelta())
    for deviation in sorted(deviations, key=lambda d: (d.status != Deviation.Status.MERGED, d.number)):
        if deviation.status == Deviation.Status.DISMISSED or deviation.cause_class:
            cause = Cause.OTHER_KNOWN if deviation.status == Deviation.Status.DISMISSED else deviation.cause_class
            found[lines.get(cause, OTHER)] += length_of(time.within(deviation.span))
            time -= Spans([deviation.span])
    found[OTHER] += length_of(time & explained)
    found[UNKNOWN] += length_of(time - explained)
    return [[line, hours(length)] for line, length in found.items()]
