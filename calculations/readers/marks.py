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
_OTHER_MARKS = r"[,'’−\s]"


def with_plain_numbers(
    table: Table, rows: pl.DataFrame, fields: Mapping[str, str], mark: DecimalMark | None
) -> pl.DataFrame:
    """Rewrites the numbers in these columns with a decimal point and no other mark. Other text stays."""
    columns = pl.col(list(fields))
    if not fields or not (mark == "comma" or any(rows.select(columns.str.contains(_OTHER_MARKS).any()).row(0))):
        return rows
    spaced = r"^[-+]?[0-9]{1,3}(?:['’\s][0-9]{3})+(?:[.,][0-9]*)?$"
    signed = columns.str.replace("−", "-")
    rows = rows.with_columns(
        pl.when(signed.str.contains(spaced)).then(signed.str.replace_all(r"['’\s]", "")).otherwise(signed)
    )
    evidence = {name: _marks_shown(rows[name]) for name in fields}
    in_file = set().union(*evidence.values())
    for name, field in fields.items():
        cell = pl.col(name)
        point, comma = cell.str.contains(_POINT), cell.str.contains(_COMMA)
        marks = {mark} if mark else evidence[name] or in_file or _usual_marks(table, rows[name])
        if len(marks) != 1 and (unsure := rows.filter(point & comma & cell.str.contains("[.,]"))).height:
            row, text = unsure.select(ROW, name).row(0)
            message = f"In {quoted(text)}, the mark could be a decimal mark or a thousands mark."
            raise table.refusal(message, "Set the decimal mark, or export without thousands marks.", row, field)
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


def _usual_marks(table: Table, cells: pl.Series) -> set[str]:
    """Programs that write decimal commas separate with something else."""
    return {"point"} if table.separator in ("", ",") or not cells.str.contains(",").any() else set()
