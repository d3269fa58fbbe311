"""What a logged channel says over time: on, off, or nothing."""

from dataclasses import dataclass

import polars as pl

from calculations.facility import Signal
from calculations.series import GAP_GRACE, SETTLED, inside, sides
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


def signal_term(signal: Signal, span: Span, logged: pl.DataFrame, invalid: Spans) -> SignalTerm:
    """A reading holds until the next, for at most `every`. A bypass holds until a valid reading ends it."""
    time, every = pl.col("time"), signal.every.length
    following = time.shift(-1).fill_null(span.end)
    holds = following - time <= every + GAP_GRACE
    # An invalid reading may have been a change of state, so the one before it holds no longer.
    is_on: pl.Expr = pl.when(~inside(logged["time"], invalid)).then(_is_on(signal))
    if signal.state == "bypass":
        is_on = pl.when(is_on.forward_fill()).then(True).otherwise(is_on)
        holds |= is_on
    held = logged.select(time, until=pl.when(holds).then(following).otherwise(time + every), side=is_on)
    on, off = (side.within(span) - invalid for side in sides(held))
    return SignalTerm(signal, span, on, off)


def _is_on(signal: Signal) -> pl.Expr:
    tests = [float(signal.above) < SETTLED] if signal.above is not None else []
    tests += [float(signal.below) > SETTLED] if signal.below is not None else []
    return pl.all_horizontal(tests) if tests else SETTLED != 0
