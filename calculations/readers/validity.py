"""Which cells of a log are no readings: logger codes, status words and rows of bad quality."""

import re

import polars as pl

from calculations.errors import quoted
from calculations.readers.layout import Column
from calculations.readers.statuses import holds_statuses
from calculations.readers.table import ROW, Table, words
from calculations.trace import listing

LOGGER_CODES = [-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -999999.0, 999999999.0, -999999999.0]
CAMPBELL_CODES = [7999.0, -7999.0, 6999.0, -6999.0]
# Loggers write the largest number that they can hold when a probe is open.
OVERFLOW = 1e30
OPC_GOOD = 192
_GOOD = r"(?i)^(good|ok|valid|normal|true|pass|g$|v$|y$|yes$)"
_BAD = (
    r"(?i)^(bad|invalid|uncertain|questionable|suspect|err|fault|cal(ib.*)?$|maint|offline|no data)|time ?out"
    r"|^comm(s|unications?)?\b|^out of (service|control)|^oo[sc]$"
)
_OF_AN_INSTRUMENT = r"(?i)^(good|ok|valid|normal|cal(ib.*)?$|maint|out of (service|control)|oo[sc]$)"


def reading(table: Table, cell: pl.Expr) -> pl.Expr:
    """The cell's number, or null."""
    is_campbell = next(iter(table.head.values()))[0].upper().startswith("TOA")
    number = cell.cast(pl.Float64, strict=False)
    codes = [*LOGGER_CODES, *(CAMPBELL_CODES if is_campbell else ())]
    return pl.when((number.abs() < OVERFLOW) & pl.all_horizontal(number != code for code in codes)).then(number)


def is_quality(column: Column, rows: pl.DataFrame) -> bool:
    """A status of 0 and 1 is a channel of its own. One that is mostly 192 is OPC's quality."""
    if re.search(r"\b(quality|qual|qc)( code| flag)?$", words(column.name)):
        return True
    named = re.search(r"\b(status|flag|flags|validity|valid)$", words(column.name))
    if not named:
        return False
    codes = rows[column.key].cast(pl.Float64, strict=False).drop_nulls()
    return codes.is_empty() or (codes == OPC_GOOD).sum() * 2 >= codes.len()


def is_running_status(table: Table, column: Column, rows: pl.DataFrame) -> bool:
    """Whether a column that is named like a flag holds ON and OFF. Yes and No under Valid are about the readings."""
    if not re.search(r"\b(status|flags?)$", name := words(column.name)) or re.search(r"\b(qual|qc|valid)", name):
        return False
    return holds_statuses(rows[column.key], rows.select(reading(table, pl.col(column.key))).to_series())


def also_flags_readings(column: Column, rows: pl.DataFrame) -> bool:
    """An analyzer's status goes from Run to Cal, and its readings then must not count."""
    is_general = words(column.name).rpartition(" ")[0] in ("", "data")
    return is_general or bool(rows[column.key].str.contains(_OF_AN_INSTRUMENT).any())


def is_bad(table: Table, column: Column, rows: pl.DataFrame) -> pl.Expr:
    cell = pl.col(column.key)
    if not re.search("qual|qc", words(column.name)) and not (rows[column.key] == str(OPC_GOOD)).any():
        # ALARM or LOW marks a true reading, and dropping it would hide a deviation.
        bad = cell.str.contains(rf"{_BAD}|^(n|no|false|i)$" if "valid" in words(column.name) else _BAD)
        others = rows.filter(~bad & ~cell.str.contains(_GOOD))[column.key].unique(maintain_order=True)
        if others.len():
            table.note(f"Readings marked {listing(map(quoted, others))} under {quoted(column.name)} count as valid.")
        return bad.fill_null(False)
    code = cell.cast(pl.Int64, strict=False)
    codes = set(rows.select(code.drop_nulls().unique()).to_series())
    if any(OPC_GOOD <= found < 256 for found in codes):
        good_code = code.is_between(OPC_GOOD, 255)
    elif codes <= {0}:
        good_code = code == 0
    else:
        row, text = rows.filter(code != 0).select(ROW, column.key).row(0)
        message = f"The quality code {quoted(text)} means good in some systems and bad in others."
        raise table.refusal(message, "Export the quality as words, such as Good and Bad.", row, column.name)
    return ~pl.coalesce(good_code, cell.str.contains(_GOOD), True)
