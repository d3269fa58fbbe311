"""A facility together with the permits that it holds: what exists, and what is in force when."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

from calculations.clock import Month
from calculations.facility import (
    SOLIDS,
    SULFUR,
    Device,
    DeviceTest,
    Facility,
    Factor,
    Limit,
    Material,
    Meter,
    Monitor,
    PermitHeld,
    Schedule,
    Signal,
    Source,
)
from calculations.fields import Dated, Version, in_force
from calculations.instruments import name_in_formulas
from calculations.merging import Instrument, given, merged, while_in_force
from calculations.permits import Permit
from calculations.permits.duties import PackLimit
from calculations.permits.format import MonitoringRule, Pack
from calculations.permits.tables import RateRow, Rates
from calculations.permits.variables import AnyVariable, QuantityTotal
from calculations.pollutants import ALL_HAPS, pollutant
from calculations.records import OPERATING_TIME, cem_series
from calculations.settings import COMMON, DAY_STARTS, Choice
from calculations.sheets import Sheet, Sheets
from calculations.spans import DAWN_OF_TIME, END_OF_TIME, Span, Spans
from calculations.tasks import Task, events_followed
from calculations.units import HOURS, POUND, TON, Unit

Named = TypeVar("Named", Monitor, Meter, Schedule, Signal)
_POLLUTANTS_IN = {SULFUR: ("SO2",), SOLIDS: ("PM", "PM10", "PM2.5")}


def pollutants_in(material: Material) -> list[str]:
    return [emitted for name, _ in material.content for emitted in _POLLUTANTS_IN.get(name, (name,))]


def _versions_by_id(entries: Iterable[Named]) -> dict[str, list[Named]]:
    found = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.first_day):
        found[entry.id].append(entry)
    return dict(found)


class Tabled(NamedTuple):
    """A source's place in a pack's table of rates."""

    pack: Pack
    table: Rates
    row: RateRow


class Plant:
    """Build one with `checks.checked_plant`, which refuses a set-up that does not hold together."""

    def __init__(self, permits: Mapping[str, Permit], facility: Facility) -> None:
        self.facility = facility
        self.clock = facility.clock
        self.held = sorted(facility.permits, key=lambda held: held.start)
        self.permits = {held.id: permits[held.id] for held in self.held}
        self.packs = [permit.pack for permit in self.permits.values()]

    @cached_property
    def sources(self) -> dict[str, Source]:
        """The packs' sources and the facility's. Listing a pack's source again changes only the keys given."""
        found = {source.id: source for pack in self.packs for source in pack.sources}
        for name, (_, _, row) in self.tabled.items():
            found.setdefault(name, Source.model_construct(id=name, items={row.item: row.counted_in}))
        for own in self.facility.sources:
            found[own.id] = found[own.id].model_copy(update=given(own)) if own.id in found else own
        # What a permit counts must be recorded, so the source's sheet asks for it. A kind is recorded by material.
        kinds = {material.kind for material in self.facility.materials}
        for pack, variable in (pair for pair in self.quantity_totals if pair[1].item not in kinds):
            for name in (name for name in variable.sources if name in found and not pack.sources):
                items = {variable.item: variable.unit, **found[name].items}
                found[name] = found[name].model_copy(update={"items": items})
        return found

    @cached_property
    def quantity_totals(self) -> list[tuple[Pack, QuantityTotal]]:
        return [(pack, v) for pack in self.packs for v in pack.variables if isinstance(v, QuantityTotal)]

    @cached_property
    def tasks(self) -> list[tuple[Pack | None, Task]]:
        """Each with the pack that sets it; None is the facility."""
        own: list[tuple[Pack | None, Task]] = [(None, task) for task in self.facility.tasks]
        return own + [(pack, task) for pack in self.packs for task in pack.tasks]

    @cached_property
    def tabled(self) -> dict[str, Tabled]:
        """The sources in tables of rates. A plant has only those that it lists or has records for."""
        return {row.source: Tabled(p, p.rates, row) for p in self.packs if p.rates for row in p.rates.rows}

    @cached_property
    def event_kinds(self) -> dict[str, str]:
        """Each kind of event that the permits or the facility's tasks know, with its title."""
        declared = {kind: title for pack in self.packs for kind, title in pack.events.items()}
        return events_followed([task for _, task in self.tasks]) | declared

    @cached_property
    def devices(self) -> dict[str, Device]:
        found = {device.id: device for pack in self.packs for device in pack.devices}
        for own in self.facility.devices:
            found[own.id] = found[own.id].model_copy(update=given(own)) if own.id in found else own
        return found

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

    @cached_property
    def judges_days(self) -> bool:
        """Whether anything needs quantities by the day."""
        limits = (*self.facility.limits, *(limit for pack in self.packs for limit in pack.limits))
        return any(limit.window == "day" for limit in limits) or any(pack.reduction for pack in self.packs)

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

    @cached_property
    def materials(self) -> dict[str, list[Sheet]]:
        return Sheets(self.facility.materials).by_id

    @cached_property
    def series_units(self) -> dict[str, Unit]:
        """Every series that readings can belong to, with the unit in which it is kept."""
        logged: dict[str, Sequence[Monitor | Signal | Meter]] = {**self.monitors, **self.signals, **self.meters}
        return {name: versions[0].unit for name, versions in logged.items()} | self.cem_units

    @cached_property
    def cem_units(self) -> dict[str, Unit]:
        units = {}
        for source in self.sources.values():
            if source.cem:
                units[cem_series(source.id, OPERATING_TIME)] = HOURS
                units.update({cem_series(source.id, name): POUND for name in source.cem})
        return units

    @cached_property
    def result_variables(self) -> dict[str, AnyVariable]:
        return {v.name: v for pack in self.packs for v in pack.variables if v.result}

    @cached_property
    def pollutants(self) -> list[str]:
        """All for which the set-up has a factor, a content or a CEM."""
        names = [factor.pollutant for factor in self.facility.factors if factor.pollutant]
        names += [name for sheets in self.materials.values() for sheet in sheets for name in pollutants_in(sheet)]
        names += [pack.rates.pollutant for pack in self.packs if pack.rates]
        names += [name for source in self.sources.values() for name in source.cem]
        names += [ALL_HAPS] if any(pollutant(name).hap for name in names) else []
        return list(dict.fromkeys(names))

    def result_name(self, name: str) -> str:
        if name in self.result_variables or name in self.counts:
            return name
        found = pollutant(name)
        return found.name if found.listed else name.lower()

    def subject_words(self, name: str) -> str:
        """What follows "the monthly" in a sentence."""
        variable = self.result_variables.get(name)
        if variable is None or pollutant(name).listed:
            return f"total of {name}"
        return f"{'total of' if variable.is_a_sum else 'figure for'} {variable.title}"

    def result_unit(self, name: str) -> Unit:
        return self.result_variables[name].unit if name in self.result_variables else self.counts.get(name, TON)

    @cached_property
    def counts(self) -> dict[str, Unit]:
        """The results that count a tabled source's runs."""
        return {tabled.row.item: tabled.row.counted_in for tabled in self.tabled.values()}

    def is_exempt(self, source: str, month: Month) -> bool:
        """Whether it counts in no total."""
        number = self.sources[source].exemption
        return number is not None and any(p.exemptions and number in p.exemptions.units for p in self.packs_for(month))

    def limit_on(self, versions: Sequence[Limit], day: date) -> tuple[Limit, tuple[str, ...]] | None:
        """The version in force. While a setting that picks it is not set, the loosest, with what is missing."""
        fitting, unset = [], []
        for limit in (limit for limit in versions if limit.covers(day)):
            when = limit.when if isinstance(limit, PackLimit) else {}
            values = {name: self.setting(name, day, limit.source) for name in when}
            if all(values[name] in (None, *when[name]) for name in when):
                fitting.append(limit)
                unset += [name for name, value in values.items() if value is None]
        if not fitting:
            return None
        if not unset:
            return max(fitting, key=lambda limit: (limit.first_day, -limit.threshold.base)), ()
        lacks = (f"The setting {name} is not set, so the limit may be lower" for name in dict.fromkeys(unset))
        return max(fitting, key=lambda limit: limit.threshold.base), tuple(lacks)

    def names_of(self, item: str) -> set[str]:
        """The item's own name, and its kind if it is a material."""
        return {item, *(material.kind for material in self.materials.get(item, ()) if material.kind)}

    def factors_for(self, source: str, item: str) -> list[Factor]:
        names = self.names_of(item)
        return [f for f in self.facility.factors if f.source == source and f.item in names]

    def totals_counting(self, source: str, item: str) -> list[tuple[Pack, QuantityTotal]]:
        names = self.names_of(item)
        return [(pack, v) for pack, v in self.quantity_totals if source in v.sources and v.item in names]

    def is_in_an_equation(self, source: str, item: str) -> bool:
        """Whether the permit accounts for its emissions. A limit on its throughput does not."""
        is_an_input = any(v.name in pack.emission_inputs for pack, v in self.totals_counting(source, item))
        return is_an_input or self.is_only_counted(source, item)

    def is_only_counted(self, source: str, item: str) -> bool:
        is_counted = any(variable.counted_only for _, variable in self.totals_counting(source, item))
        return is_counted and item not in self.materials and not self.factors_for(source, item)

    def material_for(self, item: str, month: Month, day: date | None = None) -> Sheet | None:
        """The version in force on the day, or else the last one in force during the month."""
        versions = self.materials.get(item, [])
        if day:
            return in_force(versions, day)
        ended = [m for m in versions if m.end and Month.of(m.end) == month]
        return in_force(versions, month.last_day) or max(ended, key=lambda m: m.first_day, default=None)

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

    def packs_at(self, instant: datetime) -> list[Pack]:
        return [p for p in self.packs if any(span.start <= instant < span.end for span in self.coverage[p.id])]

    def packs_for(self, month: Month) -> list[Pack]:
        """Those in force on the month's last day, or on its last covered day."""
        day = self.last_covered_day(month)
        return self.packs_at(self.clock.start_of(day)) if day else []

    def last_covered_day(self, month: Month) -> date | None:
        covered = list(self.covered.within(self.clock.month(month)))
        return self.clock.day_of(covered[-1].end - timedelta(seconds=1)) if covered else None

    def rule_for(self, monitor: Monitor, packs: list[Pack]) -> tuple[Pack, MonitoringRule] | None:
        rules = self.rules_of(monitor.device, packs)
        named = (found for found in rules if found[1].names(monitor.parameter))
        return next(named, None) or next((found for found in rules if found[0].monitoring.any_parameter), None)

    def rules_of(self, device: str, packs: list[Pack]) -> list[tuple[Pack, MonitoringRule]]:
        """None for a source, which a monitor may watch in place of a device."""
        kind = self.devices[device].type if device in self.devices else None
        return [(p, rule) for p in packs for rule in p.monitoring.rules if rule.device_type == kind]

    def held_as(self, pack_id: str) -> PermitHeld:
        return [held for held in self.held if held.id == pack_id][-1]

    def in_service(self, source: Source) -> Spans:
        """A pack's source exists while the pack is in force. A tabled one must also be listed in the set-up."""
        if tabled := self.tabled.get(source.id):
            listed = any(own.id == source.id for own in self.facility.sources)
            return self.coverage[tabled.pack.id].within(self.span_of(source)) if listed else Spans()
        declaring = [pack.id for pack in self.packs if any(s.id == source.id for s in pack.sources)]
        spans = Spans(span for pack_id in declaring or self.coverage for span in self.coverage[pack_id])
        return spans.within(self.span_of(source))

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

    @cached_property
    def tests(self) -> dict[str, list[DeviceTest]]:
        """Each device's tests, oldest first, wherever the set-up lists them."""
        return {
            name: sorted([*device.tests, *(t for t in self.facility.tests if t.device == name)], key=lambda t: t.date)
            for name, device in self.devices.items()
        }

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
