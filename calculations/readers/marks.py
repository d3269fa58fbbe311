"""Decimal commas and thousands marks. A number that could be a thousand times off is never guessed at."""

from collections.abc import Iterable, Mapping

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
    may_be_european = mark == "comma" or table.separator not in ("", ",")
    if not fields or not (may_be_european or _has_other_marks(rows.select(list(fields)))):
        return rows
    spellings = {name: _spellings(rows, name) for name in fields}
    evidence = {name: _marks_shown(found["cell"]) for name, found in spellings.items()}
    in_file = set().union(*evidence.values())
    cell = pl.col("cell")
    point, comma = cell.str.contains(_POINT), cell.str.contains(_COMMA)
    for name, field in fields.items():
        unsure = spellings[name].filter(cell.str.contains(_EITHER))
        marks = {mark} if mark else evidence[name] or in_file or _usual_marks(table, unsure["cell"])
        if not table.separator and marks == {"comma"}:
            # A cell that holds a number reaches here with a point, whatever the sheet shows.
            _refuse_any(table, unsure.filter(cell.str.contains(r"\.")), field, "Make every cell a number, not text.")
        elif len(marks) != 1 or (marks == {"comma"} and not mark and _is_doubted(table, spellings.values(), unsure)):
            _refuse_any(table, unsure, field, "Set the decimal mark, or export without thousands marks.")
        plain = (
            pl.when(comma & (~point | (marks == {"comma"})))
            .then(cell.str.replace_all(".", "", literal=True).str.replace(",", "."))
            .when(point)
            .then(cell.str.replace_all(",", ""))
            .otherwise(cell)
        )
        changed = spellings[name].select("written", plain=plain).filter(pl.col("written") != pl.col("plain"))
        if changed.height:
            rows = rows.with_columns(pl.col(name).replace(changed["written"], changed["plain"]))
    return rows


def _has_other_marks(columns: pl.DataFrame) -> bool:
    cells = pl.all()
    unread = cells.filter(cells.cast(pl.Float64, strict=False).is_null())
    return any(columns.select(unread.str.contains(_OTHER_MARKS).any()).row(0))


def _spellings(rows: pl.DataFrame, name: str) -> pl.DataFrame:
    """Each different text as `written` and as a `cell` without spaces, with its first ROW and its `count`."""
    found = rows.group_by(written=name).agg(pl.col(ROW).min(), count=pl.len()).sort(ROW)
    # Accounts write a negative as (5) or 5-.
    signed = pl.col("written").str.replace(r"^(?:[−–]([0-9.,].*)|\(([0-9][0-9.,]*)\)|([0-9][0-9.,]*)-)$", "-$1$2$3")
    cell = pl.col("cell")
    is_spaced = cell.str.contains(r"^[-+]?[0-9]{1,3}(?:['’\s][0-9]{3})+(?:[.,][0-9]*)?$")
    joined = pl.when(is_spaced).then(cell.str.replace_all(r"['’\s]", "")).otherwise(cell)
    return found.with_columns(cell=signed).with_columns(cell=joined)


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


def _is_doubted(table: Table, spellings: Iterable[pl.DataFrame], unsure: pl.DataFrame) -> bool:
    """Between commas, a lone 12,50 is as likely a slip for 12,500, and must not turn every 1,000 into 1."""
    if table.separator != "," or unsure.is_empty():
        return False
    cell = pl.col("cell")
    shown = pl.concat(spellings).filter(cell.str.contains(_COMMA) & ~cell.str.contains(_POINT))
    return shown["count"].sum() <= unsure["count"].sum()


def _refuse_any(table: Table, unsure: pl.DataFrame, field: str, remedy: str) -> None:
    for row, text in unsure.select(ROW, "cell").head(1).rows():
        raise table.refusal(
            f"In {quoted(text)}, the mark could be a decimal mark or a thousands mark.", remedy, row, field
        )
