"""A batch of readings as JSON, the way programs send them. Nothing in it is guessed at."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import polars as pl

from calculations.clock import FIRST_YEAR, LAST_YEAR, Clock
from calculations.errors import InputError, Problem, quoted, raise_any, refusal, suggestion
from calculations.plant import Plant
from calculations.readers import validity
from calculations.readers.channels import Channel
from calculations.readers.naming import loggable, takes_statuses
from calculations.readers.table import ROW, Table
from calculations.records import SERIES_SCHEMA
from calculations.units import parse_unit

LARGEST_BATCH = 20_000_000
MOST_READINGS = 100_000
SHAPE = '{"readings": [{"monitor": "TT-1", "time": "2025-03-31T14:30:00-05:00", "value": 1562.5}]}'
_KEYS = ("monitor", "time", "value", "unit")
_SCHEMA = pl.Schema(
    {ROW: pl.UInt32(), "monitor": pl.String(), "unit": pl.String(), "time": SERIES_SCHEMA["time"], "cell": pl.String()}
)


def is_posted(content: bytes) -> bool:
    return bool(re.match(rb'\s*{\s*"', content[:200]))


def read_posted(file: str, content: bytes, plant: Plant) -> tuple[Table, list[Channel]]:
    """A reading's row is its place in the list, from 1."""
    rows, problems, known = [], list[Problem](), set(loggable(plant))
    for row, reading in enumerate(_readings(file, content), 1):
        try:
            rows.append((row, *_checked(reading, known, plant)))
        except InputError as error:
            problems += error.at(file=file, row=row).problems
    raise_any(problems)
    table = Table(file, pl.DataFrame({ROW: [0], "0": ["readings"]}))
    return table, list(_channels(table, pl.DataFrame(rows, _SCHEMA, orient="row"), plant.clock))


def _readings(file: str, content: bytes) -> list[Any]:
    if len(content) > LARGEST_BATCH:
        raise refusal(f"It is over {LARGEST_BATCH // 10**6} MB.", "Send smaller batches, or a CSV file.", file=file)
    try:
        body = json.loads(content, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise refusal(f"It is not JSON: {error}.", f"Send it like {SHAPE}.", file=file) from None
    if not isinstance(body, dict) or list(body) != ["readings"] or not isinstance(body["readings"], list):
        raise refusal('It must hold the list "readings", and nothing else.', f"Send it like {SHAPE}.", file=file)
    if not 1 <= (count := len(body["readings"])) <= MOST_READINGS:
        raise refusal(f"It has {count:,} readings.", f"Send 1 to {MOST_READINGS:,}.", file=file, field="readings")
    return body["readings"]


def _checked(reading: Any, known: set[str], plant: Plant) -> tuple[str, str, datetime, str]:
    if not isinstance(reading, dict):
        raise refusal("It is not an object.", "Give its monitor, time and value.")
    for key in reading.keys() - _KEYS:
        raise refusal(f"{quoted(key)} is not a key of a reading.", suggestion(key, _KEYS))
    for key in ("monitor", "time", "value"):
        if key not in reading:
            raise refusal("It is missing.", "Give monitor, time and value for each reading.", field=key)
    monitor, unit, value = reading["monitor"], reading.get("unit") or "", reading["value"]
    if not isinstance(monitor, str) or monitor not in known:
        remedy = suggestion(str(monitor), sorted(known), otherwise="If it is new, add it to the set-up first.")
        raise refusal(f"The facility has no monitor {quoted(monitor)}.", remedy, field="monitor")
    try:
        if unit and not parse_unit(str(unit)).converts_to(own := plant.series_units[monitor]):
            raise refusal(f"{quoted(unit)} does not convert to {own.text or 'a plain number'}.", "Correct the unit.")
    except InputError as error:
        raise error.at(field="unit") from None
    if isinstance(value, bool) and takes_statuses(monitor, plant):
        value = str(int(value))
    if not isinstance(value, str | None):
        raise refusal("It is not a number.", "Send a number, or null for an invalid reading.", field="value")
    return monitor, str(unit), _instant(reading["time"], plant.clock), value if value and value.isascii() else ""


def _instant(text: Any, clock: Clock) -> datetime:
    remedy = "Write it with its offset, like 2025-03-31T14:30:00-05:00."
    try:
        time = datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise refusal(f"{quoted(text)} is not a date and time.", remedy, field="time") from None
    if ":" not in text or not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise refusal(f"{quoted(text)} has no time of day, or an impossible year.", remedy, field="time")
    if time.tzinfo is None:
        time = time.replace(tzinfo=clock.zone)
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            message = f"Clocks in {clock.name} skipped or repeated {quoted(text)} for daylight saving time."
            raise refusal(message, remedy, field="time")
    return time.astimezone(UTC)


def _channels(table: Table, rows: pl.DataFrame, clock: Clock) -> Iterator[Channel]:
    rows = rows.with_columns(value=pl.col("cell").str.strip_chars().cast(pl.Float64, strict=False))
    for (monitor, unit), own in rows.group_by("monitor", "unit", maintain_order=True):
        valid = own.with_columns(value=validity.readings(table, own["value"])).drop_nulls("value")
        channel = Channel.of(table.file, str(monitor), "", valid, clock, own.height - valid.height)
        # A monitor's id is no heading, so no unit is read from it.
        yield replace(channel, unit=str(unit))
