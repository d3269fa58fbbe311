"""Where a facility stands today, and the trials by which its coming months are worked out."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property

from calculations.carried import Subject
from calculations.clock import Month
from calculations.forecast.later import as_set_up_on, last_change
from calculations.forecast.lines import Plan, Usage
from calculations.forecast.trial import Trial
from calculations.monitoring import MonitorLog
from calculations.totals import Totals
from calculations.trace import Figure, total

MONTHS_AHEAD = 12


class Scene:
    def __init__(self, totals: Totals, logs: Mapping[str, MonitorLog], plan: Plan) -> None:
        self.totals, self.operations, self.plant, self.logs = totals, totals.operations, totals.plant, logs
        self.today = self.plant.clock.day_of(self.operations.as_of)
        self.now = Month.of(self.today)
        self.ahead = list(self.now.through(self.now + MONTHS_AHEAD - 1))
        self.plan, self.usage = plan, Usage(totals, self.now, plan)
        self._trials: dict[tuple[Month, date | None, bool], Trial] = {}
        self._recorded: dict[tuple[Subject, Month], Figure] = {}
        self._packs: dict[Month, tuple[date | None, list[str]]] = {}

    def recorded(self, subject: Subject, month: Month) -> Figure:
        """Nothing is emitted yet in a month that has not begun, and nothing counts before the first permit."""
        if (subject, month) not in self._recorded:
            has_begun = month < self.now or month in self.operations.recorded_months
            self._recorded[subject, month] = (
                self.totals.over(subject, "month", month)
                if has_begun and month >= self.plant.first_month
                else total(subject[0], self.plant.result_unit(subject[0]), [])
            )
        return self._recorded[subject, month]

    def covered(self, month: Month) -> tuple[date | None, list[str]]:
        """The day whose limits judge the month, and the permits held on it."""
        if month not in self._packs:
            self._packs[month] = self.plant.last_covered_day(month), [pack.id for pack in self.plant.packs_for(month)]
        return self._packs[month]

    def trial(self, conditions: Month, set_up: Month, *, recorded: bool) -> Trial:
        """With the running time and control of one month, and the factors, data sheets and tests of another."""
        key = conditions, (day := last_change(self.plant, conditions, set_up)), recorded
        if key not in self._trials:
            plant = as_set_up_on(self.plant, day, conditions) if day else None
            self._trials[key] = Trial(self.usage, self.logs, conditions, recorded=recorded, plant=plant)
        return self._trials[key]

    def empty(self, month: Month) -> Trial:
        """A coming month with nothing used yet. It goes as the last ended month did in which anything was."""
        alike = (past for past in self._busy if self.covered(past)[1] == self.covered(month)[1])
        return self.trial(next(alike, month), month, recorded=False)

    def conditions_words(self, month: Month) -> str:
        if (like := self.empty(month).month) == month:
            return "No month has ended yet under this permit, so no later bypass or downtime is allowed for."
        return f"Running time, control and downtime are as they were in {like.name}."

    @cached_property
    def _busy(self) -> list[Month]:
        rows, sources, hours = self.operations.quantities, self.plant.sources, self.usage.hours.values()
        return [
            month
            for month in self.usage.past
            if any(row.amount.value for source in sources for row in rows(source, month))
            or any(month in hour.months for hour in hours)
        ]
