"""Tables of quantities: what each source used or made in a month or on a day."""

from datetime import datetime

import polars as pl

from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.numbers import parse_number
from calculations.plant import Plant
from calculations.readers.dates import MONTHS, wall_times
from calculations.readers.entries import Entries, Row, cell, choice, one_of, spelled_as
from calculations.readers.marks import with_plain_numbers
from calculations.readers.options import ReadOptions
from calculations.readers.table import ROW
from calculations.records import Origin, Quantity
from calculations.units import Amount, parse_unit

_FATES = {"": "", "used": "", "retained": "retained", "waste": "waste"}
_MONTH_NAME = f"({'|'.join(MONTHS)})"
# A month alone, and the same as its first day. A spreadsheet rewrites 2025-01 as Jan-25.
_MONTHS_ALONE = {
    r"^([0-9]{4})[-/.]([0-9]{1,2})$": "$1-$2-01",
    r"^((?:19|20|21)[0-9]{2})([01][0-9])$": "$1-$2-01",
    r"^([0-9]{1,2})[-/.]([0-9]{4})$": "$2-$1-01",
    rf"^{_MONTH_NAME}\.?[-/ ,']+([0-9]{{4}}|[0-9]{{2}})$": "01-$1-$2",
    rf"^([0-9]{{4}})[-/ ]{_MONTH_NAME}$": "$1-$2-01",
}


def read_quantities(entries: Entries, plant: Plant, options: ReadOptions) -> list[Quantity]:
    table = entries.table
    text = pl.col("date").str.to_lowercase()
    first_days = (pl.when(text.str.contains(p)).then(text.str.replace(p, day)) for p, day in _MONTHS_ALONE.items())
    rows = entries.rows.with_columns(first_day=pl.coalesce(*first_days))
    dates = wall_times(table, rows.select(ROW, text=pl.coalesce("first_day", "date")), "date", options.date_order)
    rows = with_plain_numbers(table, rows.with_columns(dates["wall"]), {"amount": "amount"}, options.decimal_mark)
    items = {name: None for source in plant.sources.values() for name in source.items} | dict(plant.materials)
    items |= {factor.item: None for factor in plant.facility.factors if factor.item}

    def build(row: Row, origin: Origin) -> Quantity:
        wall: datetime = row["wall"]
        quantity = Quantity(
            Month.of(wall),
            cell(row, "source", one_of("source", plant.sources)),
            spelled_as(cell(row, "item"), items),
            Amount(cell(row, "amount", parse_number), cell(row, "unit", parse_unit)),
            cell(row, "fate", choice(_FATES)) if row["fate"] else "",
            None if row["first_day"] else wall.date(),
            origin,
        )
        check_quantity(plant, quantity)
        return quantity

    return entries.records(build, rows)
