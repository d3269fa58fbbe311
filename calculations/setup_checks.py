"""Refuses stacks, tests, schedules, signals, events and coating limits that do not fit the set-up or the permits."""

import re
from collections.abc import Collection, Iterator
from datetime import date

from calculations.errors import KeyPath, Problem, quoted, suggestion
from calculations.methods.coating import voc_density
from calculations.numbers import settled
from calculations.permits.duties import ByProduction, LaboratoryTest
from calculations.plant import Plant
from calculations.units import TON, Amount


def if_unknown(kind: str, name: str | None, known: Collection[str], path: KeyPath) -> Iterator[Problem]:
    if name is not None and name not in known:
        remedy = suggestion(name, known, otherwise="" if known else f"Add the {kind} to the set-up, or remove this.")
        yield Problem(f"There is no {kind} {quoted(name)}.", remedy, path=path)


def stacks_and_tests(plant: Plant) -> Iterator[Problem]:
    facility = plant.facility
    for index, stack in enumerate(facility.stacks):
        for source in stack.sources:
            yield from if_unknown("source", source, plant.sources, ("stacks", index, "sources"))
    tests = [
        (d.id, t, ("devices", i, "tests", n)) for i, d in enumerate(facility.devices) for n, t in enumerate(d.tests)
    ]
    seen = set()
    for device, test, path in (*tests, *((t.device, t, ("tests", i)) for i, t in enumerate(facility.tests))):
        yield from if_unknown("device", device, plant.devices, (*path, "device"))
        if (key := (device, test.date, test.pollutant)) in seen:
            yield Problem(f"{device} has two tests on {test.date}.", "Keep one, or give each its pollutant.", path=path)
        seen.add(key)
    for index, own in enumerate(facility.devices):
        if own.test_months == 0:
            yield Problem("Tests cannot be 0 months apart.", "Give 1 or more.", path=("devices", index, "test_months"))


def timekeepers(plant: Plant) -> Iterator[Problem]:
    facility = plant.facility
    for section, entries in (("schedules", facility.schedules), ("signals", facility.signals)):
        for index, entry in enumerate(entries):
            for source in entry.sources:
                yield from if_unknown("source", source, plant.sources, (section, index, "sources"))
    # A device that told its own running time would count as stopped whenever it failed.
    taken = {
        _bare(name): m.id for versions in plant.monitors.values() for m in versions for name in (m.id, m.column) if name
    }
    taken |= {_bare(name): name for name in plant.cem_units}
    for index, signal in enumerate(facility.signals):
        for key, name in (("id", signal.id), ("column", signal.column)):
            if name and _bare(name) in taken:
                message = f"{quoted(name)} is already read as {taken[_bare(name)]}, which is judged while sources run."
                remedy = "Take running time from a channel of the process, like a motor's current or a feed rate."
                yield Problem(message, remedy, path=("signals", index, key))
        if signal.unit != plant.signals[signal.id][0].unit:
            remedy = "Keep it the same, or give this signal a new id."
            yield Problem(f"{signal.id} changes its unit.", remedy, path=("signals", index, "unit"))


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.casefold()).strip()


def exemptions(plant: Plant) -> Iterator[Problem]:
    for index, source in enumerate(plant.facility.sources):
        for listed in (pack.exemptions for pack in plant.packs):
            if listed and source.exemption is not None and source.exemption not in listed.units:
                remedy = f"Give its number there, from {min(listed.units)} to {max(listed.units)}, or remove this."
                yield Problem(
                    f"{listed.condition} has no item {source.exemption}.", remedy, path=("sources", index, "exemption")
                )


def events(plant: Plant) -> Iterator[Problem]:
    rules = [rule for pack in plant.packs for rule in pack.deadlines]
    checks = {rule.met_by for rule in rules if isinstance(rule, ByProduction)}
    of_sources = checks | {
        kind for rule in rules if isinstance(rule, ByProduction) for kind in (rule.event, rule.waived_by)
    }
    of_devices = {rule.met_by for rule in rules if isinstance(rule, LaboratoryTest)}
    for index, event in enumerate(plant.facility.events):
        path = ("events", index)
        if event.kind not in plant.event_kinds:
            remedy = suggestion(event.kind, plant.event_kinds, otherwise="" if plant.event_kinds else "Remove it.")
            yield Problem(
                f"No permit or task here counts from an event {quoted(event.kind)}.", remedy, path=(*path, "kind")
            )
        kind = "source" if event.kind in of_sources else "device" if event.kind in of_devices else ""
        known = {"source": [*plant.sources], "device": [*plant.devices]}.get(kind, [*plant.sources, *plant.devices])
        yield from if_unknown(kind or "source or device", event.subject, known, (*path, "subject"))
        if kind and not event.subject:
            yield Problem(f"This event happens to a {kind}.", "Name it as the subject.", path=(*path, "subject"))
        if event.kind in checks and not (event.amount and event.amount.unit.converts_to(TON)):
            remedy = "Give the season's production at the time, like 5000 ton."
            yield Problem("The next check is counted from its amount.", remedy, path=(*path, "amount"))


def coating_limits(plant: Plant) -> Iterator[Problem]:
    """A limit at or above the density of VOC has no value per volume of solids."""
    settings = plant.facility.settings
    days = sorted({date.min, *(day for setting in settings for day in setting.changes)})
    for rule in (pack.reduction for pack in plant.packs if pack.reduction):
        for source, day in ((source, day) for source in plant.sources for day in days):
            if given := plant.setting(rule.limit_setting, day, source):
                limit = Amount.parse(given)
                density = voc_density(plant, rule, source, day, limit)
                if settled(limit.base) >= settled(density.base):
                    index = next(
                        i
                        for i, s in enumerate(settings)
                        if (s.name, s.value) == (rule.limit_setting, given) and s.source in (source, None)
                    )
                    message = f"The limit of {limit} is not below the density of VOC, {density}."
                    yield Problem(
                        message,
                        "Give the limit per volume of coating, not of solids.",
                        path=("settings", index, "value"),
                    )
                    return
