"""What a logged channel says over time: on, off, or nothing."""

from dataclasses import dataclass

import polars as pl

from calculations.facility import Signal
from calculations.series import GAP_GRACE, SIGNIFICANT_DIGITS
from calculations.spans import Span, Spans


@dataclass(frozen=True)
class SignalTerm:
    """One version of a signal, while it is in force. It is silent wherever it is neither on nor off."""

    signal: Signal
    span: Span
    on: Spans
    off: Spans

    @property
    def silent(self) -> Spans:
        return Spans([self.span]) - (self.on | self.off)


def signal_term(signal: Signal, span: Span, readings: pl.DataFrame, invalid: Spans) -> SignalTerm:
    """A reading holds until the next, for at most `every`. A bypass holds until a reading ends it."""
    time, every = pl.col("time"), signal.every.length
    following = time.shift(-1).fill_null(span.end)
    holds = following - time <= every + GAP_GRACE
    if signal.state == "bypass":
        holds |= pl.col("on")
    held = readings.with_columns(on=_is_on(signal)).with_columns(
        until=pl.when(holds).then(following).otherwise(time + every)
    )
    continues = (time == pl.col("until").shift()) & (pl.col("on") == pl.col("on").shift())
    runs = held.group_by((~continues).fill_null(True).cum_sum().alias("run")).agg(
        time.first(), pl.col("until").last(), pl.col("on").first()
    )
    rows = runs.drop("run").rows()
    on, off = (Spans(Span(a, b) for a, b, is_on in rows if is_on == side).within(span) for side in (True, False))
    return SignalTerm(signal, span, on - invalid, off - invalid)


def _is_on(signal: Signal) -> pl.Expr:
    value = pl.col("value").round_sig_figs(SIGNIFICANT_DIGITS)
    tests = [value > float(signal.above)] if signal.above is not None else []
    tests += [value < float(signal.below)] if signal.below is not None else []
    return pl.all_horizontal(tests) if tests else value != 0
