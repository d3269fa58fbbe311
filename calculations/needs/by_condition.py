"""Sorts the needs by the conditions that have them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import localcontext

from calculations.facility import Limit
from calculations.findings import Screen
from calculations.methods.coating import is_a_line
from calculations.monitoring import monitor_logs
from calculations.needs.for_equipment import EquipmentNeeds
from calculations.needs.for_totals import TotalNeeds
from calculations.needs.need import EARLIER_TOTALS, Need, adding, changing, need
from calculations.numbers import WORKING
from calculations.operations import Operations
from calculations.oversight import organic_lines
from calculations.permits.duties import Monthly
from calculations.permits.format import Condition, Pack
from calculations.permits.tables import Reduction
from calculations.plant import Plant
from calculations.records import Records
from calculations.totals import Totals


def totals_of(plant: Plant, records: Records, as_of: datetime) -> Totals:
    with localcontext(WORKING):
        operations = Operations(plant, records, as_of)
        return Totals(operations, monitor_logs(operations))


class Needs:
    def __init__(self, totals: Totals, screens: Iterable[Screen]) -> None:
        self.totals, self.plant = totals, totals.plant
        self.equipment = EquipmentNeeds(totals.operations)
        self.figures = TotalNeeds(totals, self.equipment)
        own = self.plant.facility
        declared = {(monitor.id, monitor.condition) for pack in self.plant.packs for monitor in pack.monitors}
        self._own: set[str | None] = {limit.condition for limit in own.limits}
        self._own |= {monitor.condition for monitor in own.monitors if (monitor.id, monitor.condition) not in declared}
        self.found: dict[tuple[str | None, str], list[Need]] = defaultdict(list)
        with localcontext(WORKING):
            self._add_limits()
            self._add_monitors()
            for pack in self.equipment.packs:
                self._add_pack(pack)
            for screen in screens:
                self._add(screen.permit, screen.condition, self.equipment.of_screen(screen))

    def key(self, permit: str | None, condition: str) -> tuple[str | None, str]:
        """A condition of the facility's own is the same under every permit."""
        return None if condition in self._own else permit, condition

    def of(self, permit: str, condition: str) -> list[Need]:
        return self.found.get(self.key(permit, condition), [])

    def of_the_facility(self) -> Iterator[Need]:
        """Those that belong to no one condition."""
        plant, facility = self.plant, self.plant.facility
        if not self.totals.sources:
            yield need("The set-up has no source", adding("Add a source", "sources"))
        if not self.equipment.packs:
            yield need("No permit is in force", adding("Add a permit", "permits"))
        if not facility.limits and not any(pack.conditions or pack.limits for pack in plant.packs):
            yield need("No limit is set, so no total is judged", adding("Add a limit", "limits"))
        if plant.records_from.day != 1 and plant.records_from > plant.held[0].start:
            text = f"The records begin on {plant.records_from}, within a month, so that month stays incomplete"
            yield need(text, adding("Choose the first month", EARLIER_TOTALS))
        used = {i for s in plant.sources.values() for i in (*s.items, *self.totals.operations.items.get(s.id, ()))}
        used |= {part for material in facility.materials for part in material.recipe}
        used |= {factor.item for factor in facility.factors if factor.item}
        for name, sheets in plant.materials.items():
            if not used & plant.names_of(name) and not sheets[-1].end:
                yield need(f"No source uses {name}", changing("Say where it is used", "materials", name))
        for device in () if any(pack.control or pack.variables for pack in plant.packs) else facility.devices:
            if not self.totals.operations.served_by(device.id):
                yield need(
                    f"No source exhausts through {device.id}", changing("Choose its sources", "devices", device.id)
                )
            elif not device.efficiency and not plant.tests[device.id]:
                way = changing("Give its efficiency", "devices", device.id)
                yield need(f"{device.id} has no efficiency, so it earns no credit", way)

    def _add(self, permit: str | None, condition: str, needs: Iterable[Need]) -> None:
        held = self.found[self.key(permit, condition)]
        held[:] = {one.text: one for one in (*held, *needs)}.values()

    def _add_limits(self) -> None:
        packs, day = [pack.id for pack in self.equipment.packs], self.equipment.day
        grouped: dict[tuple[str | None, str], list[tuple[str | None, Limit]]] = defaultdict(list)
        for pack_id, limit in self.totals.limits:
            if pack_id in (None, *packs) and (limit.end or day) >= day:
                grouped[self.key(pack_id, limit.condition)].append((pack_id, limit))
        for key, limits in grouped.items():
            self._add(*key, self.figures.of_limits(limits))

    def _add_monitors(self) -> None:
        for duty in self.equipment.duties():
            if self.plant.only_feeds(duty.monitor):
                self._add(duty.pack.id, duty.gap_condition, self.equipment.readings_of(duty))
                continue
            self._add(duty.pack.id, duty.range_condition, self.equipment.range_of(duty.monitor))
            for condition in (duty.range_condition, duty.gap_condition):
                self._add(duty.pack.id, condition, self.equipment.readings_of(duty))

    def _add_pack(self, pack: Pack) -> None:
        rules, equipment = pack.monitoring, self.equipment
        for name in (rules.range_condition, rules.gap_condition):
            self._add(pack.id, name, equipment.monitors_asked_by(pack))
        if "bypass_condition" in rules.model_fields_set or len(self.plant.packs) == 1:
            controlled = [source.id for source in self.plant.sources.values() if source.controls]
            self._add(pack.id, rules.bypass_condition, equipment.running_time(controlled))
        cited = [(variable.condition, variable.name) for variable in pack.variables if variable.condition]
        cited += [(d.condition, d.over.result) for d in pack.deadlines if isinstance(d, Monthly) and d.over]
        for name, variable in cited:
            uses: list[tuple[str, str | None]] = []
            self._add(pack.id, name, self.figures.variable(pack, variable, uses))
            self._add(pack.id, name, self.figures.quantities(uses, self.figures.first))
        if pack.screens.stacks:
            self._add(pack.id, pack.screens.stacks.condition, equipment.stacks())
        for name, setting in pack.screens.inventory.settings.items() if pack.screens.inventory else ():
            if pack.screens.inventory and name in self.plant.pollutants:
                self._add(pack.id, pack.screens.inventory.condition, self.figures.setting(setting))
        if pack.rates and not any(emissions.tabled for emissions in self.totals.sources):
            text = "None of the sources in the permit's table is in the set-up"
            self._add(pack.id, pack.rates.condition, [need(text, adding("Add a source", "sources"))])
        if pack.reduction:
            self._add(pack.id, pack.reduction.condition, self._of_coating_lines(pack.reduction))
        for floor in pack.least_control:
            lines = [(source.id, None) for source in self.plant.sources.values() if floor.sources.fits(source)]
            self._add(pack.id, floor.condition, self.figures.quantities(lines, self.figures.first))
        for condition in pack.conditions:
            self._add(pack.id, condition.id, self._asked_by(pack, condition))

    def _asked_by(self, pack: Pack, condition: Condition) -> Iterator[Need]:
        match condition.needs:
            case "own_limit":
                for name in (variable.name for variable in pack.variables if variable.adds_up):
                    own = [one for one in self.plant.facility.limits if self.plant.result_name(one.result) == name]
                    yield from (found for limit in own for found in self.of(pack.id, limit.condition))
                    if not own:
                        way = adding("Give the cap", "limits", condition=condition.id, result=name)
                        yield need(f"The cap on {name} is not entered", way, repeats="does not have the cap")
            case "organics_choice":
                for name in organic_lines(self.totals, self.figures.omissions):
                    if not self.plant.sources[name].organics:
                        text = f"{name} emits VOC, and does not say how it meets {condition.id}"
                        yield need(
                            text,
                            changing("Choose its rule", "sources", name, "organics", "process"),
                            repeats="does not say how",
                        )
                for source in (e.source for e in self.totals.sources if not e.pollutants):
                    if not (source.exemption or source.organics or "VOC" in source.emits_none):
                        way = changing(f"Describe {source.id}", "sources", source.id, "emits_none")
                        yield need(f"It is not known whether {source.id} emits VOC", way, repeats="has no factor")
            case "monitors":
                yield from self.of(pack.id, pack.monitoring.gap_condition)
            case "range_basis":
                for duty in self.equipment.duties():
                    if duty.range_condition == condition.id and not duty.monitor.basis:
                        way = changing("Give its basis", "monitors", duty.monitor.id)
                        yield need(f"The range of {duty.monitor.id} has no basis", way, repeats="the basis of")

    def _of_coating_lines(self, rule: Reduction) -> Iterator[Need]:
        plant, operations = self.plant, self.totals.operations
        lines = []
        for name, source in plant.sources.items():
            items = sorted({*source.items, *operations.items.get(name, ())} & plant.materials.keys())
            if items or is_a_line(operations, rule, name):
                lines.append((name, None))
                yield from self.figures.setting(rule.limit_setting, name)
            for item in items:
                sheet = plant.materials[item][-1]
                if not sheet.solids and not sheet.voc_per_solids and not sheet.heating_value:
                    way = changing("Give its solids", "materials", item, "solids")
                    yield need(f"{item} has no solids by volume. For a thinner, give 0 %", way)
        if not lines:
            yield need("No source uses a coating", adding("Add a coating", "materials"))
        yield from self.figures.quantities(lines, self.figures.first)
