"""Enough of what was read from a file for a person to see whether it was read rightly."""

from collections import defaultdict
from datetime import datetime
from typing import Any

import polars as pl

from calculations.clock import Clock
from calculations.readers.batch import Batch
from calculations.readers.table import ROW

ROWS_SHOWN = 5


def columns_in(batch: Batch, clock: Clock) -> list[dict[str, Any]]:
    """Each heading once, with its values as the file has them and as its series would."""
    by_heading, by_series = defaultdict(list), defaultdict(list)
    for channel, series in batch.columns:
        by_heading[" ".join(channel.name.split())].append((channel, series))
    for channel in batch.channels:
        by_series[channel.name].append(channel.readings)
    columns = []
    for heading, parts in by_heading.items():
        channel, series = next(((channel, series) for channel, series in parts if series), parts[0])
        first = channel.readings.sort(ROW).select(ROW, "time", "value").head(1).rows()
        columns.append(
            {
                "heading": heading,
                "series": series,
                "unit": ", ".join(dict.fromkeys(part.unit for part, _ in parts if part.unit)),
                "is_status": channel.is_status,
                "readings": sum(part.readings.height for part, _ in parts),
                "first": next(
                    ({"row": r, "time": clock.local(t).isoformat(), "value": _shown(v)} for r, t, v in first), None
                ),
                "values": _extent([part.readings for part, _ in parts]),
                "stored_values": _extent(by_series[series]),
            }
        )
    return columns


def rows_in(batch: Batch, clock: Clock) -> list[dict[str, Any]]:
    """The first few of each kind."""

    def span(start: datetime, end: datetime | None) -> str:
        return f"from {clock.label(start)} " + (f"to {clock.label(end)}" if end else "and still going on")

    said = [
        *(
            (q.origin, f"{q.source}: {q.amount} of {q.item}{f' ({q.fate})' if q.fate else ''}, {q.day or q.month.name}")
            for q in batch.quantities[:ROWS_SHOWN]
        ),
        *((p.origin, f"{p.source}: {p.state} {span(p.start, p.end)}") for p in batch.periods[:ROWS_SHOWN]),
        *((i.origin, f"{i.monitor}: invalid {span(i.start, i.end)}") for i in batch.invalid[:ROWS_SHOWN]),
        *((i.origin, f"{i.equipment}: {i.outcome}ed, {clock.label(i.time)}") for i in batch.inspections[:ROWS_SHOWN]),
    ]
    return [{"row": origin.row, "text": text} for origin, text in said]


def _extent(frames: list[pl.DataFrame]) -> str:
    ends = [end for frame in frames if frame.height for end in (frame["value"].min(), frame["value"].max())]
    values = sorted(end for end in ends if isinstance(end, float))
    return " to ".join(dict.fromkeys(map(_shown, values[:1] + values[-1:])))


def _shown(value: float) -> str:
    return f"{value:,.7g}"
