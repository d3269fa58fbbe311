"""Tells a log's rows of data from its headings, subtotals and footers."""

import re

import polars as pl

from calculations.errors import quoted
from calculations.readers.dates import MONTHS, STAMP, spelled_out
from calculations.readers.layout import Layout, is_unit, names_a_time
from calculations.readers.shape import A_NUMBER
from calculations.readers.statuses import STATUS_WORD
from calculations.readers.table import HEAD_ROWS, ROW, Table, words
from calculations.readers.zones import states_a_zone
from calculations.trace import listing

_SUMMARY = r"(?:(?:sub|grand )?totals?|sum|averages?|avg|mean|min|minimum|max|maximum|count)"
_WHOSE = (
    r"(?i)(tag|channel|point|sensor|monitor|unit|device|equipment|asset|source|station|location)( ?name| id)? ?[:=]"
)
_AN_ID = rf"(?<![-/\w])(?!(?i:{'|'.join(MONTHS)}))[A-Z]{{1,6}}[-_]?[0-9]{{1,6}}[A-Z]?\b"
_STARTS_A_DATE = r"^[0-9]{1,4}[-/.:]|^[0-9]+$"
# A day and a year around a word, or a word and then a day and a year: a date with its month misspelled.
_NEARLY_A_DATE = r"^\W*(?:\pL+\.?,? ?){0,2}[0-9]{1,4}[-/., ]+\w+[-/., ]+[0-9]{2}|^\pL+\.?[-/ ][0-9]{1,2}[-/, ]+[0-9]{2}"


def data_rows(table: Table, layout: Layout, *, status_words: bool) -> pl.DataFrame:
    """What is left out is said, and what may be a reading is kept, to be refused for its date."""
    date = pl.col(layout.date.key)
    others = pl.col([column.key for column in layout.columns] or [layout.date.key])
    a_reading = f"{A_NUMBER}|{STATUS_WORD}" if status_words else A_NUMBER
    has_number = pl.any_horizontal(others.str.contains(a_reading)).fill_null(False)
    is_summary = pl.any_horizontal(
        others.str.contains(rf"(?i)^{_SUMMARY}:?$"), date.str.contains(rf"(?i)\b{_SUMMARY}\b")
    ).fill_null(False)
    _check_above(table, layout, has_number)
    start = layout.header_row or layout.first_row - 1
    # A recorder's heading may say that an alarm is Off, so only a number makes a row up there one of readings.
    early = table.cells.head(HEAD_ROWS).filter(pl.col(ROW).is_between(start + 1, layout.first_row - 1))
    early = early.filter(pl.any_horizontal(others.str.contains(A_NUMBER)))
    rows = pl.concat([early, table.below(layout.first_row - 1)])
    if layout.time:
        rows = _without_untimed(table, rows, date, pl.col(layout.time.key), others)
    timed = pl.col(layout.time.key).str.contains("[0-9]").fill_null(False) if layout.time else pl.lit(False)
    # Beside a reading, a cell is meant as a date if it starts with a digit, is #VALUE! or #####, or has a time of day.
    meant = (date.str.contains("^[#0-9]") | (timed & ~is_summary)) & has_number
    doubtful = rows.filter(~date.str.contains(_STARTS_A_DATE).fill_null(False))
    doubtful = doubtful.filter(~pl.when(date.is_null()).then((timed | has_number) & ~is_summary).otherwise(meant))
    dated = spelled_out(date, numbers=False).str.contains(STAMP)
    left_out = doubtful.filter(
        ~(dated | (date.str.contains(_NEARLY_A_DATE) & has_number & ~is_summary)).fill_null(False)
    )
    rows = rows.filter(~pl.col(ROW).is_in(left_out[ROW].implode())) if left_out.height else rows
    if left_out.height and rows.height:
        between = left_out.filter(pl.col(ROW).is_between(rows[ROW][0], rows[ROW][-1]))
        headings = _repeated_headings(table, layout, between, rows[ROW])
        for row, text in between.filter(has_number & ~is_summary & ~headings).select(ROW, date).head(1).rows():
            message = f"The row has readings, but {quoted(text or '')} is not a date and time."
            raise table.refusal(message, "Give its time, like 2025-03-31 14:30, or remove it.", row, layout.date.name)
        table.note(f"Left out as headings or footers, since they have no time: row {listing(map(str, left_out[ROW]))}.")
    return rows


