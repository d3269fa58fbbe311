"""Tables of things that happened at a time: periods, invalid spans and inspections."""

from datetime import datetime, timedelta

import polars as pl

from calculations.errors import quoted, refusal
from calculations.plant import Plant
from calculations.readers.dates import wall_times
from calculations.readers.entries import Entries, Row, cell, choice, note_lost_zeros, one_of
from calculations.readers.instants import with_instants
from calculations.readers.options import ReadOptions
from calculations.readers.stamp_text import TIME_OF_DAY, date_and_time
from calculations.readers.table import ROW, Table, words
from calculations.readers.zones import stated_clock, with_zone_column
from calculations.records import EXCLUDABLE, Inspection, InvalidSpan, Origin, Period
from calculations.trace import listing

_STATES = dict.fromkeys(("running", "run", "on", "operating"), "running")
_STATES |= dict.fromkeys(("stopped", "stop", "off", "down"), "stopped") | dict.fromkeys(
    ("bypass", "bypassed"), "bypass"
)
_STATES |= {state: state for state in EXCLUDABLE} | {"start up": "startup"}
_OUTCOMES = dict.fromkeys(("pass", "passed", "ok"), "pass") | dict.fromkeys(("fail", "failed"), "fail")


def read_periods(entries: Entries, plant: Plant, options: ReadOptions) -> list[Period]:
    def build(row: Row, origin: Origin) -> Period:
        source, state = cell(row, "source", one_of("source", plant.sources)), cell(row, "state", choice(_STATES))
        return Period(source, state, cell(row, "start", _as_is), _end(row, plant), origin)

    note_lost_zeros(entries, "source", plant.sources)
    return entries.records(build, _with_times(entries, ("start", "end"), plant, options))


def read_invalid_spans(entries: Entries, plant: Plant, options: ReadOptions) -> list[InvalidSpan]:
    def build(row: Row, origin: Origin) -> InvalidSpan:
        monitor = cell(row, "monitor", one_of("monitor", plant.series_units))
        end = _end(row, plant) or cell(row, "end")
        return InvalidSpan(monitor, cell(row, "start", _as_is), end, cell(row, "reason"), origin)

    note_lost_zeros(entries, "monitor", plant.series_units)
    return entries.records(build, _with_times(entries, ("start", "end"), plant, options))


def read_inspections(entries: Entries, plant: Plant, options: ReadOptions) -> list[Inspection]:
    def build(row: Row, origin: Origin) -> Inspection:
        equipment = cell(row, "equipment", one_of("device or source", {**plant.devices, **plant.sources}))
        outcome = cell(row, "outcome", choice(_OUTCOMES))
        return Inspection(
            cell(row, "time", _as_is), equipment, outcome, row["inspector"] or "", row["notes"] or "", origin
        )

    note_lost_zeros(entries, "equipment", {**plant.devices, **plant.sources})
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


def _with_dates(entries: Entries) -> pl.DataFrame:
    """A shift log gives the date once in each row, and a time of day for the start and the end."""
    rows = entries.rows.with_columns(undated_end=pl.lit(False))
    if "date" in entries.headings:
        day = rows["date"]
    elif {"date", "time"} <= set(words(entries.headings["start"]).split()) and "date" not in words(
        entries.headings["end"]
    ):
        day = rows["start"].str.extract(r"^(\S+) ")
    else:
        return rows
    for field in ("start", "end"):
        is_undated = rows[field].str.contains(rf"{TIME_OF_DAY}|^([0-9]{{1,4}}|0[.,][0-9]+)$") & day.is_not_null()
        times = rows.select(pl.when(is_undated).then(field)).to_series()
        dated = date_and_time(day, times, entries.headings[field]).fill_null(rows[field])
        rows = rows.with_columns(dated.alias(field), undated_end=times.is_not_null())
    return rows


def _past_midnight(table: Table, walls: pl.DataFrame, undated: pl.Series) -> pl.DataFrame:
    """From 22:00 to 06:00 is a night. From 8:00 to 4:00 may lack a PM, and is left to be refused."""
    wall = pl.col("wall")
    start = wall.first().over(ROW)
    is_next_day = pl.col(ROW).is_in(undated.implode()) & (wall < start) & (start.dt.hour() > 12) & (wall.dt.hour() < 12)
    if numbers := listing(map(str, walls.filter(is_next_day)[ROW])):
        table.note(f"An end in the morning is taken to be on the day after its start: row {numbers}.")
    return walls.with_columns(wall=pl.when(is_next_day).then(wall + timedelta(days=1)).otherwise(wall))


def _note_midnights(table: Table, times: pl.DataFrame) -> None:
    untimed = times.filter(~pl.col("timed"))
    if numbers := listing(map(str, untimed.filter(field="end")[ROW])):
        table.note(
            f"An end without a time is the midnight that begins its day, so that day is left out: row {numbers}."
        )
    if untimed.height < times.height and (numbers := listing(map(str, untimed.filter(field="start")[ROW]))):
        table.note(f"A start without a time is the midnight that begins its day: row {numbers}.")


def _check_one_zone(entries: Entries, headings: list[str], plant: Plant) -> None:
    clocks = (
        stated_clock(entries.table, [heading], [], plant.clock) or ("local" in words(heading) and plant.clock)
        for heading in headings
    )
    if len({clock.name for clock in clocks if clock}) > 1:
        message = f"{listing(map(quoted, headings))} are in different time zones."
        raise entries.table.refusal(message, "Give both in one zone.", entries.header_row)


def _with_times(entries: Entries, fields: tuple[str, ...], plant: Plant, options: ReadOptions) -> pl.DataFrame:
    """All time columns are read together, so that they share one date order."""
    table, rows = entries.table, entries.rows
    rows = _with_dates(entries) if "end" in fields else rows
    kept = [ROW, pl.col("time zone").alias("zone"), *fields]
    texts = rows.select(kept).unpivot(list(fields), index=[ROW, "zone"], variable_name="field", value_name="text")
    texts = texts.drop_nulls("text").sort(ROW, maintain_order=True)
    label, headings = " or ".join(fields), [entries.headings[field] for field in fields]
    text, named = with_zone_column(table, texts, "time zone", plant.clock)
    above = (cells for number, cells in table.head.items() if number < entries.header_row)
    below = (cells for _, *cells in table.below(rows[ROW][-1] if rows.height else entries.header_row).iter_rows())
    around = [*above, *([cell or "" for cell in cells] for cells in below)]
    _check_one_zone(entries, headings, plant)
    clock = options.timezone or named or stated_clock(table, headings, around, plant.clock) or plant.clock
    heading = " ".join(entries.headings.values())
    walls = wall_times(table, texts.with_columns(text=text), label, options.date_order, heading)
    walls = _past_midnight(table, walls, rows.filter("undated_end")[ROW]) if "end" in fields else walls
    times = with_instants(table, walls, clock, label, log=False)
    _note_midnights(table, times)
    for field in fields:
        own = times.filter(pl.col("field") == field).select(ROW, pl.col("time").alias(field))
        rows = rows.drop(field).join(own, on=ROW, how="left", maintain_order="left")
    return rows
