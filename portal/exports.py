"""A table as CSV or xlsx, in which nobody's text can become a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from tempfile import TemporaryFile
from typing import IO

import polars as pl
import xlsxwriter
from django.http import FileResponse, HttpResponse

from portal.cells import inert
from portal.downloads import XLSX, attachment

Cell = str | Decimal | datetime | None
Rows = Sequence[Sequence[Cell]]
FORMATS = ("csv", "xlsx")
# A workbook is built in memory while its reader waits. This is over two months of one-minute readings.
MOST_WORKBOOK_ROWS = 100_000
_CSV = "text/csv; charset=utf-8"
_AS_TEXT = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_WIDEST_COLUMN = 60
# Excel's limit.
_LONGEST_CELL = 32_767


class Heading(str):
    """A cell in bold."""


def table_response(stem: str, kind: str, rows: Rows) -> HttpResponse:
    """The first row is the header."""
    if kind == "csv":
        return attachment(f"{stem}.csv", _csv(rows), _CSV)
    return attachment(f"{stem}.xlsx", _xlsx(rows), XLSX)


def long_csv_response(stem: str, header: Sequence[str], parts: Iterable[pl.DataFrame]) -> FileResponse:
    """Of any length: only one part is in memory at a time. It is whole before it is sent, so it is never cut short."""
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_long_csv(file, header, parts)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{stem}.csv", content_type=_CSV)


def write_long_csv(file: IO[bytes], header: Sequence[str], parts: Iterable[pl.DataFrame]) -> None:
    file.write(_csv([header]))
    for part in parts:
        texts = (_inert_column(column) for column in part.select(pl.col(pl.String)))
        file.write(part.with_columns(texts).write_csv(include_header=False, line_terminator="\r\n").encode())


def document_response(stem: str, sheets: Mapping[str, Rows]) -> HttpResponse:
    return attachment(f"{stem}.xlsx", document_xlsx(sheets), XLSX)


def document_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """Sheets that mix headings, notes and tables. A row of one cell runs across the columns, and the others wrap."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, _AS_TEXT) as workbook:
        styles = {
            (bold, wraps): workbook.add_format({"bold": bold, "text_wrap": wraps, "valign": "top"})
            for bold in (True, False)
            for wraps in (True, False)
        }
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            widths: dict[int, int] = {}
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    style = styles[isinstance(cell, Heading), len(row) > 1]
                    if isinstance(cell, Decimal):
                        sheet.write_number(number, column, float(cell), style)
                    elif cell:
                        sheet.write_string(number, column, _fitting(str(cell)), style)
                    widths[column] = max(widths.get(column, 12), len(str(cell)) + 2 if len(row) > 1 else 0)
            for column, width in widths.items():
                sheet.set_column(column, column, min(width, _WIDEST_COLUMN))
    return content.getvalue()


def _fitting(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 50]} [cut here: see the PDF]"


def _inert_column(texts: pl.Series) -> pl.Series:
    # Text that starts with a letter or a digit is no formula, which spares a look at each of a million times.
    doubtful = texts.filter(texts.str.contains("^[^A-Za-z0-9]")).unique()
    return texts.replace({text: inert(text) for text in doubtful}) if doubtful.len() else texts


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    written = ([f"{c:f}" if isinstance(c, Decimal) else inert(str(c or "")) for c in row] for row in rows)
    csv.writer(text).writerows(written)
    # Without the mark, Excel reads it as Windows-1252.
    return text.getvalue().encode("utf-8-sig")


def _xlsx(rows: Rows) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, _AS_TEXT) as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, Decimal):
                    sheet.write_number(number, column, float(cell))
                elif isinstance(cell, datetime):
                    sheet.write_datetime(number, column, cell, moment)
                elif cell:
                    sheet.write_string(number, column, cell, None if number else bold)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        sheet.autofit(400)
        for column, cell in enumerate(rows[-1]):
            # Fitting takes every date for a short one, and a time that does not fit shows as ####.
            if isinstance(cell, datetime):
                sheet.set_column(column, column, 20)
    return content.getvalue()
