"""From lines of text to cells. Python's reader defines the result, and polars gets it faster from regular lines."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from itertools import zip_longest

import polars as pl

from calculations.errors import refusal
from calculations.readers.limits import LONGEST_ROW, check_cells
from calculations.readers.table import PADDING, ROW, tidied

WIDTH = "width"


def split(file: str, blocks: Iterator[bytes], separator: str, lines: int) -> Iterator[pl.DataFrame]:
    """For each block of whole lines: ROW, WIDTH (the cells written in the row) and the tidied cells."""
    splitter = _Splitter(file, blocks, separator, lines)
    for block in blocks:
        rows = splitter.quickly(block)
        yield splitter.carefully(block) if rows is None else rows


class _Splitter:
    def __init__(self, file: str, blocks: Iterator[bytes], separator: str, lines: int) -> None:
        self.file, self.blocks, self.separator, self.lines = file, blocks, separator, lines
        self.lines_read = self.width = 0

    def quickly(self, block: bytes) -> pl.DataFrame | None:
        """None unless each line is a row, and any quotes enclose whole cells. A small file gains nothing."""
        if not self.lines_read:
            return None
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block
        lines = _parsed(block, "\x00", 1, quote=None).to_series()
        mark, has_quotes = f"\\x{ord(self.separator):02x}", b'"' in block
        cell = f'(?:[^"{mark}]*|"[^"]*")'
        if has_quotes and not lines.str.contains(f"^{cell}(?:{mark}{cell})*$").all():
            return None
        if (lines.str.len_bytes() >= csv.field_size_limit()).any():
            return None
        unquoted = lines
        if has_quotes and lines.str.contains(f'^(?:{cell}{mark})*"[^"]*{mark}').any():
            unquoted = lines.str.replace_all('"[^"]*"', "")
        widths = unquoted.str.count_matches(self.separator, literal=True).cast(pl.Int64) + 1
        widest = widths.to_frame().max().item()
        if widest is None:
            return None
        self._make_room(lines.len(), widest)
        cells = _parsed(block, self.separator, widest, quote='"' if has_quotes else None)
        numbers = pl.int_range(self.lines_read + 1, self.lines_read + 1 + lines.len(), eager=True)
        self.lines_read += lines.len()
        padding = f"[{PADDING.replace(self.separator, '')}]"
        if lines.str.contains(f'(?:^|["{mark}]){padding}|{padding}(?:["{mark}]|$)|""').any():
            cells = tidied(cells)
        rows = pl.DataFrame({ROW: numbers, WIDTH: widths}).hstack(cells)
        return rows.drop_nulls(WIDTH)

    def carefully(self, block: bytes) -> pl.DataFrame:
        found = list(self._rows(block))
        columns = zip_longest(*(cells for _, cells in found))
        cells = pl.DataFrame([pl.Series(str(index), column, pl.String) for index, column in enumerate(columns)])
        places = {ROW: [number for number, _ in found], WIDTH: [len(cells) for _, cells in found]}
        return pl.DataFrame(places, dict.fromkeys(places, pl.Int64)).hstack(tidied(cells).get_columns())

    def _make_room(self, lines: int, width: int) -> None:
        self.width = max(self.width, width)
        check_cells(self.file, max(self.lines, self.lines_read + lines), self.width)

    def _lines(self, block: bytes) -> io.StringIO:
        text = re.sub(rf'" +(?={re.escape(self.separator)}|\r|\n|$)', '"', block.decode())
        return io.StringIO(text, newline="")

    def _rows(self, block: bytes) -> Iterator[tuple[int, list[str]]]:
        """Goes on into the next block if a quoted cell does."""
        waiting, row_length = deque(self._lines(block)), 0

        def lines() -> Iterator[str]:
            nonlocal row_length
            while waiting and row_length <= LONGEST_ROW:
                row_length += len(waiting[0])
                yield waiting.popleft()
                if not waiting:
                    waiting.extend(self._lines(next(self.blocks, b"")))

        # Strict, because an unclosed quote would otherwise swallow the rest of the file in silence.
        reader = csv.reader(lines(), delimiter=self.separator, skipinitialspace=True, strict=True)
        before = self.lines_read
        try:
            for cells in reader:
                first, last = self.lines_read + 1, before + reader.line_num
                if last > first and _holds_a_row(cells, self.separator):
                    message = f"A quotation mark here is closed only in row {last}, which joins the rows."
                    raise refusal(message, "Remove the mark, or close it in its own cell.", file=self.file, row=first)
                self.lines_read, row_length = last, 0
                self._make_room(0, len(cells))
                if cells:
                    yield first, cells
                if not waiting:
                    return
        except csv.Error:
            message = "A quotation mark is not closed, or a cell is too long."
            remedy = "Correct the quotes in this row, or export it again."
            raise refusal(message, remedy, file=self.file, row=self.lines_read + 1) from None


def _parsed(block: bytes, separator: str, width: int, quote: str | None) -> pl.DataFrame:
    """A header of our own fixes the width, and keeps the library from guessing at the first bytes."""
    header = separator.join(map(str, range(width))).encode()
    ending = b"" if block.endswith(b"\n") else b"\n"
    content = b"".join((header, b"\n", block, ending))
    return pl.read_csv(content, separator=separator, quote_char=quote, infer_schema=False).rechunk()


def _holds_a_row(cells: list[str], separator: str) -> bool:
    """Two ditto marks (") make valid CSV in which the second one's row is part of a cell."""
    lines = (line for cell in cells for line in cell.splitlines()[1:])
    return any(
        line.count(separator) >= max(2, len(cells) - 2) and re.search("[0-9][-/.:][0-9]", line) for line in lines
    )
