"""Running time by the records that are held, and what a change of periods would take out of it."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import polars as pl

from calculations import records
from calculations.numbers import brief
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.reach import READINGS_BEYOND
from calculations.records import Records
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span, Spans
from compliance.accounts.models import Facility
from compliance.monitoring.logs import StoredSeries
from compliance.monitoring.models import InvalidSpan, Period
from compliance.monitoring.queries import current

Periods = Sequence[records.Period]


def operations_of(facility: Facility, plant: Plant, now: datetime, since: datetime = DAWN_OF_TIME) -> Operations:
    """With only the records that running time depends on, from `since` on."""
    records = Records(
        periods=[row.record for row in current(Period, facility)],
        invalid=[row.record for row in current(InvalidSpan, facility)],
        series=dict(_signal_readings(facility, plant, Span(since, END_OF_TIME))),
    )
    return Operations(plant, records, now)


def _signal_readings(facility: Facility, plant: Plant, span: Span) -> Iterator[tuple[str, pl.DataFrame]]:
    for name in plant.signals:
        if (stored := StoredSeries(facility, name, plant.series_units[name])).last:
            yield name, stored.around(span, READINGS_BEYOND, Spans())


def periods_with(facility: Facility, unsaved: Sequence[Period] = ()) -> Periods:
    """Those that would count once these are saved."""
    replaced = {row.supersedes_id for row in unsaved}
    return [row.record for row in (*current(Period, facility), *unsaved) if row.id not in replaced and not row.is_void]


def lost_running(facility: Facility, plant: Plant, before: Periods, after: Periods, now: datetime) -> dict[str, Spans]:
    """By source, the time before `now` that is judged with the one set of periods and not with the other."""
    changed = [period for period in set(before) ^ set(after) if period.state != "bypass"]
    if not changed:
        return {}
    operations, lost = operations_of(facility, plant, now, min(period.start for period in changed)), {}
    for source in sorted({period.source for period in changed} & plant.sources.keys()):
        timeline = operations.timeline(source)
        if time := timeline.with_periods(before).running - timeline.with_periods(after).running:
            lost[source] = time
    return lost


def stopped_running(facility: Facility, plant: Plant, before: Periods, after: Periods, now: datetime) -> list[str]:
    """A sentence for each source that new stops take running time from, whatever showed it to run."""
    new = set(after) - set(before)
    if not (stops := {period for period in new if period.state == "stopped"}):
        return []
    taken = lost_running(facility, plant, [period for period in after if period not in stops], after, now)
    said = []
    for source, lost in lost_running(facility, plant, before, after, now).items():
        runs = (period.start for period in new if (period.source, period.state) == (source, "running"))
        # A stop between a log's runs only repeats what they say. One ahead of them stands in for the earlier runs.
        ahead = lost.within(Span(DAWN_OF_TIME, min(runs, default=END_OF_TIME)))
        stopped = Spans(Span(stop.start, stop.end or END_OF_TIME) for stop in stops if stop.source == source)
        if time := ((lost & taken.get(source, Spans())) | ahead) & stopped:
            said.append(
                f"This takes {brief(time.hours, 4)} hr out of {source}'s running time, with any deviation in it."
            )
    return said


def lost_words(plant: Plant, lost: dict[str, Spans]) -> Iterator[str]:
    for source, time in lost.items():
        spans, label = list(time), plant.clock.label
        yield (
            f"{brief(time.hours, 4)} hr of {source}'s running time, from {label(spans[0].start)} to "
            f"{label(spans[-1].end)}, is no longer judged without it."
        )
