"""Dates and times as people, loggers and spreadsheets write them, read a column at a time."""

import calendar
import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import get_args

import polars as pl

from calculations.clock import FIRST_YEAR, LAST_YEAR
from calculations.errors import quoted
from calculations.readers.distinct import Distinct
from calculations.readers.options import DateOrder
from calculations.readers.table import ROW, Table

MANY_STAMPS = 1_000
ZONE_HOURS = {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
MONTHS = {name.casefold(): n for n in range(1, 13) for name in (calendar.month_name[n], calendar.month_abbr[n])}
MONTHS["sept"] = 9
_MONTH_NAME = "|".join(sorted(MONTHS, key=len, reverse=True))
CLOCK_TIME = r"(?P<hour>[0-9]{1,2})(?:[:.](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2}(?:[.,][0-9]{1,9})?))?)?"
CLOCK_TIME += r" ?(?:(?P<half>[ap])(?:\.?m\.?)?)?"
_ZONE = rf"(?P<zone>z|(?:utc|gmt)?(?:[-+][0-9]{{1,2}}(?::?[0-9]{{2}})?)|utc|gmt|{'|'.join(ZONE_HOURS)})"
STAMP = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    rf"(?P<a>[0-9]{{1,4}}|{_MONTH_NAME})(?:st|nd|rd|th)?(?:\.,? ?|, ?| |[-/])"
    rf"(?P<b>[0-9]{{1,2}}|{_MONTH_NAME})(?:st|nd|rd|th)?(?:\.,? ?|, ?| |[-/])(?P<c>[0-9]{{1,4}})"
    rf"(?:(?:[-t_:]|,? (?:at |- )?){CLOCK_TIME} ?{_ZONE}?)?$"
)
_COMPACT = r"^((?:19|20|21)[0-9]{2})([01][0-9])([0-3][0-9])"
_OTHER_FORMS = {
    # A spreadsheet's mark for text, and a PLC's DT#2025-01-14-08:00:00.
    r"^(?:'|l?dt#)": "",
    # Milliseconds after a third colon.
    r"([ t][0-9]{1,2}:[0-9]{2}:[0-9]{2}):([0-9]{3})\b": "$1.$2",
    # The time first.
    r"^([0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?),? (\w+[-/.]\w+[-/.][0-9]+)$": "$2 $1",
    # The year last, as in Tue Jan 14 08:00:00 CST 2025.
    r"^([a-z]{3} [a-z]{3} [0-9]{1,2}) ([0-9:]{8}(?: [a-z]{3})?) ([0-9]{4})$": "$1 $3 $2",
}
_ORDER_WORDS = {"mdy": "month/day/year", "dmy": "day/month/year", "ymd": "year/month/day"}
_EXAMPLE = "Write it like 2025-03-31 14:30."


def spelled_out(text: pl.Expr, *, numbers: bool) -> pl.Expr:
    """Text for STAMP to match. With `numbers`, spreadsheet serials, Unix times and 20250131 are dates too."""
    text = text.str.to_lowercase().str.replace_all(r"\s+", " ").str.replace_all("[–−]", "-")
    for pattern, usual in _OTHER_FORMS.items():
        text = text.str.replace(pattern, usual)
    text = text.str.replace(rf"^([0-9]{{1,2}})({_MONTH_NAME})([0-9]{{2,4}})", "$1-$2-$3")
    with_time = rf"{_COMPACT}[t _]{'?' if numbers else ''}([0-2][0-9]):?([0-5][0-9])(?::?([0-5][0-9]))?"
    text = text.str.replace(with_time, "$1-$2-$3 $4:$5:${6}~").str.replace(":?~", "")
    if not numbers:
        return text
    text = text.str.replace(rf"{_COMPACT}( |$)", "$1-$2-$3$4")
    # A time that a spreadsheet has rewritten as 1.73686E+12 has lost its last digits.
    is_whole = ~text.str.contains(r"^[0-9][.,][0-9]{1,8}e")
    number = pl.when(is_whole).then(text.str.replace(",", ".")).cast(pl.Float64, strict=False)
    # With four decimals, 08:00 comes to 07:59:57.
    minutes = number * 1_440
    is_rounded = text.str.contains("[.,][0-9]{1,4}$") & ((minutes - minutes.round()).abs() < 0.073)
    serial = pl.when(is_rounded).then(minutes.round()).otherwise(minutes) * 60

    def after(epoch: datetime, seconds: pl.Expr, zone: str = "") -> pl.Expr:
        whole = seconds.clip(0, 1e10).round().cast(pl.Int64, strict=False)
        return (pl.lit(epoch) + pl.duration(seconds=whole)).dt.strftime(f"%Y-%m-%d %H:%M:%S{zone}")

    return (
        pl.when(number.is_between(20_000, 80_000))
        .then(after(datetime(1899, 12, 30), serial))  # noqa: DTZ001
        .when(number.is_between(6e8, 4e9) | number.is_between(6e11, 4e12))
        .then(after(datetime(1970, 1, 1), pl.when(number > 4e9).then(number / 1000).otherwise(number), "z"))  # noqa: DTZ001
        .otherwise(text)
    )


