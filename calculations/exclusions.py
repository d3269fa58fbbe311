"""Doubts about the time that a monitor's limit leaves out. Too much of it would make any record look good."""

from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from calculations import series
from calculations.monitoring import MonitorLog
from calculations.numbers import brief
from calculations.spans import END_OF_TIME, Span
from calculations.trace import listing

# Shares of the running time. Above the first there is a caution, and above the second the limit is not shown as met.
NOTABLE_SHARE = Decimal("0.1")
LARGEST_SHARE = Decimal("0.5")


def excluded_states(log: MonitorLog) -> list[str]:
    return list(dict.fromkeys(state for duty in log.duties for state in duty.monitor.excluding))


def _read_only_while_excluded(log: MonitorLog, span: Span) -> list[str]:
    """Days on which a reading in a startup avoids a gap, and leaves normal running without one."""
    normal, clock = (log.running - log.excluded).within(span), log.operations.clock
    excused, counted = (series.while_running(log.readings, time)["time"] for time in (log.excluded, normal))
    days = (Span(start, end) for start, end, _ in series.day_starts(excused, clock).iter_rows())
    return [
        str(clock.day_of(day.start))
        for day in days
        if day.end <= span.end and normal.within(day).hours > 1 and _has(excused, day) and not _has(counted, day)
    ]


def _has(times: pl.Series, span: Span) -> bool:
    return not series.between(times.to_frame(), span).is_empty()


def exclusion_doubts(log: MonitorLog, span: Span, share: Decimal) -> Iterator[str]:
    if not (excluded := log.excluded.within(span)):
        return
    operations, states = log.operations, excluded_states(log)
    clock = operations.clock
    for source in operations.served_by(log.monitor.device):
        for period in operations.timeline(source).periods:
            if period.state in states and not period.end and excluded.within(Span(period.start, END_OF_TIME)):
                yield (
                    f"The {period.state} of {source} from {clock.label(period.start)} has no end, so {log.name} "
                    "has not been judged since. End the period under Running time"
                )
    if days := _read_only_while_excluded(log, span):
        yield f"{log.name} was read only in excluded time on {listing(days, 3)}, so the rest is not judged"
    # The month in progress may have just begun with a startup, so it is weighed together with the one before.
    for month in operations.recorded_months:
        own, name = clock.month(month), month.name
        if not operations.has_ended(month):
            own, name = Span(clock.month(month - 1).start, own.end), f"{(month - 1).name} and {name}"
        hours, running = excluded.within(own).hours, log.running.within(own).within(span).hours
        if hours > share * running and excluded.within(clock.month(month)):
            yield (
                f"{log.name} is not judged for {brief(hours, 4)} of {brief(running, 4)} running hours in {name}, "
                f"which are recorded as {listing(states).replace(' and ', ' or ')}. Check those periods"
            )
