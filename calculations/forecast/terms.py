"""Turns the room under a limit into an amount of one item, by trying amounts in the real methods."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache

from calculations.carried import Subject
from calculations.forecast.bounds import Room
from calculations.forecast.lines import RUNNING, Line
from calculations.forecast.rounding import VAST, edge_of, most_that_keeps
from calculations.forecast.shapes import Use
from calculations.forecast.trial import Trial
from calculations.permits.variables import RunningTime
from calculations.trace import Figure

_NOISE = Decimal("1e-22")
# For an amount of one item: what it adds to a result, and what that figure then lacks that it did not before.
Response = Callable[[Decimal], tuple[Decimal, tuple[str, ...]]]


def added(before: Figure | None, after: Figure | None) -> tuple[Decimal, tuple[str, ...]]:
    if after is None:
        return Decimal(0), ()
    known = before.missing if before else ()
    return after.amount.value - (before.amount.value if before else 0), tuple(
        x for x in after.missing if x not in known
    )


class MonthResponses:
    """Each trial of an amount serves all the limits."""

    def __init__(self, trial: Trial, subjects: Iterable[Subject]) -> None:
        self.trial, self.subjects = trial, set(subjects)
        self._figures = cache(self._tried)
        self._firsts: dict[object, Line] = {}

    def _tried(self, only: str | None, line: Line | None = None, amount: Decimal = Decimal(0)) -> dict[Subject, Figure]:
        figures = self.trial.figures({line: amount} if line else {}, only)
        return {subject: figure for subject, figure in figures.items() if subject in self.subjects}

    def unavoidable(self, subject: Subject) -> Decimal:
        """What an equation gives with nothing used, as from its running time."""
        figure = self._figures(None).get(subject) if self.trial.has_equations else None
        return figure.amount.value if figure and not self.trial.recorded else Decimal(0)

    def _standing_for(self, line: Line) -> Line:
        """Sources that only feed the same totals, like a mill's silos, need one trial between them."""
        totals = tuple(variable.name for _, variable in self.trial.plant.totals_counting(line.source, line.item))
        is_only_totaled = totals and not self.trial.by_source[line.source].pollutants
        return self._firsts.setdefault((totals, line.item, line.unit.text), line) if is_only_totaled else line

    def of(self, line: Line, subject: Subject) -> Response:
        variable = self.trial.plant.result_variables.get(subject[0])
        if line.item == RUNNING and isinstance(variable, RunningTime) and line.source in variable.sources:
            scale = variable.unit.scale
            return lambda hours: (hours * scale.denominator / scale.numerator - self.unavoidable(subject), ())
        line = self._standing_for(line)
        # Without an equation a total is a sum of sources, and the others need not be worked out.
        only = None if self.trial.has_equations else line.source
        return lambda amount: added(self._figures(only).get(subject), self._figures(only, line, amount).get(subject))


def use_of(line: Line, respond: Response, room: Room, unavoidable: Decimal = Decimal(0)) -> Use | None:
    """None if no amount of the item would break the limit."""
    far, missing = respond(VAST)
    if far <= 0:
        return None
    rate = far / VAST
    # A figure that bends, as when waste was entered before its usage, is off the line between its two ends.
    is_straight = abs(respond(Decimal(1))[0] - rate) <= rate * _NOISE

    def keeps(amount: Decimal) -> bool:
        return room.keeps(unavoidable + (amount * rate if is_straight else respond(amount)[0]))

    if not is_straight and keeps(VAST):
        return None
    edge = (room.left - unavoidable) / rate if is_straight else edge_of(keeps)
    amount = most_that_keeps(keeps, edge, line.unit)
    return Use(line.source, line.item, amount, line.unit.text, rate if is_straight else None, missing)
