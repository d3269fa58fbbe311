"""A facility's monitors, meters, signals and schedules, together with those that its packs declare."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import TypeVar

from calculations.clock import Month
from calculations.facility import (
    Meter,
    Monitor,
    Schedule,
    Signal,
)
from calculations.holding import Holding
from calculations.instruments import name_in_formulas
from calculations.merging import Instrument, merged, while_in_force
from calculations.permits.format import Pack
from calculations.spans import END_OF_TIME

Named = TypeVar("Named", Monitor, Meter, Schedule, Signal)


def _versions_by_id(entries: Iterable[Named]) -> dict[str, list[Named]]:
    found = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.first_day):
        found[entry.id].append(entry)
    return dict(found)


class Instrumentation(Holding):
    @cached_property
    def monitors(self) -> dict[str, list[Monitor]]:
        """Each monitor's versions, oldest first. They share a device and a unit."""
        return self._instruments(self.facility.monitors, lambda pack: pack.monitors)

    @cached_property
    def meters(self) -> dict[str, list[Meter]]:
        """Each meter's versions, oldest first. They share a source, an item and a unit."""
        return self._instruments(self.facility.meters, lambda pack: pack.meters)

    def meters_of(self, source: str, month: Month) -> dict[str, list[str]]:
        """The ids of the source's meters that are in use at some time in the month, by item."""
        found, span = defaultdict(list), self.clock.month(month)
        for name, versions in self.meters.items():
            if versions[-1].source == source and any(self.span_of(meter).overlaps(span) for meter in versions):
                found[versions[-1].item].append(name)
        return dict(found)

    def declared(self, pack: Pack, entries: Sequence[Instrument]) -> list[Instrument]:
        """A pack's monitors or meters, dated by its coverage."""
        found: list[Instrument] = []
        day_of = self.clock.day_of
        for start, end in self.coverage[pack.id]:
            last = date.max if end == END_OF_TIME else day_of(end) - timedelta(days=1)
            for versions in _versions_by_id(entries).values():
                found += while_in_force(versions, day_of(start), last)
        return found

    def _instruments(
        self, own: Sequence[Instrument], of: Callable[[Pack], Sequence[Instrument]]
    ) -> dict[str, list[Instrument]]:
        found = _versions_by_id(own)
        declared = _versions_by_id([entry for pack in self.packs for entry in self.declared(pack, of(pack))])
        return found | {name: list(merged(versions, found.get(name, []))) for name, versions in declared.items()}

    def pack_declaring(self, monitor: str, instant: datetime) -> Pack | None:
        day = self.clock.day_of(instant)
        packs = self.packs_at(instant)
        return next((pack for pack in packs if any(m.id == monitor and m.covers(day) for m in pack.monitors)), None)

    @cached_property
    def formulas(self) -> dict[str, list[str]]:
        """The monitors that are worked out, each with those that its formulas name."""
        found: dict[str, list[str]] = {}
        for name, versions in self.monitors.items():
            if any(version.formula for version in versions):
                found[name] = list(dict.fromkeys(one for v in versions for one in self.inputs_of(v).values()))
        return found

    def inputs_of(self, monitor: Monitor) -> dict[str, str]:
        """Monitors' ids by their names in its formula."""
        ids = {name_in_formulas(name): name for name in self.monitors}
        return {name: ids[name] for name in (monitor.formula.names if monitor.formula else ()) if name in ids}

    def behind(self, name: str) -> list[str]:
        """All the monitors that this one is worked out from, however indirectly."""
        found = list(self.formulas.get(name, ()))
        for one in found:
            found += [other for other in self.formulas.get(one, ()) if other not in found]
        return found

    def logged_behind(self, name: str) -> list[str]:
        """The logged series that give its readings: itself, unless it has a formula."""
        return [one for one in (name, *self.behind(name)) if one not in self.formulas]

    def only_feeds(self, monitor: Monitor) -> bool:
        """It has no range of its own, and a formula is judged in its place."""
        return not monitor.has_range and any(monitor.id in inputs for inputs in self.formulas.values())

    @cached_property
    def signals(self) -> dict[str, list[Signal]]:
        """Each signal's versions, oldest first. They share a unit."""
        return _versions_by_id(self.facility.signals)

    @cached_property
    def schedules(self) -> dict[str, list[Schedule]]:
        return _versions_by_id(self.facility.schedules)
