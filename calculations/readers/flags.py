"""Columns that say whether the readings beside them are good: a quality, a status or a flag."""

import re

import polars as pl

from calculations.errors import quoted
from calculations.readers.layout import Column
from calculations.readers.statuses import holds_statuses
from calculations.readers.table import ROW, Table, words
from calculations.readers.validity import readings
from calculations.trace import listing

OPC_GOOD = 192
_QUALITY = r"\b(opc ?|data ?)?(quality|qual|qc)( ?code| flag)?$|^quality\b(?! ?detail)|^data ?integrity$"
_VALIDITY = r"\b(is ?)?(validity|valid)( flag)?$"
_STATUS = r"\b(status( ?code)?|flags?|q)$|^(status|flag|sts)\b"
# Headings over a column of True and False, and which of the two is good.
_VERDICTS = {"good": "true", "isgood": "true", "is good": "true", "questionable": "false"}
_NOT_MEASURED = r"(?i:substitut|simulat|forced|local ?override)"
_GOOD = r"(?i)^(good|ok|valid\b|normal|true|pass|g$|v$|y$|yes$)"
_BAD = (
    r"(?i)^(bad|invalid|uncertain|questionable|suspect|err|fault|(in )?(cal(ib.*)?$|maint)|offline|no data|stale)"
    r"|time ?out|^comm(s|unications?)?\b|^out of (service|control)|^oo[sc]$|^not (connected|valid|good)|^burn ?out"
    r"|^(sensor|probe|device|input|i/o|signal|analy[sz]er|monitor|config\w*) (fault|fail|err|open)|^[cimu]$"
    r"|^(frozen|missing|disconnected|open (circuit|sensor|tc)|(zero|span)( check|$)|blow ?back)"
    rf"|{_NOT_MEASURED}"
)
_OF_AN_INSTRUMENT = r"(?i)^(good|ok|valid|normal|(in )?(cal(ib.*)?$|maint)|out of (service|control)|oo[sc]$)"


def flags_among(columns: list[Column], rows: pl.DataFrame) -> list[Column]:
    return [column for column in columns if _is_flag(column, rows[column.key])]


def _is_flag(column: Column, cells: pl.Series) -> bool:
    """A status of 0 and 1 is a channel of its own. One that is mostly 192 is OPC's quality."""
    name = words(column.name)
    if name in _VERDICTS:
        return cells.drop_nulls().str.contains("(?i)^(true|false)$").all()
    if re.search(_VALIDITY, name):
        return bool((_codes(cells) <= 2).all()) or _holds_opc_codes(cells)
    if quality := re.search(_QUALITY, name):
        # "Quality index" is a measurement.
        return quality.end() == len(name) or _codes(cells).is_empty() or _holds_opc_codes(cells)
    if name.split()[-1:] == ["q"] or name in ("state", "health"):
        # Q is also a flow, and a state may be the equipment's.
        return bool(cells.str.contains("(?i)^(good|bad)").any()) and _codes(cells).is_empty()
    return bool(re.search(_STATUS, name)) and (_codes(cells).is_empty() or _holds_opc_codes(cells))


def _codes(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.Float64, strict=False).drop_nulls()


def _holds_opc_codes(cells: pl.Series) -> bool:
    codes = _codes(cells)
    return 0 < codes.len() <= 2 * (codes == OPC_GOOD).sum()


def deciding(flags: list[Column], rows: pl.DataFrame) -> list[Column]:
    """Beside a column headed as OPC's quality, a historian's own numbers say the same in a code that we do not know."""
    opc = [flag for flag in flags if "opc" in words(flag.name)]
    covered = set(map(subject, opc))
    return [flag for flag in flags if flag in opc or subject(flag) not in covered or _codes(rows[flag.key]).is_empty()]


def statuses_of_values(columns: list[Column]) -> list[Column]:
    """In a long log."""
    return [column for column in columns if re.fullmatch("(value )?status( ?code)?", words(column.name))]


def statuses_of_channels(columns: list[Column], rows: pl.DataFrame) -> list[Column]:
    """In a wide log, where one of only 0 and 1 may be a signal."""
    named = (c for c in columns if "status" in words(c.name) and subject(c) in _bare_names(columns) - {""})
    return [column for column in named if not _codes(rows[column.key]).is_in([0.0, 1.0]).all()]


