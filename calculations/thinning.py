"""Cuts a long record down to what a chart can show, without losing a spike or a short span."""

from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

import polars as pl

from calculations.spans import MICROSECOND, Span


class Band(NamedTuple):
    """Spans that lie too close together to be drawn apart."""

    span: Span
    parts: int
    # Of its parts alone.
    length: timedelta


def thinned(rows: pl.DataFrame, span: Span, buckets: int) -> pl.DataFrame:
    """Keeps the first, lowest, highest and last row in each of the span's equal buckets.

    Rows with the same `line` are joined by a line. The result has `joined`: whether one leads to the row from the
    row kept before it. Lines within a bucket are joined too, since a break there is too narrow to draw, but a row
    that is alone on its line stays a dot.
    """
    width = max(span.length // buckets, MICROSECOND) // MICROSECOND
    bucket, row, value, line = map(pl.col, ("bucket", "row", "value", "line"))
    rows = rows.with_columns(
        bucket=(pl.col("time") - span.start).dt.total_microseconds() // width,
        is_alone=line.ne_missing(line.shift()) & line.ne_missing(line.shift(-1)),
    )
    ends = (
        rows.select("bucket", "value")
        .with_row_index("row")
        .group_by("bucket")
        .agg(first=row.first(), lowest=row.get(value.arg_min()), highest=row.get(value.arg_max()), last=row.last())
    )
    kept = rows[pl.concat(ends.drop("bucket").get_columns()).unique().sort()]
    is_near = (bucket == bucket.shift()) & ~pl.col("is_alone") & ~pl.col("is_alone").shift()
    joined = (line == line.shift()) | is_near
    return kept.with_columns(joined=joined.fill_null(False)).drop("bucket", "is_alone")


def banded(spans: Iterable[Span], within: Span, buckets: int) -> list[Band]:
    """The spans must be sorted and apart. Those less than a bucket from each other become one band."""
    bands: list[Band] = []
    for span in spans:
        if bands and span.start - (last := bands[-1]).span.end < within.length / buckets:
            bands[-1] = Band(Span(last.span.start, span.end), last.parts + 1, last.length + span.length)
        else:
            bands.append(Band(span, 1, span.length))
    return bands
