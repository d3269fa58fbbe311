"""Whether the records that a facility holds still fit its set-up after a change."""

from collections.abc import Iterator

from django.utils import timezone

from calculations.checks import check_quantity
from calculations.errors import InputError, Problem, raise_any
from calculations.methods.choice import pollutants_of
from calculations.plant import Plant
from calculations.spans import END_OF_TIME, Span, Spans
from calculations.timeline import left_to_periods, without_periods
from calculations.units import parse_unit
from compliance.accounts.models import Facility
from compliance.monitoring.models import InvalidSpan, Period, Quantity, ReadingBlock
from compliance.monitoring.periods import first_month_with_records
from compliance.monitoring.queries import current

_KEEP = "Keep it as it is. To retire it, give it a last day."


def check_records_fit(facility: Facility, before: Plant, after: Plant) -> None:
    raise_any(_problems(facility, before, after))


def _problems(facility: Facility, before: Plant, after: Plant) -> Iterator[Problem]:
    periods = current(Period, facility)
    series = set(ReadingBlock.objects.filter(facility=facility).values_list("series", "unit"))
    if before.clock != after.clock and (series or periods.exists() or current(InvalidSpan, facility).exists()):
        message = "Readings and periods were read by the present time zone, and would shift."
        yield Problem(message, "Keep the zone, or load the facility anew.", field="timezone")
    for source in sorted(set(periods.values_list("source", flat=True)) - set(after.sources)):
        yield Problem(f"{source} has running or bypass periods on record.", _KEEP)
    yield from _lost_running(facility, before, after)
    for name, unit in sorted(series):
        if name in before.series_units and name not in after.series_units:
            yield Problem(f"{name} has readings on record.", _KEEP)
        elif name in after.series_units and not parse_unit(unit).converts_to(after.series_units[name]):
            yield Problem(f"{name} has readings in {unit or 'no unit'}.", "Keep a unit of that kind.", field="unit")
    quantities = [row.record for row in current(Quantity, facility)]
    for source, item in sorted({(quantity.source, quantity.item) for quantity in quantities if quantity.amount.value}):
        if source in after.sources and pollutants_of(before, source, item) and not _is_counted(after, source, item):
            yield Problem(f"{source} has usage of {item} on record, which would then count for nothing.", _KEEP)
    for quantity in quantities:
        try:
            check_quantity(after, quantity)
        except InputError as error:
            what = f"{quantity.source} has {quantity.amount} of {quantity.item} on record for {quantity.month.name}"
            yield Problem(f"{what}, which would no longer fit. {error.problems[0].message}", error.problems[0].remedy)
            return


def _lost_running(facility: Facility, before: Plant, after: Plant) -> Iterator[Problem]:
    """Without its schedule, a source with a few hours of overtime on record would have run in those hours only."""
    for source in sorted(before.sources.keys() & after.sources.keys()):
        if not (freed := left_to_periods(after, source) - left_to_periods(before, source)):
            continue
        held = [row.record for row in current(Period, facility).filter(source=source)]
        told = Spans(after.clock.month(after.clock.month_of(p.start)) for p in held if p.state == "running")
        told |= (Span(p.start, p.end or END_OF_TIME) for p in held if p.state != "bypass")
        lost = freed - without_periods(after, source, held) - told
        following = after.clock.month_of(timezone.now()) + 1
        if month := first_month_with_records(facility, after, source, lost, before=following):
            message = f"{source} has records for {month.name}, but would then count as not having run in it."
            yield Problem(message, "Enter that month's running periods first, or keep this for those dates.")


def _is_counted(plant: Plant, source: str, item: str) -> bool:
    is_measured = plant.sources[source].cem or source in plant.tabled
    return bool(is_measured or plant.is_in_an_equation(source, item) or pollutants_of(plant, source, item))
