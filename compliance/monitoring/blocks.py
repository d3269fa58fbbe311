"""Readings, kept as one Parquet block for each series and month."""

import io
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any
from uuid import UUID

import polars as pl

from calculations.clock import Clock
from calculations.plant import Plant
from calculations.readers.channels import Channel
from calculations.readers.matching import converted
from calculations.readers.merge import not_yet_held
from calculations.units import Unit, parse_unit
from compliance.accounts.models import Facility
from compliance.monitoring.models import ReadingBlock


@dataclass
class NewReadings:
    """Blocks worked out ahead of the transaction that saves them, which keeps it short."""

    blocks: list[ReadingBlock] = field(default_factory=list)
    counts: list[dict[str, Any]] = field(default_factory=list)

    def save(self) -> None:
        for block in self.blocks:
            block.save()


def series_of(facility: Facility, plant: Plant) -> dict[str, pl.DataFrame]:
    parts = defaultdict(list)
    for block in ReadingBlock.objects.filter(facility=facility, series__in=plant.series_units).order_by("month"):
        parts[block.series].append(_frame(block, plant.series_units[block.series]).drop("upload"))
    return {name: pl.concat(frames) for name, frames in parts.items()}


def new_readings(facility: Facility, plant: Plant, channels: Iterable[Channel], upload: UUID) -> NewReadings:
    """Only a facility's one running job may call this, since nothing is locked until the blocks are saved."""
    found, by_name = NewReadings(), defaultdict(list)
    for channel in channels:
        by_name[channel.name].append(channel)
    for name, parts in by_name.items():
        unit, stored = plant.series_units[name], 0
        for month, pieces in _by_month(parts).items():
            block = ReadingBlock.objects.filter(facility=facility, series=name, month=month).first()
            frames = [_frame(block, unit)] if block else []
            fresh = [
                not_yet_held(frames[0], p, plant.clock, "an earlier upload") if block else p.readings for p in pieces
            ]
            added = pl.concat(fresh).select("time", "value", upload=pl.lit(str(upload)))
            if added.height:
                block = block or ReadingBlock(facility=facility, series=name, month=month)
                found.blocks.append(_filled(block, pl.concat([*frames, added]).sort("time"), unit))
                stored += added.height
        found.counts.append(_count(name, parts, stored, plant.clock))
    return found


def _by_month(channels: list[Channel]) -> dict[date, list[Channel]]:
    months = defaultdict(list)
    for channel in channels:
        for (month,), readings in channel.readings.group_by(pl.col("time").dt.date().dt.month_start().alias("month")):
            months[month].append(replace(channel, readings=readings))
    return dict(sorted(months.items()))


def _frame(block: ReadingBlock, unit: Unit) -> pl.DataFrame:
    frame = pl.read_parquet(io.BytesIO(block.parquet))
    return converted(frame, parse_unit(block.unit), unit)


def _filled(block: ReadingBlock, readings: pl.DataFrame, unit: Unit) -> ReadingBlock:
    readings.write_parquet(buffer := io.BytesIO())
    block.parquet, block.unit, block.last = buffer.getvalue(), unit.text, readings["time"][-1]
    return block


def _count(name: str, channels: list[Channel], stored: int, clock: Clock) -> dict[str, Any]:
    times = pl.concat([channel.readings["time"] for channel in channels]).sort()
    return {
        "what": name,
        "stored": stored,
        "duplicate": times.len() - stored + sum(channel.duplicates for channel in channels),
        "invalid": sum(channel.invalid for channel in channels),
        "first": clock.local(times[0]).isoformat() if times.len() else None,
        "last": clock.local(times[-1]).isoformat() if times.len() else None,
    }
