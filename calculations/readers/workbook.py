"""Spreadsheets: xlsx, xls and ods."""

import re
import zipfile
from collections.abc import Iterator

import fastexcel
import polars as pl

from calculations.errors import refusal
from calculations.readers.delimited import too_many_cells
from calculations.readers.limits import MOST_CELLS, MOST_COLUMNS
from calculations.readers.table import ROW, Table

SPREADSHEET_DIGITS = 15


def read_workbook(file: str, content: bytes) -> Iterator[Table]:
    try:
        workbook = fastexcel.read_excel(content)
        sheets = {name: _cells(workbook, name) for name in workbook.sheet_names}
    except BaseException as error:
        # The library is in Rust, and a damaged file can make it panic, which is no Exception.
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        remedy = "Open it, remove any password, and save it again as xlsx or CSV."
        raise refusal("The spreadsheet is damaged or locked.", remedy, file=file) from None
    filled = {name: cells for name, cells in sheets.items() if cells.height and cells.width > 1}
    for name, cells in filled.items():
        yield Table.tidied(f"{file}, sheet {name}" if len(filled) > 1 else file, cells)


def check_extent(file: str, archive: zipfile.ZipFile) -> None:
    """One stray cell in a far corner would make the library set aside memory for the whole rectangle."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            sheet = archive.read(name)
            letters = max(set(re.findall(rb'c r="([A-Z]+)', sheet)), key=lambda s: (len(s), s), default=b"")
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
            rows = max(map(int, re.findall(rb'row r="([0-9]{1,9})"[^>]*[^/]>', sheet)), default=0)
            if columns > MOST_COLUMNS or columns * rows > MOST_CELLS:
                raise too_many_cells(file)


def _cells(workbook: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    text = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
    numbers = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = []
    for index, (shown, exact) in enumerate(zip(text, numbers, strict=True)):
        # As text, the library cuts numbers to nine decimals.
        cut = (shown.cast(pl.Float64, strict=False) != exact).fill_null(False)
        columns.append(exact.round_sig_figs(SPREADSHEET_DIGITS).cast(pl.String).zip_with(cut, shown).alias(str(index)))
    return pl.DataFrame([pl.int_range(1, text.height + 1, eager=True).alias(ROW), *columns])