def wall_times(
    table: Table, rows: pl.DataFrame, field: str, order: DateOrder | None, heading: str = ""
) -> pl.DataFrame:
    """To ROW and `text` it adds `wall` (naive), `offset` (minutes, where the text has one) and `timed`."""
    days, times = _in_halves(rows["text"]) or (_in_parts(rows["text"]),) * 2
    of_day = times.spread(_time_of_day())
    orders: tuple[DateOrder, ...] = (order,) if order else ("mdy", "dmy", "ymd")
    if not days.rows.select(_is_ambiguous().any()).item():
        orders = orders[:1]
    candidates = {name: days.spread(_date(name)) + of_day for name in orders}
    fewest = min(walls.null_count() for walls in candidates.values())
    best = {name: walls for name, walls in candidates.items() if walls.null_count() == fewest}
    if (stated := _order_in(heading)) in best:
        best = {stated: best[stated]}
    chosen = _likeliest(table, best, rows["text"]) if not fewest else next(iter(best))
    rows = rows.with_columns(wall=best[chosen])
    if fewest:
        unread = rows.select(ROW, "text", days.spread(_is_ambiguous())).filter(best[chosen].is_null())
        row, text, numeric = unread.row(0)
        reading = f" The file's dates are read as {_ORDER_WORDS[chosen]}." if numeric else ""
        message = f"{quoted(text)} is not a date and time." if text else "The date and time are missing."
        raise table.refusal(message + reading, _EXAMPLE, row, field)
    if not table.separator:
        _check_not_half_converted(table, rows.with_columns(**{part: days.spread(pl.col(part)) for part in "ab"}), field)
    rows = rows.with_columns(offset=pl.lit(None, pl.Int64), timed=times.spread(pl.col("hour").is_not_null()))
    if offsets := {zone: zone_minutes(zone) for zone in times.rows["zone"].drop_nulls().unique()}:
        offset = pl.col("zone").replace_strict(offsets, default=None, return_dtype=pl.Int64)
        rows = rows.with_columns(offset=times.spread(offset))
        _check_offsets(table, rows.select(ROW, "text", "offset", of_day=of_day).drop_nulls("offset"), field)
    return rows


def _order_in(heading: str) -> DateOrder | None:
    """From "Date (dd/mm/yyyy)". It only breaks a tie, since a spreadsheet rewrites the dates and not their heading."""
    spelled = re.search(r"\b([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])\3*\b", heading.casefold())
    return next((order for order in get_args(DateOrder) if spelled and order == "".join(spelled.groups())), None)


def _in_parts(texts: pl.Series, before: str = "") -> Distinct:
    """With a column for each of STAMP's groups."""
    distinct = Distinct.of(texts)
    spelled = distinct.rows.select(text=spelled_out(pl.lit(before) + pl.first(), numbers=True))
    return replace(distinct, rows=spelled.select(pl.col("text").str.extract_groups(STAMP).struct.unnest()))


def _in_halves(texts: pl.Series) -> tuple[Distinct, Distinct] | None:
    """The days and the times of day apart, since far fewer of those differ. None unless all are plainly both."""
    if texts.len() < MANY_STAMPS or texts.has_nulls():
        return None
    # A long log gives each time once for every tag.
    is_new = texts.ne_missing(texts.shift())
    day, time = texts.filter(is_new).str.splitn("T" if re.match("[-0-9]+T", texts[0]) else " ", 2).struct.unnest()
    is_day = day.unique().str.contains(r"^[0-9]{1,4}[-/.](?:[0-9]{1,2}|[A-Za-z]{3})[-/.][0-9]{1,4}$")
    if time.has_nulls() or not is_day.all() or not time.unique().str.contains("^[0-9]{1,2}:[0-9]{2}").all():
        return None
    days, times = _in_parts(day), _in_parts(time, before="2000-01-01 ")
    if days.rows["a"].has_nulls() or times.rows["a"].has_nulls():
        return None
    runs = is_new.cum_sum() - 1
    return replace(days, places=days.places.gather(runs)), replace(times, places=times.places.gather(runs))


