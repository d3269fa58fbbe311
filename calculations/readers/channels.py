"""A channel: one column or tag of a log, before anyone has said which monitor it is."""

import re
from dataclasses import dataclass

import polars as pl

from calculations.clock import Clock
from calculations.errors import refusal
from calculations.readers.layout import is_unit, unit_among_words
from calculations.readers.table import ROW


@dataclass(frozen=True)
class Channel:
    file: str
    name: str
    unit: str
    # ROW, time and value, sorted by time, with no time twice.
    readings: pl.DataFrame
    invalid: int = 0
    duplicates: int = 0
    # Its values stand for words like ON and OFF, so it can feed only a signal of running.
    is_status: bool = False
    # A unit that the file's title or footer names, which may or may not be this channel's.
    title_unit: str = ""

    @classmethod
    def of(cls, file: str, name: str, unit: str, rows: pl.DataFrame, clock: Clock, invalid: int = 0) -> "Channel":
        """Counts a repeated reading once, and refuses two values for one instant."""
        rows = rows.select(ROW, "time", "value")
        rows = rows if rows["time"].is_sorted() else rows.sort("time", ROW)
        again = (rows["time"] == rows["time"].shift()).fill_null(False)
        distinct = rows.filter(~again) if again.any() else rows
        if again.any() and (differs := again & (rows["value"] != rows["value"].shift())).any():
            clash = rows.filter(pl.col("time") == rows["time"].filter(differs)[0])
            clash = clash.unique("value", keep="first", maintain_order=True).head(2)
            (row, time, value), (other_row, _, other) = clash.rows()
            message = f"There are two values for {clock.label(time)}: {value:.15g} in row {row} and {other:.15g} here."
            raise refusal(message, "Keep the right one.", file=file, row=other_row, field=name)
        return cls(file, name, unit or unit_in(name), distinct, invalid, rows.height - distinct.height)


def unit_in(header: str) -> str:
    """From "Temp (°C)", "Temp [degF]", "Abs Pres, psi (S/N 102)", "Temp °C", "temp_degC" or "Temp °C Avg"."""
    bare = re.sub(r"\s*[(\[][^)\]]*[)\]]", "", header)
    stated = [*reversed(re.findall(r"[(\[]([^)\]]*)[)\]]", header)), *bare.split(",")[1:]]
    # A last word of one letter is more often a name ("Dryer A") than a unit.
    trailing = re.findall(
        r"(?i)(?:[°º] ?|deg(?:rees?)?[ _.]{0,2})[CF]$|(?<=[ _])(?:in\.? ?w\.?c\.?|in\.? ?h2o|[^ _]{3,}|%|lb|kg|Pa)$",
        bare,
    )
    trailing = [word.replace("_", "") for word in trailing if word.casefold() not in ("min", "day", "unit", "inch")]
    found = (text.strip() for text in (*stated, *trailing) if is_unit(text.strip()) and text.lower() != "min")
    return next(found, "") or unit_among_words(header)
