"""Data availability: the share of the time that needed readings in which none was missing."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from calculations.spans import Span, Spans


@dataclass(frozen=True)
class Availability:
    needed: Spans
    # A gap can reach beyond the time that needed readings, as a whole day's does.
    gaps: Spans

    def within(self, span: Span) -> "Availability":
        return Availability(self.needed.within(span), self.gaps.within(span))

    @property
    def needed_time(self) -> timedelta:
        return length_of(self.needed)

    @property
    def missing_time(self) -> timedelta:
        return length_of(self.needed & self.gaps)

    @property
    def percent(self) -> Decimal | None:
        """Rounded down to a tenth, so that it is 100 only if nothing is missing. None if nothing was needed."""
        if not (needed := self.needed_time):
            return None
        missing = self.missing_time
        return Decimal((needed - missing) * 1000 // needed).scaleb(-1) if missing else Decimal(100)


def length_of(spans: Spans) -> timedelta:
    return sum((span.length for span in spans), timedelta())
