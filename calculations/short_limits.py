"""Limits on a day or a batch, and on the share of a month's emissions that escapes control."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

from calculations.clock import Month
from calculations.daily_figures import daily_measures
from calculations.emissions import SourceEmissions
from calculations.facility import Limit
from calculations.measures import Coverage, Measure, Rule, days_without_rows
from calculations.methods.choice import pollutants_of
from calculations.methods.coating import reductions
from calculations.methods.control import control_efficiency
from calculations.methods.credit import standing_credit
from calculations.methods.displacement import uses_equation
from calculations.methods.outside import left_to_equations
from calculations.monitoring import MonitorLog
from calculations.numbers import brief
from calculations.permits.tables import COUNTS
from calculations.records import Quantity
from calculations.spans import Span, Spans
from calculations.totals import Totals
from calculations.trace import MAY_BE_LOW, Figure, total
from calculations.units import HOURS, PERCENT, POUND, TON, Amount

SHORT_WINDOWS = ("day", "batch")


def short_measures(totals: Totals, logs: Mapping[str, MonitorLog]) -> Iterator[Measure | Coverage]:
    plant, grouped = totals.plant, defaultdict(list)
    for pack_id, limit in totals.limits:
        if limit.window in SHORT_WINDOWS:
            grouped[pack_id, limit.condition, plant.result_name(limit.result), limit.source, limit.window].append(limit)
    for (pack_id, _, name, _, _), versions in grouped.items():
        judge = _ShortLimit(totals, logs, pack_id, name, versions)
        for month in totals.operations.months_under(pack_id):
            yield from judge.in_month(month)
    yield from reductions(totals.operations)
    yield from _least_control(totals, logs)


class _ShortLimit:
    def __init__(
        self, totals: Totals, logs: Mapping[str, MonitorLog], pack_id: str | None, name: str, versions: list[Limit]
    ) -> None:
        self.logs = logs
        self.totals, self.operations, self.plant = totals, totals.operations, totals.plant
        self.pack_id, self.name, self.versions, self.first = pack_id, name, versions, versions[0]
        self.sources = [e for e in totals.sources if e.emits(name) and self.first.source in (None, e.source.id)]

    def in_month(self, month: Month) -> Iterator[Measure | Coverage]:
        days = [month.first_day + timedelta(days=n) for n in range(month.last_day.day)]
        limits = {day: found for day in days if (found := self._limit_on(day))}
        if not limits:
            return
        if self.name in self.plant.result_variables:
            yield from daily_measures(self.totals, self.logs, self._rule(month, limits[max(limits)][0]), month, limits)
            return
        sources = [e for e in self.sources if self.first.source or not self.plant.is_exempt(e.source.id, month)]
        lacks = [lack for emissions in sources for lack in self._lacks(emissions, month)]
        lacks += [] if self.sources else [f"No factor, content or CEM gives {self.name}"]
        lacks += left_to_equations(self.plant, self.name, month, (self.first.source,) if self.first.source else ())
        unjudged = [lack for emissions in sources for lack in self._unrecorded(emissions, month, limits)]
        yield Coverage(self._rule(month, limits[max(limits)][0]), month, (*lacks, *unjudged))
        figures = self._batches(sources, month) if self.first.window == "batch" else self._days(sources, month, days)
        for day, figure in figures.items():
            if found := limits.get(day or max(limits)):
                limit, doubts = found
                span = self.plant.clock.days(day, day) if day else self.plant.clock.month(month)
                name = f"{self.name} per batch" if limit.window == "batch" else self.name
                figure = replace(figure, lacks=(*figure.lacks, *lacks, *doubts))
                threshold = limit.threshold.to(figure.amount.unit).value
                yield Measure(self._rule(month, limit), name, str(day or month), span, figure, threshold)

    def _limit_on(self, day: date) -> tuple[Limit, tuple[str, ...]] | None:
        covered = self.plant.coverage[self.pack_id] if self.pack_id else self.plant.covered
        if not covered.within(self.plant.clock.days(day, day)) & self.operations.judged:
            return None
        return self.plant.limit_on(self.versions, day)

    def _rule(self, month: Month, limit: Limit) -> Rule:
        daily = f"The daily {self.plant.subject_words(self.name)}"
        what = f"The largest batch of {self.name}" if limit.window == "batch" else daily
        what += f" from {limit.source}" if limit.source else ""
        permit = self.pack_id or self.plant.packs_for(month)[-1].id
        return Rule(permit, limit.condition, self.name, limit.source, limit.window, what, limit.comparison)

    def _rows(self, emissions: SourceEmissions, month: Month) -> list[Quantity]:
        return self.operations.quantities(emissions.source.id, month)

    def _lacks(self, emissions: SourceEmissions, month: Month) -> Iterator[str]:
        source, rows, daily = emissions.source.id, self._rows(emissions, month), self.first.window == "day"
        if daily and self.name in emissions.cems:
            return
        if not rows and self.operations.in_service(source, month):
            yield f"{source} has no quantity for {month.name}"
        undated = [row for row in rows if not row.day and not row.fate and row.amount.value]
        if undated and not (emissions.tabled and not daily):
            figure = emissions.from_rows(self.name, month, undated)
            if figure.amount.value or figure.missing:
                yield f"{source} has quantities without a day in {month.name}, for a limit per {self.first.window}"

    def _unrecorded(self, emissions: SourceEmissions, month: Month, limited: Container[date]) -> list[str]:
        if self.first.window != "day" or self.name in emissions.cems:
            return []
        source = emissions.source.id
        rows = [row for row in self._rows(emissions, month) if self._gives_it(emissions, row)]
        days = self.operations.unrecorded_days(source, month, rows)
        return days_without_rows(source, [day for day in days if day in limited])

    def _gives_it(self, emissions: SourceEmissions, row: Quantity) -> bool:
        """A month's row of some other item says nothing of a day's usage."""
        return bool(row.day or emissions.tabled) or self.name in pollutants_of(self.plant, row.source, row.item)

    def _days(self, sources: list[SourceEmissions], month: Month, days: list[date]) -> dict[date | None, Figure]:
        figures: dict[date | None, Figure] = {}
        for day in days:
            parts = []
            for emissions in sources:
                rows = [row for row in self._rows(emissions, month) if row.day == day]
                if rows or self.name in emissions.cems:
                    parts.append(emissions.from_rows(self.name, month, rows, day))
            if parts:
                figures[day] = total(f"{self.name} on {day}", TON, parts)
        return figures

    def _batches(self, sources: list[SourceEmissions], month: Month) -> dict[date | None, Figure]:
        batches: dict[date | None, list[Figure]] = defaultdict(list)
        for emissions in sources:
            for row in (row for row in self._rows(emissions, month) if self._is_a_batch(emissions, row)):
                figure = emissions.from_rows(self.name, month, [row], row.day, measured=False)
                counts = any(row.amount.unit.converts_to(unit) for unit in COUNTS.values() if unit != HOURS)
                pounds = figure.amount.base / (row.amount.base if counts else 1)
                equation = "the total / its count" if counts else ""
                batches[row.day].append(Figure(f"A batch at {row.source}", Amount(pounds, POUND), equation, (figure,)))
        return {
            day: Figure(
                f"Largest batch of {self.name}",
                Amount(max(p.amount.value for p in parts), POUND),
                "the largest of these",
                tuple(parts),
            )
            for day, parts in batches.items()
        }

    def _is_a_batch(self, emissions: SourceEmissions, row: Quantity) -> bool:
        if row.fate or not row.amount.value:
            return False
        if not emissions.tabled:
            return row.day is not None
        # Holding the table's maximum against itself would show nothing.
        return self.pack_id is None or uses_equation(emissions.tabled.table, emissions.tabled.row, row)


def _is_read(logs: Mapping[str, MonitorLog], device: str, running: Spans) -> bool:
    """A check made before a run counts for it."""
    watching = (log for log in logs.values() if log.monitor.device == device)
    span = Span(next(iter(running)).start - timedelta(days=1), list(running)[-1].end)
    return any(log.readings["time"].is_between(*span, closed="left").any() for log in watching)


def _unproven(logs: Mapping[str, MonitorLog], worked: Mapping[str, Spans], month: Month) -> Iterator[str]:
    for log in (log for log in logs.values() if log.monitor.device in worked):
        if hours := (worked[log.monitor.device] & (log.unaveraged | (gap for _, gap in log.gaps))).hours:
            yield (
                f"{log.monitor.device} is credited with control for {brief(hours, 4)} running hours in {month.name} "
                f"for which {log.name} lacks valid readings. {MAY_BE_LOW}"
            )


def _least_control(totals: Totals, logs: Mapping[str, MonitorLog]) -> Iterator[Measure | Coverage]:
    """Reported as what escapes, so that a higher value is the worse one, as with every other limit."""
    operations = totals.operations
    for pack, least in ((p, rule) for p in totals.plant.packs for rule in p.least_control):
        for source in filter(least.sources.fits, totals.plant.sources.values()):
            name, what = (
                f"{least.pollutant} not controlled",
                f"The share of {least.pollutant} from {source.id} that escaped control",
            )
            rule = Rule(pack.id, least.condition, name, source.id, "month", what, kind="efficiency")
            devices = (totals.plant.devices[device] for device in source.controls)
            credited = [d.id for d in devices if standing_credit(d, source, least.pollutant, pack.control)]
            for month in operations.months_under(pack.id):
                span, rows = operations.clock.month(month), operations.quantities(source.id, month)
                ran = operations.running(source.id).within(span)
                used = any(row.amount.value for row in rows)
                silent = not rows and not ran and operations.in_service(source.id, month)
                lacks = [f"{source.id} has no quantity for {month.name}"] if silent else []
                worked = {name: operations.running_through(source.id, name).within(span) for name in source.controls}
                unread = (device for device, time in worked.items() if time and not _is_read(logs, device, time))
                lacks += [f"No reading shows that {device} worked in {month.name}" for device in unread]
                yield Coverage(rule, month, tuple(lacks))
                if used or (ran and (not rows or ran - operations.timeline(source.id).assumed)):
                    efficiency = control_efficiency(operations, logs, source, least.pollutant, month)
                    notes = (f"Control must be at least {least.at_least}.", *filter(None, [least.reading]))
                    amount = Amount.of_base(1 - efficiency.amount.base, PERCENT)
                    figure = Figure(name, amount, "100 % − CE", (efficiency,), notes=notes, origin=least.condition)
                    figure = replace(figure, flags=tuple(_unproven(logs, {d: worked[d] for d in credited}, month)))
                    yield Measure(rule, name, str(month), span, figure, 100 - least.at_least.to(PERCENT).value)
