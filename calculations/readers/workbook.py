"""Spreadsheets: xlsx, xls and ods."""

import re
import zipfile
from collections.abc import Iterator

import fastexcel
import polars as pl

from calculations.errors import refusal
from calculations.readers.limits import check_cells
from calculations.readers.table import ROW, Table, tidied
from calculations.trace import listing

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
        yield Table.without_blank_rows(f"{file}, sheet {name}" if len(filled) > 1 else file, tidied(cells))


def check_extent(file: str, archive: zipfile.ZipFile) -> None:
    """One stray cell in a far corner would make the library set aside memory for the whole rectangle."""
    for sheet in _sheets(archive):
        letters = max(set(re.findall(rb'c r="([A-Z]+)', sheet)), key=lambda s: (len(s), s), default=b"")
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        rows = max(map(int, re.findall(rb'row r="([0-9]{1,9})"[^>]*(?<!/)>', sheet)), default=0)
        check_cells(file, rows, columns)


def check_time_cells(file: str, archive: zipfile.ZipFile) -> None:
    """The library reads OpenDocument's time cells as empty, which would put every reading at midnight."""
    if "content.xml" in archive.namelist() and b"office:time-value=" in archive.read("content.xml"):
        raise refusal("Cells that hold a time of day cannot be read from ods.", "Save it as xlsx or CSV.", file=file)


def error_cells(archive: zipfile.ZipFile) -> str:
    """A note on cells like #REF!, which the library reads as empty."""
    found = [place for sheet in _sheets(archive) for place in re.findall(rb'<c r="([A-Z0-9]+)"[^<>]* t="e"', sheet)]
    places = listing(place.decode() for place in found)
    return f"Cells that hold an error, such as #N/A, are read as empty: {places}." if found else ""


def _sheets(archive: zipfile.ZipFile) -> Iterator[bytes]:
    return (archive.read(n) for n in archive.namelist() if n.startswith("xl/worksheets/") and n.endswith(".xml"))


def _as_typed(cells: pl.Series) -> pl.Series:
    """The library gives every time a date and every date a time, with the drift of a column filled by adding."""
    stamps = cells.str.contains(r"^[0-9]{4}-[0-9]{2}-[0-9]{2} [0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?$")
    if not stamps.any():
        return cells
    times = cells.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False)
    drifted = (cells.str.contains(r"\.(99|00)[0-9]$") & times.is_not_null()).fill_null(False)
    cells = times.dt.round("1s").dt.strftime("%Y-%m-%d %H:%M:%S").zip_with(drifted, cells)
    # Days count from the end of 1899, or on a Mac from 1904. A whole day is 24:00.
    cells = cells.str.replace("^(1900-01-01|1904-01-02) 00:00:00$", "24:00:00").str.replace(
        "^(1899-12-31|1904-01-01) ", ""
    )
    is_dates = cells.filter(stamps).str.ends_with(" 00:00:00").all()
    return cells.str.strip_suffix(" 00:00:00") if is_dates else cells


def _cells(workbook: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    text = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
    numbers = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = []
    for index, (shown, exact) in enumerate(zip(text, numbers, strict=True)):
        # As text, the library cuts numbers to nine decimals.
        cut = (shown.cast(pl.Float64, strict=False) != exact).fill_null(False)
        cells = exact.round_sig_figs(SPREADSHEET_DIGITS).cast(pl.String).zip_with(cut, shown)
        columns.append(_as_typed(cells).alias(str(index)))
    return pl.DataFrame([pl.int_range(1, text.height + 1, eager=True).alias(ROW), *columns])
