"""Running, stopped and bypass periods that a person types, corrects or takes back."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from calculations import records
from calculations.clock import Month
from calculations.errors import Problem, quoted, raise_any, refusal
from calculations.plant import Plant
from calculations.spans import END_OF_TIME, Span, Spans
from calculations.timeline import without_periods
from calculations.trace import listing
from compliance.accounts.models import Facility
from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.monitoring.inspections import CLOCK_SLACK
from compliance.monitoring.models import Period, Quantity, ReadingBlock
from compliance.monitoring.queries import current
from compliance.monitoring.running_time import lost_running, stopped_running
from compliance.monitoring.typed_spans import Typing, check_times, span_words

_SECOND = timedelta(seconds=1)
_RUNS = ("running", *records.EXCLUDABLE)
# The states that a new one ends, if they are going on.
_ENDED_BY: dict[str, tuple[str, ...]] = {
    "running": ("stopped", *records.EXCLUDABLE),
    "stopped": records.EXCLUDABLE,
    "startup": ("stopped", "shutdown"),
    "shutdown": ("startup",),
}


def save_period(
    typing: Typing, period: records.Period, old: Period | None = None, now: datetime | None = None
) -> Period:
    """A new period, or the correction of an `old` one."""
    facility, columns = typing.facility, _columns(period)
    with audit.writing(facility, typing.by) as log:
        if done := typing.stored(Period, **columns, supersedes=old, is_void=False):
            return done
        plant = plant_of(facility)
        if period.source not in plant.sources:
            message = f"The facility has no source {quoted(period.source)}."
            raise refusal(message, "Choose from the list.", field="source")
        check_times(plant, period.start, period.end, may_be_planned=period.state == "stopped")
        if old:
            typing.check_is_current(old, "this period")
            if old.record == period:
                raise refusal("Nothing is changed.", "Change a value, or cancel.")
            typing.need_reason("This replaces a saved period.")
        held = list(current(Period, facility).filter(source=period.source))
        on_record, others = [row.record for row in held], [row.record for row in held if row != old]
        _check_against(plant, period, others)
        for warning in stopped_running(facility, plant, on_record, [*others, period], now or _now()):
            typing.need_reason(warning)
        if period.start < (now or _now()) - CLOCK_SLACK and (excused := _excused_monitors(plant, period)):
            typing.need_reason(
                f"This takes past time out of what {listing(excused)} is judged on, with any deviation in it."
            )
        if old:
            raise_any(abandoned_months(facility, plant, on_record, [*others, period]))
        raise_any(forgotten_running(facility, plant, [period], on_record))
        for warning in unjudged_readings(facility, plant, [period], on_record):
            typing.need_reason(warning)
        typing.need_reason_if_closed(plant.clock, period.start, period.end)
        words = _words(plant, period)
        summary = f"Corrected {_words(plant, old.record)} → {words}" if old else f"Recorded {words}"
        action = "period.corrected" if old else "period.entered"
        return typing.store(log, Period(**columns, supersedes=old), action, summary)


def start_now(typing: Typing, source: str, state: records.State) -> Period:
    """A start also ends a stop, which would outrank it. Normal running or a stop ends a startup and the like."""
    with audit.writing(typing.facility, typing.by):
        if done := typing.stored(Period, source=source, state=state, end=None):
            return done
        going = list(going_on(typing.facility, _now()).filter(source=source))
        ended = typing.stored(Period, source=source, end__isnull=False)
        for row in (row for row in going if row.state in _ENDED_BY.get(state, ())):
            ended = end_now(typing, row)
        resumed = next((row for row in going if row.state == state), None)
        if ended and resumed:
            return resumed
        now = _now()
        return save_period(typing, records.Period(source, state, now, None), now=now)


def end_now(typing: Typing, old: Period) -> Period:
    with audit.writing(typing.facility, typing.by) as log:
        if done := typing.stored(Period, supersedes=old, is_void=False):
            return done
        typing.check_is_current(old, "this period")
        if not going_on(typing.facility, _now()).filter(id=old.id).exists():
            raise refusal("That period is not going on now.", "To change its times, correct it.")
        period = replace(old.record, end=max(_now(), old.start + _SECOND))
        summary = f"Ended {_words(plant_of(typing.facility), period)}"
        return typing.store(log, Period(**_columns(period), supersedes=old), "period.ended", summary)


def take_back_period(typing: Typing, old: Period) -> Period:
    with audit.writing(typing.facility, typing.by) as log:
        if done := typing.stored(Period, supersedes=old, is_void=True):
            return done
        typing.check_is_current(old, "this period")
        plant, held = plant_of(typing.facility), current(Period, typing.facility).filter(source=old.source)
        others = [row.record for row in held if row != old]
        raise_any(abandoned_months(typing.facility, plant, [*others, old.record], others))
        typing.need_reason("This takes back a saved period.")
        void = Period(**_columns(old.record), supersedes=old, is_void=True)
        return typing.store(log, void, "period.taken_back", f"Took back {_words(plant, old.record)}")


def going_on(facility: Facility, instant: datetime) -> QuerySet[Period]:
    return current(Period, facility).filter(Q(end=None) | Q(end__gt=instant), start__lte=instant)


def forgotten_running(
    facility: Facility, plant: Plant, given: Sequence[records.Period], held: Sequence[records.Period]
) -> Iterator[Problem]:
    """A source is taken to run always until its first running period, which would undo all earlier findings."""
    for period, lost in _firsts(plant, given, held):
        month = plant.clock.month_of(period.start)
        if first := first_month_with_records(facility, plant, period.source, lost, before=month):
            message = f"This is {period.source}'s first running period, but it has records before {month.name}."
            where = "to the file" if period.origin.file else f"first, from {first.name} on"
            remedy = f"Add its earlier running periods {where}. Otherwise it would count as never having run."
            yield Problem(message, remedy, period.origin.file, period.origin.row)


def abandoned_months(
    facility: Facility, plant: Plant, before: Sequence[records.Period], after: Sequence[records.Period]
) -> Iterator[Problem]:
    """Without its earliest running periods, a source would not have run until the first that is left."""
    lost = lost_running(facility, plant, before, after, _now())
    for period, idle in _firsts(plant, [period for period in after if period.source in lost], []):
        source, month = period.source, plant.clock.month_of(period.start)
        if first := first_month_with_records(facility, plant, source, idle & lost[source], before=month):
            yield Problem(
                f"{source} has records for {first.name}, but would then count as not having run before {month.name}.",
                f"First enter or upload its true running or stopped periods from {first.name} on.",
            )


def unjudged_readings(
    facility: Facility, plant: Plant, given: Sequence[records.Period], held: Sequence[records.Period]
) -> Iterator[str]:
    """A warning for each first running period that may come after readings of its own month."""
    clock = plant.clock
    for period, lost in _firsts(plant, given, held):
        month, day = clock.month_of(period.start), clock.day_of(period.start)
        earlier = Span(clock.start_of(max(month.first_day, plant.records_from)), clock.start_of(day))
        if lost.within(earlier) and _blocks(facility, plant, period.source).filter(month=month.first_day).exists():
            yield (
                f"This is {period.source}'s first running period, so its earlier readings in {month.name} "
                "would no longer be judged."
            )


def first_month_with_records(
    facility: Facility, plant: Plant, source: str, during: Spans, *, before: Month
) -> Month | None:
    """The first in which usage shows that the source ran, or readings do if it has no usage on record."""
    used = current(Quantity, facility).filter(source=source, month__lt=before.first_day)
    days = [row.month for row in used if row.record.amount.value]
    if not used:
        days = [block.month for block in _blocks(facility, plant, source).filter(month__lt=before.first_day)]
    return min((month for month in map(Month.of, days) if during.within(plant.clock.month(month))), default=None)


def _blocks(facility: Facility, plant: Plant, source: str) -> QuerySet[ReadingBlock]:
    watched = (source, *plant.sources[source].controls)
    monitors = [name for name, versions in plant.monitors.items() if versions[-1].device in watched]
    return ReadingBlock.objects.filter(facility=facility, series__in=monitors).defer("parquet")


def _firsts(
    plant: Plant, given: Sequence[records.Period], held: Sequence[records.Period]
) -> Iterator[tuple[records.Period, Spans]]:
    """Each running period that ends a stretch of running always, with the time before it that would not have run."""
    for source in dict.fromkeys(period.source for period in given):
        own = [period for period in given if period.source == source]
        stops = _time_in((period for period in (*held, *own) if period.source == source), "stopped")
        for span in without_periods(plant, source, held):
            runs = (period for period in own if period.state == "running" and span.start <= period.start < span.end)
            if first := min(runs, key=lambda period: period.start, default=None):
                yield first, Spans([Span(span.start, first.start)]) - stops


def _excused_monitors(plant: Plant, period: records.Period) -> list[str]:
    watched = (period.source, *plant.sources[period.source].controls)
    monitors = (monitor for versions in plant.monitors.values() for monitor in versions)
    return list(dict.fromkeys(m.id for m in monitors if m.device in watched and period.state in m.excluding))


def _check_against(plant: Plant, period: records.Period, others: Sequence[records.Period]) -> None:
    time, source = _time_in([period], period.state), period.source
    for other in (other for other in others if other.state == period.state):
        if not time - _time_in([other], other.state) or not (period.end or other.end):
            raise refusal(f"This is already on record: {_words(plant, other)}.", "Correct that period instead.")
    if period.state in _RUNS and not time - _time_in(others, "stopped"):
        message = f"{source} is recorded as stopped for all of that time, and a stop outranks a run."
        raise refusal(message, "End or correct the stop first.")


def _time_in(periods: Iterable[records.Period], state: str) -> Spans:
    return Spans(Span(period.start, period.end or END_OF_TIME) for period in periods if period.state == state)


def _columns(period: records.Period) -> dict[str, object]:
    return {"source": period.source, "state": period.state, "start": period.start, "end": period.end}


def _words(plant: Plant, period: records.Period) -> str:
    return f"{period.source} {period.state} {span_words(plant.clock, period.start, period.end)}"


def _now() -> datetime:
    return timezone.now().replace(microsecond=0)
