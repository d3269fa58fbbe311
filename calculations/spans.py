"""Stretches of time. A span includes its start and excludes its end."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

MICROSECOND = timedelta(microseconds=1)
HOUR = timedelta(hours=1)
DAWN_OF_TIME = datetime(1800, 1, 1, tzinfo=UTC)
END_OF_TIME = datetime(2300, 1, 1, tzinfo=UTC)


class Span(NamedTuple):
    """Both ends are in UTC: Python subtracts two times of one zone by the wall clock, which loses clock changes."""

    start: datetime
    end: datetime

    @property
    def length(self) -> timedelta:
        return self.end - self.start

    def overlaps(self, other: "Span") -> bool:
        return self.start < other.end and other.start < self.end


class Spans:
    """A set of instants, kept as sorted spans that neither overlap nor touch."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self._spans: list[Span] = []
        for span in sorted(span for span in spans if span.start < span.end):
            if self._spans and span.start <= self._spans[-1].end:
                self._spans[-1] = Span(self._spans[-1].start, max(span.end, self._spans[-1].end))
            else:
                self._spans.append(span)

    def __iter__(self) -> Iterator[Span]:
        return iter(self._spans)

    def __bool__(self) -> bool:
        return bool(self._spans)

    def __or__(self, other: Iterable[Span]) -> "Spans":
        return Spans([*self, *other])

    def __and__(self, other: "Spans") -> "Spans":
        if not self:
            return self
        ours, shared = self._spans, []
        theirs = other._near(Span(ours[0].start, ours[-1].end))
        i = j = 0
        while i < len(ours) and j < len(theirs):
            if ours[i].overlaps(theirs[j]):
                shared.append(Span(max(ours[i].start, theirs[j].start), min(ours[i].end, theirs[j].end)))
            if ours[i].end < theirs[j].end:
                i += 1
            else:
                j += 1
        return Spans(shared)

    def __sub__(self, other: "Spans") -> "Spans":
        if not self or not (other := other.within(Span(self._spans[0].start, self._spans[-1].end))):
            return self
        starts = [DAWN_OF_TIME, *(span.end for span in other)]
        ends = [*(span.start for span in other), END_OF_TIME]
        return self & Spans(map(Span, starts, ends))

    def within(self, span: Span) -> "Spans":
        return Spans(Span(max(s.start, span.start), min(s.end, span.end)) for s in self._near(span))

    def holds(self, instant: datetime) -> bool:
        return bool(self._near(Span(instant, instant + MICROSECOND)))

    def _near(self, span: Span) -> list[Span]:
        """Those that overlap it, so that work on one month does not grow with the years on record."""
        first = bisect_right(self._spans, span.start, key=lambda ours: ours.end)
        last = bisect_left(self._spans, span.end, key=lambda ours: ours.start)
        return self._spans[first:last]

    @property
    def hours(self) -> Decimal:
        return Decimal(sum(span.length // MICROSECOND for span in self)) / (HOUR // MICROSECOND)
