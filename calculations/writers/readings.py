"""A series as files in the readers' exact form, with only one part of it in memory at a time."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from zoneinfo import ZoneInfo

import polars as pl

from calculations.clock import Clock
from calculations.plant import Plant
from calculations.readers.exact import HEADER, TIME_FORMAT
from calculations.writers.names import FileNames
from calculations.writers.tables import id_cell

# With its header, a file fits in a spreadsheet, and is far below the readers' limits.
MOST_ROWS_IN_A_FILE = 1_000_000


def series_files(
    plant: Plant, series: str, parts: Iterable[pl.DataFrame], names: FileNames
) -> Iterator[tuple[str, Iterator[bytes]]]:
    """A file for each year. The parts are in time order, and each file must be read before the next is asked for."""
    for (year, _), pieces in groupby(_pieces(parts, plant.clock), key=lambda piece: piece[0]):
        yield names.new("readings", series, f"-{year}.csv"), _lines(plant, series, (rows for _, rows in pieces))


def _pieces(parts: Iterable[pl.DataFrame], clock: Clock) -> Iterator[tuple[tuple[int, int], pl.DataFrame]]:
    """Rows with their year, and the number of their file within it."""
    counts: dict[int, int] = {}
    for part in parts:
        for (year,), rows in part.group_by(_wall(clock).dt.year(), maintain_order=True):
            while rows.height:
                file, held = divmod(counts.get(year, 0), MOST_ROWS_IN_A_FILE)
                piece, rows = rows.head(MOST_ROWS_IN_A_FILE - held), rows.slice(MOST_ROWS_IN_A_FILE - held)
                counts[year] = counts.get(year, 0) + piece.height
                yield (year, file), piece


def _lines(plant: Plant, series: str, pieces: Iterable[pl.DataFrame]) -> Iterator[bytes]:
    yield f"{','.join(HEADER)}\r\n".encode("utf-8-sig")
    name, unit = pl.lit(id_cell(series, plant.series_units)), pl.lit(plant.series_units[series].text)
    for rows in pieces:
        cells = rows.select(series=name, time=_stamp(plant.clock), value="value", unit=unit)
        yield cells.write_csv(include_header=False, line_terminator="\r\n", quote_style="non_numeric").encode()


def _wall(clock: Clock) -> pl.Expr:
    time = pl.col("time")
    return (
        time.dt.convert_time_zone(clock.name) if isinstance(clock.zone, ZoneInfo) else time + clock.zone.utcoffset(None)
    )


def _stamp(clock: Clock) -> pl.Expr:
    if isinstance(clock.zone, ZoneInfo):
        return _wall(clock).dt.to_string(TIME_FORMAT)
    offset = clock.local(clock.year(2000).start).isoformat()[-6:]
    return _wall(clock).dt.to_string(TIME_FORMAT.replace("%:z", offset))
