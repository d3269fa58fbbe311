"""Joins readings from several files: an overlap counts once, and two values for one instant are refused."""

from dataclasses import replace

import polars as pl

from calculations.clock import Clock
from calculations.errors import refusal
from calculations.readers.channels import Channel
from calculations.readers.table import ROW


def not_yet_held(held: pl.DataFrame, channel: Channel, clock: Clock, held_in: str) -> pl.DataFrame:
    """The channel's readings at instants for which `held` has none."""
    both = channel.readings.join(held.select("time", held="value"), on="time", how="left", maintain_order="left")
    clashes = both.filter(pl.col("value") != pl.col("held"))
    for row, time, value, other in clashes.select(ROW, "time", "value", "held").head(1).rows():
        more = f" {clashes.height - 1:,} more readings differ." if clashes.height > 1 else ""
        message = f"The value for {clock.label(time)} is {value:.15g} here, but {other:.15g} in {held_in}.{more}"
        remedy = "Check that both exports have the same time zone and unit, and keep the right one."
        raise refusal(message, remedy, file=channel.file, row=row, field=channel.name)
    return both.filter(pl.col("held").is_null()).drop("held")


def merged(channels: list[Channel], clock: Clock) -> list[Channel]:
    """The same channels, each without the readings that an earlier one of its name has."""
    kept: list[Channel] = []
    for channel in channels:
        readings = channel.readings
        for earlier in kept:
            if earlier.name == channel.name and _overlap(earlier.readings, readings):
                readings = not_yet_held(earlier.readings, replace(channel, readings=readings), clock, earlier.file)
        repeats = channel.duplicates + channel.readings.height - readings.height
        kept.append(replace(channel, readings=readings, duplicates=repeats))
    return kept


def _overlap(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    if one.is_empty() or other.is_empty():
        return False
    return bool(one["time"][0] <= other["time"][-1] and other["time"][0] <= one["time"][-1])
