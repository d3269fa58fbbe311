"""Tables of quantities: what each source used or made in a month or on a day."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, time, timedelta

import polars as pl

from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.errors import quoted, refusal
from calculations.numbers import parse_number
from calculations.plant import Plant
from calculations.readers.channels import unit_in
from calculations.readers.dates import MONTHS, wall_times
from calculations.readers.entries import Entries, Row, cell, choice, note_lost_zeros, one_of, spelled_as
from calculations.readers.layout import is_same_unit
from calculations.readers.marks import with_plain_numbers
from calculations.readers.options import ReadOptions
from calculations.readers.table import ROW, words
from calculations.records import Origin, Quantity
from calculations.trace import listing
from calculations.units import Amount, parse_unit

_FATES = {"": "", "used": "", "retained": "retained", "waste": "waste"}
_TOTAL = r"(?i)^(grand |sub|monthly )?totals?:?$"
_SCALE = r"(?i)\bin (thousands|millions)\b|\b1?,?000'?s\b|(?<!\w)[x×] ?1,?000\b"
_LIKE_A_DATE = r"([0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}|[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}-[A-Z][a-z]{2})$"
_MONTH_NAME = f"({'|'.join(MONTHS)})"
# A month alone, and the same as its first day. A spreadsheet rewrites 2025-01 as Jan-25.
_MONTHS_ALONE = {
    r"^([0-9]{4})[-/.]([0-9]{1,2})$": "$1-$2-01",
    r"^((?:19|20|21)[0-9]{2})([01][0-9])$": "$1-$2-01",
    r"^([0-9]{1,2})[-/.]([0-9]{4})$": "$2-$1-01",
    rf"^{_MONTH_NAME}\.?[-/ ,']+([0-9]{{4}}|[0-9]{{2}})$": "01-$1-$2",
    rf"^([0-9]{{4}})[-/ ]{_MONTH_NAME}$": "$1-$2-01",
}


def known_items(plant: Plant) -> dict[str, object]:
    named = [name for source in plant.sources.values() for name in source.items]
    return dict.fromkeys([*named, *plant.materials, *(f.item for f in plant.facility.factors if f.item)])


def is_taken_for_another(item: str, items: Mapping[str, object]) -> bool:
    """Whether an item that the set-up does not know would be read as a known one, a total or a date."""
    return item not in items and bool(spelled_as(item, items) != item or re.match(f"{_TOTAL}|{_LIKE_A_DATE}", item))


def read_quantities(entries: Entries, plant: Plant, options: ReadOptions) -> list[Quantity]:
    table = entries.table
    _check_no_scale_above(entries)
    items = known_items(plant)
    is_total = (pl.col("item").str.contains(_TOTAL) & ~pl.col("item").is_in(list(items))).fill_null(False)
    if numbers := listing(map(str, entries.rows.filter(is_total)[ROW])):
        table.note(f"Left out as totals: row {numbers}.")
    rows = _with_days(entries, entries.rows.filter(~is_total), plant, options)
    rows = with_plain_numbers(table, rows, {"amount": "amount"}, options.decimal_mark)
    rows = _with_units(entries, rows)
    note_lost_zeros(entries, "source", plant.sources)
    note_lost_zeros(entries, "item", items)

    def item(text: str) -> str:
        if (name := spelled_as(text, items)) not in items and re.match(_LIKE_A_DATE, text):
            message = f"{quoted(name)} looks like an id that a spreadsheet has turned into a date."
            raise refusal(message, "Format the column as text, and type the id again.")
        return name

    def build(row: Row, origin: Origin) -> Quantity:
        wall: datetime = row["wall"]
        quantity = Quantity(
            Month.of(wall),
            cell(row, "source", one_of("source", plant.sources)),
            cell(row, "item", item),
            Amount(cell(row, "amount", parse_number), cell(row, "unit", parse_unit)),
            cell(row, "fate", choice(_FATES)) if row["fate"] else "",
            None if row["first_day"] else wall.date(),
            origin,
        )
        check_quantity(plant, quantity)
        return quantity

    return entries.records(build, rows)


def _check_no_scale_above(entries: Entries) -> None:
    for number, cells in entries.table.head.items():
        if number < entries.header_row and (scale := re.search(_SCALE, " ".join(cells))):
            message = f"The title says {quoted(scale[0])}, so the amounts may not be in the rows' units."
            raise entries.table.refusal(message, "Remove that, and give each row its unit, like 1000 gal.", number)


def _with_days(entries: Entries, rows: pl.DataFrame, plant: Plant, options: ReadOptions) -> pl.DataFrame:
    """Adds `wall`, a time in the facility's day, and `first_day` where the row gives only a month."""
    text = pl.col("date").str.to_lowercase()
    lacks_year = pl.col("year").is_not_null() & text.str.contains(rf"^([0-9]{{1,2}}|{_MONTH_NAME})$")
    rows = rows.with_columns(date=pl.when(lacks_year).then(pl.format("{}-{}", "year", "date")).otherwise("date"))
    first_days = (pl.when(text.str.contains(p)).then(text.str.replace(p, day)) for p, day in _MONTHS_ALONE.items())
    rows = rows.with_columns(first_day=pl.coalesce(*first_days))
    for row, month in rows.filter(text.str.contains(r"^[0-9]{4}\.1$")).select(ROW, "date").head(1).rows():
        message = f"{quoted(month)} may be January, or October without its last zero."
        raise entries.table.refusal(message, "Write the month like 2025-10.", row, "date")
    texts = rows.select(ROW, text=pl.coalesce("first_day", "date"))
    dates = wall_times(entries.table, texts, "date", options.date_order, entries.headings["date"])
    _check_years_not_days(entries, dates)
    # What was used up to 24:00 on January 31 was used in January.
    ends_day = pl.col("text").str.contains("[ tT]24:00")
    dates = dates.with_columns(wall=pl.col("wall") - pl.duration(seconds=ends_day.cast(pl.Int64)))
    walls = [
        wall
        # Exports write a bare date as midnight UTC.
        if offset is None or wall.time() == time()
        else plant.clock.local((wall - timedelta(minutes=offset)).replace(tzinfo=UTC)).replace(tzinfo=None)
        for wall, offset in dates.select("wall", "offset").iter_rows()
    ]
    return rows.with_columns(wall=pl.Series(walls, dtype=pl.Datetime("us")))


