"""The four tables as CSV. Rows keep their order, so that a table that was loaded keeps its row numbers."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from calculations.plant import Plant
from calculations.readers.entries import INSPECTIONS, INVALID, PERIODS, QUANTITIES, TEXT_MARK, Kind
from calculations.readers.folder import ORIGINALS
from calculations.readers.quantities import is_taken_for_another, known_items
from calculations.readers.rules import options_of, rule_for
from calculations.records import Records

# Whether the set-up still has what the row is about, and its cells.
_Row = tuple[bool, list[str]]


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """All in quotes, so that a semicolon or a bar in an id is not taken for the separator."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


def id_cell(name: str, known: Mapping[str, object]) -> str:
    return name if name in known and name.startswith(TEXT_MARK) else text_cell(name)


def text_cell(text: str) -> str:
    """On one line, and marked where a spreadsheet would run it as a formula."""
    line = re.sub(r"\s*[\x00-\x1f\x85\u2028\u2029]+\s*", " ", text).strip()
    return TEXT_MARK + line if line.startswith((TEXT_MARK, "=", "+", "-", "@")) else line


def table_files(plant: Plant, records: Records) -> Iterator[tuple[str, bytes]]:
    """Records of equipment that was removed count for nothing and would be refused, so they are set aside."""
    tables = {
        QUANTITIES: _quantities(plant, records),
        PERIODS: _periods(plant, records),
        INVALID: _invalid(plant, records),
        INSPECTIONS: _inspections(plant, records),
    }
    for kind, found in tables.items():
        rows = list(found)
        for name, wanted in ((f"{kind.name}.csv", True), (f"{ORIGINALS}/{kind.name}-of-removed-equipment.csv", False)):
            if cells := [cells for is_known, cells in rows if is_known == wanted]:
                # Without the mark, Excel reads it as Windows-1252.
                yield name, csv_text([_header(kind), *cells]).encode("utf-8-sig")


def _header(kind: Kind) -> list[str]:
    """A column of comments is not read. Ours says where each record came from."""
    return [*kind.header.split(","), "comment"]


def _quantities(plant: Plant, records: Records) -> Iterator[_Row]:
    items = known_items(plant)
    expects_commas = options_of(rule_for(f"{QUANTITIES.name}.csv", plant.facility.imports)).decimal_mark == "comma"
    for row in records.quantities:
        amount = f"{row.amount.value:f}"
        # Under an import rule for decimal commas, 1.512 is over a thousand. 1.5120 cannot be.
        amount += "0" if expects_commas and re.search(r"\.[0-9]{3}$", amount) else ""
        item = TEXT_MARK + row.item if is_taken_for_another(row.item, items) else id_cell(row.item, items)
        cells = [str(row.day or row.month), id_cell(row.source, plant.sources), item, amount, row.amount.unit.text]
        yield row.source in plant.sources, [*cells, row.fate, text_cell(str(row.origin))]


def _periods(plant: Plant, records: Records) -> Iterator[_Row]:
    for row in records.periods:
        cells = [id_cell(row.source, plant.sources), row.state, _time(plant, row.start), _time(plant, row.end)]
        yield row.source in plant.sources, [*cells, text_cell(str(row.origin))]


def _invalid(plant: Plant, records: Records) -> Iterator[_Row]:
    for row in records.invalid:
        cells = [id_cell(row.monitor, plant.series_units), _time(plant, row.start), _time(plant, row.end)]
        yield row.monitor in plant.series_units, [*cells, text_cell(row.reason), text_cell(str(row.origin))]


def _inspections(plant: Plant, records: Records) -> Iterator[_Row]:
    equipment = {**plant.devices, **plant.sources}
    for row in records.inspections:
        texts = map(text_cell, (row.inspector, row.notes, str(row.origin)))
        yield (
            row.equipment in equipment,
            [_time(plant, row.time), id_cell(row.equipment, equipment), row.outcome, *texts],
        )


def _time(plant: Plant, instant: datetime | None) -> str:
    """The offset tells the two autumn hours apart, and outranks any import rule's zone."""
    return plant.clock.local(instant).isoformat() if instant else ""
