"""Turns a file's channels into the facility's series, each in its series' unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from calculations.clock import Clock
from calculations.errors import InputError, quoted, raise_any, refusal
from calculations.plant import Plant
from calculations.readers.channels import Channel
from calculations.readers.epa import EpaFile
from calculations.readers.layout import is_same_unit, unit_spelling
from calculations.readers.naming import Naming, for_heading, is_ignored, takes_statuses
from calculations.readers.options import ReadOptions
from calculations.readers.table import ROW, Table, words
from calculations.records import cem_series
from calculations.trace import listing
from calculations.units import POUND, Unit, parse_unit

# Enough to drop the noise of a conversion in floating point, and no digit that a logger wrote.
CONVERTED_DIGITS = 13


def match_log(
    table: Table, channels: Sequence[Channel], naming: Naming, plant: Plant, options: ReadOptions
) -> Iterator[Channel]:
    """The channels that feed a series, each named for it."""
    raise_any(naming.problems)
    for channel in channels:
        if (name := naming.series.get(channel.name)) is None:
            continue
        channel = replace(channel, unit=for_heading(channel.name, options.units) or channel.unit)
        if not naming.is_own_name(channel.name):
            _check_last_letter(table, channel, name, plant)
        _check_title(table, channel, name, plant)
        if naming.is_loose(channel.name):
            table.note(f"{quoted(channel.name)} is read as {name}.")
        if channel.is_status and not takes_statuses(name, plant):
            table.note(f"{channel.name} holds words like ON and OFF, which are no readings of {name}.")
            invalid = channel.invalid + channel.duplicates + channel.readings.height
            channel = Channel(channel.file, channel.name, "", channel.readings.clear(), invalid)
        if channel.readings.is_empty() and not channel.invalid:
            table.note(f"{channel.name} has no valid reading.")
        yield _in_unit(hourly(channel, plant.clock) if name in plant.cem_units else channel, name, plant, table)
    unused = [c.name for c in channels if c.name not in naming.series and c.readings.height]
    if unnamed := [quoted(name) for name in unused if not is_ignored(name, options)]:
        table.note(f"Not used, since no monitor goes by the name: {listing(unnamed)}.")
    if ignored := [quoted(name) for name in unused if is_ignored(name, options)]:
        table.note(f"Not used, as asked: {listing(ignored)}.")


def match_epa(epa: EpaFile, plant: Plant, options: ReadOptions) -> Iterator[Channel]:
    table, rows = epa.table, epa.rows
    plants = rows["plant"].drop_nulls().unique(maintain_order=True).to_list()
    own = (plant.facility.epa_facility_id or "").lstrip("0")
    if not own and len(plants) > 1:
        message = f"It holds {len(plants)} plants: {listing(plants)}."
        raise table.refusal(message, "Give the facility its epa_facility_id in the set-up.")
    if own and own not in plants:
        message = f"It has no rows for EPA facility {own}, only for {listing(plants) or 'none that is named'}."
        raise table.refusal(message, "Check the file's state, and epa_facility_id in the set-up.")
    channels, _ = epa.channels(rows.filter(pl.col("plant").fill_null(own) == own) if own else rows, options)
    sources = {_unit_key(source.id): source.id for source in plant.sources.values() if source.cem}
    units = list(dict.fromkeys(unit for _, unit, _ in channels))
    unknown = [unit for unit in units if _unit_key(unit) not in sources]
    if unknown == units:
        message = f"None of its units ({listing(units) or 'it has none'}) is a source with a CEM here."
        raise table.refusal(message, "Give the source EPA's unit id as its id, and list its pollutants under cem.")
    if unknown:
        table.note(f"Unit {listing(unknown)} counts in no total, because no source with a CEM has that id.")
    for (_, unit, measure), channel in channels.items():
        source = unit if unit in sources.values() else sources.get(_unit_key(unit))
        if source and (name := cem_series(source, measure)) in plant.series_units:
            yield _in_unit(channel, name, plant, table)


def _unit_key(unit: str) -> str:
    """A spreadsheet turns the unit 001 into 1."""
    return unit.casefold().lstrip("0")


def _check_last_letter(table: Table, channel: Channel, name: str, plant: Plant) -> None:
    letter = re.search(r"[ _]([CF])(?:[ _](?:avg|average|mean|smp))?$", channel.name, re.IGNORECASE)
    if letter and not channel.unit and words(name).split()[-1:] != [letter[1].casefold()]:
        scale, unit = parse_unit(letter[1].upper()), plant.series_units[name]
        if scale.converts_to(unit) and scale.zero != unit.zero:
            message = f"The {letter[1]} may be a unit or part of a name, and {name} is in {unit}."
            raise table.refusal(
                message, "Give the column's unit, or put it in brackets, like (°C).", field=channel.name
            )


def _check_title(table: Table, channel: Channel, name: str, plant: Plant) -> None:
    stated, unit = channel.title_unit, plant.series_units[name]
    if channel.unit or not stated or is_same_unit(stated, unit.text):
        return
    if parse_unit(unit_spelling(stated)).converts_to(unit):
        message = f"The title or footer names {quoted(stated)}, but the column has no unit, and {name} is in {unit}."
        raise table.refusal(message, "Give the column's unit, or put it in its heading.", field=channel.name)


def hourly(channel: Channel, clock: Clock) -> Channel:
    """A CEM's series is pounds in each clock hour, so anything finer would be added up as if it were hours."""
    first = channel.readings["time"][0] if channel.readings.height else None
    shift = clock.local(first).utcoffset() if first else None
    local = pl.col("time") + shift if shift else pl.col("time")
    wrong = channel.readings.filter((local != local.dt.truncate("1h")) | (pl.col("value") < 0))
    for row in wrong[ROW].head(1):
        message = "A CEM's value must be on the hour, and not negative."
        raise refusal(message, "Export hourly masses.", file=channel.file, row=row, field=channel.name)
    return replace(channel, unit=re.sub(r"(?i)\s*(/|per )\s*(h|hr|hour)$", "", channel.unit) or POUND.text)


def _in_unit(channel: Channel, name: str, plant: Plant, table: Table) -> Channel:
    unit = plant.series_units[name]
    if not channel.unit or not unit.text:
        bracketed = re.search(r"[(\[]([^)\]]{1,12})[)\]]\s*$", channel.name)
        if bracketed and unit.text and words(bracketed[1]) != words(name):
            table.note(f"{quoted(bracketed[1])} is not a known unit, so {channel.name} is taken to be in {unit}.")
        return replace(channel, name=name)
    try:
        return replace(
            channel, name=name, readings=converted(channel.readings, parse_unit(unit_spelling(channel.unit)), unit)
        )
    except InputError:
        message = f"Its unit, {quoted(channel.unit)}, does not convert to {name}'s, {unit}."
        raise table.refusal(message, "Correct the column's unit, or the monitor's.", field=channel.name) from None


def converted(readings: pl.DataFrame, given: Unit, wanted: Unit) -> pl.DataFrame:
    slope, intercept = given.conversion_to(wanted)
    if slope == 1 and not intercept:
        return readings
    return readings.with_columns((pl.col("value") * float(slope) + float(intercept)).round_sig_figs(CONVERTED_DIGITS))
