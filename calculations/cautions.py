"""What the results cannot show: records and set-up that count for nothing, so that a total may be too low."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from itertools import product

from calculations.caps import all_limits
from calculations.conversion import converted
from calculations.errors import InputError
from calculations.exclusions import NOTABLE_SHARE, exclusion_doubts
from calculations.findings import Result
from calculations.measures import Coverage
from calculations.monitoring import MonitorLog
from calculations.numbers import brief, settled
from calculations.omissions import Omissions
from calculations.operations import Operations
from calculations.oversight import unchosen, unmonitored
from calculations.plant import Plant
from calculations.pollutants import pollutant
from calculations.records import Quantity
from calculations.spans import DAWN_OF_TIME, Span
from calculations.totals import Totals
from calculations.trace import listing
from calculations.units import Amount, Unit

# A long weekend.
LONGEST_BREAK = timedelta(days=4)


def cautions(
    totals: Totals, logs: Mapping[str, MonitorLog], results: Iterable[Result] = (), coverage: Iterable[Coverage] = ()
) -> list[str]:
    operations = totals.operations
    if not operations.recorded_months:
        return [f"Nothing is judged yet: the records begin on {operations.plant.records_from}."]
    found = [*_coverage(operations), *_limits(totals.plant), *_sources(totals), *_monitors(operations, logs)]
    found += [*_uncounted(operations), *_unmatched(operations), *_asked_by_packs(totals, logs), *_unused(totals.plant)]
    found += [*_timekeeping(operations), *_overruled_meters(operations)]
    found += [f"{lack}." for covered in coverage if operations.has_ended(covered.month) for lack in covered.lacks]
    return list(dict.fromkeys([*found, *(flag for result in results if result.limits for flag in result.cautions)]))


def _limits(plant: Plant) -> Iterator[str]:
    limits = [limit for _, limit in all_limits(plant)]
    limited = {plant.result_name(limit.result) for limit in limits}
    limited |= {name for pack in plant.packs for name in pack.behind(*limited)}
    if free := [name for name, variable in plant.result_variables.items() if variable.adds_up and name not in limited]:
        yield f"No limit is set for {listing(free)}, so its totals are not judged. Add the permit's under limits."
    elif not limits and not any(pack.reduction for pack in plant.packs):
        yield "No limit is set, so no total is judged. Add the permit's under limits."


def _asked_by_packs(totals: Totals, logs: Mapping[str, MonitorLog]) -> Iterator[str]:
    for pack in totals.plant.packs:
        yield from (f"{lack}." for lack in unmonitored(totals.operations, logs, pack, totals.operations.judged))
        for condition in (condition for condition in pack.conditions if condition.needs == "organics_choice"):
            yield from (f"{lack}." for lack in unchosen(totals, Omissions(totals), condition.id))


def _unused(plant: Plant) -> Iterator[str]:
    """Set-up that no permit here gives any effect."""
    controls = [pack.control for pack in plant.packs if pack.control]
    for source in plant.sources.values():
        if source.exemption and not any(pack.exemptions for pack in plant.packs):
            yield f"{source.id} counts in the totals, since no permit here lists exempt units."
    for name, device in plant.devices.items():
        if device.guaranteed and not any(c.guaranteed and device.type in c.guaranteed.device_types for c in controls):
            yield f"The guarantee of {name} earns nothing, since no permit here credits one for its type."
        if any(c.tested and device.type in c.tested.device_types for c in controls):
            for test in (test for test in plant.tests[name] if test.approved and not test.temperature):
                yield f"The test of {name} on {test.date} has no temperature, so it earns no extra credit."


def _coverage(operations: Operations) -> Iterator[str]:
    covered = list(operations.plant.covered)
    for span, following in zip(covered, [*covered[1:], None], strict=True):
        if span.end < operations.as_of:
            until = f" until {operations.clock.day_of(following.start)}" if following else ""
            yield f"No permit is in force from {operations.clock.day_of(span.end)}{until}, so that time is not judged."


def _sources(totals: Totals) -> Iterator[str]:
    plant = totals.plant
    declared = {source.id for pack in plant.packs for source in pack.sources}
    if silent := [
        e.source.id
        for e in totals.sources
        if not e.pollutants and e.source.id not in declared and not e.source.exemption
    ]:
        yield (
            f"No total includes {listing(silent)}. "
            "A source counts once it has a factor, a CEM, or usage of a material with a content."
        )
    if unlisted := [name for name in plant.pollutants if not pollutant(name).listed]:
        yield (
            f"The HAP total leaves out {listing(unlisted)}, not being on the list by that name. "
            "For a member of a listed group, such as lead compounds, name the group."
        )


def _monitors(operations: Operations, logs: Mapping[str, MonitorLog]) -> Iterator[str]:
    plant, whole = operations.plant, Span(DAWN_OF_TIME, operations.as_of)
    for name, log in logs.items():
        device = log.monitor.device
        if not operations.served_by(device):
            yield f"{name} is not judged, because no source lists {device} among its controls."
            continue
        watched = log.running - log.during(lambda duty: duty.is_laboratory or plant.only_feeds(duty.monitor))
        if watched - log.during(lambda duty: duty.every):
            yield f"{name} has no frequency for some or all of the running time, so gaps in it go unnoticed."
        if watched - log.during(lambda duty: duty.has_range):
            yield f"{name} has no range for some or all of the running time, so those readings are not judged."
        if hours := log.unaveraged.hours:
            yield f"{name} has no valid average for {brief(hours, 4)} running hours, which are not judged."
        if name in plant.formulas and name in operations.records.series:
            yield f"The readings logged for {name} are not judged, since it is worked out by its formula."
        yield from (f"{doubt}." for doubt in exclusion_doubts(log, whole, NOTABLE_SHARE))
        yield from _past_the_periods(operations, log)
    equipment = {log.monitor.device for log in logs.values()}
    for source in operations.plant.sources.values():
        if not equipment.intersection([*source.controls, source.id]):
            continue
        idle = [
            month.name
            for month in operations.recorded_months
            if any(row.amount.value and not row.fate for row in operations.quantities(source.id, month))
            and not operations.running(source.id).within(operations.clock.month(month))
        ]
        if idle:
            yield f"{source.id} has quantities but no running time in {listing(idle)}, so no reading is judged for it."


def _past_the_periods(operations: Operations, log: MonitorLog) -> Iterator[str]:
    """A log that goes on long after the last period suggests that the periods, not the plant, have stopped."""
    sources = operations.served_by(log.monitor.device)
    known = list(operations.any_running(sources) | (span for source in sources for span in operations.stopped(source)))
    if log.running and log.readings.height:
        last_read, until = log.readings["time"][-1], known[-1].end
        if last_read - until > LONGEST_BREAK and any(s.start <= last_read < s.end for s in operations.judged):
            yield (
                f"{log.name}'s readings after {operations.clock.day_of(until)} are not judged, because no later "
                f"running period is recorded for {listing(sources)}. Add the periods, whether running or stopped."
            )


def _timekeeping(operations: Operations) -> Iterator[str]:
    whole = Span(DAWN_OF_TIME, operations.as_of)
    for name in operations.plant.sources:
        timeline = operations.timeline(name)
        if not (timeline.schedules or timeline.signals or timeline.bypass_signals):
            continue
        doubts = timeline.unknowns(whole) if timeline.is_told else []
        yield from (f"{doubt}." for doubt in (*doubts, *timeline.bypass_unknowns(whole)))
        if hours := timeline.overruled_stops.hours:
            yield (
                f"{name} is recorded as stopped for {brief(hours, 4)} hr in which a signal shows it running, and "
                "counts as running. Correct the period, or mark the signal invalid."
            )
        if hours := timeline.uncounted_bypass.hours:
            yield f"{name} is open to its bypass for {brief(hours, 4)} hr outside its running time, which do not count."
        for period in (period for period in timeline.periods if period.state == "stopped" and not period.end):
            if timeline.schedules and operations.as_of - period.start > LONGEST_BREAK:
                since = operations.clock.day_of(period.start)
                yield f"{name} has been stopped since {since}, whatever its schedule says. End the period if it runs."


def _overruled_meters(operations: Operations) -> Iterator[str]:
    plant = operations.plant
    for source, month in product(plant.sources if plant.meters else (), operations.recorded_months):
        for found in (found for found in operations.on_the_meters(source, month) if found.rows):
            if not (typed := operations.typed_instead(source, month, found.item)):
                continue
            unit = found.rows[0].amount.unit
            try:
                shown, entered = (_total(plant, rows, unit) for rows in (found.rows, typed))
            except InputError:
                yield f"The typed {found.item} at {source} for {month.name} counts in place of its meter's."
                continue
            if shown > entered:
                yield (
                    f"The meter shows {brief(shown)} {unit} of {found.item} at {source} in {month.name}, more than "
                    f"the {brief(entered)} {unit} typed, which count. Correct or take back the typed quantity."
                )


def _total(plant: Plant, rows: list[Quantity], unit: Unit) -> Decimal:
    base = Decimal(0)
    for row in rows:
        material = plant.material_for(row.item, row.month, row.day)
        base += converted(row.amount, unit.dimensions, material, item=row.item, purpose="its meter")[0]
    return settled(Amount.of_base(base, unit).value)


def _unmatched(operations: Operations) -> Iterator[str]:
    """Records that outlived a change of id in the set-up."""
    plant, records = operations.plant, operations.records
    if sources := sorted({period.source for period in records.periods} - plant.sources.keys()):
        yield f"The periods of {listing(sources)} are not judged: the set-up has no such source."
    if series := sorted(records.series.keys() - plant.series_units.keys()):
        yield f"The readings of {listing(series)} are not judged: the set-up has no such monitor or CEM."


def _uncounted(operations: Operations) -> Iterator[str]:
    judged = {month for month in operations.recorded_months if operations.plant.packs_for(month)}
    this_month = operations.clock.month_of(operations.as_of)
    outside = {q.month for q in operations.records.quantities if q.month < this_month} - judged
    if outside:
        months = listing(month.name for month in sorted(outside))
        yield f"Quantities for {months} are not counted: they precede the records, or no permit covers them."
