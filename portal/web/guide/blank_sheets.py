"""The templates to fill in: a workbook with every sheet, or one sheet as CSV."""

import io

import xlsxwriter
from django.http import HttpResponse

from compliance.transfer.setup_columns import EXAMPLE, HINT, LAYOUTS, Layout
from portal.downloads import attachment
from portal.exports import table_response

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_READ_ME = (
    "Fill in the sheets that you need, one row for each entry, and leave the others as they are.",
    f"Rows that begin with {HINT} or {EXAMPLE} are not imported. The examples are made up.",
    "Write each amount with its unit, like 9.2 lb/gal or 45 %, or put the unit in the heading, like Density (lb/gal).",
    "In Materials, add a column for each substance, headed by its name or CAS number.",
    "The cells are formatted as text, so that condition 7.10 and a range like 5-10 stay as typed. Paste values only.",
    "Nothing is saved until you have seen a preview. An empty cell leaves what the set-up already has.",
    "Each sheet can also have these columns:",
)


def csv_template(layout: Layout) -> HttpResponse:
    return table_response(layout.key, "csv", _rows(layout))


def workbook_template() -> HttpResponse:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        text = {"num_format": "@", "valign": "top"}
        heading = workbook.add_format(text | {"bold": True, "bg_color": "#e3f2f2", "text_wrap": True})
        aside = workbook.add_format(text | {"italic": True, "font_color": "#55656b", "text_wrap": True})
        plain, wrapped = workbook.add_format(text), workbook.add_format(text | {"text_wrap": True})
        guide = workbook.add_worksheet("Read me")
        guide.set_column(0, 0, 120, wrapped)
        guide.write_column(0, 0, [*_READ_ME, *map(_further, LAYOUTS.values())])
        for layout in LAYOUTS.values():
            sheet = workbook.add_worksheet(layout.title)
            # Columns that a person adds are text too.
            sheet.set_column(0, 59, 26, plain)
            sheet.freeze_panes(1, 1)
            for number, row in enumerate(_rows(layout)):
                for column, cell in enumerate(row):
                    sheet.write_string(number, column, cell, aside if number else heading)
    return attachment("set-up.xlsx", content.getvalue(), _XLSX)


def _rows(layout: Layout) -> list[list[str]]:
    columns = layout.usual
    marked = [(HINT, [column.hint for column in columns])]
    marked += [(EXAMPLE, [example.get(column.key, "") for column in columns]) for example in layout.examples]
    return [[column.title for column in columns], *([f"{mark} {first}", *rest] for mark, (first, *rest) in marked)]


def _further(layout: Layout) -> str:
    return f"{layout.title}: {'; '.join(c.title for c in layout.columns if c not in layout.usual)}."
