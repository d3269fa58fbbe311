"""The units that operated, with what they used."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from calculations.availability import length_of
from calculations.clock import Month
from calculations.fittings import controls_during
from calculations.numbers import brief
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.records import OPERATING_TIME, cem_series
from calculations.series import between
from calculations.spans import MICROSECOND, Spans
from calculations.units import Amount
from compliance.facilities.queries import plant_of
from compliance.monitoring.models import Period, Quantity
from compliance.monitoring.queries import current
from compliance.reports.models import Report
from compliance.reports.parts.monitors import hours
from compliance.reports.periods import reporting_span


def quantities_in(report: Report) -> list[Quantity]:
    """In the month that an interim report cuts, only those of its days. A permit's last month counts whole."""
    clock = report.facility.clock
    first, last = clock.day_of(report.start), clock.day_of(report.end - MICROSECOND)
    rows = current(Quantity, report.facility).filter(month__range=(first.replace(day=1), last))
    is_cut = (
        Month.of(last).last_day != last and report.end < reporting_span(plant_of(report.facility), report.period).end
    )
    return [row for row in rows if not is_cut or row.month < last.replace(day=1) or (row.day and row.day <= last)]


def throughput(rows: Iterable[Quantity], *, with_source: bool = False) -> list[str]:
    sums: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for row in rows:
        what = f"{row.source} " * with_source + row.item + f" ({row.fate})" * bool(row.fate)
        sums[what, row.unit] += Decimal(row.amount)
    return [f"{what}: {brief(amount, 15)} {unit}" for (what, unit), amount in sorted(sums.items()) if amount]


def used(report: Report) -> dict[str, list[str]]:
    return _by_source(quantities_in(report))


def _metered(operations: Operations, report: Report) -> list[Quantity]:
    """What meters give, as rows that are never saved."""
    months = [month for month in operations.recorded_months if operations.clock.month(month).overlaps(report.span)]
    found = (
        one for month in months for source in operations.plant.sources for one in operations.metered(source, month)
    )
    return [unsaved(row.source, row.item, row.amount) for one in found for row in one.rows]


def unsaved(source: str, item: str, amount: Amount) -> Quantity:
    return Quantity(source=source, item=item, amount=str(amount.value), unit=amount.unit.text)


def _by_source(rows: Iterable[Quantity]) -> dict[str, list[str]]:
    by_source = defaultdict(list)
    for row in rows:
        by_source[row.source].append(row)
    return {source: lines for source, rows in by_source.items() if (lines := throughput(rows))}


def recorded_time(report: Report) -> list[Any]:
    """The periods on record, cut to the report's, so that a change in running hours is noticed."""
    found = defaultdict(list)
    rows = current(Period, report.facility).filter(start__lt=report.end).exclude(end__lte=report.start)
    for source, state, start, end in rows.values_list("source", "state", "start", "end"):
        found[source, state].append(report.span._replace(start=start, end=end or report.end))
    return sorted((key, list(Spans(spans).within(report.span))) for key, spans in found.items())


def units(report: Report, plant: Plant, operations: Operations, uses: dict[str, list[str]]) -> list[dict[str, Any]]:
    found = []
    if metered := _metered(operations, report):
        uses = _by_source([*quantities_in(report), *metered])
    for source in plant.sources.values():
        if source.id not in uses and not (operations.has(source.id) and plant.in_service(source).within(report.span)):
            continue
        known = operations.known_running(source.id).within(report.span)
        is_known = not operations.running(source.id).within(report.span) - known
        clocked = between(operations.readings(cem_series(source.id, OPERATING_TIME)), report.span)["value"]
        has_run = bool(known) or source.id in uses or bool(clocked.sum())
        found.append(
            {
                "id": source.id,
                "name": source.name or "",
                "controls": [name + source.dates_words(name) for name in controls_during(plant, source, report.span)],
                "operated": "Yes" if has_run else "No" if is_known else "None on record",
                "hours": hours(length_of(known)) if is_known or known else None,
                "is_whole": is_known,
                "throughput": uses.get(source.id, []),
                "exemption": str(source.exemption or ""),
            }
        )
    return found
