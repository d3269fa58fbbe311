"""How much each coming month is expected to add to a result, by recent use or by a plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from calculations.carried import Subject
from calculations.clock import Month
from calculations.forecast.later import last_change
from calculations.forecast.lines import OLDEST_MONTH, RECENT_MONTHS
from calculations.forecast.scene import Scene
from calculations.forecast.shapes import Basis
from calculations.forecast.trial import Trial
from calculations.numbers import brief
from calculations.spans import Spans
from calculations.trace import Figure, listing

# Ends the caution on a month that lacks one of a source's usual items.
ITEM_LEFT_OUT = "It needs one, if only 0."


@dataclass(frozen=True)
class Pace:
    assumption: str
    # Empty if there is nothing to go by.
    values: dict[Month, Decimal]
    months_used: int = 0
    missing: tuple[str, ...] = ()


class Paces:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.plant, self.now = scene, scene.plant, scene.now
        self.year = [m for m in (self.now - OLDEST_MONTH).through(self.now - 1) if m >= self.plant.first_month]
        self._units = {line: line.unit for line in scene.usage.lines}
        self._recent = cache(scene.usage.recent)
        self.of, self.is_whole, self._replayed = cache(self._of), cache(self._is_whole), cache(self._replay)
        self._planned, self._changed = cache(self._plan), cache(lambda *months: last_change(self.plant, *months))
        self._is_covered = cache(lambda month: not Spans([self.plant.clock.month(month)]) - self.plant.covered)

    def _of(self, subject: Subject, basis: Basis) -> Pace:
        if basis == "plan":
            return self._by_plan(subject)
        if basis == "last_year":
            return self._by_season(subject)
        return self._by_mean(subject, RECENT_MONTHS if basis == "last_3" else OLDEST_MONTH)

    def _is_whole(self, subject: Subject, month: Month) -> bool:
        figure = self.scene.recorded(subject, month)
        is_short = figure.missing or any(flag.endswith(ITEM_LEFT_OUT) for flag in figure.cautions)
        return not is_short and self._is_covered(month)

    def _value(self, subject: Subject, month: Month) -> Decimal:
        return self.scene.recorded(subject, month).amount.value

    def _by_mean(self, subject: Subject, count: int) -> Pace:
        """A month that lacks records counts only where it raises the mean."""
        whole = [month for month in self.year if self.is_whole(subject, month)][-count:]
        floor = _mean(self._value(subject, month) for month in whole) if whole else Decimal(0)
        partial = [month for month in self.year[-count if whole else 0 :] if not self.is_whole(subject, month)]
        raising = [month for month in partial if self._value(subject, month) > floor][-count:]
        if not (used := sorted([*whole, *raising])):
            return Pace("None of the last 12 months has the records to project from.", {})
        values = {month: _mean(self._as_in(subject, past, month) for past in used) for month in self.scene.ahead}
        amount = f"{brief(values[self.now], 4)} {self.plant.result_unit(subject[0])}".strip()
        words = [f"Each month is like {'the mean of ' * (len(used) > 1)}{_months_words(used)}: {amount}."]
        if skipped := [m for m in self.year if m > used[0] and m not in used and not self.is_whole(subject, m)]:
            words.append(f"Left out for missing records: {_months_words(skipped)}.")
        missing = tuple(f"{month.name} is incomplete, so recent use may be higher" for month in raising)
        return Pace(" ".join([*words, *self._changes(subject, used)]), values, len(used), missing)

    def _by_season(self, subject: Subject) -> Pace:
        whole = [month for month in self.year if self.is_whole(subject, month)]
        if not whole:
            return Pace("None of the last 12 months is complete.", {})
        usual, values = self.of(subject, "last_12").values, {}
        for month in self.scene.ahead:
            own = self._as_in(subject, month - 12, month)
            values[month] = own if month - 12 in whole else max(own, usual[month])
        words = ["Each month is like the same month a year earlier."]
        if lacking := [month - 12 for month in self.scene.ahead if month - 12 not in whole]:
            words.append(
                f"For lack of complete records, the mean of the others stands in for {_months_words(lacking)}."
            )
        return Pace(" ".join([*words, *self._changes(subject, whole)]), values, len(whole))

    def _as_in(self, subject: Subject, past: Month, month: Month) -> Decimal:
        """What the past month's use would give under the coming month's factors, data sheets and tests."""
        recorded = self.scene.recorded(subject, past)
        if past not in self.scene.usage.past or not self._changed(past, month):
            return recorded.amount.value
        figure = self._replayed(past, self._changed(past, month)).get(subject)
        if figure is None or len(figure.missing) > len(recorded.missing):
            return max(recorded.amount.value, figure.amount.value if figure else Decimal(0))
        return figure.amount.value

    def _replay(self, past: Month, changed_on: date) -> dict[Subject, Figure]:
        return self.scene.trial(past, max(Month.of(changed_on), past + 1), recorded=True).figures({})

    def _changes(self, subject: Subject, used: list[Month]) -> list[str]:
        ends = (self.now, self.scene.ahead[-1])
        if all(self._as_in(subject, past, month) == self._value(subject, past) for past in used for month in ends):
            return []
        return ["That use is worked out again with each coming month's factors, data sheets, devices and tests."]

    def _by_plan(self, subject: Subject) -> Pace:
        values, missing, unplanned = {}, list[str](), []
        so_far = self.scene.recorded(subject, self.now)
        unknown = () if so_far.known else so_far.missing
        for month in self.scene.ahead:
            trial, figures, lacks, is_planned = self._planned(month)
            figure = figures.get(subject)
            values[month] = figure.amount.value if figure else Decimal(0)
            missing += trial.as_of_month(figure, subject, month).lacks if figure else unknown
            missing += [lack for source, lack in lacks if subject[1] in (None, source)]
            unplanned += [] if is_planned else [month]
        words = ["Use follows the plan, with no credit for waste.", self.scene.conditions_words(self.now + 1)]
        words += [f"Where it is empty, in {_months_words(unplanned)}, recent use stands in."] if unplanned else []
        return Pace(" ".join(words), values, missing=tuple(dict.fromkeys(missing)))

    def _plan(self, month: Month) -> tuple[Trial, dict[Subject, Figure], list[tuple[str, str]], bool]:
        usage, plan, trial = self.scene.usage, self.scene.plan, self.scene.empty(month)
        fitting = {line: plan[line] for line in plan if line in usage.lines and line.unit == self._units[line]}
        typed = {line: months[month] for line, months in fitting.items() if month in months}
        use = {line: typed[line] if line in typed else self._recent(line) for line in usage.lines}
        lacks = [
            (line.source, f"{line.item} at {line.source} has neither a planned amount nor recent use")
            for line, amount in use.items()
            if amount is None
        ]
        lacks += [
            (line.source, f"The plan's {line.item} at {line.source} no longer fits the set-up, and is left out")
            for line in plan
            if line not in fitting and plan[line].get(month)
        ]
        figures = trial.figures({line: amount for line, amount in use.items() if amount is not None})
        return trial, figures, lacks, len(typed) == len(use)


def _mean(values: Iterable[Decimal]) -> Decimal:
    values = list(values)
    return sum(values, Decimal(0)) / len(values)


def _months_words(months: list[Month]) -> str:
    if len(months) > 2 and months[0] + len(months) - 1 == months[-1]:
        return f"{months[0].name} to {months[-1].name}"
    return listing((month.name for month in months), 12)
