"""Tables of things that happened at a time: periods, invalid spans and inspections."""

from datetime import datetime, timedelta

import polars as pl

from calculations.errors import refusal
from calculations.plant import Plant
from calculations.readers.dates import wall_times
from calculations.readers.entries import Entries, Row, cell, choice, one_of
from calculations.readers.instants import with_instants
from calculations.readers.options import ReadOptions
from calculations.readers.table import ROW
from calculations.readers.zones import stated_clock
from calculations.records import Inspection, InvalidSpan, Origin, Period
from calculations.trace import listing

_STATES = dict.fromkeys(("running", "run", "on", "operating"), "running")
_STATES |= dict.fromkeys(("stopped", "stop", "off", "down"), "stopped") | dict.fromkeys(
    ("bypass", "bypassed"), "bypass"
)
_OUTCOMES = dict.fromkeys(("pass", "passed", "ok"), "pass") | dict.fromkeys(("fail", "failed"), "fail")


def read_periods(entries: Entries, plant: Plant, options: ReadOptions) -> list[Period]:
    def build(row: Row, origin: Origin) -> Period:
        source, state = cell(row, "source", one_of("source", plant.sources)), cell(row, "state", choice(_STATES))
        return Period(source, state, cell(row, "start", _as_is), _end(row, plant), origin)

    return entries.records(build, _with_times(entries, ("start", "end"), plant, options))


def read_invalid_spans(entries: Entries, plant: Plant, options: ReadOptions) -> list[InvalidSpan]:
    def build(row: Row, origin: Origin) -> InvalidSpan:
        monitor = cell(row, "monitor", one_of("monitor", plant.series_units))
        end = _end(row, plant) or cell(row, "end")
        return InvalidSpan(monitor, cell(row, "start", _as_is), end, cell(row, "reason"), origin)

    return entries.records(build, _with_times(entries, ("start", "end"), plant, options))


def read_inspections(entries: Entries, plant: Plant, options: ReadOptions) -> list[Inspection]:
    def build(row: Row, origin: Origin) -> Inspection:
        equipment = cell(row, "equipment", one_of("device or source", {**plant.devices, **plant.sources}))
        outcome = cell(row, "outcome", choice(_OUTCOMES))
        return Inspection(
            cell(row, "time", _as_is), equipment, outcome, row["inspector"] or "", row["notes"] or "", origin
        )

    return entries.records(build, _with_times(entries, ("time",), plant, options))


def _as_is(value: object) -> object:
    return value


def _end(row: Row, plant: Plant) -> datetime | None:
    start, end = cell(row, "start", _as_is), row["end"]
    if end is None or end > start:
        return end  # type: ignore[no-any-return]
    # From 01:40 to 01:10 on the night when clocks go back is half an hour.
    second = plant.clock.local(end).replace(fold=1).astimezone(end.tzinfo)
    if second - start > timedelta():
        return second
    message = f"It ends at {plant.clock.label(end)}, which is not after its start."
    raise refusal(message, "Correct one of the times. The end is the first moment after the period.", field="end")


def _with_times(entries: Entries, fields: tuple[str, ...], plant: Plant, options: ReadOptions) -> pl.DataFrame:
    """All time columns are read together, so that they share one date order."""
    table, rows = entries.table, entries.rows
    texts = rows.unpivot(list(fields), index=ROW, variable_name="field", value_name="text").drop_nulls("text").sort(ROW)
    label = " or ".join(fields)
    above = (cells for number, cells in table.head.items() if number < entries.header_row)
    clock = options.timezone or stated_clock(table, (), above) or plant.clock
    times = with_instants(table, wall_times(table, texts, label, options.date_order), clock, label, log=False)
    if numbers := listing(map(str, times.filter((pl.col("field") == "end") & ~pl.col("timed"))[ROW])):
        table.note(
            f"An end without a time is the midnight that begins its day, so that day is left out: row {numbers}."
        )
    for field in fields:
        own = times.filter(pl.col("field") == field).select(ROW, pl.col("time").alias(field))
        rows = rows.drop(field).join(own, on=ROW, how="left", maintain_order="left")
    return rows
