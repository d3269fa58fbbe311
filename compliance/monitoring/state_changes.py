"""A start, a stop or a bypass as the plant floor sees it: one moment, which begins or ends periods."""

from dataclasses import replace
from datetime import datetime, timedelta

from calculations import records
from calculations.errors import refusal
from calculations.spans import Span
from calculations.timeline import Stint
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.monitoring.models import Period
from compliance.monitoring.periods import going_on, save_period
from compliance.monitoring.queries import current
from compliance.monitoring.running_time import operations_of
from compliance.monitoring.typed_spans import Typing, check_times

CHANGES = {"start": "Started", "stop": "Stopped", "bypass": "Bypass opened", "bypass_end": "Bypass closed"}
_ENDS = {"start": "stopped", "stop": "running", "bypass_end": "bypass"}
_SECOND, _DAY = timedelta(seconds=1), timedelta(days=1)
# No weekly schedule has a longer stretch that ends at all.
_WEEK = timedelta(days=8)


def record_change(typing: Typing, source: str, change: str, at: datetime) -> None:
    facility = typing.facility
    with audit.writing(facility, typing.by):
        if typing.stored(Period, source=source):
            return
        check_times(plant_of(facility), at, None)
        ended = list(going_on(facility, at).filter(source=source, state=_ENDS.get(change, "")))
        for old in ended:
            period = replace(old.record, end=max(at, old.start + _SECOND))
            save_period(typing, period, old, at)
        if new := _begun(typing, source, change, at, has_ended_one=bool(ended)):
            save_period(typing, new)
        elif not ended:
            state = {"start": "running", "stop": "stopped", "bypass_end": "not bypassed"}[change]
            raise refusal(f"{source} is already on record as {state} then.", "Check the time.", field="change")


def _begun(typing: Typing, source: str, change: str, at: datetime, *, has_ended_one: bool) -> records.Period | None:
    if change == "bypass_end":
        return None
    if change == "bypass":
        return records.Period(source, "bypass", at, _next_start(typing, source, at, "bypass"))
    stint = _stint_at(typing, source, at + _SECOND)
    if change == "start":
        if stint and (has_ended_one or not stint.is_assumed):
            return None
        if stint and stint.basis == "always":
            # A first running period would leave all the time before it unjudged.
            remedy = "Record its stop first, or enter its periods under Running time."
            raise refusal(f"{source} is taken to run always, so it counts as running already.", remedy, field="change")
        return records.Period(source, "running", at, _next_start(typing, source, at, "running"))
    if stint is None:
        return None
    ends = _next_start(typing, source, at, "running", "stopped"), _longest_stop(stint, at)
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
