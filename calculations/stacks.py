"""Holds each stack against a permit's rule on direction and height."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from calculations.facility import Stack
from calculations.fields import in_force
from calculations.findings import Deviation, Screen
from calculations.numbers import settled
from calculations.operations import Operations
from calculations.permits.duties import StackRule
from calculations.permits.format import Pack
from calculations.plant import Plant
from calculations.spans import Span, Spans
from calculations.trace import Figure, listing
from calculations.units import Amount, parse_unit

PASSES, FAILS, MODELED, UNKNOWN, EXEMPT = "passes", "fails", "fails, but cleared by modeling", "cannot tell", "exempt"
_REF = "setup:stacks"


def stacks_on(plant: Plant, day: date) -> list[Stack]:
    names = dict.fromkeys(stack.id for stack in plant.facility.stacks)
    return [found for name in names if (found := in_force((s for s in plant.facility.stacks if s.id == name), day))]


def stack_screen(plant: Plant, pack: Pack, rule: StackRule, stack: Stack, day: date) -> Screen:
    faults, lacks = list(_faults(rule, stack)), list(_lacks(stack))
    heights = {
        "Stack height": stack.height,
        "Building height": stack.building_height,
        "Building distance": stack.building_distance,
    }
    parts = [Figure(label, amount, ref=_REF) for label, amount in heights.items() if amount]
    parts += (
        [] if stack.angle is None else [Figure("Degrees off vertical", Amount(stack.angle, parse_unit("")), ref=_REF)]
    )
    note = f"A building at exactly {rule.building_heights} times its height counts, and equal height is not taller."
    trace = Figure(
        f"Requirements that {stack.id} breaks",
        Amount(Decimal(len(faults)), parse_unit("")),
        "",
        tuple(parts),
        tuple(lacks),
        (*faults, note),
        rule.condition,
    )
    screen = Screen(pack.id, rule.condition, stack.id, f"Stack {stack.id}", PASSES, "good", trace)
    if stack.ventilation_only or (stack.sources and all(plant.sources[s].exemption for s in stack.sources)):
        return replace(screen, outcome=EXEMPT, tone="info", trace=None)
    if faults and stack.modeled and stack.modeled <= day:
        return replace(screen, outcome=MODELED, tone="info")
    if faults:
        return replace(screen, outcome=FAILS, tone="bad")
    return replace(screen, outcome=UNKNOWN, tone="warn") if lacks else screen


def stack_deviations(operations: Operations) -> Iterator[Deviation]:
    plant, clock = operations.plant, operations.clock
    changes = {day for stack in plant.facility.stacks for day in (*stack.changes, stack.modeled) if day}
    for pack in plant.packs:
        if not (rule := pack.screens.stacks):
            continue
        failing: dict[str, dict[Span, Stack]] = {}
        for judged in operations.judged & plant.coverage[pack.id]:
            edges = sorted({*judged, *(at for at in map(clock.start_of, changes) if judged.start < at < judged.end)})
            for start, end in pairwise(edges):
                for stack in stacks_on(plant, clock.day_of(start)):
                    if stack_screen(plant, pack, rule, stack, clock.day_of(start)).outcome == FAILS:
                        failing.setdefault(stack.id, {})[Span(start, end)] = stack
        for name, versions in failing.items():
            for span in Spans(versions):
                faults = (
                    f for during, stack in versions.items() if during.overlaps(span) for f in _faults(rule, stack)
                )
                yield Deviation(
                    "stack",
                    pack.id,
                    rule.condition,
                    name,
                    span.start,
                    span.end,
                    " ".join(dict.fromkeys(faults)),
                    "The stack's dimensions in the set-up, with no air quality analysis that clears it.",
                    ongoing=span.end >= operations.as_of,
                )


def _faults(rule: StackRule, stack: Stack) -> Iterator[str]:
    if stack.obstructed:
        yield f"{stack.id} is obstructed."
    if stack.angle is not None and stack.angle > rule.most_degrees:
        yield f"{stack.id} is {stack.angle} degrees off vertical, which is more than {rule.most_degrees}."
    building, distance = stack.building_height, stack.building_distance
    if building and building.value and distance and stack.height:
        is_near = settled(distance.base) <= settled(building.base * rule.building_heights)
        if is_near and settled(stack.height.base) <= settled(building.base):
            yield f"{stack.id}, at {stack.height}, is not taller than a building of {building} that is {distance} away."


def _lacks(stack: Stack) -> Iterator[str]:
    needed = {"height": stack.height, "angle": stack.angle, "building height": stack.building_height}
    if stack.building_height and stack.height and stack.height.base <= stack.building_height.base:
        needed["building distance"] = stack.building_distance
    if absent := [name for name, value in needed.items() if value is None]:
        yield f"Stack {stack.id} lacks its {listing(absent)}"
