"""A sheet of text cells, whatever kind of file it came from."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from calculations.errors import InputError, refusal

ROW = "row"
HEAD_ROWS = 300
PADDING = " \t\r\n\xa0\u202f\ufeff\u200b"
# The letters, digits and brackets of East Asian keyboards. Their separators and quotes stay, since they are text.
FROM_FULL_WIDTH = {ord(c) + 0xFEE0: c for c in map(chr, range(0x21, 0x7F)) if c not in '";|,'}


def words(header: str) -> str:
    """A header in lower case, without its punctuation."""
    return " ".join(re.findall(r"[^\W_]+", header.casefold()))


def tidied(cells: pl.DataFrame) -> pl.DataFrame:
    """Without padding, or the ="001" with which exports protect an id from a spreadsheet."""
    return cells.with_columns(
        pl.exclude(ROW).str.strip_chars(PADDING).str.replace(r'^="(.*)"$', "$1").replace("", None)
    )


@dataclass
class Table:
    file: str
    # ROW, then one text column for each of the file's, named "0", "1" and so on. Empty cells are null.
    cells: pl.DataFrame
    # Empty for a spreadsheet.
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    # For a text file: ROW and `width`, the cells written in each row, and a last row that no line break ends.
    widths: pl.DataFrame | None = None
    unended_row: int | None = None
    # In a workbook of several sheets.
    sheet: str = ""

    @classmethod
    def without_blank_rows(cls, file: str, cells: pl.DataFrame, separator: str = "") -> "Table":
        filled = pl.any_horizontal(pl.exclude(ROW).is_not_null()) if cells.width > 1 else pl.lit(False)
        return cls(file, cells.filter(filled), separator)

    @cached_property
    def head(self) -> dict[int, list[str]]:
        """The first rows, by number."""
        return {number: [cell or "" for cell in cells] for number, *cells in self.cells.head(HEAD_ROWS).iter_rows()}

    def rewrite(self, *columns: pl.Expr, without: pl.Expr | bool = False) -> None:
        """Changes these columns, and drops the rows for which `without` held before."""
        self.cells = self.cells.with_columns(*columns, dropped=without).filter(~pl.col("dropped")).drop("dropped")
        vars(self).pop("head", None)

    def below(self, row: int) -> pl.DataFrame:
        return self.cells.slice(self.cells[ROW].search_sorted(row, side="right"))

    def note(self, text: str) -> None:
        if (note := f"{self.file}: {text}") not in self.notes:
            self.notes.append(note)

    def refusal(self, message: str, remedy: str, row: int | None = None, field: str = "") -> InputError:
        return refusal(message, remedy, file=self.file, row=row, field=field)
