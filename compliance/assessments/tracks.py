"""Judges one series over a span, from the stored records near it."""

from dataclasses import replace
from datetime import datetime

import polars as pl

from calculations import records
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.reach import READINGS_BEYOND, Reach
from calculations.records import Records
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span, Spans
from calculations.tracks import Track, track_of
from compliance.accounts.models import Facility
from compliance.monitoring.logs import StoredSeries
from compliance.monitoring.models import InvalidSpan, Period
from compliance.monitoring.queries import current


class Tracks:
    """A facility's, up to an instant."""

    def __init__(self, facility: Facility, plant: Plant, as_of: datetime) -> None:
        self.facility, self.plant, self.as_of = facility, plant, as_of
        # Years of shifts are thousands of rows, and a track does not say where a period came from.
        periods = current(Period, facility).values_list("source", "state", "start", "end")
        self._records = Records(
            periods=[records.Period(*row) for row in periods],  # type: ignore[arg-type]
            invalid=[row.record for row in current(InvalidSpan, facility)],
        )

    def stored(self, name: str, *, with_uploads: bool = False) -> StoredSeries:
        """A formula has none of its own, and goes as far as its first input does."""
        name = self.plant.logged_behind(name)[0]
        return StoredSeries(self.facility, name, self.plant.series_units[name], with_uploads=with_uploads)

    def of(self, name: str, span: Span, *, with_origins: bool = False) -> Track:
        """With origins, each reading has its `upload`, and the `stamp` that it had there."""
        reach = Reach(self._operations({}), name)
        series = self._read(reach.signals, Span(DAWN_OF_TIME, END_OF_TIME)) if reach.needs_all_running_time else {}
        near = reach.around(span, self._operations(series))
        series |= self._read(reach.series, near, with_origins)
        logged = (one for one in self.plant.logged_behind(name) if one in series)
        first = min([near.start, *(time for one in logged for time in series[one]["time"].head(1))])
        series |= self._read([signal for signal in reach.signals if signal not in series], Span(first, near.end))
        return track_of(self._operations(series), name, span)

    def _operations(self, series: dict[str, pl.DataFrame]) -> Operations:
        return Operations(self.plant, replace(self._records, series=dict(series)), self.as_of)

    def _read(self, names: list[str], span: Span, with_origins: bool = False) -> dict[str, pl.DataFrame]:
        found = {}
        for name in (name for name in names if name not in self.plant.formulas):
            if (stored := self.stored(name, with_uploads=with_origins)).last:
                invalid = Spans(Span(one.start, one.end) for one in self._records.invalid if one.monitor == name)
                rows = stored.around(span, READINGS_BEYOND, invalid)
                found[name] = rows.with_columns(stamp=pl.col("time")) if with_origins else rows
        return found
