"""Reads a series by time, opening only the blocks that the time needs."""

from collections.abc import Iterable
from datetime import UTC, date, datetime

import polars as pl
from django.db.models import QuerySet

from calculations.records import SERIES_SCHEMA
from calculations.series import inside
from calculations.spans import MICROSECOND, Span, Spans
from calculations.units import Unit
from compliance.accounts.models import Facility
from compliance.monitoring.blocks import frame_of
from compliance.monitoring.models import ReadingBlock


class StoredSeries:
    def __init__(self, facility: Facility, name: str, unit: Unit, *, with_uploads: bool = False) -> None:
        self.facility, self.name, self.unit = facility, name, unit
        self.schema = pl.Schema({**SERIES_SCHEMA, **({"upload": pl.String()} if with_uploads else {})})
        # Each block's month, and its last reading.
        self.lasts: dict[date, datetime] = dict(self._blocks().values_list("month", "last"))

    @property
    def last(self) -> datetime | None:
        return max(self.lasts.values(), default=None)

    @property
    def extent(self) -> Span | None:
        """From the start of its first block to just after its last reading."""
        if self.last is None:
            return None
        return Span(datetime.combine(min(self.lasts), datetime.min.time(), UTC), self.last + MICROSECOND)

    def latest(self) -> pl.DataFrame:
        """The last reading, if there is one."""
        return self._read(list(self.lasts)[-1:]).tail(1)

    def around(self, span: Span, beyond: int, invalid: Spans) -> pl.DataFrame:
        """Whole blocks: those of the span, and enough others for `beyond` valid readings on either side of it."""
        first, last = (edge.astimezone(UTC).date().replace(day=1) for edge in span)
        rows = self._read([month for month in self.lasts if first <= month <= last])
        sides = (
            ([month for month in self.lasts if month < first], pl.col("time") < span.start, True),
            ([month for month in reversed(self.lasts) if month > last], pl.col("time") >= span.end, False),
        )
        for months, is_beyond, is_earlier in sides:
            while months and (~inside(rows.filter(is_beyond)["time"], invalid)).sum() < beyond:
                more = self._read([months.pop()])
                rows = pl.concat([more, rows] if is_earlier else [rows, more])
        return rows.rechunk()

    def _blocks(self) -> QuerySet[ReadingBlock]:
        return ReadingBlock.objects.filter(facility=self.facility, series=self.name).order_by("month")

    def _read(self, months: Iterable[date]) -> pl.DataFrame:
        frames = (frame_of(block, self.unit, self.schema.names()) for block in self._blocks().filter(month__in=months))
        return pl.concat([pl.DataFrame(schema=self.schema), *frames])
