"""Method A: hourly mass from a continuous emission monitor."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import polars as pl

from calculations.clock import Month
from calculations.operations import Operations
from calculations.records import OPERATING_TIME, cem_series
from calculations.spans import HOUR, MICROSECOND, Span, Spans
from calculations.trace import MAY_BE_LOW, Figure, total
from calculations.units import POUND, TON, Amount

LEAST_AVAILABILITY = Decimal("0.9")
_HOUR = HOUR // MICROSECOND


class CemRecord:
    """One source's hours of one pollutant. An hour is its start, in microseconds since 1970."""

    def __init__(self, operations: Operations, source: str, name: str) -> None:
        self.operations, self.source, self.name = operations, source, name
        readings = operations.readings(cem_series(source, name))
        self.hours: list[int] = readings["time"].cast(pl.Int64).to_list()
        self.pounds: dict[int, float] = dict(zip(self.hours, readings["value"].to_list(), strict=True))
        # EPA's hours hold EPA's own substitutes, so none are made here.
        self.from_epa = operations.is_from_epa(source, name)
        self._valid_by_year: dict[int, tuple[list[int], int]] = {}

    def emitted(self, month: Month, otherwise: Callable[[], Figure | None], day: date | None = None) -> Figure:
        """`otherwise` gives the whole month, or the day, by the other methods, if the source has any."""
        clock = self.operations.clock
        span, period = (clock.days(day, day), str(day)) if day else (clock.month(month), month.name)
        measured = self._measured(span)
        parts = [self._sum(f"{len(measured):,} hourly values, by Method A (CEM)", list(map(self._exact, measured)))]
        needed = self._hours_in(
            self.operations.in_service(self.source, month).within(span)
            if self.from_epa
            else self.operations.running(self.source).within(span)
        )
        absent = [hour for hour in needed if hour not in self.pounds]
        if absent and not self.from_epa:
            if substitutes := self._substitutes(absent, month.year):
                label = f"{len(substitutes):,} missing hours, each the mean of the valid hours on either side"
                parts.append(self._sum(label, list(substitutes.values())))
                absent = [hour for hour in absent if hour not in substitutes]
            # An estimate of nothing cannot stand for hours in which the source ran.
            if absent and (estimate := otherwise()) and estimate.amount.value:
                amount = Amount(estimate.amount.value * len(absent) / len(needed), estimate.amount.unit)
                equation = f"the period by other methods × {len(absent):,} / {len(needed):,} running hours"
                parts.append(Figure(f"{len(absent):,} missing hours", amount, equation, (estimate,)))
                absent = []
        lack = f"{self.source} has no {self.name} value for {len(absent):,} of {len(needed):,} hours in {period}"
        lacks = [lack] if absent else []
        if not self._measured(clock.month(month)) and not needed and self._is_unaccounted_for(month):
            lacks.append(f"{self.source} has no {self.name} value in {month.name}, and is not recorded as stopped")
        figure = total(
            f"{self.name} from {self.source}",
            TON,
            parts,
            lacks=lacks,
            notes=["A CEM comes before every other method, and earns no control credit."],
        )
        if lacks or not self._has_idle_usage(month, day):
            return figure
        flag = f"{self.source} has quantities for a time in {month.name} with no running and no {self.name} measured."
        return replace(figure, flags=(f"{flag} {MAY_BE_LOW}",))

    def has_mass_in(self, month: Month) -> bool:
        return any(self.pounds[hour] for hour in self._measured(self.operations.clock.month(month)))

    def _has_idle_usage(self, month: Month, day: date | None) -> bool:
        clock = self.operations.clock
        rows = self.operations.quantities(self.source, month)
        days = {row.day for row in rows if row.amount.value and not row.fate and day in (None, row.day)}
        spans = (clock.days(used, used) if used else clock.month(month) for used in days)
        return any(span.end <= self.operations.as_of and self._is_idle(span) for span in spans)

    def _is_idle(self, span: Span) -> bool:
        if any(self.pounds[hour] for hour in self._measured(span)):
            return False
        if not self.from_epa:
            return not self.operations.running(self.source).within(span)
        hours = self.operations.readings(cem_series(self.source, OPERATING_TIME))
        return not hours.filter(pl.col("time").is_between(span.start, span.end, "left"))["value"].sum()

    def _measured(self, span: Span) -> list[int]:
        start, end = map(_microseconds, span)
        return self.hours[bisect_left(self.hours, start) : bisect_left(self.hours, end)]

    def _is_unaccounted_for(self, month: Month) -> bool:
        """A month with neither running periods nor values looks the same as one that nobody entered."""
        return bool(
            self._hours_in(self.operations.in_service(self.source, month) - self.operations.stopped(self.source))
        )

    def _exact(self, hour: int) -> Decimal:
        # The shortest text that reads back as this float is the text that the file had.
        return Decimal(repr(self.pounds[hour]))

    def _sum(self, label: str, pounds: list[Decimal]) -> Figure:
        notes = ("EPA's hourly mass already includes operating time and EPA's substitutes.",) if self.from_epa else ()
        return Figure(
            label,
            Amount(sum(pounds, Decimal(0)), POUND),
            notes=notes,
            ref=f"readings:{cem_series(self.source, self.name)}",
        )

    def _substitutes(self, absent: list[int], year: int) -> dict[int, Decimal]:
        valid, needed = self._valid_in(year)
        if len(valid) < needed * LEAST_AVAILABILITY:
            return {}
        around = [*self._valid_in(year - 1)[0][-1:], *valid, *self._valid_in(year + 1)[0][:1]]
        places = {hour: bisect_left(around, hour) for hour in absent}
        return {
            hour: (self._exact(around[place - 1]) + self._exact(around[place])) / 2
            for hour, place in places.items()
            if 0 < place < len(around)
        }

    def _valid_in(self, year: int) -> tuple[list[int], int]:
        """The year's running hours that have a value, and the count of all its running hours."""
        if year not in self._valid_by_year:
            needed = self._hours_in(self.operations.running(self.source).within(self.operations.clock.year(year)))
            self._valid_by_year[year] = [hour for hour in needed if hour in self.pounds], len(needed)
        return self._valid_by_year[year]

    def _hours_in(self, spans: Spans) -> list[int]:
        """Every clock hour that the spans touch and that has ended."""
        last = _microseconds(self.operations.as_of) - _HOUR
        touched = (range(self._hour_of(span), min(_microseconds(span.end), last + 1), _HOUR) for span in spans)
        return sorted({hour for hours in touched for hour in hours})

    def _hour_of(self, span: Span) -> int:
        return _microseconds(self.operations.clock.local(span.start).replace(minute=0, second=0, microsecond=0))


def _microseconds(instant: datetime) -> int:
    return round(instant.timestamp() * 1_000_000)
