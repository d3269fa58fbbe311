"""A spreadsheet's cells as text. It can run as a program of its own, so it imports nothing of ours."""

import pickle
import sys

import fastexcel
import polars as pl

SPREADSHEET_DIGITS = 15
MOST_MEMORY = 2_000_000_000

# By name: whether the sheet is hidden, and its cells.
Sheets = dict[str, tuple[bool, pl.DataFrame]]


def sheets_in(content: bytes) -> Sheets:
    workbook = fastexcel.read_excel(content)
    return {name: _sheet(workbook, name) for name in workbook.sheet_names}


def _sheet(workbook: fastexcel.ExcelReader, name: str) -> tuple[bool, pl.DataFrame]:
    numbers = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    columns = []
    for index, (shown, exact) in enumerate(zip(sheet.to_polars(), numbers, strict=True)):
        # As text, the library cuts numbers to nine decimals.
        cut = (shown.cast(pl.Float64, strict=False) != exact).fill_null(False)
        cells = exact.round_sig_figs(SPREADSHEET_DIGITS).cast(pl.String).zip_with(cut, shown)
        columns.append(_as_typed(cells).alias(str(index)))
    return sheet.visible != "visible", pl.DataFrame(columns)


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


def _cap_memory() -> None:
    if sys.platform == "linux":
        import resource

        allowed = (cap for cap in resource.getrlimit(resource.RLIMIT_DATA) if cap != resource.RLIM_INFINITY)
        most = min([MOST_MEMORY, *allowed])
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


if __name__ == "__main__":
    _cap_memory()
    pickle.dump(sheets_in(sys.stdin.buffer.read()), sys.stdout.buffer)
