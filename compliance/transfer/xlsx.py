"""An inspector's workbook as an xlsx file. Only a `Live` cell is ever a formula, and none holds anyone's text."""

from collections.abc import Sequence
from decimal import Decimal
from textwrap import wrap
from typing import IO, Any

import xlsxwriter

from calculations.errors import refusal
from calculations.findings import STANDING_WORDS
from calculations.spreadsheet.book import Book
from calculations.spreadsheet.grid import COLUMNS, FACTORS, INPUTS, LIMITS, VALUE, Cell, Live, Row, letter_of
from calculations.spreadsheet.totals import BLANKS

ABOUT = "About"
_BLANKS_LABEL = "Inputs and factors that are not numbers"
# Excel's limits.
MOST_ROWS, LONGEST_CELL = 1_048_575, 32_767
# In characters. A column is as wide as its text, up to these, and then wraps.
_WIDEST = {"Notes": 48, "Step": 34, "What": 34, "Reference": 36, "Formula": 30, "Unit conversions": 24, "How": 22}
_USUAL_WIDEST, _NUMBER_WIDTH, _STATUS_WIDTH = 26, 13, 12
_ABOUT_WIDTHS = (20, 84)
# Widths are counted in digits of a larger font than ours.
_LETTERS_IN_A_CHARACTER = 1.15
# In points.
_LINE_HEIGHT, _TALLEST_ROW = 12, 409
_NUMBER = "[=0]{0}0;[<0.001]{0}0.000E+00;{0}#,##0.0000"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "text_wrap": False},
    "heading": {"bold": True, "bg_color": "#1F3A4D", "font_color": "#FFFFFF"},
    "number heading": {"bold": True, "bg_color": "#1F3A4D", "font_color": "#FFFFFF", "align": "center"},
    "label": {"bold": True},
    # Formatted as text, it stays text even when someone edits it.
    "text": {"num_format": "@"},
    "word": {"align": "left"},
    "input": {"bg_color": "#FFF8DC", "font_color": "#0B3D91", "align": "right", "indent": 1},
    "number": {"num_format": _NUMBER.format(""), "align": "right", "indent": 1},
    "lower bound": {"num_format": _NUMBER.format('"at least "'), "align": "right", "indent": 1},
}
_TONES = {"met": "#DDF0E0", "exceeded": "#F8D7DA", "passing": "#F8D7DA", "incomplete": "#FFE9B8"}
# A label and its text. Without text, the label is a heading.
About = Sequence[tuple[str, str]]


def write_workbook(target: IO[bytes], title: str, about: About, book: Book) -> None:
    if any(len(rows) > MOST_ROWS for rows in book.sheets.values()):
        raise refusal("These months have more lines than a sheet can hold.", "Choose fewer months.", field="first")
    with xlsxwriter.Workbook(target, {"constant_memory": True}) as workbook:
        workbook.set_properties({"title": title})
        common = {
            "font_name": "Arial",
            "font_size": 9,
            "valign": "top",
            "text_wrap": True,
            "bottom": 1,
            "bottom_color": "#DDDDDD",
        }
        styles = {name: workbook.add_format(common | style) for name, style in _STYLES.items()}
        _about(workbook, styles, title, about, book)
        for name, rows in book.sheets.items():
            sheet = _page(workbook, name, title)
            _table(sheet, styles, name, rows)
            if name == LIMITS and rows:
                _color_statuses(workbook, sheet, len(rows))


def _page(workbook: Any, name: str, title: str) -> Any:
    sheet = workbook.add_worksheet(name)
    sheet.set_landscape()
    sheet.set_paper(1)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.7, 0.6)
    # In a header, & begins a command.
    sheet.set_header(f"&L&9 {title[:100].replace('&', '&&')}&R&9&A")
    sheet.set_footer("&C&9Page &P of &N")
    sheet.hide_gridlines(2)
    return sheet


