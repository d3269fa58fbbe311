"""The tracks of series that have no range to meet: CEMs, signals and meters."""

from datetime import datetime, timedelta
from functools import cached_property

import polars as pl

from calculations import series
from calculations.availability import Availability
from calculations.operations import Operations
from calculations.records import OPERATING_TIME, cem_series
from calculations.spans import HOUR, MICROSECOND, Span, Spans
from calculations.tracks.base import Track


class CemTrack(Track):
    """Hourly mass, or operating time. Each hour that Method A needs must have a value."""

    def __init__(self, operations: Operations, name: str, span: Span) -> None:
        super().__init__(operations, name, span)
        (self.source,) = self.sources
        self.operating_time = cem_series(self.source, OPERATING_TIME)
        measure = name.removeprefix(f"{self.source} ")
        self.is_from_epa = measure == OPERATING_TIME or operations.is_from_epa(self.source, measure)

    @property
    def running(self) -> Spans:
        if not self.is_from_epa:
            return super().running
        hours = series.between(self.operations.readings(self.operating_time), self.span, beyond=1)
        return _hours_from(hours.filter(pl.col("value") > 0)).within(self.span)

    @property
    def assumed(self) -> Spans:
        return Spans() if self.is_from_epa else super().assumed

    @cached_property
    def availability(self) -> Availability:
        operations = self.operations
        if self.is_from_epa:
            time = Spans(span for month in operations.months for span in operations.in_service(self.source, month))
        else:
            time = operations.running(self.source)
        last = self._hour_of(operations.as_of)
        hours = (Span(self._hour_of(s.start), min(self._hour_of(s.end - MICROSECOND) + HOUR, last)) for s in time)
        needed = Spans(hours).within(self.span)
        readings = series.between(operations.readings(self.name), self.span, beyond=1)
        # Method A looks each hour up by its start.
        on_the_hour = readings.filter(pl.Series([t == self._hour_of(t) for t in readings["time"]], dtype=pl.Boolean))
        return Availability(needed, needed - _hours_from(on_the_hour))

    def _hour_of(self, instant: datetime) -> datetime:
        local = self.operations.clock.local(instant)
        return instant - timedelta(minutes=local.minute, seconds=local.second, microseconds=local.microsecond)


class SignalTrack(Track):
    """Its gaps are the time in which it is silent."""

    @cached_property
    def availability(self) -> Availability:
        terms = self.operations.signal_terms(self.name)
        needed = self.operations.judged & Spans(term.span for term in terms)
        return Availability(needed, needed & Spans(span for term in terms for span in term.silent)).within(self.span)


class MeterTrack(Track):
    """A count, which is owed at no particular time. What a month lacks shows in its totals."""

    @cached_property
    def availability(self) -> Availability:
        return Availability(Spans(), Spans())


def _hours_from(readings: pl.DataFrame) -> Spans:
    return Spans(Span(time, time + HOUR) for time in readings["time"])