def _check_years_not_days(entries: Entries, dates: pl.DataFrame) -> None:
    """Typed in a spreadsheet in 2026, Dec-25 becomes December 25, 2026."""
    wall = pl.col("wall")
    years_late = wall.dt.year() - 2000 - wall.dt.day()
    if words(entries.headings["date"]) == "month":
        is_doubtful = years_late.is_between(1, 5) & (wall != wall.dt.month_end())
        for row, day in dates.filter(is_doubtful & (wall.dt.day().n_unique() <= 2)).select(ROW, wall).head(1).rows():
            message = f"The month is {day:%B} {day.day}, {day.year}, as a spreadsheet reads {day:%b}-{day.day}."
            raise entries.table.refusal(message, "Write the month like 2025-10, or head the column Date.", row, "date")


def _with_units(entries: Entries, rows: pl.DataFrame) -> pl.DataFrame:
    """The heading may give the unit, as in "Amount (tons)". In "Amount (1000 gal)" it gives a factor too."""
    heading = entries.headings["amount"]
    stated = unit_in(heading)
    if not stated and not re.search(r"(?i)[0-9]|thousand|million", heading):
        return rows
    for row, unit in (
        rows.drop_nulls("unit").unique("unit", keep="first", maintain_order=True).select(ROW, "unit").rows()
    ):
        if not (stated and is_same_unit(unit, stated)):
            message = f"The heading {quoted(heading)} and the unit {quoted(unit)} disagree."
            raise entries.table.refusal(message, "Give the unit in only one of the two.", row, "unit")
    return rows.with_columns(pl.col("unit").fill_null(stated) if stated else "unit")
