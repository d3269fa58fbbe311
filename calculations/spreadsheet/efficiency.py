"""The formula for a source's control efficiency over its running time."""

from collections.abc import Iterator
from functools import reduce
from operator import mul

from calculations.methods.credit import capture_of, standing_credit
from calculations.spreadsheet.leaves import Scope
from calculations.spreadsheet.terms import ONE, ZERO, Term, called, summed
from calculations.spreadsheet.working import Working
from calculations.trace import Figure
from calculations.units import HOURS, PERCENT, Amount


def efficiency(working: Working, figure: Figure, scope: Scope) -> Iterator[Term]:
    leaves = working.leaves
    if not figure.parts:
        yield ZERO
        return
    times = [part for part in figure.parts if part.amount.unit == HOURS]
    credits = [leaves.factor(part) for part in figure.parts if part.amount.unit != HOURS]
    # Running time matters only beside time that earns less.
    running, *others = [leaves.measured(part, scope, _words(part)) for part in times] if len(times) > 1 else [ONE]
    bypassed = others[0] if others and times[1].label.startswith("Bypassed") else None
    if len(others) == bool(bypassed):
        together = _under_a_hood(working, credits, scope) or _in_series(credits)
        yield together * (ONE - bypassed / running) if bypassed else together
    elif not credits and "in series" not in figure.equation:
        earning = ((time, part.parts[0]) for time, part in zip(others, times[1:], strict=True) if part.parts)
        yield summed(time * leaves.factor(credit) for time, credit in earning) / running
    # Devices in series that each fail at times: the trace does not say how those times overlap.
    yield leaves.measured(figure, scope, f"Time-weighted control efficiency for {scope.name}")


def _words(time: Figure) -> str:
    credit = time.parts[0] if time.parts and time.parts[0].amount.unit != HOURS else None
    return f"{time.label}: {credit.label}, {credit.shown}" if credit else time.label


def _in_series(credits: list[Term]) -> Term:
    return credits[0] if len(credits) == 1 else ONE - reduce(mul, (ONE - credit for credit in credits))


def _under_a_hood(working: Working, credits: list[Term], scope: Scope) -> Term | None:
    """The hood's capture counts once, and not for each device."""
    plant, leaves = working.plant, working.leaves
    rule = next((pack.control for pack in plant.packs_for(scope.month) if pack.control), None)
    if (
        len(credits) < 2
        or not rule
        or capture_of(source := plant.sources[scope.source].on(scope.month.last_day)) != "hood"
    ):
        return None
    inner = [
        leaves.factor(
            Figure(f"Efficiency of {name}, without capture", Amount.of_base(own.inner, PERCENT), origin=rule.condition),
            name=scope.name,
        )
        for name in source.controls
        if (own := standing_credit(plant.devices[name], source, scope.name, rule))
    ]
    capture = leaves.factor(Figure("Capture by a hood", rule.hood_capture, origin=rule.condition))
    return called("MAX", [capture * _in_series(inner), *credits]) if inner else None
