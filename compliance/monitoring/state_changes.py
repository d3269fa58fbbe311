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
from compliance.monitoring.running_time import operations_of
from compliance.monitoring.typed_spans import Typing, check_times

CHANGES = {"start": "Started", "stop": "Stopped", "bypass": "Bypass opened", "bypass_end": "Bypass closed"}
_ENDS = {"start": "stopped", "stop": "running", "bypass_end": "bypass"}
_SECOND = timedelta(seconds=1)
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
    if change in ("bypass", "bypass_end"):
        return records.Period(source, "bypass", at, None) if change == "bypass" else None
    stint = _stint_at(typing, source, at + _SECOND)
    if change == "start":
        is_known = stint is not None and (has_ended_one or not stint.is_assumed)
        return None if is_known else records.Period(source, "running", at, None)
    if stint is None:
        return None
    # Otherwise one forgotten start would leave every later shift unjudged.
    shift = next(iter(stint.time.within(Span(at + _SECOND, at + _WEEK))))
    return records.Period(
        source, "stopped", at, shift.end if stint.basis == "schedule" and shift.end < at + _WEEK else None
    )


def _stint_at(typing: Typing, source: str, at: datetime) -> Stint | None:
    operations = operations_of(typing.facility, plant_of(typing.facility), at + _WEEK, at)
    return next((stint for stint in operations.timeline(source).stints if stint.time.holds(at)), None)
