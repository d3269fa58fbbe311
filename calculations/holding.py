"""The permits that a facility holds, and what is in force when."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise

from calculations.clock import Month
from calculations.facility import (
    Facility,
    PermitHeld,
)
from calculations.fields import Dated, Version, in_force
from calculations.permits import Permit
from calculations.permits.format import Pack
from calculations.settings import COMMON, DAY_STARTS, Choice
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span, Spans


class Holding:
    def __init__(self, permits: Mapping[str, Permit], facility: Facility) -> None:
        self.facility = facility
        self.clock = facility.clock
        self.held = sorted(facility.permits, key=lambda held: held.start)
        self.permits = {held.id: permits[held.id] for held in self.held}
        self.packs = [permit.pack for permit in self.permits.values()]

    def span_of(self, entry: Dated) -> Span:
        start = self.clock.start_of(entry.start) if entry.start else DAWN_OF_TIME
        return Span(start, self.clock.start_of(entry.end + timedelta(days=1)) if entry.end else END_OF_TIME)

    def terms_of(self, versions: Sequence[Version]) -> Iterator[tuple[Version, Span]]:
        """The versions of one thing, each with a stretch in which it is the one in force."""
        days = sorted({day for version in versions for day in version.changes})
        edges = pairwise([DAWN_OF_TIME, *map(self.clock.start_of, days), END_OF_TIME])
        for day, (start, end) in zip([date.min, *days], edges, strict=True):
            if version := in_force(versions, day):
                yield version, Span(start, end)

    @cached_property
    def coverage(self) -> dict[str, Spans]:
        """When each pack is in force. A revision ends the pack that it revises."""
        found: dict[str, Spans] = defaultdict(Spans)
        for held in self.held:
            found[held.id] |= [self.span_of(held)]
        for held in self.held:
            if (revised := self.permits[held.id].pack.revision_of) in found:
                found[revised] -= Spans([Span(self.clock.start_of(held.start), END_OF_TIME)])
        return dict(found)

    @cached_property
    def covered(self) -> Spans:
        return Spans(span for spans in self.coverage.values() for span in spans)

    def is_in_force(self, pack_id: str, day: date) -> bool:
        return bool(self.coverage[pack_id].within(self.clock.days(day, day)))

    def packs_at(self, instant: datetime) -> list[Pack]:
        return [p for p in self.packs if any(span.start <= instant < span.end for span in self.coverage[p.id])]

    def packs_for(self, month: Month) -> list[Pack]:
        """Those in force on the month's last day, or on its last covered day."""
        day = self.last_covered_day(month)
        return self.packs_at(self.clock.start_of(day)) if day else []

    def last_covered_day(self, month: Month) -> date | None:
        covered = list(self.covered.within(self.clock.month(month)))
        return self.clock.day_of(covered[-1].end - timedelta(seconds=1)) if covered else None

    def held_as(self, pack_id: str) -> PermitHeld:
        return [held for held in self.held if held.id == pack_id][-1]

    @property
    def first_month(self) -> Month:
        return Month.of(self.held[0].start)

    @property
    def records_from(self) -> date:
        return max(self.held[0].start, self.facility.records_from or date.min)

    @cached_property
    def settings(self) -> dict[str, Choice]:
        """Every setting that the facility can set, by name."""
        return {choice.name: choice for choice in (*COMMON, *(c for pack in self.packs for c in pack.settings))}

    def setting(self, name: str, day: date, source: str | None = None) -> str | None:
        """The source's own value, else the facility's, else the pack's default."""
        for owner in (source, None):
            if found := in_force((s for s in self.facility.settings if (s.name, s.source) == (name, owner)), day):
                return self.settings[name].read(found.value)
        return self.settings[name].default if name in self.settings else None

    def monitoring_day(self, day: date) -> Span:
        """The day for daily monitoring, which `day_starts` moves."""
        start, end = (
            self.clock.start_of(d, time.fromisoformat((self.setting(DAY_STARTS.name, d) or "00:00").zfill(5)))
            for d in (day, day + timedelta(days=1))
        )
        return Span(start, end)
