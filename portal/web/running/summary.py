"""Each source's running time in one month, for the page."""

from dataclasses import dataclass

from calculations.clock import Month
from calculations.facility import Source
from calculations.numbers import brief
from calculations.operations import Operations
from calculations.records import EXCLUDABLE
from calculations.spans import END_OF_TIME, MICROSECOND, Span, Spans
from calculations.timeline import Stint


@dataclass(frozen=True)
class SourceTime:
    source: Source
    # A name in STATUSES.
    now: str
    running: str
    bypassed: str
    # Hours in which a stopped period keeps readings from being judged.
    stopped: str
    stints: list[tuple[Stint, str]]
    doubts: list[str]
    # Like "2 hr of startup".
    states: list[str]


def source_times(operations: Operations, month: Month) -> list[SourceTime]:
    span, found = operations.clock.month(month), []
    for source in operations.plant.sources.values():
        timeline = operations.timeline(source.id)
        if timeline.possible.within(span) or timeline.periods or timeline.running.within(span):
            bypassed = Spans(timeline.bypasses).within(span)
            stops = Spans(Span(p.start, p.end or END_OF_TIME) for p in timeline.periods if p.state == "stopped")
            stopped = (stops & timeline.stopped & timeline.judged).within(span)
            found.append(
                SourceTime(
                    source,
                    state_now(operations, source.id),
                    _hours(timeline.running.within(span)),
                    _hours(bypassed) if bypassed else "",
                    _hours(stopped) if stopped else "",
                    [(stint, _hours(stint.time)) for stint in timeline.within(span)],
                    timeline.bypass_unknowns(span),
                    [
                        f"{_hours(time)} of {state}"
                        for state in EXCLUDABLE
                        if (time := timeline.in_states([state]).within(span))
                    ],
                )
            )
    return found


def state_now(operations: Operations, source: str) -> str:
    timeline, instant = operations.timeline(source), operations.as_of - MICROSECOND
    if Spans(timeline.bypasses).holds(instant):
        return "state_bypass"
    for state in (state for state in reversed(EXCLUDABLE) if timeline.in_states([state]).holds(instant)):
        return f"state_{state}"
    if timeline.assumed.holds(instant):
        return "state_assumed"
    return "state_running" if timeline.running.holds(instant) else "state_stopped"


def _hours(time: Spans) -> str:
    rounded = round(time.hours, 1)
    return "under 0.1 hr" if time and not rounded else f"{brief(rounded)} hr"
