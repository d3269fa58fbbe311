"""A series' readings as the rows of a log. It is read a stretch at a time, so a page costs the same in any log."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

import polars as pl

from calculations.records import SERIES_SCHEMA, InvalidSpan
from calculations.series import between
from calculations.spans import MICROSECOND, Span
from calculations.tracks import State
from compliance.assessments.tracks import Tracks
from compliance.monitoring.models import Upload

_FIRST_STRETCH, _LONGEST_STRETCH = timedelta(days=15), timedelta(days=360)


@dataclass(frozen=True)
class Page:
    rows: pl.DataFrame
    has_previous: bool
    has_next: bool


@dataclass(frozen=True)
class Log:
    tracks: Tracks
    name: str
    span: Span
    states: Collection[State] = tuple(State)
    newest_first: bool = False

    def stretches(self) -> Iterator[pl.DataFrame]:
        """Rows with `time`, `stamp`, `value`, `state`, the `reason` why one is invalid, `upload` and its `file`."""
        for span in self._spans():
            track = self.tracks.of(self.name, span, with_origins=True)
            rows = between(track.readings, span).filter(pl.col("state").is_in(list(self.states)))
            if self.name in self.tracks.plant.formulas:
                rows = rows.with_columns(stamp="time", upload=pl.lit(None, pl.String))
            if rows.height:
                rows = self._with_files(rows.with_columns(reason=_reasons(rows["time"], track.marked_invalid)))
                yield rows.reverse() if self.newest_first else rows

    def first(self, count: int) -> pl.DataFrame:
        found: list[pl.DataFrame] = []
        for rows in self.stretches():
            found.append(rows.head(count))
            if not (count := count - found[-1].height):
                break
        return pl.concat(found) if found else pl.DataFrame(schema=SERIES_SCHEMA)

    def page(self, size: int, after: datetime | None = None, before: datetime | None = None) -> Page:
        """The rows that follow, or lead up to, the one with that time."""
        if before:
            rows = replace(self, newest_first=not self.newest_first)._past(before).first(size + 1)
            return Page(rows.head(size).reverse(), True, True) if rows.height > size else self.page(size)
        rows = (self._past(after) if after else self).first(size + 1)
        return Page(rows.head(size), after is not None, rows.height > size)

    def _past(self, time: datetime) -> "Log":
        start, end = self.span
        rest = Span(start, min(end, time)) if self.newest_first else Span(max(start, time + MICROSECOND), end)
        return replace(self, span=rest)

    def _spans(self) -> list[Span]:
        """Each is twice as long as the one before, since most pages are filled by the first."""
        extent = self.tracks.stored(self.name).extent
        if extent is None or self.span.start >= self.span.end:
            return []
        start, end = max(self.span.start, extent.start), min(self.span.end, extent.end)
        cuts, length, gone = [], _FIRST_STRETCH, _FIRST_STRETCH
        while gone < end - start:
            cuts.append(end - gone if self.newest_first else start + gone)
            length = min(2 * length, _LONGEST_STRETCH)
            gone += length
        spans = [Span(*edges) for edges in pairwise([self.span.start, *sorted(cuts), self.span.end])]
        return spans[::-1] if self.newest_first else spans

    def _with_files(self, rows: pl.DataFrame) -> pl.DataFrame:
        uploads = Upload.objects.filter(
            facility=self.tracks.facility, id__in=rows["upload"].drop_nulls().unique().to_list()
        )
        names = {str(id): name for id, name in uploads.values_list("id", "file__name")}
        return rows.with_columns(file=pl.col("upload").replace_strict(names, default="", return_dtype=pl.String))


def _reasons(times: pl.Series, marked: list[InvalidSpan]) -> pl.Series:
    """Of spans that overlap, the one that began last."""
    reasons = pl.repeat(None, times.len(), dtype=pl.String, eager=True)
    for span in marked:
        if span.start <= times[-1] and span.end > times[0]:
            reasons = reasons.set(times.is_between(span.start, span.end, "left"), span.reason)
    return reasons
