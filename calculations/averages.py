"""Averages of a monitor's readings over minutes, hours or days, in each of the ways that can be set."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from calculations.clock import Clock
from calculations.records import SERIES_SCHEMA
from calculations.schedules import Average
from calculations.series import day_starts, hour_starts
from calculations.spans import HOUR, MICROSECOND, Spans

_MINUTE = timedelta(minutes=1)
_QUARTER = timedelta(minutes=15)
_EDGES = dict.fromkeys(("time", "until"), SERIES_SCHEMA["time"])
_OF_VALID_HOURS = pl.col("readings").filter(pl.col("value").is_not_null())
_MEAN_OF_HOURS = (
    pl.col("value").mean(),
    pl.col("value").count().alias("valid"),
    _OF_VALID_HOURS.sum(),
    _OF_VALID_HOURS.min().alias("fewest"),
)


@dataclass(frozen=True)
class Averaging:
    average: Average
    block: bool = False
    operating: bool = False
    least_hours: int = 1
    quarters: bool = False
    # Blocks of several days are counted from this one.
    first_day: date = date.min

    def __str__(self) -> str:
        count, unit = self.average.count, self.average.unit
        if (count, unit) == (1, "day"):
            return "daily average"
        return f"{count}-{'operating-' if self.operating else ''}{unit} {'block' if self.block else 'rolling'} average"

    @property
    def hours(self) -> int:
        """The most that an average can rest on, clock changes aside."""
        return 1 if self.by_the_minute else self.average.length // HOUR

    @property
    def by_the_minute(self) -> bool:
        return self.average.unit == "minute"

    @property
    def is_demanding(self) -> bool:
        """Whether running time can be left without a valid average in ways that a gap does not show."""
        return self.by_the_minute or self.block or self.operating or self.quarters or self.least_hours != 1

    @property
    def lag(self) -> timedelta:
        """How long after a reading its average may still be unfinished."""
        return self.average.length if self.block else self.average.step

    def of(self, readings: pl.DataFrame, running: Spans, clock: Clock, as_of: datetime) -> pl.DataFrame:
        """Each average with the `time` and `until` that it stands for. One that has not ended is left out.

        It rests on `readings`, from `while_running`, in `valid` hours, of which the sparsest has `fewest`.
        """
        if self.by_the_minute:
            found = self._minute_blocks(readings, clock) if self.block else self._rolling_minutes(readings, as_of)
            found = found.with_columns(valid=1, fewest="readings")
        elif self.average.unit == "day":
            found = self._days(self._hourly(readings, running, clock, as_of), clock)
        else:
            hourly = self._hourly(readings, running, clock, as_of)
            found = self._blocks(hourly, clock) if self.block else self._rolling(hourly)
        enough = pl.col("valid") >= min(max(self.least_hours, 1), self.hours)
        return found.filter(enough, pl.col("until") <= as_of).select(
            "time", "value", "until", "valid", "readings", "fewest"
        )

    def _minute_blocks(self, readings: pl.DataFrame, clock: Clock) -> pl.DataFrame:
        """They follow each other from midnight, and the day's last is cut short if they do not fit."""
        time, day, length = pl.col("time"), pl.col("day"), self.average.length
        dated = readings.join_asof(day_starts(readings["time"], clock), left_on="time", right_on="day")
        into = ((time - day).cast(pl.Int64) % (length // MICROSECOND)).cast(pl.Duration("us"))
        blocks = dated.group_by(time - into, "next_day").agg(pl.col("value").mean(), readings=pl.len())
        return blocks.with_columns(until=pl.min_horizontal(time + length, "next_day")).sort("time")

    def _rolling_minutes(self, readings: pl.DataFrame, as_of: datetime) -> pl.DataFrame:
        """One for each minute with a reading. It holds until the next, for at most the averaging time."""
        time = pl.col("time")
        minutes = readings.group_by(time.dt.truncate("1m")).agg(
            pl.col("value").sum(), pl.col("stop").max(), readings=pl.len()
        )
        minutes = minutes.filter(time + _MINUTE <= as_of).sort("time")
        # Each window is summed afresh: a running sum would carry one huge value's rounding error into later ones.
        sums = minutes.rolling("time", period=self.average.length).agg(pl.col("value", "readings").sum())
        until = pl.min_horizontal(time.shift(-1), time + self.average.length, pl.max_horizontal("stop", time + _MINUTE))
        return sums.with_columns(pl.col("value") / pl.col("readings"), minutes.select(until=until).to_series())

    def _days(self, hourly: pl.DataFrame, clock: Clock) -> pl.DataFrame:
        """The mean of the valid hours in so many calendar days, or in so many on which a source ran."""
        count, index = self.average.count, pl.col("index")
        dated = hourly.join_asof(day_starts(hourly["time"], clock), left_on="time", right_on="day")
        number = pl.col("day").rank("dense") - 1 if self.operating else pl.col("ordinal") - self.first_day.toordinal()
        dated = dated.with_columns(index=number.cast(pl.Int64))
        edges = {"time": pl.col("day").first(), "until": pl.col("next_day").last()}
        if not self.block:
            days = dated.drop_nulls("value").group_by("index", maintain_order=True).agg(**edges)
            windows = days.with_columns(index=pl.int_ranges(index - count + 1, index + 1)).explode("index")
            hours = windows.join(dated.select("index", "value", "readings"), on="index")
            return hours.group_by("time", "until").agg(*_MEAN_OF_HOURS).sort("time")
        blocks = dated.group_by(index // count, maintain_order=True).agg(
            *_MEAN_OF_HOURS, days=pl.col("day").n_unique(), **edges
        )
        if self.operating:
            return blocks.filter(pl.col("days") == count)
        firsts = [self.first_day + timedelta(days=number * count) for number in blocks["index"]]
        spans = [clock.days(first, first + timedelta(days=count - 1)) for first in firsts]
        return blocks.drop("time", "until").hstack(pl.DataFrame(spans, schema=_EDGES, orient="row"))

    def _hourly(self, readings: pl.DataFrame, running: Spans, clock: Clock, as_of: datetime) -> pl.DataFrame:
        hour = hour_starts(clock, as_of)
        quarters = pl.col("time").dt.truncate("15m").n_unique().alias("read")
        hourly = readings.group_by(hour).agg(pl.col("value").mean(), quarters, readings=pl.len()).sort("time")
        index = pl.col("time").cast(pl.Int64) // (HOUR // MICROSECOND)
        if self.quarters or self.operating:
            ran = _quarters_in(running).group_by(hour).len("ran").sort("time")
            index = pl.int_range(pl.len()) if self.operating else index
            hourly = ran.join(hourly, on="time", how="left").sort("time")
            if self.quarters:
                hourly = hourly.with_columns(pl.when(pl.col("read") >= pl.col("ran")).then("value"))
        return hourly.with_columns(index=index, until=pl.col("time") + HOUR)

    def _rolling(self, hourly: pl.DataFrame) -> pl.DataFrame:
        valid = hourly.drop_nulls("value")
        means = valid.rolling("index", period=f"{self.hours}i").agg(*_MEAN_OF_HOURS)
        return valid.select("time", "until").hstack(means)

    def _blocks(self, hourly: pl.DataFrame, clock: Clock) -> pl.DataFrame:
        if self.operating:
            blocks = hourly.group_by(pl.col("index") // self.hours, maintain_order=True).agg(
                pl.col("time").first(), pl.col("until").last(), *_MEAN_OF_HOURS, hours=pl.len()
            )
            return blocks.filter(pl.col("hours") == self.hours)
        edges = [self._block_of(time, clock) for time in hourly["time"]]
        bounds = pl.DataFrame(edges, schema=_EDGES, orient="row")
        grouped = bounds.hstack(hourly.select("value", "readings")).group_by("time", "until", maintain_order=True)
        return grouped.agg(*_MEAN_OF_HOURS)

    def _block_of(self, instant: datetime, clock: Clock) -> tuple[datetime, datetime]:
        """Blocks follow the wall clock from midnight, so one is an hour off on the day that the clock changes."""
        local = clock.local(instant)
        into = (local.hour if self.hours <= 24 else local.toordinal() * 24 + local.hour) % self.hours
        start = (local - into * HOUR).replace(fold=0)
        end = start + (min(self.hours, 24 - start.hour) if self.hours <= 24 else self.hours) * HOUR
        return start.astimezone(instant.tzinfo), end.astimezone(instant.tzinfo)


def _quarters_in(running: Spans) -> pl.DataFrame:
    step = _QUARTER // MICROSECOND
    edges = ((round(span.start.timestamp() * 1e6), round(span.end.timestamp() * 1e6)) for span in running)
    starts = {start for first, last in edges for start in range(first - first % step, last, step)}
    return pl.DataFrame({"time": pl.Series(sorted(starts), dtype=pl.Int64).cast(SERIES_SCHEMA["time"])})
