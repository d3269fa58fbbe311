"""Readings, kept as one Parquet block for each series and month."""

import io
from collections import defaultdict

import polars as pl

from calculations.plant import Plant
from calculations.readers.matching import converted
from calculations.records import SERIES_SCHEMA
from calculations.units import Unit, parse_unit
from compliance.accounts.models import Facility
from compliance.monitoring.models import ReadingBlock, SpareReadings


def series_of(facility: Facility, plant: Plant) -> dict[str, pl.DataFrame]:
    parts = defaultdict(list)
    for block in ReadingBlock.objects.filter(facility=facility, series__in=plant.series_units).order_by("month"):
        parts[block.series].append(frame_of(block, plant.series_units[block.series], SERIES_SCHEMA.names()))
    return {name: pl.concat(frames) for name, frames in parts.items()}


def frame_of(block: ReadingBlock | SpareReadings, unit: Unit, columns: list[str] | None = None) -> pl.DataFrame:
    """Its time, value and upload, or only the `columns`."""
    frame = pl.read_parquet(io.BytesIO(block.parquet), columns=columns)
    return converted(frame, parse_unit(block.unit), unit)


def parquet_of(readings: pl.DataFrame) -> bytes:
    readings.select("time", "value", "upload").write_parquet(buffer := io.BytesIO())
    return buffer.getvalue()
