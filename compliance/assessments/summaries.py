"""What a track comes to, in a few figures and words."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import polars as pl

from calculations.availability import length_of
from calculations.series import between
from calculations.spans import Spans
from calculations.tracks import IDLE, MeterTrack, MonitorTrack, State, Track


class Reading(NamedTuple):
    time: datetime
    value: float


class Summary:
    def __init__(self, track: Track) -> None:
        self.track = track

    @cached_property
    def judged(self) -> pl.DataFrame:
        rows = between(self.track.readings, self.track.span)
        return rows.filter(~pl.col("state").is_in([*IDLE, State.INVALID, State.EXCLUDED]))

    @property
    def extremes(self) -> tuple[Reading, Reading] | None:
        """The lowest and the highest of the readings that count."""
        rows = self.judged.select("time", "value")
        lowest, highest = rows["value"].arg_min(), rows["value"].arg_max()
        return None if lowest is None or highest is None else (Reading(*rows.row(lowest)), Reading(*rows.row(highest)))

    @property
    def running_time(self) -> timedelta:
        return length_of(self.track.running)

    @property
    def excursion_time(self) -> timedelta:
        return length_of(self.track.excursions)

    @property
    def standings(self) -> list[str]:
        """All that is wrong. Only if nothing is, how it stands otherwise."""
        track = self.track
        if isinstance(track, MeterTrack):
            return []
        wrong = {"excursion": track.excursions, "gap": track.gaps, "unaveraged": track.unaveraged}
        wrong["bypass"] = track.bypasses if isinstance(track, MonitorTrack) else Spans()
        found = [name for name, spans in wrong.items() if spans] or [self._otherwise()]
        return found + ["no_frequency"] * self.lacks_frequency

    @property
    def lacks_frequency(self) -> bool:
        """Then no silence is a gap, and readings in range say nothing of the time between them."""
        duties = (duty for duty in self.track.duties if not self.track.operations.plant.only_feeds(duty.monitor))
        unwatched = Spans(duty.span for duty in duties if not duty.every and not duty.is_laboratory)
        return bool(unwatched & self.track.running)

    def _otherwise(self) -> str:
        track, span = self.track, self.track.span
        if not isinstance(track, MonitorTrack):
            return "complete" if track.availability.needed else "not_due"
        duties = [duty for duty in track.duties if duty.span.overlaps(span)]
        if not duties:
            return "not_judged"
        if not (duties := [duty for duty in duties if track.running.within(duty.span)]):
            return "not_running"
        if self.judged.is_empty():
            return "unread"
        if all(track.operations.plant.only_feeds(duty.monitor) for duty in duties):
            return "complete" if track.availability.needed else "not_due"
        if not all(duty.has_range for duty in duties):
            return "no_range"
        if any(duty.averaging for duty in duties):
            return "averages_in_range" if any(found.height for _, found in track.averages) else "unaveraged"
        # A check ahead of a run can lie in the span while the excursion that it begins lies after it.
        return "excursion" if (self.judged["state"] == State.OUT_OF_RANGE).any() else "in_range"
