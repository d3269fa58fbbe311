"""Decimal commas and thousands marks. A number that could be a thousand times off is never guessed at."""

from collections.abc import Mapping

import polars as pl

from calculations.errors import quoted
from calculations.readers.options import DecimalMark
from calculations.readers.table import ROW, Table


def _written_with(decimal: str, thousands: str) -> str:
    whole = rf"[1-9][0-9]{{0,2}}(?:{thousands}[0-9]{{3}})+|[0-9]+"
    return rf"^[-+]?(?:(?:{whole})(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?$"


_POINT, _COMMA = _written_with(r"\.", ","), _written_with(",", r"\.")
_OTHER_MARKS = r"[,'’−–(\s]|[0-9]-$"
_EITHER = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


def with_plain_numbers(
    table: Table, rows: pl.DataFrame, fields: Mapping[str, str], mark: DecimalMark | None
) -> pl.DataFrame:
    """Rewrites the numbers in these columns with a decimal point and no other mark. Other text stays."""
    columns = pl.col(list(fields))
    may_be_european = mark == "comma" or table.separator not in ("", ",")
    if not fields or not (may_be_european or any(rows.select(columns.str.contains(_OTHER_MARKS).any()).row(0))):
        return rows
    spaced = r"^[-+]?[0-9]{1,3}(?:['’\s][0-9]{3})+(?:[.,][0-9]*)?$"
    # Accounts write a negative as (5) or 5-.
    rows = rows.with_columns(
        columns.str.replace(r"^(?:[−–]([0-9.,].*)|\(([0-9][0-9.,]*)\)|([0-9][0-9.,]*)-)$", "-$1$2$3")
    )
    rows = rows.with_columns(
        pl.when(columns.str.contains(spaced)).then(columns.str.replace_all(r"['’\s]", "")).otherwise(columns)
    )
    evidence = {name: _marks_shown(rows[name]) for name in fields}
    in_file = set().union(*evidence.values())
    for name, field in fields.items():
        cell = pl.col(name)
        point, comma = cell.str.contains(_POINT), cell.str.contains(_COMMA)
        unsure = rows.select(ROW, name).filter(cell.str.contains(_EITHER))
        marks = {mark} if mark else evidence[name] or in_file or _usual_marks(table, unsure[name])
        if not table.separator and marks == {"comma"}:
            # A cell that holds a number reaches here with a point, whatever the sheet shows.
            _refuse_any(table, unsure.filter(cell.str.contains(r"\.")), field, "Make every cell a number, not text.")
        elif len(marks) != 1 or (marks == {"comma"} and not mark and _is_doubted(table, rows, fields, unsure.height)):
            _refuse_any(table, unsure, field, "Set the decimal mark, or export without thousands marks.")
        rows = rows.with_columns(
            pl.when(comma & (~point | (marks == {"comma"})))
            .then(cell.str.replace_all(".", "", literal=True).str.replace(",", "."))
            .when(point)
            .then(cell.str.replace_all(",", ""))
            .otherwise(cell)
        )
    return rows


def _marks_shown(cells: pl.Series) -> set[str]:
    point, comma = cells.str.contains(_POINT), cells.str.contains(_COMMA)
    return {name for name, only in (("point", point & ~comma), ("comma", comma & ~point)) if only.any()}


def _usual_marks(table: Table, unsure: pl.Series) -> set[str]:
    """Programs that write decimal commas separate with something else, most often a semicolon."""
    if table.separator in ("", ","):
        return {"point"}
    if table.separator == ";" or unsure.str.contains(",").any():
        return set()
    if unsure.len():
        table.note(f"The point in {quoted(unsure[0])} is read as a decimal point. If it is not, set the decimal mark.")
    return {"point"}


def _is_doubted(table: Table, rows: pl.DataFrame, fields: Mapping[str, str], unsure: int) -> bool:
    """Between commas, a lone 12,50 is as likely a slip for 12,500, and must not turn every 1,000 into 1."""
    if table.separator != "," or not unsure:
        return False
    cells = pl.col(list(fields))
    shown = sum(rows.select((cells.str.contains(_COMMA) & ~cells.str.contains(_POINT)).sum()).row(0))
    return bool(shown <= unsure)


def _refuse_any(table: Table, unsure: pl.DataFrame, field: str, remedy: str) -> None:
    for row, text in unsure.head(1).rows():
        raise table.refusal(
            f"In {quoted(text)}, the mark could be a decimal mark or a thousands mark.", remedy, row, field
        )
