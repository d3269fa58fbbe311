"""Averages of a monitor's readings over several hours, in each of the ways that a facility can set."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

from calculations.clock import Clock
from calculations.records import SERIES_SCHEMA
from calculations.spans import HOUR, MICROSECOND, Spans

_QUARTER = timedelta(minutes=15)
_OF_VALID_HOURS = pl.col("readings").filter(pl.col("value").is_not_null())
_MEAN_OF_HOURS = (
    pl.col("value").mean(),
    pl.col("value").count().alias("valid"),
    _OF_VALID_HOURS.sum(),
    _OF_VALID_HOURS.min().alias("fewest"),
)


@dataclass(frozen=True)
class Averaging:
    hours: int
    block: bool = False
    operating: bool = False
    least_hours: int = 1
    quarters: bool = False

    def __str__(self) -> str:
        return (
            f"{self.hours}-{'operating-' if self.operating else ''}hour {'block' if self.block else 'rolling'} average"
        )

    def of(self, readings: pl.DataFrame, running: Spans, clock: Clock, as_of: datetime) -> pl.DataFrame:
        """Each average with the `time` and `until` that it stands for. One that has not ended is left out.

        It rests on `readings` in `valid` hours, of which the sparsest has `fewest`.
        """
        # Some zones are half an hour off UTC, and their clock hours with them.
        shift = (clock.local(as_of).utcoffset() or timedelta()) % HOUR
        hour = ((pl.col("time") + shift).dt.truncate("1h") - shift).alias("time")
        quarters = pl.col("time").dt.truncate("15m").n_unique().alias("read")
        hourly = readings.group_by(hour).agg(pl.col("value").mean(), quarters, readings=pl.len()).sort("time")
        index = pl.col("time").cast(pl.Int64) // (HOUR // MICROSECOND)
        if self.quarters or self.operating:
            ran = _quarters_in(running).group_by(hour).len("ran").sort("time")
            index = pl.int_range(pl.len()) if self.operating else index
            hourly = ran.join(hourly, on="time", how="left").sort("time")
            if self.quarters:
                hourly = hourly.with_columns(pl.when(pl.col("read") >= pl.col("ran")).then("value"))
        hourly = hourly.with_columns(index=index, until=pl.col("time") + HOUR)
        found = self._blocks(hourly, clock) if self.block else self._rolling(hourly)
        enough = pl.col("valid") >= min(max(self.least_hours, 1), self.hours)
        return found.filter(enough, pl.col("until") <= as_of).select(
            "time", "value", "until", "valid", "readings", "fewest"
        )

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
        bounds = pl.DataFrame(edges, schema=dict.fromkeys(("time", "until"), SERIES_SCHEMA["time"]), orient="row")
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