def _without_untimed(table: Table, rows: pl.DataFrame, date: pl.Expr, time: pl.Expr, others: pl.Expr) -> pl.DataFrame:
    """A day's average has a date but no time, and so has a row that waits to be filled in."""
    # A date on a row of its own is the date of the rows below it.
    is_unused = time.is_null() & pl.all_horizontal(others.is_null()) & date.shift(-1, fill_value="").is_not_null()
    is_summary = time.str.contains(rf"(?i)^(?:daily )?{_SUMMARY}:?$")
    is_left_out = ((is_unused | is_summary) & date.str.contains("^[0-9]")).fill_null(False)
    if numbers := listing(map(str, rows.filter(is_left_out)[ROW])):
        table.note(f"Left out, since they have a date but no time of day: row {numbers}.")
    return rows.filter(~is_left_out)


def _check_above(table: Table, layout: Layout, has_number: pl.Expr) -> None:
    above = table.cells.head(HEAD_ROWS).filter(pl.col(ROW) < (layout.header_row or 0))
    if above.is_empty():
        return
    above = above.filter(spelled_out(pl.col(layout.date.key), numbers=False).str.contains(STAMP) & has_number)
    # A report's title may begin with the day it was printed, but has words too.
    titled = above.select(pl.any_horizontal(pl.exclude(ROW, layout.date.key).str.contains(r"\pL")).any())
    if above.height > 1 or (above.height and not titled.item()):
        message = f"There are readings above the header in row {layout.header_row}."
        raise table.refusal(message, "Move the header to the top, or split the file there.", above[ROW][0])


def _subject(cells: list[str]) -> str:
    """For a title that says whose readings follow, what stays the same when it names another. Otherwise empty."""
    text = " ".join(filter(None, cells))
    if label := re.match(_WHOSE, f"{cells[0]}:" if any(cells[1:]) else text):
        return label[1].casefold()
    masked, ids = re.subn(_AN_ID, "#", text)
    return masked if ids else ""


def _repeated_headings(table: Table, layout: Layout, between: pl.DataFrame, data: pl.Series) -> pl.Expr:
    """Exports joined end to end repeat their heading, which must name the same columns in the same units."""
    heading = [[words(cell) for cell in cells] for number, cells in table.head.items() if number < layout.first_row]
    columns = {int(column.key): column for column in layout.columns}
    names = {words(column.name) for column in layout.columns} - {""}
    titles = (
        cells for number, cells in table.head.items() if number < layout.first_row and number != layout.header_row
    )
    subjects = {_subject(cells) for cells in titles} - {""}
    repeats = []
    for number, *given in between.iter_rows():
        cells = [cell or "" for cell in given]
        if [words(cell) for cell in cells] in heading:
            repeats.append(number)
        elif states_a_zone(cells):
            raise table.refusal("The time zone changes here.", "Split the file at this row.", number)
        elif _subject(cells) in subjects:
            message = f"{quoted(' '.join(filter(None, cells)))} begins the readings of something else."
            raise table.refusal(message, "Split the file at this row, or give each its own column.", number)
        elif not any(re.match("[0-9]+(?:[-/.:]|$)", cell) for cell in cells):
            is_header = names_a_time(cells[int(layout.date.key)]) or any(words(cell) in names for cell in cells)
            other_unit = any(
                c.unit and is_unit(cells[i]) and words(cells[i]) != words(c.unit) for i, c in columns.items()
            )
            if (is_header and sum(map(bool, cells)) > 1) or other_unit:
                raise table.refusal("The columns or their units change here.", "Split the file at this row.", number)
    # Everything between the same two rows of data as a repeated heading belongs to it.
    places = set(data.search_sorted(pl.Series(repeats, dtype=pl.Int64)))
    own = [
        number for number, place in zip(between[ROW], data.search_sorted(between[ROW]), strict=True) if place in places
    ]
    return pl.col(ROW).is_in(own)
