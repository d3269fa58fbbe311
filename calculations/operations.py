"""What a plant did up to an instant: its records, sorted for the calculations."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property

import polars as pl

from calculations.clock import FIRST_YEAR, Month
from calculations.derived import worked_out
from calculations.fields import Dated, in_force
from calculations.fittings import in_place, without_devices
from calculations.meters import Metered, MeterLog, metered
from calculations.plant import Plant
from calculations.records import (
    EPA_POLLUTANTS,
    OPERATING_TIME,
    SERIES_SCHEMA,
    Period,
    Quantity,
    Records,
    State,
    cem_series,
)
from calculations.schedules import Daily, Interval
from calculations.series import between, inside
from calculations.settings import STAMPS
from calculations.signals import SignalTerm, signal_term
from calculations.spans import DAWN_OF_TIME, HOUR, MICROSECOND, Span, Spans
from calculations.timeline import Timeline
from calculations.timetable import ScheduleTerm, schedule_terms


class Operations:
    def __init__(self, plant: Plant, records: Records, as_of: datetime) -> None:
        self.plant, self.clock, self.records, self.as_of = plant, plant.clock, records, as_of
        recorded = Span(self.clock.start_of(plant.records_from), as_of)
        self.judged = plant.covered.within(recorded)

        begun = list(plant.covered.within(Span(self.clock.start_of(plant.first_month.first_day), as_of)))
        self.months = list(plant.first_month.through(self.clock.month_of(begun[-1].end - MICROSECOND))) if begun else []
        self.recorded_months = [month for month in self.months if month >= Month.of(plant.records_from)]

        self.items: dict[str, set[str]] = defaultdict(set)
        self._quantities: dict[tuple[str, Month], list[Quantity]] = defaultdict(list)
        for row in sorted(
            records.quantities, key=lambda q: (q.day or q.month.first_day, q.item, q.fate, q.amount.base)
        ):
            self.items[row.source].add(row.item)
            if self.clock.start_of(row.day or row.month.first_day) < as_of:
                self._quantities[row.source, row.month].append(row)

        self._present = {source for source, _ in self._quantities} | {c.source for c in plant.facility.carried_in}
        self._present |= {source.id for source in plant.facility.sources}
        for *_, meter in plant.meters.values():
            self.items[meter.source].add(meter.item)
            self._present.add(meter.source)
        self._metered: dict[tuple[str, Month], list[Metered]] = {}

        self._periods: dict[str, list[Period]] = defaultdict(list)
        for period in records.periods:
            self._periods[period.source].append(period)
        self._timelines: dict[str, Timeline] = {}
        self._derived: dict[str, pl.DataFrame] = {}

    def has_ended(self, month: Month) -> bool:
        return self.clock.month(month).end <= self.as_of

    def months_under(self, pack_id: str | None) -> list[Month]:
        """The recorded months in which the pack, or any pack, is in force at some time."""
        covered = self.plant.coverage[pack_id] if pack_id else self.plant.covered
        return [month for month in self.recorded_months if covered.within(self.clock.month(month)) & self.judged]

    def has(self, source: str) -> bool:
        """Of the sources in a table of rates, a plant has those for which it has recorded anything."""
        return source not in self.plant.tabled or source in self._present

    def _in_service_by_dates(self, name: str) -> Spans:
        source = self.plant.sources[name]
        if (tabled := self.plant.tabled.get(name)) and self.has(name):
            return self.plant.coverage[tabled.pack.id].within(self.plant.span_of(source))
        return self.plant.in_service(source)

    def quantities(self, source: str, month: Month) -> list[Quantity]:
        """Those that were typed, and those that meters give."""
        return self.typed(source, month) + [row for found in self.metered(source, month) for row in found.rows]

    def typed(self, source: str, month: Month) -> list[Quantity]:
        return self._quantities.get((source, month), [])

    def typed_instead(self, source: str, month: Month, item: str) -> list[Quantity]:
        """The rows that take the place of the item's meters."""
        return [row for row in self.typed(source, month) if not row.fate and item in self.plant.names_of(row.item)]

    def metered(self, source: str, month: Month) -> list[Metered]:
        """Of each item for which no quantity was typed."""
        return [one for one in self.on_the_meters(source, month) if not self.typed_instead(source, month, one.item)]

    def on_the_meters(self, source: str, month: Month) -> list[Metered]:
        if self.plant.meters and (source, month) not in self._metered and month in self.recorded_months:
            self._metered[source, month] = [
                metered([self._meter_logs[name] for name in names], month, self.in_service(source, month), self.as_of)
                for names in self.plant.meters_of(source, month).values()
            ]
        return self._metered.get((source, month), [])

    def meter_doubts(
        self, source: str, month: Month, day: date | None, counts: Callable[[str], bool]
    ) -> tuple[list[str], list[str]]:
        """What the meters of the items that count lack in the month or on one of its days, and their cautions."""
        span = self.clock.days(day, day) if day else self.clock.month(month)
        found = [one for one in self.metered(source, month) if counts(one.item)]
        lacks = [lack for one in found for during, lack in one.lacks if during.overlaps(span)]
        return list(dict.fromkeys(lacks)), [flag for one in found for flag in one.flags]

    @cached_property
    def _meter_logs(self) -> dict[str, MeterLog]:
        span = Span(DAWN_OF_TIME, self.as_of)
        return {name: MeterLog(self.plant, name, between(self.readings(name), span, 1)) for name in self.plant.meters}

    def in_service(self, source: str, month: Month) -> Spans:
        """A source that ran was in service, whatever its dates say."""
        span = self.clock.month(month)
        by_dates = self._in_service_by_dates(source).within(span) & self.judged
        return by_dates | self.running(source).within(span)

    def timeline(self, source: str) -> Timeline:
        if source not in self._timelines:
            self._timelines[source] = Timeline(
                self.plant,
                source,
                self._periods[source],
                self._schedule_terms,
                self._signal_terms,
                judged=self.judged,
                in_service=self._in_service_by_dates(source),
            )
        return self._timelines[source]

    @cached_property
    def _schedule_terms(self) -> list[ScheduleTerm]:
        return list(schedule_terms(self.plant, Span(self.clock.start_of(self.plant.records_from), self.as_of)))

    @cached_property
    def _signal_terms(self) -> list[SignalTerm]:
        return [term for name in self.plant.signals for term in self.signal_terms(name)]

    def signal_terms(self, name: str) -> list[SignalTerm]:
        logged, invalid = self.logged(name), self.invalid(name)
        return [signal_term(*term, logged, invalid) for term in self.plant.terms_of(self.plant.signals[name])]

    def stopped(self, source: str) -> Spans:
        return self.timeline(source).stopped

    def running(self, source: str) -> Spans:
        return self.timeline(source).running

    def known_running(self, source: str) -> Spans:
        return self.running(source) - self.timeline(source).assumed

    def unrecorded_days(self, source: str, month: Month, rows: Iterable[Quantity]) -> list[date]:
        """The month's ended days on which the source is known to have run, and none of these rows is dated."""
        days = {row.day for row in rows if not row.fate}
        if not self.quantities(source, month) or None in days:
            return []
        days |= {row.day for row in self.quantities(source, month - 1) if not row.fate}
        # A night shift's usage may all be entered for the day on which it began.
        running = self.known_running(source)
        shifts = (run for run in running if run.length < timedelta(days=1))
        running -= Spans(run for run in shifts if self.clock.day_of(run.start) in days)
        every_day = (month.first_day + timedelta(days=n) for n in range(month.last_day.day))
        spans = {day: self.clock.days(day, day) for day in every_day if day not in days}
        return [day for day, span in spans.items() if span.end <= self.as_of and running.within(span)]

    def any_running(self, sources: Iterable[str]) -> Spans:
        return Spans(span for source in sources for span in self.running(source))

    def served_by(self, device: str) -> list[str]:
        """At any time. A monitor may name a source in place of a device."""
        if device in self.plant.sources and device not in self.plant.devices:
            return [device]
        return [source.id for source in self.plant.sources.values() if device in source.controls]

    def running_through(self, source: str, device: str) -> Spans:
        """The source's running time while the device is on it."""
        own, running = self.plant.sources[source], self.running(source)
        return running.within(in_place(self.plant, own, device)) if own.refits else running

    def working(self, device: str) -> Spans:
        """When it has to work."""
        return Spans(span for source in self.served_by(device) for span in self.running_through(source, device))

    def is_gone(self, device: str, day: date) -> bool:
        """Whether it has been removed from all its sources by the day."""
        last_days = [self.plant.sources[name].removed.get(device, date.max) for name in self.served_by(device)]
        return max(last_days, default=date.max) < day

    def excluded(self, sources: Sequence[str], states: Collection[State], device: str = "") -> Spans:
        """The time in which every one of them that runs through the device is in one of these states."""
        running = {name: self.running_through(name, device) for name in sources}
        normal = (span for name in sources for span in running[name] - self.timeline(name).in_states(states))
        return Spans(span for time in running.values() for span in time) - Spans(normal)

    def bypasses(self, source: str) -> list[Span]:
        """Before its first device and after its last, there is nothing to bypass."""
        bare, recorded = without_devices(self.plant, self.plant.sources[source]), self.timeline(source).bypasses
        return [part for span in recorded for part in Spans([span]) - bare] if bare else recorded

    def logged(self, name: str) -> pl.DataFrame:
        """The readings before the as-of instant, those marked invalid too. Of a meter, all."""
        if name in self.plant.formulas:
            return self._worked_out(name)
        series = self.records.series.get(name, pl.DataFrame(schema=SERIES_SCHEMA))
        if name in self.plant.meters:
            # A count tells of the time before it: the one of January 2 closes December for the year's report.
            return series
        return self._at_interval_starts(name, series).filter(pl.col("time") < self.as_of)

    def _worked_out(self, name: str) -> pl.DataFrame:
        if name not in self._derived:
            parts = [pl.DataFrame(schema=SERIES_SCHEMA)]
            for monitor, span in self.plant.terms_of(self.plant.monitors[name]):
                inputs = {key: self.readings(one) for key, one in self.plant.inputs_of(monitor).items()}
                parts += [between(worked_out(monitor.formula, inputs), span)] if monitor.formula else []
            self._derived[name] = pl.concat(parts)
        return self._derived[name]

    def invalid(self, name: str) -> Spans:
        names = {name, *self.plant.behind(name)}
        return Spans(Span(span.start, span.end) for span in self.records.invalid if span.monitor in names)

    def readings(self, name: str) -> pl.DataFrame:
        """The valid ones, before the as-of instant."""
        logged, invalid = self.logged(name), self.invalid(name)
        return logged.filter(~inside(logged["time"], invalid)) if invalid else logged

    def is_from_epa(self, source: str, pollutant: str) -> bool:
        """Only EPA's files give operating time."""
        return pollutant in EPA_POLLUTANTS and cem_series(source, OPERATING_TIME) in self.records.series

    def _at_interval_starts(self, name: str, series: pl.DataFrame) -> pl.DataFrame:
        """Moves each stamp that ends its interval back by the logger's step. EPA's stamps and daily rounds stay."""
        settings = [setting for setting in self.plant.facility.settings if setting.name == STAMPS.name]
        versions: Sequence[Dated] = self.plant.monitors.get(name) or self.plant.signals.get(name, [])
        source, _, pollutant = name.rpartition(" ")
        if not settings or (not versions and self.is_from_epa(source, pollutant)):
            return series
        changes = (day for entry in (*settings, *versions, *self.plant.held) for day in entry.changes)
        time, longest = pl.col("time"), pl.lit(timedelta())
        for day in sorted({date(FIRST_YEAR, 1, 1), *changes}):
            longest = pl.when(time > self.clock.start_of(day)).then(self._longest_step(name, day)).otherwise(longest)
        # The median of the nearby steps is not misled by a gap, nor by one extra reading.
        usual = time.diff().cast(pl.Int64).rolling_quantile(0.5, "lower", 5, min_samples=1, center=True)
        step = pl.min_horizontal(time.diff(), usual.cast(pl.Int64).cast(pl.Duration("us")), longest)
        moved = series.with_columns(time - step).filter(series["time"] <= self.as_of)
        return moved.unique("time", keep="last").sort("time")

    def _longest_step(self, name: str, day: date) -> timedelta:
        """How far back a stamp of this day may move."""
        every: Interval | Daily | None = None
        if signal := in_force(self.plant.signals.get(name, ()), day):
            # A rare reading marks a change of state, which has no interval to end.
            every = signal.every if signal.every.length <= HOUR else Daily()
        if monitor := in_force(self.plant.monitors.get(name, ()), day):
            found = self.plant.rule_for(monitor, self.plant.packs_at(self.clock.start_of(day)))
            every = monitor.every or (found[1].every if found else None)
        if self.plant.setting(STAMPS.name, day) != "end" or isinstance(every, Daily):
            return timedelta()
        return every.length if every else HOUR
