"""Gives each channel to the monitor that it names, in that monitor's unit."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from calculations.clock import Clock
from calculations.errors import InputError, quoted, refusal
from calculations.plant import Plant
from calculations.readers.channels import Channel
from calculations.readers.epa import EpaFile
from calculations.readers.layout import unit_spelling
from calculations.readers.options import ReadOptions
from calculations.readers.table import ROW, Table, words
from calculations.records import OPERATING_TIME, cem_series
from calculations.trace import listing
from calculations.units import POUND, Unit, parse_unit

# Enough to drop the noise of a conversion in floating point, and no digit that a logger wrote.
CONVERTED_DIGITS = 13
# A fit below this is a name found inside a longer header.
EXACT = 3


def match_log(table: Table, channels: Sequence[Channel], plant: Plant, options: ReadOptions) -> Iterator[Channel]:
    """The channels, each named for its series. A table in which nothing matches is refused."""
    wanted = [name for name in plant.series_units if not name.endswith(OPERATING_TIME)]
    claims: dict[str, list[tuple[int, Channel]]] = defaultdict(list)
    for channel in channels:
        fits = {name: fit for name in wanted if (fit := _fit(channel.name, name, plant, options))}
        if fits:
            name, *tied = (name for name, fit in fits.items() if fit == max(fits.values()))
            if tied:
                raise table.refusal(f"It names both {name} and {tied[0]}.", "Rename the column.", field=channel.name)
            claims[name].append((fits[name][0], channel))
    if not claims:
        found = listing(quoted(channel.name) for channel in channels) or "none"
        remedy = f"Name a column for a monitor ({listing(wanted)}), or give the monitor a `column` in the set-up."
        remedy = remedy if wanted else "Add the monitors to the set-up first."
        raise table.refusal(f"No column or tag names one of the facility's monitors. It has {found}.", remedy)
    used = set()
    for name, claimed in claims.items():
        best = [channel for fit, channel in claimed if fit == max(fit for fit, _ in claimed)]
        if len({words(channel.name) for channel in best}) > 1:
            message = f"{listing(quoted(channel.name) for channel in best)} all name the monitor {name}."
            raise table.refusal(message, "Give the monitor a `column` in the set-up, to say which one counts.")
        for channel in best:
            used.add(channel.name)
            if max(fit for fit, _ in claimed) < EXACT:
                _check_loose_match(table, channel, name, plant)
            if channel.readings.is_empty() and not channel.invalid:
                table.note(f"{channel.name} has no valid reading.")
            yield _in_unit(_hourly(channel, plant.clock) if name in plant.cem_units else channel, name, plant, table)
    if unused := [quoted(c.name) for c in channels if c.name not in used and c.readings.height]:
        table.note(f"Not used, since no monitor goes by the name: {listing(unused)}.")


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


def _fit(header: str, name: str, plant: Plant, options: ReadOptions) -> tuple[int, int] | None:
    """Higher is better. TT-1 is never found in TT-10 or TT-1-2, nor in a set point or an alarm."""
    mapped = {words(column): series for column, series in options.columns.items()}
    if words(header) in mapped:
        return (5, 0) if mapped[words(header)] == name else None
    columns = [monitor.column for monitor in plant.monitors.get(name, ()) if monitor.column]
    bare = words(re.sub(r"[(\[].*?[)\]]|,.*", " ", header))
    is_target = re.search(r"\b(sp|set ?point|target|alarm|limit)\b", words(header))
    for rank, text in [*((4, column) for column in columns), (3, name)]:
        if words(text) == words(header) or (words(text) == bare and not is_target):
            return rank, int(text == header)
    if is_target:
        return None
    for rank, text in [*((2, column) for column in columns), (1, name)]:
        pattern = r"[-_ .]?".join(map(re.escape, words(text).split()))
        if pattern and re.search(rf"(?<![^\W_]){pattern}(?![^\W_]|[-._][0-9])", header, re.IGNORECASE):
            return rank, len(text)
    return None


def _check_loose_match(table: Table, channel: Channel, name: str, plant: Plant) -> None:
    letter = re.search(r"[ _]([CF])$", channel.name, re.IGNORECASE)
    if letter and not channel.unit and words(name).split()[-1:] != [letter[1].casefold()]:
        scale, unit = parse_unit(letter[1].upper()), plant.series_units[name]
        if scale.converts_to(unit) and scale.zero != unit.zero:
            message = f"The {letter[1]} may be a unit or part of a name, and {name} is in {unit}."
            raise table.refusal(message, "Put the column's unit in brackets, like (°C).", field=channel.name)
    table.note(f"{quoted(channel.name)} is read as {name}.")


def _hourly(channel: Channel, clock: Clock) -> Channel:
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
        raise table.refusal(message, "Correct the unit in the file or in the set-up.", field=channel.name) from None


def converted(readings: pl.DataFrame, given: Unit, wanted: Unit) -> pl.DataFrame:
    slope, intercept = given.conversion_to(wanted)
    if slope == 1 and not intercept:
        return readings
    return readings.with_columns((pl.col("value") * float(slope) + float(intercept)).round_sig_figs(CONVERTED_DIGITS))