def _about(workbook: Any, styles: dict[str, Any], title: str, about: About, book: Book) -> None:
    sheet = _page(workbook, ABOUT, title)
    sheet.set_portrait()
    for index, width in enumerate(_ABOUT_WIDTHS):
        sheet.set_column(index, index, width)
    sheet.set_row(0, 30)
    sheet.write_string(0, 0, title, styles["title"])
    for row, (label, text) in enumerate(about, 1):
        _fit_row(sheet, row, (label, text), _ABOUT_WIDTHS)
        sheet.write_string(row, 0, label, styles["label" if text else "heading"])
        sheet.write_string(row, 1, _plain(text[:LONGEST_CELL]), styles["word" if text else "heading"])
    counts = {name: len(book.sheets[name]) for name in (INPUTS, FACTORS) if book.sheets[name]}
    ranges = (f"{name}!{letter_of(name, VALUE)}2:{letter_of(name, VALUE)}{count + 1}" for name, count in counts.items())
    row = len(about) + 1
    _fit_row(sheet, row, (_BLANKS_LABEL, ""), _ABOUT_WIDTHS)
    sheet.write_string(row, 0, _BLANKS_LABEL, styles["label"])
    sheet.write_formula(row, 1, f"={sum(counts.values())}" + "".join(f"-COUNT({r})" for r in ranges), styles["word"], 0)
    workbook.define_name(BLANKS, f"={ABOUT}!$B${row + 1}")


def _table(sheet: Any, styles: dict[str, Any], name: str, rows: list[Row]) -> None:
    columns = COLUMNS[name]
    widths = [_width(column, index, rows) for index, column in enumerate(columns)]
    for index, column in enumerate(columns):
        sheet.set_column(index, index, widths[index])
        sheet.write_string(0, index, column, styles["number heading" if column in (VALUE, "Limit") else "heading"])
    for number, row in enumerate(rows, 1):
        _fit_row(sheet, number, row.cells, widths)
        for index, (column, cell) in enumerate(zip(columns, row.cells, strict=True)):
            style = "word" if isinstance(cell, Live) or len(str(cell)) > 255 else "text"
            if column == VALUE and name in (INPUTS, FACTORS):
                style = "input"
            elif column in (VALUE, "Limit"):
                style = "lower bound" if row.is_lower_bound and column == VALUE else "number"
            _write(sheet, number, index, cell, styles[style])
    if not rows:
        sheet.write_string(1, 0, "None in these months.")
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    # Formulas name rows by their numbers, which paper would not show otherwise.
    sheet.print_row_col_headers()
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)


def _width(column: str, index: int, rows: list[Row]) -> int:
    if column in (VALUE, "Limit"):
        return _NUMBER_WIDTH + len("at least") * (column == VALUE and any(row.is_lower_bound for row in rows))
    longest = max((len(cell) for row in rows if isinstance(cell := row.cells[index], str)), default=0)
    # A heading shares its cell with the filter's button.
    return max(
        min(longest + 1, _WIDEST.get(column, _USUAL_WIDEST)), len(column) + 3, _STATUS_WIDTH * (column == "Status")
    )


def _fit_row(sheet: Any, row: int, cells: Sequence[Cell], widths: Sequence[int]) -> None:
    """LibreOffice and previewers do not make room for text that wraps."""
    texts = (
        (cell, int(width * _LETTERS_IN_A_CHARACTER))
        for cell, width in zip(cells, widths, strict=True)
        if isinstance(cell, str)
    )
    counts = (
        sum(len(wrap(line, width)) for line in text.splitlines())
        for text, width in texts
        if len(text) >= width or "\n" in text
    )
    if (lines := max(counts, default=1)) > 1:
        sheet.set_row(row, min(lines * _LINE_HEIGHT + 2, _TALLEST_ROW))


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if isinstance(cell, Live):
        sheet.write_formula(row, column, f"={cell.formula}", style, cell.value)
    elif isinstance(cell, Decimal):
        sheet.write_number(row, column, float(cell), style)
    elif cell:
        sheet.write_string(row, column, _plain(cell[:LONGEST_CELL]), style)
    else:
        sheet.write_blank(row, column, None, style)


def _plain(text: str) -> str:
    """xlsxwriter takes text of this shape for its own markup, and would write it into the file unescaped."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _color_statuses(workbook: Any, sheet: Any, count: int) -> None:
    column = COLUMNS[LIMITS].index("Status")
    for standing, color in _TONES.items():
        rule = {"type": "cell", "criteria": "==", "value": f'"{STANDING_WORDS[standing]}"'}
        sheet.conditional_format(1, column, count, column, rule | {"format": workbook.add_format({"bg_color": color})})
