"""Refuses a set-up whose entries do not hold together, and records that do not fit the set-up."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import combinations, pairwise

from calculations.caps import pack_limits
from calculations.clock import Month
from calculations.conversion import converted
from calculations.errors import InputError, KeyPath, Problem, quoted, raise_any, refusal, suggestion
from calculations.facility import Facility, Factor, Limit
from calculations.fields import Version
from calculations.fittings import date_problems
from calculations.instrument_checks import meters, monitors, placed
from calculations.methods.choice import needs_of
from calculations.numbers import settled
from calculations.permits import Permit
from calculations.permits.duties import PackLimit
from calculations.permits.variables import Downtime, Equation, Ratio, Variable
from calculations.plant import Plant
from calculations.pollutants import pollutant
from calculations.records import Quantity
from calculations.setup_checks import coating_limits, events, exemptions, if_unknown, stacks_and_tests, timekeepers
from calculations.units import GALLON, TON, Amount, Unit


def checked_plant(permits: Mapping[str, Permit], facility: Facility) -> Plant:
    """Problems carry key paths; `Document.error` turns them into lines."""
    raise_any(
        problem
        for index, held in enumerate(facility.permits)
        for problem in if_unknown("permit pack", held.id, permits, ("permits", index, "id"))
    )
    plant = Plant(permits, facility)
    checks = (
        _repeats,
        _equipment,
        monitors,
        meters,
        _pack_equipment,
        date_problems,
        _pack_results,
        _item_spellings,
        _factors,
        _limits,
        _settings,
        _carried_in,
        stacks_and_tests,
        exemptions,
        events,
        timekeepers,
    )
    raise_any(problem for check in checks for problem in check(plant))
    raise_any([*coating_limits(plant), *_metered_items(plant)])
    return plant


def check_quantity(plant: Plant, quantity: Quantity) -> None:
    """The problem names the field; the caller knows the file and the row."""
    source = plant.sources.get(quantity.source)
    if source is None:
        remedy = suggestion(quantity.source, plant.sources, otherwise="If it is new, add it to the set-up first.")
        raise refusal(f"The facility has no source {quoted(quantity.source)}.", remedy, field="source")
    if quantity.amount.value < 0:
        remedy = "Give zero or more. Material that left again is its own row, with the fate waste or retained."
        raise refusal(f"The amount {quantity.amount} is negative.", remedy, field="amount")
    item, material = quantity.item, plant.material_for(quantity.item, quantity.month, quantity.day)
    if declared := [name for name in source.items if name in plant.names_of(item)]:
        unit = source.items[item if item in declared else declared[0]]
        converted(quantity.amount, unit.dimensions, material, item=item, purpose=f"{source.id}'s records in {unit}")
    elif source.items and not material and not plant.factors_for(source.id, item):
        # An equation would pass over the row in silence.
        raise refusal(f"{source.id} has no item {quoted(item)}.", suggestion(item, source.items), field="item")
    if source.id in plant.tabled and material and not plant.factors_for(source.id, item):
        converted(quantity.amount, GALLON.dimensions, material, item=item, purpose="the volume of a batch")
    for _, variable in plant.totals_counting(source.id, item):
        converted(quantity.amount, variable.unit.dimensions, material, item=item, purpose=variable.title)
    for wanted, purpose in needs_of(plant, quantity):
        converted(quantity.amount, wanted, material, item=item, purpose=purpose)


def check_quantities(plant: Plant, quantities: Iterable[Quantity]) -> None:
    problems: list[Problem] = []
    for quantity in quantities:
        try:
            check_quantity(plant, quantity)
        except InputError as error:
            problems += error.at(file=quantity.origin.file, row=quantity.origin.row).problems
    raise_any(problems)


def _if_unlike(amount: Amount, unit: Unit, path: KeyPath) -> Iterator[Problem]:
    if not amount.unit.converts_to(unit) or (unit.text and not amount.unit.text):
        yield Problem(f"{amount} does not convert to {unit}.", f"Give it in a unit like {unit}.", path=path)


def _overlaps(section: str, entries: Sequence[Version], key: Callable[[Version], Hashable]) -> Iterator[Problem]:
    groups = defaultdict(list)
    for index, entry in enumerate(entries):
        groups[key(entry)].append((index, entry))
    for group in groups.values():
        for (_, earlier), (index, later) in pairwise(sorted(group, key=lambda pair: pair[1].first_day)):
            # A newer version replaces an open-ended one, but a permit is held only once at a time.
            last_day = earlier.end or (date.max if section == "permits" else earlier.first_day)
            if last_day >= later.first_day:
                other = f"from {earlier.start}" if earlier.start else "without a first day"
                message = f"Its dates overlap those of another entry for the same thing, the one {other}."
                remedy = "Give the newer one a first day after the older one's last, or remove one."
                yield Problem(message, remedy, path=(section, index))


def _repeats(plant: Plant) -> Iterator[Problem]:
    facility = plant.facility
    yield from _overlaps("permits", facility.permits, lambda held: held.id)
    yield from _overlaps("monitors", facility.monitors, lambda monitor: monitor.id)
    yield from _overlaps("meters", facility.meters, lambda meter: meter.id)
    yield from _overlaps("schedules", facility.schedules, lambda schedule: schedule.id)
    yield from _overlaps("signals", facility.signals, lambda signal: signal.id)
    yield from _overlaps("stacks", facility.stacks, lambda stack: stack.id)
    yield from _overlaps("materials", facility.materials, lambda material: material.id)
    yield from _overlaps("settings", facility.settings, lambda setting: (setting.name, setting.source))
    yield from _overlaps("factors", facility.factors, _factor_key)
    yield from _overlaps("limits", facility.limits, partial(_limit_key, plant))
    for index, held in enumerate(facility.permits):
        if any(_overlaps("limits", plant.permits[held.id].pack.limits, partial(_limit_key, plant))):
            message = f"The pack {held.id} sets one limit twice for the same dates."
            yield Problem(message, "Give each its own condition or dates.", path=("permits", index))
        pack = plant.permits[held.id].pack
        if any(_overlaps("", pack.monitors, lambda one: one.id)) or any(_overlaps("", pack.meters, lambda one: one.id)):
            message = f"The pack {held.id} lists one monitor or meter twice for the same dates."
            remedy = "Give each its own id or dates. A second limit on a channel is a monitor with a formula."
            yield Problem(message, remedy, path=("permits", index))
    yield from _repeated_ids("sources", [source.id for source in facility.sources])
    yield from _repeated_ids("tasks", [task.id for task in facility.tasks])
    for index, held in enumerate(facility.permits):
        ids = [task.id for task in (*facility.tasks, *plant.permits[held.id].pack.tasks)]
        repeated = (p for p in _repeated_ids("tasks", ids) if int(p.path[1]) >= len(facility.tasks))
        yield from (replace(problem, path=("permits", index)) for problem in repeated)
    yield from _repeated_ids("devices", [device.id for device in facility.devices])


def _repeated_ids(section: str, ids: list[str]) -> Iterator[Problem]:
    seen = set()
    for index, name in enumerate(ids):
        if name.casefold() in seen:
            yield Problem(f"The id {quoted(name)} is used twice.", "Rename one.", path=(section, index, "id"))
        seen.add(name.casefold())


def _limit_key(plant: Plant, limit: Limit) -> Hashable:
    narrowed = repr((limit.when, limit.sources)) if isinstance(limit, PackLimit) else None
    return limit.condition, plant.result_name(limit.result), limit.source, limit.window, narrowed


def _factor_key(factor: Factor) -> Hashable:
    return factor.name, factor.source, factor.item, factor.pollutant, factor.basis == "test"


def _equipment(plant: Plant) -> Iterator[Problem]:
    for index, source in enumerate(plant.facility.sources):
        path: KeyPath = ("sources", index, "controls")
        for device in source.controls:
            yield from if_unknown("device", device, plant.devices, path)
        if len(set(source.controls)) < len(source.controls):
            yield Problem("A device is listed twice, and would earn its credit twice.", "List it once.", path=path)
    for index, rule in enumerate(plant.facility.imports):
        for column, series in rule.columns.items():
            path = ("imports", index, "columns", column)
            yield from if_unknown("monitor", series, plant.series_units, path)
            if series in plant.formulas:
                yield Problem(f"{series} is worked out by its formula.", "Name a monitor that is logged.", path=path)


def _metered_items(plant: Plant) -> Iterator[Problem]:
    """What a meter gives must be a quantity that could have been typed, under each of the item's data sheets."""
    for meter, at in placed(plant, "meters", plant.facility.meters, lambda pack: pack.meters):
        first = max(meter.first_day, plant.records_from)
        changes = (day for sheet in plant.materials.get(meter.item, ()) for day in sheet.changes)
        try:
            for day in (first, *(day for day in changes if day > first and meter.covers(day))):
                amount = Amount(Decimal(1), meter.unit)
                check_quantity(plant, Quantity(Month.of(day), meter.source, meter.item, amount, day=day))
        except InputError as error:
            for found in error.problems:
                key = "item" if found.field == "item" else "unit"
                yield Problem(f"The meter {meter.id}: {found.message}", found.remedy, path=at(key))


