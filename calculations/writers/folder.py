"""The files of a facility folder, one after another, for whoever puts them on a disk or in a zip."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from calculations.permits import OWN_PREFIX, Permit
from calculations.plant import Plant
from calculations.records import Records
from calculations.writers.names import FileNames
from calculations.writers.readings import series_files
from calculations.writers.setup import setup_yaml
from calculations.writers.tables import table_files

SETUP_FILE = "facility.yaml"
# Its name in the folder, and its content in pieces, which must be read before the next file is asked for.
File = tuple[str, Iterable[bytes]]


def folder_files(
    setup: Mapping[str, Any],
    permits: Mapping[str, Permit],
    plant: Plant,
    records: Records,
    readings: Mapping[str, Iterable[pl.DataFrame]] | None = None,
) -> Iterator[File]:
    """`readings` gives each series in parts, in time order, in place of the records' whole ones."""
    names = FileNames()
    yield SETUP_FILE, [setup_yaml(setup).encode()]
    for name in sorted(name for name in permits if name.startswith(OWN_PREFIX)):
        yield names.new("permits", name, ".yaml"), [permits[name].text.encode()]
    yield from ((name, [content]) for name, content in table_files(plant, records))
    if readings is None:
        readings = {series: [frame] for series, frame in records.series.items()}
    for series in (series for series in plant.series_units if series in readings):
        yield from series_files(plant, series, readings[series], names)
