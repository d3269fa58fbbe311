"""Gathers a log's time into the usual columns: from Year, Month, Day, Hour and Minute, or from a date over a sheet."""

import re

import polars as pl

from calculations.errors import quoted
from calculations.readers.dates import STAMP, spelled_out
from calculations.readers.table import ROW, Table, words

_PARTS = {
    "Date": ("-", ("year|yr|yyyy", "month|mon|mo", "day|dd")),
    "Time": (":", ("hour|hr|hh", "minute|min", "second|sec")),
}
_DATE_LABEL = r"(?i)^date\s*[:=]?\s*"


def gather_times(table: Table) -> None:
    for number, cells in table.head.items():
        names = [words(cell) for cell in cells]
        if _join(table, number, names, "Date") | _join(table, number, names, "Time"):
            return
        if "time" in names and not any("date" in name for name in names):
            _date_from_above(table, number, str(names.index("time")))
            return


def _join(table: Table, header_row: int, names: list[str], whole: str) -> bool:
    mark, patterns = _PARTS[whole]
    places = [next((i for i, name in enumerate(names) if name in pattern.split("|")), None) for pattern in patterns]
    if whole == "Time":
        # Min is a minimum, unless it follows the hour and no maximum follows it.
        places = [p for n, p in enumerate(places) if places[0] is not None and p == places[0] + n]
        places = [] if "min" in names and "max" in names else places
    if None in places or len(places) < 2 or {whole.casefold(), "timestamp", "date time", "datetime"} & set(names):
        return False
    first, *others = (pl.col(str(place)) for place in places)
    joined = pl.concat_str(first, *(part.str.zfill(2).fill_null("?") for part in others), separator=mark)
    is_data = (pl.col(ROW) > header_row) & first.str.contains("^[0-9]")
    is_header = first.str.to_lowercase() == table.head[header_row][places[0] or 0].lower()
    table.rewrite(
        pl.when(is_header).then(pl.lit(whole)).when(is_data).then(joined).otherwise(first).alias(str(places[0])),
        *(pl.when(~(is_data | is_header).fill_null(False)).then(part) for part in others),
    )
    return True


def _date_from_above(table: Table, header_row: int, key: str) -> None:
    """A round sheet has a line "Date: 1/14/25" for each day, and only times of day in its rows."""
    labels = [
        index
        for number, cells in table.head.items()
        for index, cell in enumerate(cells)
        if number < header_row and re.match(rf"{_DATE_LABEL}($|[0-9]|\w+\.?,? )", cell)
    ]
    is_time = pl.col(key).str.contains(r"(?i)^[0-9]{1,2}(:[0-9]{2}(:[0-9]{2})? ?([ap]\.?m?\.?)?| ?[ap]\.?m\.?)$")
    if not labels or not table.below(header_row).head(5).select(is_time.any()).item():
        return
    label = pl.col(str(labels[0]))
    beside = [pl.col(str(labels[0] + 1))] if labels[0] + 2 < table.cells.width else []
    is_label = label.str.contains(_DATE_LABEL).fill_null(False)
    stated = pl.coalesce(label.str.replace(_DATE_LABEL, "").replace("", None), *beside, pl.lit(""))
    days = table.cells.filter(is_label).select(ROW, day=stated)
    is_day = spelled_out(pl.col("day"), numbers=False).str.extract_groups(STAMP)
    is_day = is_day.struct["a"].is_not_null() & is_day.struct["hour"].is_null()
    if not days.select(is_day.first()).item() or any(
        re.search("[0-9][-/.][0-9]+[-/.][0-9]", "".join(cells))
        for n, cells in table.head.items()
        if n > header_row and n not in days[ROW]
    ):
        return
    for row, text in days.filter(~is_day).head(1).rows():
        raise table.refusal(f"{quoted(text)} is not a date.", "Write it like 2025-03-31.", row)
    table.note(f"The rows have only times, so each takes the date written above it, such as {quoted(days['day'][0])}.")
    day = pl.when(is_label).then(stated).forward_fill()
    table.rewrite(
        pl.when(is_time).then(pl.format("{} {}", day, pl.col(key))).otherwise(key).alias(key), without=is_label
    )