def _pack_equipment(plant: Plant) -> Iterator[Problem]:
    """A facility may add to what its permit says of the equipment, but not undo it."""
    facility = plant.facility
    for pack in plant.packs:
        controls = {source.id: source.controls for source in pack.sources}
        for index, source in enumerate(facility.sources):
            for name in (n for n in controls.get(source.id, ()) if n not in plant.sources[source.id].controls):
                message = f"The permit sends {source.id} to {name}."
                yield Problem(message, f"Keep {name} in the list.", path=("sources", index, "controls"))
        types = {device.id: device.type for device in pack.devices}
        for index, device in enumerate(facility.devices):
            if types.get(device.id, device.type) != device.type:
                message = f"The permit has {device.id} as a {types[device.id]}."
                yield Problem(message, "Give that type.", path=("devices", index, "type"))
        for index, monitor in enumerate(facility.monitors):
            found = plant.rule_for(monitor, [pack]) if monitor.device in plant.devices else None
            if found and found[1].average and monitor.average not in (None, found[1].average):
                message = f"The permit judges this on a {found[1].average} average."
                yield Problem(message, "Remove `average`.", path=("monitors", index, "average"))


def _is_the_same_figure(ours: Variable, theirs: Variable) -> bool:
    """Two permits may limit one throughput, and the forms then give it one name. Equations have their own factors."""
    if type(ours) is not type(theirs) or isinstance(ours, Equation | Downtime) or pollutant(ours.name).listed:
        return False
    return all(value == getattr(theirs, key) for key, value in ours if key not in Variable.model_fields)


