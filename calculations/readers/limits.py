"""Sizes above real use, past which a file is refused before it can exhaust memory."""

LARGEST_FILE = 500_000_000
LARGEST_UNPACKED = 1_000_000_000
MOST_FILES_IN_A_ZIP = 1_000
MOST_COLUMNS = 2_000
MOST_CELLS = 80_000_000
