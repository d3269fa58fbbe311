"""A start, a stop or a bypass as the plant floor sees it: one moment, which begins or ends periods."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from uuid import UUID, uuid5

from calculations import records
from calculations.errors import refusal
from calculations.spans import END_OF_TIME, Span, Spans
from calculations.timeline import Stint
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.monitoring.models import Period
from compliance.monitoring.periods import going_on, save_period
from compliance.monitoring.queries import current
from compliance.monitoring.running_time import operations_of
from compliance.monitoring.typed_spans import Typing, check_times

CHANGES = {"start": "Started", "stop": "Stopped", "bypass": "Bypass opened", "bypass_end": "Bypass closed"}
_ENDS = {"start": ("stopped",), "stop": ("running", *records.EXCLUDABLE), "bypass_end": ("bypass",)}
_OPENS: dict[str, records.State] = {"start": "running", "bypass": "bypass"}
_NOTED = "period.opening_noted"
_SECOND, _DAY = timedelta(seconds=1), timedelta(days=1)
# No weekly schedule has a longer stretch that ends at all.
_WEEK = timedelta(days=8)


def record_change(typing: Typing, source: str, change: str, at: datetime) -> None:
    facility = typing.facility
    with audit.writing(facility, typing.by) as log:
        if typing.stored(Period, source=source):
            return
        check_times(plant_of(facility), at, None)
        if change in _OPENS:
            at = _note_opening(typing, log, source, change, at)
        ended = list(going_on(facility, at).filter(source=source, state__in=_ENDS.get(change, ())))
        for old in ended:
            period = replace(old.record, end=max(at, old.start + _SECOND))
            save_period(typing, period, old, at)
        for old in ended:
            _resume(typing, old.record, at)
        stint = _stint_at(typing, source, at + _SECOND) if change in ("start", "stop") else None
        # A first running period would leave all the time before it unjudged.
        runs_always = change == "start" and not ended and stint is not None and stint.basis == "always"
        if not runs_always and (new := _begun(typing, source, change, at, stint, has_ended_one=bool(ended))):
            save_period(typing, new)
        elif not ended and change not in _OPENS:
            state = "stopped" if change == "stop" else "not bypassed"
            raise refusal(f"{source} is already on record as {state} then.", "Check the time.", field="change")
    if runs_always:
        # Outside the transaction, so that its note still ends a stop that arrives later.
        remedy = "Record its stop first, or enter its periods under Running time."
        raise refusal(f"{source} is taken to run always, so it counts as running already.", remedy, field="change")


def _note_opening(typing: Typing, log: audit.Log, source: str, change: str, at: datetime) -> datetime:
    """One that changes nothing now matters once an earlier stop arrives. Sent again, it keeps its first time."""
    if first := _openings(typing, source, _OPENS[change]).get(typing.key):
        return first
    summary = f"Noted of {source} at {typing.facility.clock.label(at)}: {CHANGES[change].lower()}"
    summary += f". Reason: {typing.why}" * bool(typing.why)
    log.add(_NOTED, summary, _subject(typing, source, _OPENS[change]), key=typing.key, time=at.isoformat())
    return at


def _subject(typing: Typing, source: str, state: records.State) -> UUID:
    return uuid5(typing.facility.id, f"{state} {source}")


def _openings(typing: Typing, source: str, state: records.State) -> dict[str, datetime]:
    """Every start, or every opening of a bypass, by the key of its request."""
    noted = audit.entries_of(typing.facility).filter(action=_NOTED, subject=_subject(typing, source, state))
    details = map(json.loads, noted.values_list("details", flat=True))
    return {one["key"]: datetime.fromisoformat(one["time"]) for one in details}


def _next_opening(typing: Typing, source: str, state: records.State, at: datetime) -> datetime | None:
    return min((time for time in _openings(typing, source, state).values() if time > at), default=None)


def _resume(typing: Typing, cut: records.Period, at: datetime) -> None:
    """A period that was cut short at `at` goes on from the next opening that fell within it."""
    start, end = _next_opening(typing, cut.source, cut.state, at), cut.end or END_OF_TIME
    if start is None or start >= end:
        return
    states = ("running", "stopped") if cut.state == "running" else (cut.state,)
    held = current(Period, typing.facility).filter(source=cut.source, state__in=states)
    if Spans([Span(start, end)]) - Spans(Span(row.start, row.end or END_OF_TIME) for row in held):
        save_period(typing, records.Period(cut.source, cut.state, start, cut.end))


def _begun(
    typing: Typing, source: str, change: str, at: datetime, stint: Stint | None, *, has_ended_one: bool
) -> records.Period | None:
    if change == "bypass_end":
        return None
    if change == "bypass":
        if going_on(typing.facility, at).filter(source=source, state="bypass").exists():
            return None
        return records.Period(source, "bypass", at, _next_start(typing, source, at, "bypass"))
    if change == "start":
        if stint and (has_ended_one or not stint.is_assumed):
            return None
        return records.Period(source, "running", at, _next_start(typing, source, at, "running"))
    if stint is None:
        return None
    ends = (
        _next_start(typing, source, at, "running", "stopped"),
        _next_opening(typing, source, "running", at),
        _longest_stop(stint, at),
    )
    return records.Period(source, "stopped", at, min(filter(None, ends), default=None))


def _next_start(typing: Typing, source: str, at: datetime, *states: records.State) -> datetime | None:
    """An entry that waited for a signal must not outlast what was recorded of a later time."""
    later = current(Period, typing.facility).filter(source=source, state__in=states, start__gt=at)
    return later.order_by("start").values_list("start", flat=True).first()


def _longest_stop(stint: Stint, at: datetime) -> datetime | None:
    """Where nobody needs to record starts, one stop would otherwise leave every later run unjudged."""
    if stint.basis in ("signal", "silence"):
        return at + _DAY
    shift = next(iter(stint.time.within(Span(at + _SECOND, at + _WEEK))))
    return shift.end if stint.basis == "schedule" and shift.end < at + _WEEK else None


def _stint_at(typing: Typing, source: str, at: datetime) -> Stint | None:
    operations = operations_of(typing.facility, plant_of(typing.facility), at + _WEEK, at)
    return next((stint for stint in operations.timeline(source).stints if stint.time.holds(at)), None)