def _check_not_half_converted(table: Table, parts: pl.DataFrame, field: str) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and leaves the rest as text."""
    is_text, day = _is_ambiguous(), pl.col("wall").dt.day()
    text, cells = parts.filter(is_text), parts.filter(~is_text & pl.col("a").str.contains("^[0-9]{4}$"))
    if not text.height or text.filter(day <= 12).height or cells.filter(day > 12).height:
        return
    # Swapped dates scatter over months in which the text has none.
    month = pl.col("wall").dt.truncate("1mo")
    strays = cells.filter(~month.is_in(text.select(month).to_series().implode()) & (day != pl.col("wall").dt.month()))
    for row in strays[ROW].head(1):
        example = quoted(text["text"][0])
        message = f"Only dates after the 12th are text, like {example}, so this one may have day and month swapped."
        raise table.refusal(message, "Use the original export, or make every date a date cell.", row, field)


def _check_offsets(table: Table, rows: pl.DataFrame, field: str) -> None:
    """08:00-09:00 may be an hour on a round sheet, and not 08:00 in a zone nine hours behind."""
    offset = pl.col("offset")
    spans = pl.duration(minutes=-offset) > pl.col("of_day")
    for row, text in (
        rows.filter(
            ~offset.is_between(-12 * 60, 14 * 60) | (offset % 15 != 0) | (spans.all() & (offset.n_unique() > 2))
        )
        .select(ROW, "text")
        .head(1)
        .rows()
    ):
        message = f"{quoted(text)} is a span of time, or has an offset that no zone has."
        raise table.refusal(message, f"Give one time. {_EXAMPLE}", row, field)


def zone_minutes(zone: str) -> int:
    if match := re.search(r"([-+])([0-9]{1,2}?):?([0-9]{2})?$", zone.replace(" ", "")):
        sign, hours, minutes = match.groups()
        return (-1 if sign == "-" else 1) * (int(hours) * 60 + int(minutes or 0))
    return ZONE_HOURS.get(zone, 0) * 60


def _is_ambiguous() -> pl.Expr:
    return pl.col("a").str.contains("^[0-9]{1,2}$") & pl.col("b").str.contains("^[0-9]")


def _date(order: DateOrder) -> pl.Expr:
    """Null where there is no such day. A four-digit year or a month's name settles the order by itself."""
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    year_first = (a.str.len_chars() == 4) & a.str.contains("^[0-9]")
    year_first |= _is_ambiguous() & (c.str.len_chars() <= 2) & (order == "ymd")
    month_first = a.str.contains("^[a-z]") | (_is_ambiguous() & (order == "mdy"))
    unreadable = _is_ambiguous() & ~year_first & (order == "ymd")
    year_text = pl.when(year_first).then(a).otherwise(c)
    year = year_text.cast(pl.Int32, strict=False)
    year = pl.when(year_text.str.len_chars() == 2).then(year + 1900 + 100 * (year < 70)).otherwise(year)
    month = pl.when(month_first & ~year_first).then(a).otherwise(b).replace({k: str(n) for k, n in MONTHS.items()})
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    parsed = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False).cast(pl.Datetime("us"))
    return pl.when(year.is_between(FIRST_YEAR, LAST_YEAR) & ~unreadable).then(parsed)


def _time_of_day() -> pl.Expr:
    hour, minute = (pl.col(name).cast(pl.Int64).fill_null(0) for name in ("hour", "minute"))
    microseconds = (pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0) * 1e6).round().cast(pl.Int64)
    half = pl.col("half")
    as_written = half.is_null() | ((hour > 12) & (half == "p"))
    on_24_hours = pl.when(as_written).then(hour).when(hour <= 12).then(hour % 12 + 12 * (half == "p"))
    length = pl.duration(hours=on_24_hours, minutes=minute, microseconds=microseconds)
    return pl.when((minute < 60) & (microseconds < 60e6) & (length <= timedelta(days=1))).then(length)


def _likeliest(table: Table, candidates: dict[DateOrder, pl.Series], texts: pl.Series) -> DateOrder:
    first = next(iter(candidates))
    if all(times.equals(candidates[first]) for times in candidates.values()):
        return first
    dotted = bool(texts.str.contains(r"^[0-9]{1,2}\.[0-9]").any())

    def rank(name: DateOrder) -> tuple[bool, bool, bool, timedelta]:
        longest_step = candidates[name].sort().diff().max()
        step = longest_step if isinstance(longest_step, timedelta) else timedelta()
        # A log that runs through midnight has no jump of a day in the right order.
        return step >= timedelta(days=1), name != ("dmy" if dotted else "mdy"), step > timedelta(days=300), step

    chosen = min(candidates, key=rank)
    other = next(times for times in candidates.values() if not times.equals(candidates[chosen]))
    index = (candidates[chosen] != other).arg_true()[0]
    day = candidates[chosen][index]
    table.note(
        f"The dates fit more than one order. They are read as {_ORDER_WORDS[chosen]}, so {quoted(texts[index])} is "
        f"{day:%B} {day.day}, {day.year}. If that is wrong, set the date order."
    )
    return chosen