def _pack_results(plant: Plant) -> Iterator[Problem]:
    """A name stands for one figure a month, in one kind of unit."""
    results = [(pack.id, variable) for pack in plant.packs for variable in pack.variables if variable.result]
    for (one, ours), (other, theirs) in combinations(results, 2):
        at_once = plant.coverage[one] & plant.coverage[other] and not _is_the_same_figure(ours, theirs)
        if ours.name == theirs.name and (at_once or not ours.unit.converts_to(theirs.unit)):
            remedy = "Rename it in one pack, or end one permit before the other begins and use the same unit."
            yield Problem(f"Both {one} and {other} calculate {ours.name}.", remedy, path=("permits",))
    for index, held in enumerate(plant.facility.permits):
        for variable in plant.permits[held.id].pack.variables:
            for source in getattr(variable, "sources", ()):
                yield from if_unknown("source", source, plant.sources, ("permits", index))
    for pack_id, variable in results:
        if variable.name in plant.pollutants and not variable.unit.converts_to(TON):
            message = f"{pack_id} gives {variable.name} in {variable.unit}, but it is also a pollutant's total here."
            yield Problem(message, "Rename the pack's variable.", path=("permits",))


def _item_spellings(plant: Plant) -> Iterator[Problem]:
    """A factor for "natural gas" would never meet a quantity of "natural_gas", and its total would be zero."""
    facility = plant.facility
    named: list[tuple[str | None, KeyPath]] = [(i, ("sources",)) for s in plant.sources.values() for i in s.items]
    named += [(material.id, ("materials", index, "id")) for index, material in enumerate(facility.materials)]
    named += [(material.kind, ("materials", index, "kind")) for index, material in enumerate(facility.materials)]
    named += [(factor.item, ("factors", index, "item")) for index, factor in enumerate(facility.factors)]
    named += [(meter.item, ("meters", index, "item")) for index, meter in enumerate(facility.meters)]
    first: dict[str, str] = {}
    for name, path in named:
        if name and (other := first.setdefault(re.sub(r"[\s_-]+", " ", name.casefold()), name)) != name:
            yield Problem(f"{quoted(name)} is spelled {quoted(other)} elsewhere.", "Spell both alike.", path=path)


