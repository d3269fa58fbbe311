"""The records in one or more files. Uploads and facility folders both come this way."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import polars as pl

from calculations.clock import Clock
from calculations.errors import InputError, refusal
from calculations.plant import Plant
from calculations.readers import entries as kinds
from calculations.readers.channels import Channel
from calculations.readers.containers import read_tables
from calculations.readers.entries import Entries, Kind
from calculations.readers.epa import EpaFile
from calculations.readers.events import read_inspections, read_invalid_spans, read_periods
from calculations.readers.exact import exact_channels, is_exact, match_exact
from calculations.readers.logs import read_log
from calculations.readers.matching import match_epa, match_log
from calculations.readers.merge import merged
from calculations.readers.naming import NOTHING_NAMED, Fit, Naming, name_channels
from calculations.readers.options import ReadOptions
from calculations.readers.posted import is_posted, read_posted
from calculations.readers.quantities import read_quantities
from calculations.readers.rules import options_of, rule_for
from calculations.readers.table import Table
from calculations.records import Inspection, InvalidSpan, Period, Quantity, Records
from calculations.trace import listing


@dataclass
class Batch:
    quantities: list[Quantity] = field(default_factory=list)
    periods: list[Period] = field(default_factory=list)
    invalid: list[InvalidSpan] = field(default_factory=list)
    inspections: list[Inspection] = field(default_factory=list)
    # Each named for its series and in its unit. No two have a reading for the same series and instant.
    channels: list[Channel] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Every column or tag of its logs as the file has it, with the series that it feeds. It is filled in even if the
    # file is then refused, so that a person can say what each one is.
    columns: list[tuple[Channel, str]] = field(default_factory=list)
    clocks: set[str] = field(default_factory=set)

    @property
    def records(self) -> Records:
        parts = defaultdict(list)
        for channel in self.channels:
            parts[channel.name].append(channel.readings.select("time", "value"))
        series = {name: pl.concat(frames).sort("time") for name, frames in parts.items()}
        return Records(self.quantities, self.periods, self.invalid, self.inspections, series)

    def read(
        self, file: str, content: bytes, plant: Plant, given: ReadOptions | None = None, expected: Kind | None = None
    ) -> "Batch":
        """Adds a file's records. Its kind is told by its header, unless one is `expected`.

        Options that are `given` take the place of the facility's rule for the file.
        """
        options = given or options_of(rule_for(file, plant.facility.imports))
        options, understood = replace(options, clock=plant.clock, status_words=True), False
        if not expected and is_posted(content):
            return self.read_posted(file, content, plant)
        unnamed = []
        for table in read_tables(file, content):
            try:
                is_added = self._add(table, plant, options, expected)
            except InputError as error:
                if not error.problems[0].message.startswith(NOTHING_NAMED):
                    raise
                # A workbook has its cover sheet, and a zip its other loggers.
                unnamed.append(error)
                self.notes.append(f"{table.file}: It is left out. {error.problems[0].message}")
                continue
            if not is_added and table.separator:
                raise _not_understood(table.file, expected)
            if not is_added:
                table.note(f"This sheet is left out: it holds no table of {expected.name if expected else 'records'}.")
            understood |= is_added
            self.notes += table.notes
        if not understood:
            raise unnamed[0] if unnamed else _not_understood(file, expected)
        self.channels = merged(self.channels, plant.clock)
        return self

    def _add(self, table: Table, plant: Plant, options: ReadOptions, expected: Kind | None) -> bool:
        if not expected and is_exact(table):
            self.channels += match_exact(table, plant)
        elif not expected and (epa := EpaFile.recognize(table)):
            self.channels += match_epa(epa, plant, options)
        elif entries := Entries.recognize(table, expected):
            match entries.kind:
                case kinds.QUANTITIES:
                    self._add_quantities(table, read_quantities(entries, plant, options))
                case kinds.PERIODS:
                    self.periods += read_periods(entries, plant, options)
                case kinds.INVALID:
                    self.invalid += read_invalid_spans(entries, plant, options)
                case kinds.INSPECTIONS:
                    self.inspections += read_inspections(entries, plant, options)
        elif not expected and (log := read_log(table, options)):
            channels, clock = log
            naming = name_channels(table, channels, plant, options)
            self.columns += [(channel, naming.series.get(channel.name, "")) for channel in channels]
            self.clocks.add(clock.name)
            self.channels += match_log(table, channels, naming, plant, options)
        else:
            return False
        return True

    def read_posted(self, file: str, content: bytes, plant: Plant) -> "Batch":
        table, channels = read_posted(file, content, plant)
        names = [channel.name for channel in channels]
        naming = Naming({name: name for name in names}, dict.fromkeys(names, Fit.IS_ID))
        self.channels = merged([*self.channels, *match_log(table, channels, naming, plant, ReadOptions())], plant.clock)
        return self

    def _add_quantities(self, table: Table, quantities: list[Quantity]) -> None:
        first = {quantity: quantity.origin for quantity in reversed(self.quantities)}
        repeats = []
        for quantity in quantities:
            if quantity in first and quantity.amount.value:
                earlier = first[quantity]
                place = f"row {earlier.row}" if earlier.file == table.file else earlier
                repeats.append(f"row {quantity.origin.row} repeats {place}")
            first.setdefault(quantity, quantity.origin)
        if repeats:
            table.note(f"Identical rows add up: {listing(repeats)}.")
        self.quantities += quantities


def read_channels(file: str, content: bytes, options: ReadOptions) -> tuple[list[Channel], Clock, list[str]]:
    """A file's channels under their own names, with the clock that they were read by, and notes."""
    channels: list[Channel] = []
    clock, notes = None, []
    for table in read_tables(file, content):
        if is_exact(table):
            clock = options.timezone or options.clock or Clock.parse("UTC")
            channels += exact_channels(table, clock)
        elif epa := EpaFile.recognize(table):
            by_unit, clock = epa.channels(epa.rows, options)
            channels += by_unit.values()
        elif entries := Entries.recognize(table):
            message = f"It is a table of {entries.kind.name}, not a log of readings."
            if table.separator:
                raise table.refusal(message, "Put it in a facility folder, and evaluate that.", entries.header_row)
            table.note(f"This sheet is left out. {message}")
        elif log := read_log(table, options):
            channels, clock = [*channels, *log[0]], log[1]
        elif table.separator:
            raise _not_understood(table.file, None)
        else:
            table.note("This sheet is left out: it has no dates.")
        notes += table.notes
    if clock is None:
        raise _not_understood(file, None)
    if not any(channel.readings.height for channel in channels):
        said = "".join(f" {note.removeprefix(f'{file}: ')}" for note in notes if "no valid reading" in note)
        raise refusal(
            f"It has times, but no valid reading.{said[:500]}", "Export it again, with values as numbers.", file=file
        )
    return merged(channels, clock), clock, notes


def _not_understood(file: str, expected: Kind | None) -> InputError:
    if expected:
        return refusal("It has no header row.", f"Begin it with the row: {expected.header}.", file=file, row=1)
    remedy = "A log needs a header row, a column of times like 2025-03-31 14:30, and a column for each monitor."
    return refusal("No column of dates and times was found.", remedy, file=file, row=1)
