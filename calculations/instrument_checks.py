"""Refuses monitors and meters that do not fit the equipment, each other, or what a permit says of them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from calculations.errors import InputError, KeyPath, Problem, quoted, suggestion
from calculations.instruments import Meter, Monitor, name_in_formulas
from calculations.merging import Instrument
from calculations.permits.format import Pack
from calculations.plant import Plant
from calculations.schedules import stricter
from calculations.setup_checks import if_unknown
from calculations.units import parse_unit

# A facility cannot change these on a pack's monitor, nor the second group where the pack sets a range.
_FIXED = ("device", "parameter", "unit", "formula", "condition")
_FIXED_WITH_A_RANGE = ("average", "averaging", "allowance", "allowance_up_to", "excluding")


def placed(
    plant: Plant, section: str, own: Sequence[Instrument], of: Callable[[Pack], Sequence[Instrument]]
) -> Iterator[tuple[Instrument, Callable[..., KeyPath]]]:
    """Each entry with the place of one of its keys. For a pack's entry that is the permit's line in the set-up."""

    def at(*path: str | int) -> Callable[..., KeyPath]:
        return lambda *keys: (*path, *keys) if path[0] == section else path

    yield from ((entry, at(section, index)) for index, entry in enumerate(own))
    for index, held in enumerate(plant.facility.permits):
        pack = plant.permits[held.id].pack
        if plant.coverage[pack.id]:
            yield from ((entry, at("permits", index)) for entry in plant.declared(pack, of(pack)))


def _naming(what: str, problems: Iterable[Problem]) -> Iterator[Problem]:
    """A permit's line in the set-up does not tell which of the pack's entries is meant."""
    for problem in problems:
        is_a_packs = problem.path[0] == "permits"
        yield replace(problem, message=f"The pack's {what}: {problem.message}") if is_a_packs else problem


def monitors(plant: Plant) -> Iterator[Problem]:
    if changes := list(_against_the_packs(plant)):
        yield from changes
        return
    for monitor, at in placed(plant, "monitors", plant.facility.monitors, lambda pack: pack.monitors):
        kind = "device" if plant.devices else "device or source"
        unknown = if_unknown(kind, monitor.device, [*plant.devices, *plant.sources], at("device"))
        yield from _naming(f"monitor {monitor.id}", unknown)
        kept = [(v.device, v.parameter, v.unit, not v.formula) for v in plant.monitors[monitor.id]]
        if len(set(kept)) > 1 and (monitor.device, monitor.parameter, monitor.unit, not monitor.formula) != kept[0]:
            what = (
                "its device, parameter or unit"
                if len({one[:3] for one in kept}) > 1
                else "between logged and worked out"
            )
            remedy = "Keep them the same, or give this monitor a new id."
            yield Problem(f"{monitor.id} changes {what}.", remedy, path=at())
        yield from _formula(plant, monitor, at("formula"))
        found = plant.rule_for(monitor, plant.packs)
        is_averaged = (found and found[1].average) or any(version.average for version in plant.monitors[monitor.id])
        if monitor.averaging and not is_averaged:
            message = f"{monitor.id} has a kind of average, but no averaging time."
            yield Problem(message, "Give its average, like 3 hr.", path=at("averaging"))


def _formula(plant: Plant, monitor: Monitor, path: KeyPath) -> Iterator[Problem]:
    if not monitor.formula:
        return
    names = [name_in_formulas(name) for name in plant.monitors]
    for name in monitor.formula.names:
        if name not in names:
            remedy = suggestion(name, names, otherwise="Write _ for each character that is no letter or digit.")
            yield Problem(f"The formula of {monitor.id} names {quoted(name)}, which is no monitor.", remedy, path=path)
            return
        if names.count(name) > 1:
            yield Problem(f"{quoted(name)} could be either of two monitors.", "Give one a new id.", path=path)
    try:
        monitor.formula.check(dict.fromkeys(names, parse_unit("")), parse_unit(""))
    except InputError as error:
        yield from _naming(f"monitor {monitor.id}", (replace(problem, path=path) for problem in error.problems))
    if monitor.id in plant.behind(monitor.id):
        yield Problem(f"{monitor.id} is worked out from itself.", "Name the monitors that are logged.", path=path)


def _against_the_packs(plant: Plant) -> Iterator[Problem]:
    declared = [(pack.id, monitor) for pack in plant.packs for monitor in plant.declared(pack, pack.monitors)]
    for (one, ours), (other, theirs) in combinations(declared, 2):
        if ours.id == theirs.id and plant.span_of(ours).overlaps(plant.span_of(theirs)):
            message = f"Both {one} and {other} have a monitor {ours.id}."
            remedy = f"Give one a new id. For a second limit on the channel, use formula: {name_in_formulas(ours.id)}."
            yield Problem(message, remedy, path=("permits",))
    listed = plant.facility.monitors
    for index, own in enumerate(listed):
        terms = [span for one, span in plant.terms_of([m for m in listed if m.id == own.id]) if one is own]
        beside = (m for _, m in declared if m.id == own.id and any(map(plant.span_of(m).overlaps, terms)))
        for key in dict.fromkeys(key for theirs in beside for key in _loosened(own, theirs)):
            message = f"The permit decides the {key.replace('_', ' ')} of {own.id}, and the set-up cannot loosen it."
            remedy = "Give the permit's value, or leave it out. Only a range or a frequency may be stricter."
            yield Problem(message, remedy, path=("monitors", index, key))


def _loosened(own: Monitor, theirs: Monitor) -> Iterator[str]:
    for key in (*_FIXED, *(_FIXED_WITH_A_RANGE if theirs.has_range else ())):
        if key in own.model_fields_set and _comparable(own, key) != _comparable(theirs, key):
            yield key
    # A bound beyond the permit's other one would leave no range at all.
    for key, bound in (("min", own.min), ("max", own.max)):
        if bound is not None and (
            (theirs.min is not None and bound < theirs.min) or (theirs.max is not None and bound > theirs.max)
        ):
            yield key
    if own.every and stricter(own.every, theirs.every) != own.every:
        yield "every"


def _comparable(monitor: Monitor, key: str) -> object:
    value = getattr(monitor, key)
    return value.text if key == "formula" and value else set(value) if key == "excluding" else value


def meters(plant: Plant) -> Iterator[Problem]:
    for meter, at in placed(plant, "meters", plant.facility.meters, lambda pack: pack.meters):
        yield from _naming(f"meter {meter.id}", if_unknown("source", meter.source, plant.sources, at("source")))
        if meter.id in {*plant.monitors, *plant.signals, *plant.cem_units}:
            yield Problem(f"{quoted(meter.id)} is already a monitor or a signal.", "Rename one.", path=at("id"))
        declared = [one for pack in plant.packs for one in pack.meters if one.id == meter.id]
        if _counted(meter) != _counted([*declared, *plant.meters[meter.id]][0]):
            remedy = "Keep them the same, or give this meter a new id."
            yield Problem(f"{meter.id} changes its source, item or unit.", remedy, path=at())


def _counted(meter: Meter) -> tuple[object, ...]:
    return meter.source, meter.item, meter.unit
