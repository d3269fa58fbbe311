"""What a cumulative meter counted between its readings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from calculations.clock import Clock
from calculations.series import day_starts
from calculations.spans import MICROSECOND, Span


class Count(NamedTuple):
    time: datetime
    value: Decimal


@dataclass(frozen=True)
class Step:
    """From one reading to a later one. In a doubtful step, `used` is only the least that can have been used."""

    first: Count
    last: Count
    used: Decimal
    rolled_over: bool = False
    # The reading that is lower than the one before it, if that makes this step doubtful.
    fall: Count | None = None

    @property
    def span(self) -> Span:
        return Span(self.first.time, self.last.time)

    def used_in(self, span: Span) -> Decimal:
        """In proportion to time."""
        part = Span(max(span.start, self.first.time), min(span.end, self.last.time))
        if part == self.span:
            return self.used
        return self.used * (part.length // MICROSECOND) / (self.span.length // MICROSECOND)


def steps_of(readings: pl.DataFrame, clock: Clock, rolls_over_at: Callable[[datetime], Decimal | None]) -> list[Step]:
    """They follow each other without a break, from the first reading to the last."""
    counts = [Count(time, Decimal(repr(value))) for time, value in _that_matter(readings, clock).iter_rows()]
    steps: list[Step] = []
    # The last fall, with the count before it. A count that comes back to that was misread in between.
    dip: tuple[Count, Decimal] | None = None
    for index in range(1, len(counts)):
        first, last = counts[index - 1], counts[index]
        later = (counts[n].value for n in range(index, len(counts)))
        if last.value >= first.value:
            if dip and last.value >= dip[1]:
                steps.append(Step(first, last, last.value - dip[1], fall=dip[0]))
                dip = None
            else:
                steps.append(Step(first, last, last.value - first.value))
        elif (top := rolls_over_at(last.time)) and _is_a_rollover(first.value, last.value, later, top):
            steps.append(Step(first, last, top - first.value + last.value, rolled_over=True))
            dip = None
        else:
            if steps and steps[-1].first.value <= last.value and not steps[-1].fall:
                # The reading before may be the wrong one, and too high.
                steps[-1] = replace(steps[-1], used=last.value - steps[-1].first.value, fall=last)
            else:
                dip = last, max(first.value, dip[1] if dip else first.value)
            steps.append(Step(first, last, Decimal(0), fall=last))
    return steps


def _is_a_rollover(before: Decimal, after: Decimal, later: Iterator[Decimal], top: Decimal) -> bool:
    """It must take less than half a turn of the dial, and the count must not jump straight back up."""
    following = next((value for value in later if value != after), after)
    return after >= 0 and before < top and top - before + after < top / 2 and following < before


def _that_matter(readings: pl.DataFrame, clock: Clock) -> pl.DataFrame:
    """Those around each midnight and each fall. A logger's other readings add nothing to their differences."""
    day, falls = pl.col("day"), pl.col("value").diff() < 0
    dated = readings.join_asof(day_starts(readings["time"], clock), left_on="time", right_on="day")
    near = [day.ne_missing(day.shift(n)) for n in (1, -1)] + [falls.shift(n).fill_null(False) for n in (1, 0, -1, -2)]
    return dated.filter(pl.any_horizontal(near)).select("time", "value")
