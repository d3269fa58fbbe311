"""A facility together with the permits that it holds: its sources, devices, materials and results."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from calculations.clock import Month
from calculations.facility import (
    SOLIDS,
    SULFUR,
    Device,
    DeviceTest,
    Factor,
    Limit,
    Material,
    Meter,
    Monitor,
    Signal,
    Source,
)
from calculations.fields import in_force
from calculations.instrumentation import Instrumentation
from calculations.merging import given
from calculations.permits.duties import PackLimit
from calculations.permits.format import MonitoringRule, Pack
from calculations.permits.tables import RateRow, Rates
from calculations.permits.variables import AnyVariable, QuantityTotal
from calculations.pollutants import ALL_HAPS, pollutant
from calculations.records import OPERATING_TIME, cem_series
from calculations.sheets import Sheet, Sheets
from calculations.spans import Spans
from calculations.tasks import Task, events_followed
from calculations.units import HOURS, POUND, TON, Unit

_POLLUTANTS_IN = {SULFUR: ("SO2",), SOLIDS: ("PM", "PM10", "PM2.5")}


def pollutants_in(material: Material) -> list[str]:
    return [emitted for name, _ in material.content for emitted in _POLLUTANTS_IN.get(name, (name,))]


class Tabled(NamedTuple):
    """A source's place in a pack's table of rates."""

    pack: Pack
    table: Rates
    row: RateRow


class Plant(Instrumentation):
    """Build one with `checks.checked_plant`, which refuses a set-up that does not hold together."""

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
    def judges_days(self) -> bool:
        """Whether anything needs quantities by the day."""
        limits = (*self.facility.limits, *(limit for pack in self.packs for limit in pack.limits))
        return any(limit.window == "day" for limit in limits) or any(pack.reduction for pack in self.packs)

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

    def rule_for(self, monitor: Monitor, packs: list[Pack]) -> tuple[Pack, MonitoringRule] | None:
        rules = self.rules_of(monitor.device, packs)
        named = (found for found in rules if found[1].names(monitor.parameter))
        return next(named, None) or next((found for found in rules if found[0].monitoring.any_parameter), None)

    def rules_of(self, device: str, packs: list[Pack]) -> list[tuple[Pack, MonitoringRule]]:
        """None for a source, which a monitor may watch in place of a device."""
        kind = self.devices[device].type if device in self.devices else None
        return [(p, rule) for p in packs for rule in p.monitoring.rules if rule.device_type == kind]

    def in_service(self, source: Source) -> Spans:
        """A pack's source exists while the pack is in force. A tabled one must also be listed in the set-up."""
        if tabled := self.tabled.get(source.id):
            listed = any(own.id == source.id for own in self.facility.sources)
            return self.coverage[tabled.pack.id].within(self.span_of(source)) if listed else Spans()
        declaring = [pack.id for pack in self.packs if any(s.id == source.id for s in pack.sources)]
        spans = Spans(span for pack_id in declaring or self.coverage for span in self.coverage[pack_id])
        return spans.within(self.span_of(source))

    @cached_property
    def tests(self) -> dict[str, list[DeviceTest]]:
        """Each device's tests, oldest first, wherever the set-up lists them."""
        return {
            name: sorted([*device.tests, *(t for t in self.facility.tests if t.device == name)], key=lambda t: t.date)
            for name, device in self.devices.items()
        }
