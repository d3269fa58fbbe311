"""Block averages that may be out of range, like one 6-minute period an hour of not more than 27 % opacity."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

import polars as pl

from calculations import series
from calculations.clock import Clock
from calculations.instruments import Monitor
from calculations.monitor_duties import Duty
from calculations.numbers import shown
from calculations.records import SERIES_SCHEMA
from calculations.series import SETTLED, Range
from calculations.spans import DAWN_OF_TIME, Span
from calculations.trace import listing

_TERMS = pl.Schema({"time": SERIES_SCHEMA["time"], "count": pl.Int64(), "per": pl.String(), "up_to": pl.Float64()})


def with_allowance(
    averages: pl.DataFrame, ranges: Sequence[Range], duties: Sequence[Duty], clock: Clock, as_of: datetime
) -> pl.DataFrame:
    """The averages out of range. The first ones of each `period` are `allowed`; one `too_far` out uses none up."""
    rows = [(duty.span.start if n else DAWN_OF_TIME, *_terms(duty.monitor)) for n, duty in enumerate(duties)]
    failing = series.against(averages, ranges).filter(pl.col("below") | pl.col("above"))
    failing = failing.join_asof(pl.DataFrame(rows, schema=_TERMS, orient="row"), on="time")
    failing = failing.join_asof(series.day_starts(failing["time"], clock), left_on="time", right_on="day")
    up_to, too_far = pl.col("up_to"), pl.col("too_far")
    failing = failing.with_columns(
        period=pl.when(pl.col("per") == "day").then("day").otherwise(series.hour_starts(clock, as_of)),
        too_far=pl.when("above").then(up_to < SETTLED).otherwise(up_to > SETTLED).fill_null(False),
    )
    allowed = ~too_far & ((~too_far).cum_sum().over("period") <= pl.col("count"))
    return failing.select("time", "until", SETTLED, "period", "too_far", allowed=allowed)


def _terms(monitor: Monitor) -> tuple[int, str, float | None]:
    allowance, up_to = monitor.allowance, monitor.allowance_up_to
    return (allowance.count, allowance.per, None if up_to is None else float(up_to)) if allowance else (0, "", None)


def how_used(failing: pl.DataFrame, span: Span, monitor: Monitor, clock: Clock) -> str:
    """Why the allowance does not cover a deviation. `failing` is from `with_allowance`."""
    own = series.between(failing, span)
    sentences = [f"The allowance is {monitor.allowance_words}."]
    if beyond := int(own["too_far"].sum()):
        sentences.append(f"{beyond} {'period goes' if beyond == 1 else 'periods go'} beyond what it covers.")
    if len(periods := own.filter(~pl.col("too_far"))["period"]):
        near = series.between(failing, Span(periods[0], span.end))
        used = near.filter("allowed", pl.col("period").is_in(periods.implode()))
        bounds = [bound for bound in (monitor.min, monitor.max) if bound is not None]
        named = [
            f"{clock.local(time):%H:%M} ({f'{shown(Decimal(repr(value)), *bounds, places=1)} {monitor.unit}'.rstrip()})"
            for time, value in used.select("time", "value").iter_rows()
        ]
        sentences.append(f"It was used up by the period{'s' * (len(named) > 1)} from {listing(named)}.")
    return " ".join(sentences)
