"""Text files with any usual encoding, line ending and separator."""

import re
from collections.abc import Iterator

import polars as pl

from calculations.documents import decoded
from calculations.errors import refusal
from calculations.readers.limits import LONGEST_ROW, MOST_CELLS, MOST_ROWS, too_many_cells
from calculations.readers.splitting import WIDTH, split
from calculations.readers.table import FROM_FULL_WIDTH, ROW, Table

# In order of preference: a file with semicolons often has a decimal comma on every line as well.
SEPARATORS = "\t;|,"
SNIFFED_BYTES = 200_000
# The first block is small, since it has the headings, which are the likeliest to need the slow way of splitting.
FIRST_BLOCK, LATER_BLOCKS = 30_000, 4_000_000
_LINE_END = re.compile(rb"\r\n?|\n")


def read_delimited(file: str, content: bytes) -> Table:
    text = _as_utf8(content).rstrip(b"\x00\x1a")
    if re.search(rb"[\x00-\x08]", text[:SNIFFED_BYTES]) or b"\x00" in text or text.startswith(b"%PDF"):
        raise refusal("It is not a table, or it is damaged.", "Export it again as CSV or xlsx.", file=file)
    if re.match(rb"(?i)\s*<(\?xml|!doctype|html|table|meta|head)", text):
        message = "It is a web page or XML, whatever its name says."
        raise refusal(message, "Open it in a spreadsheet program, and save it as xlsx or CSV.", file=file)
    separator = _separator(text[:SNIFFED_BYTES].decode(errors="ignore"))
    lines = text.count(b"\n") or text.count(b"\r")
    if lines > MOST_ROWS or (len(text) > MOST_CELLS and lines + text.count(separator.encode()) > MOST_CELLS):
        raise too_many_cells(file)
    blocks = list(split(file, _blocks(file, text), separator, lines))
    rows = pl.concat(blocks, how="diagonal") if blocks else pl.DataFrame(schema={ROW: pl.Int64, WIDTH: pl.Int64})
    table = Table.without_blank_rows(file, rows.drop(WIDTH), separator)
    table.widths = rows.select(ROW, WIDTH)
    table.unended_row = rows[ROW][-1] if rows.height and not text.endswith((b"\n", b"\r")) else None
    return table


def _as_utf8(content: bytes) -> bytes:
    if content.isascii() and b"\x00" not in content[:2]:
        return content
    text = decoded(content).encode()
    has_full_width = b"\xef" in text and re.search(rb"\xef[\xbc\xbd]", text)
    return text.decode().translate(FROM_FULL_WIDTH).encode() if has_full_width else text


def _separator(sample: str) -> str:
    if declared := re.match(r'"?sep=(.)', sample, re.IGNORECASE):
        return declared[1] if declared[1] in SEPARATORS else ","
    lines = [line.strip() for line in re.sub(r'"[^"\r\n]*"', "x", sample).splitlines()]
    counts = {separator: sum(separator in line for line in lines) for separator in SEPARATORS}
    return next((s for s in SEPARATORS if counts[s] and counts[s] >= 0.7 * max(counts.values())), ",")


def _blocks(file: str, text: bytes) -> Iterator[bytes]:
    """Whole lines, a few megabytes at a time."""
    start, size = 0, FIRST_BLOCK
    while start < len(text):
        line_end = _LINE_END.search(text, start + size)
        end = line_end.end() if line_end else len(text)
        if end - start > size + LONGEST_ROW:
            message = f"A row is over {LONGEST_ROW // 10**6} MB long."
            raise refusal(message, "Export it again as CSV, with a line for each row.", file=file)
        yield text[start:end]
        start, size = end, LATER_BLOCKS