def _factors(plant: Plant) -> Iterator[Problem]:
    named = {factor.name: factor for pack in plant.packs for factor in pack.factors}
    for index, factor in enumerate(plant.facility.factors):
        path = ("factors", index)
        yield from if_unknown("source", factor.source, plant.sources, (*path, "source"))
        yield from if_unknown("factor in the permit named", factor.name, named, (*path, "name"))
        if factor.name in named:
            unit = named[factor.name].unit
            yield from _if_unlike(factor.value, unit, (*path, "value"))
            if unit.text == "%" and (factor.value.base > 1 or "/" in factor.value.unit.text):
                yield Problem(f"{factor.value} is not from 0 to 100 %.", "Correct it.", path=(*path, "value"))
            listed = named[factor.name].value
            if listed and factor.basis == "published" and settled(listed.base) != settled(factor.value.base):
                message = f"The permit sets {factor.name} at {listed}, and a published factor does not replace that."
                yield Problem(message, "Remove this factor, or give a tested one.", path=(*path, "value"))


def _result(plant: Plant, given: str, source: str | None, amount: Amount, path: KeyPath) -> Iterator[Problem]:
    name = plant.result_name(given)
    if not pollutant(name).listed:
        yield from if_unknown(
            "result", name, [*plant.result_variables, *plant.counts, *plant.pollutants], (*path, "result")
        )
    yield from if_unknown("source", source, plant.sources, (*path, "source"))
    yield from _if_unlike(amount, plant.result_unit(name), path)
    if name in plant.counts and (source not in plant.tabled or plant.tabled[source].row.item != name):
        yield Problem(
            f"Only a source in the permit's table has {name}.", "Name one that counts them.", path=(*path, "source")
        )
    if source and name in plant.result_variables:
        message = f"The permit's equation gives {name} for the whole facility only."
        yield Problem(message, "Remove the source.", path=(*path, "source"))


def _limits(plant: Plant) -> Iterator[Problem]:
    listed: list[tuple[KeyPath, Limit]] = [(("limits", i), limit) for i, limit in enumerate(plant.facility.limits)]
    for index, held in enumerate(plant.facility.permits):
        listed += [
            (("permits", index), limit) for limit in pack_limits(plant, plant.permits[held.id].pack, plant.pollutants)
        ]
    for path, limit in listed:
        yield from _result(plant, limit.result, limit.source, limit.threshold, path)
        variable = plant.result_variables.get(limit.result)
        if limit.result in plant.counts and limit.window in ("day", "batch"):
            message = f"The permit gives {limit.result} by the month only."
        elif variable and limit.window == "batch":
            message = f"The permit does not give {limit.result} by the batch."
        elif isinstance(variable, Equation) and not variable.adds_up and limit.window not in ("day", "month"):
            message = f"{variable.name} does not add up over months."
        else:
            continue
        yield Problem(message, "Use window: month.", path=(*path, "window"))


def _settings(plant: Plant) -> Iterator[Problem]:
    for index, setting in enumerate(plant.facility.settings):
        path = ("settings", index)
        yield from if_unknown("setting", setting.name, plant.settings, (*path, "name"))
        if not (offered := plant.settings.get(setting.name)):
            continue
        if setting.source and not offered.per_source:
            yield Problem("This setting is for the whole facility.", "Remove the source.", path=(*path, "source"))
        else:
            yield from if_unknown("source", setting.source, plant.sources, (*path, "source"))
        try:
            offered.read(setting.value)
        except InputError as error:
            yield from (Problem(p.message, p.remedy, path=(*path, "value")) for p in error.problems)


def _carried_in(plant: Plant) -> Iterator[Problem]:
    seen = set()
    for index, total in enumerate(plant.facility.carried_in):
        path = ("carried_in", index)
        yield from _result(plant, total.result, total.source, total.value, path)
        if isinstance(plant.result_variables.get(total.result), Ratio):
            yield Problem("A ratio cannot be carried in.", "Carry in the two totals that it divides.", path=path)
        if not plant.first_month <= total.month or total.month.last_day >= plant.records_from:
            remedy = (
                f"Carry in only months from the first permit's ({plant.first_month}) to the one before records_from."
            )
            yield Problem(f"{total.month} cannot be carried in.", remedy, path=(*path, "month"))
        if (key := (plant.result_name(total.result), total.source, total.month)) in seen:
            yield Problem(f"{total.result} is carried in twice for {total.month}.", "Keep one.", path=path)
        seen.add(key)
