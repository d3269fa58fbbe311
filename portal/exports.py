"""A table as CSV or xlsx, in which nobody's text can become a formula."""

import csv
import io
from collections.abc import Sequence
from decimal import Decimal

import xlsxwriter
from django.http import HttpResponse

from portal.cells import inert
from portal.downloads import attachment

Cell = str | Decimal | None
Rows = Sequence[Sequence[Cell]]
FORMATS = ("csv", "xlsx")


def table_response(stem: str, kind: str, rows: Rows) -> HttpResponse:
    """The first row is the header."""
    if kind == "csv":
        return attachment(f"{stem}.csv", _csv(rows), "text/csv; charset=utf-8")
    return attachment(f"{stem}.xlsx", _xlsx(rows), "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([f"{c:f}" if isinstance(c, Decimal) else inert(c or "") for c in row] for row in rows)
    # Without the mark, Excel reads it as Windows-1252.
    return text.getvalue().encode("utf-8-sig")


def _xlsx(rows: Rows) -> bytes:
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, Decimal):
                    sheet.write_number(number, column, float(cell))
                elif cell:
                    sheet.write_string(number, column, cell, None if number else bold)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        sheet.autofit(400)
    return content.getvalue()