def _bare_names(columns: list[Column]) -> set[str]:
    return {words(re.sub(r"[(\[].*", "", column.name)) for column in columns}


def check_no_coded_status(table: Table, columns: list[Column], rows: pl.DataFrame) -> None:
    """These statuses are about the values beside them, and each historian numbers the bad ones in its own way."""
    for column in columns:
        codes = rows.select(ROW, cell=column.key).filter(pl.col("cell").cast(pl.Float64, strict=False).is_not_null())
        for row, text in codes.unique("cell", keep="first", maintain_order=True).slice(1, 1).rows():
            message = f"The status changes to {quoted(text)}, which means good in some systems and bad in others."
            remedy = "Export it as words, such as Good and Bad, or list the column under `ignore` in an import rule."
            raise table.refusal(message, remedy, row, column.name)


def subject(flag: Column) -> str:
    """What the heading names besides the flag: "tt 1" in "TT-1 quality". Empty if it is about the data at large."""
    name = words(flag.name)
    found = next(filter(None, (re.search(pattern, name) for pattern in (_QUALITY, _VALIDITY, _STATUS))), None)
    rest = (name[: found.start()] + name[found.end() :]).strip() if found else ""
    return "" if rest == "data" else rest


def is_running_status(table: Table, flag: Column, rows: pl.DataFrame) -> bool:
    """Whether a column that is named like a flag holds ON and OFF. Yes and No under Valid are about the readings."""
    name, cells = words(flag.name), rows[flag.key]
    if not re.search(_STATUS, name) or re.search(r"\b(qual|qc|valid)", name):
        return False
    return holds_statuses(cells, readings(table, cells.cast(pl.Float64, strict=False)))


def also_flags_readings(status: Column, columns: list[Column], rows: pl.DataFrame) -> bool:
    """An analyzer's status goes from Run to Cal, and its readings then must not count."""
    is_about_readings = subject(status) in {"", *_bare_names(columns)}
    return is_about_readings or bool(rows[status.key].str.contains(_OF_AN_INSTRUMENT).any())


def is_bad(table: Table, flag: Column, rows: pl.DataFrame) -> pl.Expr:
    cell, name = pl.col(flag.key), words(flag.name)
    if name in _VERDICTS:
        return (cell.str.to_lowercase() != _VERDICTS[name]).fill_null(False)
    if re.search("qual|qc|integrity", name) or (rows[flag.key] == str(OPC_GOOD)).any():
        return _is_bad_quality(table, flag, rows)
    # ALARM or LOW marks a true reading, and dropping it would hide a deviation.
    bad = cell.str.contains(_BAD)
    if re.search(_VALIDITY, name):
        bad |= cell.str.contains("(?i)^(n|no|false|0|2)$")
    if any("millitm" in map(words, cells) for cells in table.head.values()):
        # The logs that have this column write a letter only when the value is deactivated, in error or stale.
        bad |= cell.is_in(["D", "E", "S"])
    others = rows.select(cell.unique(maintain_order=True)).filter(~bad & ~cell.str.contains(f"{_GOOD}|^1$"))
    if others.height:
        marks = listing(map(quoted, others.to_series()))
        table.note(f"Readings marked {marks} under {quoted(flag.name)} count as valid.")
    return bad.fill_null(False)


def _is_bad_quality(table: Table, flag: Column, rows: pl.DataFrame) -> pl.Expr:
    cell = pl.col(flag.key)
    code = cell.cast(pl.Float64, strict=False)
    codes = set(rows.select(code.drop_nulls().unique()).to_series())
    if any(OPC_GOOD <= found < 256 for found in codes):
        good_code = code.is_between(OPC_GOOD, 255)
    elif codes <= {0}:
        good_code = code == 0
    else:
        row, text = rows.filter(code != 0).select(ROW, flag.key).row(0)
        message = f"The quality code {quoted(text)} means good in some systems and bad in others."
        raise table.refusal(message, "Export the quality as words, such as Good and Bad.", row, flag.name)
    return ~pl.coalesce(good_code, cell.str.contains(_GOOD) & ~cell.str.contains(_NOT_MEASURED), True)
