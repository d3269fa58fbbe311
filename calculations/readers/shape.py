"""Rows with too many cells or too few, in which a value may have slipped into another column or lost its end."""

import re
from itertools import pairwise

import polars as pl

from calculations.errors import quoted
from calculations.readers.table import ROW, Table
from calculations.trace import listing

A_NUMBER = r"^[-+]?[0-9.,]*[0-9][0-9.,]*$"
_QUOTE_IT = "Put quotes around cells that hold a comma, or name the column."


def named_width(header: list[str]) -> int:
    return max((index + 1 for index, text in enumerate(header) if text), default=0)


def check_shape(table: Table, rows: pl.DataFrame, named: int, *, spare_text: bool = False) -> None:
    """`rows` are the rows of data, and the header names the first `named` columns. `spare_text` may follow those."""
    if not named or rows.is_empty():
        return
    spare = [str(index) for index in range(named, table.cells.width - 1)]
    for key in spare:
        stray = pl.col(key).str.contains(A_NUMBER) if spare_text else pl.col(key).is_not_null()
        for row, text in rows.filter(stray).select(ROW, key).head(1).rows():
            message = f"The row has more cells than the header: {quoted(text)} has no column."
            raise table.refusal(message, _QUOTE_IT, row)
    if table.widths is None:
        return
    first, last = table.widths[ROW].search_sorted(rows[ROW].gather([0, -1]))
    widths = table.widths[first : last + 1]
    if widths.height > rows.height:
        widths = widths[widths[ROW].search_sorted(rows[ROW])]
    _check_end(table, widths, named)
    _note_short_rows(table, widths, named)
    _note_short_end(table, rows, widths)
    if spare and table.separator == ",":
        longer = widths.filter(pl.col("width") > pl.col("width").min().clip(named))[ROW]
        spilled = pl.col(ROW).is_in(longer.implode()) | pl.any_horizontal(pl.col(spare).is_not_null())
        _check_split_numbers(table, rows.filter(spilled), table.cells.width - 1)


def _check_end(table: Table, widths: pl.DataFrame, named: int) -> None:
    row, width = widths.row(-1)
    is_short = width < named and (widths["width"].head(-1) > width).all()
    if row == table.unended_row and is_short and widths.height > 1:
        remedy = "Export or copy the file again. If the row is whole, end it with a line break."
        raise table.refusal("The file stops in the middle of this row.", remedy, row)


def _note_short_rows(table: Table, widths: pl.DataFrame, named: int) -> None:
    short = widths.filter(pl.col("width") < named)[ROW]
    if 0 < 2 * short.len() <= widths.height:
        table.note(f"Cells are missing, and are taken to be the last ones, in row {listing(map(str, short))}.")


def _note_short_end(table: Table, rows: pl.DataFrame, widths: pl.DataFrame) -> None:
    """Many whole files lack a last line break, so a last number with too few digits is only a hint."""
    row, width = widths.row(-1)
    if row == table.unended_row and rows.height > 1:
        *above, last = rows[str(width - 1)].tail(20)
        digits = [len(match[0]) for cell in above if cell and (match := re.match("[0-9]+", cell))]
        if last and last.isdigit() and len(last) < min(digits, default=0):
            table.note(f"It ends in row {row} with {quoted(last)} and no line break. Check that it was not cut short.")


def _check_split_numbers(table: Table, rows: pl.DataFrame, width: int) -> None:
    """An unquoted 1,512 is two cells, and shifts every value after it."""
    for left, right in pairwise(map(str, range(width)) if rows.height else ()):
        split = pl.col(left).str.contains("^[-+]?[0-9]{1,3}$") & pl.col(right).str.contains(r"^[0-9]{3}(\.[0-9]+)?$")
        for row, *halves in rows.filter(split).select(ROW, left, right).head(1).rows():
            message = f"The row has more cells than the header, and {quoted(','.join(halves))} may be one number."
            raise table.refusal(message, _QUOTE_IT, row)
