"""A cumulative meter's readings as a source's quantities, with what keeps them from being complete."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal, localcontext

import polars as pl

from calculations.clock import Month
from calculations.fields import in_force
from calculations.meter_steps import Count, Step, steps_of
from calculations.numbers import WORKING, brief, plain
from calculations.plant import Plant
from calculations.records import Origin, Quantity
from calculations.spans import DAWN_OF_TIME, Span, Spans
from calculations.trace import MAY_BE_LOW, listing
from calculations.units import Amount

# Readings this far apart still count as daily, and as monthly: nobody reads a meter at the same minute each time.
LONGEST_DAILY_STEP = timedelta(hours=36)
LONGEST_MONTHLY_STEP = timedelta(days=45)


@dataclass(frozen=True)
class Metered:
    """What a source's meters give for one item in one month."""

    item: str
    rows: list[Quantity]
    # Each with the time that it concerns.
    lacks: list[tuple[Span, str]]
    flags: list[str]


class MeterLog:
    def __init__(self, plant: Plant, name: str, readings: pl.DataFrame) -> None:
        self.plant, self.clock, self.name, self.meter = plant, plant.clock, name, plant.meters[name][-1]
        self.in_use = Spans(map(plant.span_of, plant.meters[name]))
        with localcontext(WORKING):
            self.steps = steps_of(readings, self.clock, self._rolls_over_at)

    def rows(self, month: Month, as_of: datetime) -> Iterator[Quantity]:
        """One for the month. Under a daily limit, one for each day, and one for the time between rarer readings."""
        whole = self.in_use.within(self.clock.month(month)).within(Span(DAWN_OF_TIME, as_of))
        if not (steps := [step for span in whole for step in self._within(span)]):
            return
        if not self.plant.judges_days:
            yield self._row(month, None, whole, steps)
            return
        rare = [step for step in steps if step.used and step.span.length > LONGEST_DAILY_STEP]
        if rare:
            yield self._row(month, None, whole, rare)
        for day in (month.first_day + timedelta(days=n) for n in range(month.last_day.day)):
            span = self.clock.days(day, day)
            own = [step for step in self._within(span) if step not in rare]
            if whole.within(span):
                yield self._row(month, day, whole.within(span), own)

    def lacks(self, needed: Spans) -> Iterator[tuple[Span, str]]:
        at, instead = self.clock.label, "or type the month's quantity"
        read = Spans([Span(self.steps[0].first.time, self.steps[-1].last.time)] if self.steps else [])
        for span in (needed & self.in_use) - read:
            when = f"at or after {at(span.end)}"
            if not self.steps or span.end <= self.steps[0].first.time:
                when = f"at or before {at(span.start)}" if self.steps else f"for {at(span.start)} and {at(span.end)}"
            yield span, f"The meter {self.name} needs a reading {when}. Add it, {instead}"
        for step in (step for span in needed & self.in_use for step in self._within(span)):
            if step.fall:
                rollover = "" if self._rolls_over_at(step.fall.time) else "give the count at which it rolls over, "
                message = f"The meter {self.name} goes back to {self._words(step.fall)}, so its use then is not known."
                yield step.span, f"{message} Mark the wrong reading invalid, {rollover}{instead}"

    def flags(self, month: Month) -> Iterator[str]:
        span = self.clock.month(month)
        for step in self._within(span) if self.in_use.within(span) else ():
            if step.used and step.span.length > LONGEST_MONTHLY_STEP:
                first, last = map(self.clock.day_of, step.span)
                unread = f"The meter {self.name} was not read from {first} to {last}"
                yield f"{unread}, so its use is spread evenly. {MAY_BE_LOW}"

    def _row(self, month: Month, day: date | None, time: Spans, steps: list[Step]) -> Quantity:
        with localcontext(WORKING):
            used = sum((s.used_in(span) for span in time for s in steps if s.span.overlaps(span)), Decimal(0))
            origin = Origin(self._working(time, steps), ref=f"readings:{self.name}")
        return Quantity(month, self.meter.source, self.meter.item, Amount(used, self.meter.unit), "", day, origin)

    def _working(self, time: Spans, steps: list[Step]) -> str:
        """The readings behind a quantity, in words that let it be worked out again."""
        parts, run = [], list[Step]()
        for step in steps:
            inside = time.within(step.span)
            is_whole = list(inside) == [step.span]
            is_plain = is_whole and not step.fall and not step.rolled_over
            if run and not (is_plain and run[-1].last == step.first):
                parts.append(self._between(run[0].first, run[-1].last))
                run = []
            if is_plain:
                run.append(step)
                continue
            words = self._between(step.first, step.last)
            if step.rolled_over:
                words += f", rolling over at {brief(step.used + step.first.value - step.last.value, 20)}"
            if step.fall:
                words += f", in doubt and counted as {plain(step.used)}"
            if not is_whole:
                hours = f"{brief(inside.hours)} of {brief(Spans([step.span]).hours)} hours"
                words += f", shared in proportion to time ({hours})"
            parts.append(words)
        parts += [self._between(run[0].first, run[-1].last)] if run else []
        shown = parts if len(parts) <= 8 else [*parts[:6], f"{len(parts) - 7} more steps", parts[-1]]
        return f"the meter {self.name}: {'; '.join(shown) or 'no daily readings'}"

    def _between(self, first: Count, last: Count) -> str:
        return f"from {self._words(first)} to {self._words(last)}"

    def _words(self, count: Count) -> str:
        return f"{brief(count.value, 20)} at {self.clock.label(count.time)}"

    def _within(self, span: Span) -> list[Step]:
        first = bisect_right(self.steps, span.start, key=lambda step: step.last.time)
        return self.steps[first : bisect_left(self.steps, span.end, key=lambda step: step.first.time)]

    def _rolls_over_at(self, instant: datetime) -> Decimal | None:
        return (in_force(self.plant.meters[self.name], self.clock.day_of(instant)) or self.meter).rolls_over_at


def metered(logs: list[MeterLog], month: Month, in_service: Spans, as_of: datetime) -> Metered:
    """Meters of one source and item add up, whether they work side by side or one after the other."""
    meter, at = logs[0].meter, logs[0].clock.label
    lacks = [lack for log in logs for lack in log.lacks(in_service)]
    for span in in_service - Spans(span for log in logs for span in log.in_use):
        when = f"from {at(span.start)} to {at(span.end)}, outside the dates of {listing(log.name for log in logs)}"
        lacks.append((span, f"No meter counts {meter.item} at {meter.source} {when}. Type the month's quantity"))
    rows = [row for log in logs for row in log.rows(month, as_of)]
    return Metered(meter.item, rows, lacks, [flag for log in logs for flag in log.flags(month)])
