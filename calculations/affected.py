"""How far back new records can change a result."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from calculations.clock import Month
from calculations.facility import Monitor
from calculations.permits.format import MonitoringRule
from calculations.plant import Plant
from calculations.records import OPERATING_TIME, Quantity, Records
from calculations.schedules import Interval
from calculations.settings import AVERAGING_HOURS, STAMPS
from calculations.timeline import without_periods
from calculations.units import BTU


def first_affected_month(plant: Plant, records: Records, held: Records | None = None) -> Month | None:
    """The first month whose results these new records can change, or None if they can change none.

    A source's first running period, or its first use of a material, changes how all its months are read. `held`, the
    records from before, shows that a new record is not such a first; without it, that is assumed.
    """
    months = list(_months(plant, records, held or Records()))
    return max(min(months), plant.first_month) if months else None


def _months(plant: Plant, new: Records, held: Records) -> Iterator[Month]:
    used = set(map(_use, held.quantities))
    for row in new.quantities:
        yield row.month if _use(row) in used or _is_foreseen(plant, row) else plant.first_month
    untimed = {name: without_periods(plant, name, held.periods) for name in {p.source for p in new.periods}}
    for period in new.periods:
        source = plant.sources.get(period.source)
        if period.state == "running" and untimed[period.source].holds(period.start):
            yield plant.first_month
        elif source and source.cem:
            yield _for_a_cem(plant, period.start)
        else:
            yield _for_a_monitor(plant, period.start)
    starts = [(span.monitor, span.start) for span in new.invalid]
    for name, series in new.series.items():
        if name.endswith(OPERATING_TIME) and name not in held.series:
            yield plant.first_month
        starts += [(name, time) for time in series["time"].head(1)]
    for name, start in starts:
        if name in plant.meters:
            # The count since the reading before is shared out, however long ago that was.
            yield plant.first_month
        if name in plant.signals:
            # It moves running time, on which both monitors and CEMs depend.
            yield _for_a_monitor(plant, start)
        yield _for_a_monitor(plant, start) if name in plant.monitors else _for_a_cem(plant, start)


def _use(row: Quantity) -> tuple[str, str, bool]:
    """Heat in a source's records shows that it burns fuel."""
    return row.source, row.item, row.amount.unit.converts_to(BTU)


def _is_foreseen(plant: Plant, row: Quantity) -> bool:
    source = plant.sources.get(row.source)
    if source is None or row.item not in source.items or source.id in plant.tabled:
        return False
    return not row.amount.unit.converts_to(BTU)


def _for_a_cem(plant: Plant, start: datetime) -> Month:
    """Availability is the calendar year's, and a substitute may lean on the first hour of the next year."""
    return Month(plant.clock.month_of(start - timedelta(days=1)).year - 1, 1)


def _for_a_monitor(plant: Plant, start: datetime) -> Month:
    """A reading reaches back over its day, its averaging block and the interval before it."""
    # These depend on neighboring readings, however long ago those were taken.
    if any(setting.name in (STAMPS.name, AVERAGING_HOURS.name) for setting in plant.facility.settings):
        return plant.first_month
    rules = [rule for pack in plant.packs for rule in pack.monitoring.rules]
    duties: list[Monitor | MonitoringRule] = [*(m for versions in plant.monitors.values() for m in versions), *rules]
    intervals = [duty.every.length for duty in duties if isinstance(duty.every, Interval)]
    averages = [duty.average.length for duty in duties if duty.average]
    return plant.clock.month_of(start - max([*intervals, *averages], default=timedelta()) - timedelta(days=2))
