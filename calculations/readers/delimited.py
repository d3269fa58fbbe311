"""Text files with any usual encoding, line ending and separator."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, zip_longest

import polars as pl

from calculations.documents import decoded
from calculations.errors import InputError, refusal
from calculations.readers.limits import MOST_CELLS, MOST_COLUMNS
from calculations.readers.table import ROW, Table

# In order of preference: a file with semicolons often has a decimal comma on every line as well.
SEPARATORS = "\t;|,"
SNIFFED_CHARACTERS = 200_000
ROWS_AT_A_TIME = 20_000
# The letters, digits and brackets of East Asian keyboards. Their separators and quotes stay, since they are text.
_FROM_FULL_WIDTH = {ord(c) + 0xFEE0: c for c in map(chr, range(0x21, 0x7F)) if c not in f'"{SEPARATORS}'}


def read_delimited(file: str, content: bytes) -> Table:
    text = decoded(content).rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08]", text[:SNIFFED_CHARACTERS]) or "\x00" in text or text.startswith("%PDF"):
        raise refusal("It is not a table, or it is damaged.", "Export it again as CSV or xlsx.", file=file)
    if not text.isascii() and re.search("[\uff01-\uff5e]", text):
        text = text.translate(_FROM_FULL_WIDTH)
    separator = _separator(text[:SNIFFED_CHARACTERS])
    if '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|\r|\n|$)', '"', text)
    rows, chunks, count, width = _rows(file, text, separator), [], 0, 0
    widths: list[int] = []
    while chunk := list(islice(rows, ROWS_AT_A_TIME)):
        count, width = count + len(chunk), max(width, *(len(cells) for _, cells in chunk))
        if width > MOST_COLUMNS or count * width > MOST_CELLS:
            raise too_many_cells(file)
        widths += (len(cells) for _, cells in chunk)
        columns = zip_longest(*(cells for _, cells in chunk))
        series = [pl.Series(str(index), column, pl.String) for index, column in enumerate(columns)]
        chunks.append(pl.DataFrame([pl.Series(ROW, [number for number, _ in chunk], pl.Int64), *series]))
    cells = pl.concat(chunks, how="diagonal") if chunks else pl.DataFrame(schema={ROW: pl.Int64})
    table = Table.tidied(file, cells, separator)
    table.widths = cells.select(ROW, width=pl.Series(widths, dtype=pl.Int64))
    table.unended_row = cells[ROW][-1] if widths and not text.endswith(("\n", "\r")) else None
    return table


def too_many_cells(file: str) -> InputError:
    message = f"It has more than {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells."
    return refusal(message, "Split it into smaller files.", file=file)


def _separator(sample: str) -> str:
    if declared := re.match(r'"?sep=(.)', sample, re.IGNORECASE):
        return declared[1] if declared[1] in SEPARATORS else ","
    lines = [line.strip() for line in re.sub(r'"[^"\r\n]*"', "x", sample).splitlines()]
    counts = {separator: sum(separator in line for line in lines) for separator in SEPARATORS}
    return next((s for s in SEPARATORS if counts[s] and counts[s] >= 0.7 * max(counts.values())), ",")


def _holds_a_row(cells: list[str], separator: str) -> bool:
    """Two ditto marks (") make valid CSV in which the second one's row is part of a cell."""
    lines = (line for cell in cells for line in cell.splitlines()[1:])
    return any(
        line.count(separator) >= max(2, len(cells) - 2) and re.search("[0-9][-/.:][0-9]", line) for line in lines
    )


def _rows(file: str, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    # Strict, because an unclosed quote would otherwise swallow the rest of the file in silence.
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _holds_a_row(cells, separator):
                message = f"A quotation mark here is closed only in row {reader.line_num}, which joins the rows."
                raise refusal(message, "Remove the mark, or close it in its own cell.", file=file, row=line)
            if cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        message = "A quotation mark is not closed, or a cell is too long."
        raise refusal(message, "Correct the quotes in this row, or export it again.", file=file, row=line) from None
