"""Sizes above real use, past which a file is refused before it can exhaust memory."""

from calculations.errors import InputError, refusal

LARGEST_FILE = 500_000_000
LARGEST_UNPACKED = 1_000_000_000
MOST_FILES_IN_A_ZIP = 1_000
MOST_COLUMNS = 2_000
MOST_ROWS = 10_000_000
MOST_CELLS = 80_000_000
LONGEST_ROW = 1_000_000
# For a spreadsheet whose size cannot be checked before it is opened.
LONGEST_WAIT_SECONDS = 120


def check_cells(file: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise too_many_cells(file)


def too_many_cells(file: str) -> InputError:
    message = f"It has more than {MOST_COLUMNS:,} columns, {MOST_ROWS:,} rows or {MOST_CELLS:,} cells."
    return refusal(message, "Split it into smaller files, and delete stray cells far from the table.", file=file)
