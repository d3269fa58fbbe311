"""Spreadsheets: xlsx, xls and ods."""

import os
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Iterator

import polars as pl

from calculations.errors import InputError, refusal
from calculations.readers import sheet_cells, xlsx
from calculations.readers.limits import LONGEST_WAIT_SECONDS, check_cells
from calculations.readers.sheet_cells import Sheets
from calculations.readers.table import FROM_FULL_WIDTH, ROW, Table, tidied


def read_xls(file: str, content: bytes) -> Iterator[Table]:
    return _tables(file, _read_apart(file, content))


def read_zipped_workbook(file: str, content: bytes, archive: zipfile.ZipFile) -> Iterator[Table]:
    # The library reads OpenDocument's time cells as empty, which would put every reading at midnight.
    if "content.xml" in archive.namelist() and b"office:time-value=" in archive.read("content.xml"):
        raise refusal("Cells that hold a time of day cannot be read from ods.", "Save it as xlsx or CSV.", file=file)
    read = _read_here if xlsx.has_checked_extent(file, archive) else _read_apart
    return _tables(file, read(file, xlsx.as_shown(archive) or content))


def _read_here(file: str, content: bytes) -> Sheets:
    try:
        return sheet_cells.sheets_in(content)
    except BaseException as error:
        # The library is in Rust, and a damaged file can make it panic, which is no Exception.
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise _damaged(file) from None


def _read_apart(file: str, content: bytes) -> Sheets:
    """One wrong byte in an xls can make the library loop or end its process, which must not be the server's."""
    command, environment = [sys.executable, "-P", sheet_cells.__file__], {**os.environ, "POLARS_MAX_THREADS": "1"}
    try:
        done = subprocess.run(
            command, input=content, env=environment, capture_output=True, check=True, timeout=LONGEST_WAIT_SECONDS
        )
    except subprocess.SubprocessError:
        raise _damaged(file) from None
    sheets: Sheets = pickle.loads(done.stdout)
    return sheets


def _damaged(file: str) -> InputError:
    remedy = "Open it, remove any password, and save it again as xlsx or CSV."
    return refusal("The spreadsheet is damaged or locked, or too large for its format.", remedy, file=file)


def _in_usual_width(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.select(pl.all().str.replace_many(list(map(chr, FROM_FULL_WIDTH)), list(FROM_FULL_WIDTH.values())))


def _tables(file: str, sheets: Sheets) -> Iterator[Table]:
    filled = {name: (is_hidden, cells) for name, (is_hidden, cells) in sheets.items() if not cells.is_empty()}
    for name, (is_hidden, cells) in filled.items():
        check_cells(file, cells.height, cells.width)
        numbered = tidied(_in_usual_width(cells)).with_row_index(ROW, offset=1).cast({ROW: int})
        table = Table.without_blank_rows(f"{file}, sheet {name}" if len(filled) > 1 else file, numbered)
        table.sheet = name if len(filled) > 1 else ""
        if is_hidden:
            table.note("This sheet is hidden. Any records in it count, so delete it if they should not.")
        yield table
