"""What the plant floor has to do now."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

from django.utils import timezone

from calculations.facility import Monitor
from calculations.next_reading import NextReading, next_reading
from calculations.operations import Operations
from calculations.plant import Plant
from calculations.spans import END_OF_TIME, MICROSECOND, Span, Spans
from compliance.accounts.models import Facility
from compliance.monitoring.logs import StoredSeries
from compliance.monitoring.running_time import operations_of
from compliance.obligations.models import Obligation
from compliance.obligations.queries import open_until
from compliance.plans.filling import NOT_APPLICABLE, Sheet
from compliance.plans.monitors import duty_of, monitors_on
from compliance.plans.queries import checklists_of
from compliance.plans.sheets import sheets_of

LOOKS_AHEAD = timedelta(days=7)
LOOKS_BACK = timedelta(days=2)


@dataclass(frozen=True)
class Task:
    sheet: Sheet
    # Empty if it depends on when the source runs.
    by: datetime | None
    words: str
    # overdue, due or later
    state: str


class Today:
    def __init__(self, facility: Facility, plant: Plant) -> None:
        self.facility, self.plant, self.now, self.date = facility, plant, timezone.now(), facility.today
        self.sheets = sheets_of(facility, plant)

    @cached_property
    def operations(self) -> Operations:
        return operations_of(self.facility, self.plant, self.now, self.now - LOOKS_BACK)

    @cached_property
    def tasks(self) -> list[Task]:
        """Soonest first."""
        return sorted(
            [*self._routines(), *self._readings()], key=lambda task: (task.state == "later", task.by or END_OF_TIME)
        )

    def most_pressing(self, equipment: str) -> Sheet | None:
        offered = (*(task.sheet for task in self.tasks if task.state != "later"), *self.sheets)
        return next((sheet for sheet in offered if sheet.equipment == equipment), None)

    def _routines(self) -> list[Task]:
        by_duty, tasks = {sheet.duty: sheet for sheet in self.sheets}, {}
        undated: dict[str, Task] = {}
        for one in open_until(self.date + LOOKS_AHEAD, self.facility).filter(
            subject__in=by_duty, evidence__in=("round", "event")
        ):
            # A daily round that is done for today is tomorrow's business.
            if one.date and (one.opens or self.date) <= self.date and one.subject not in tasks:
                state = "overdue" if one.date < self.date else "due" if one.date == self.date else "later"
                tasks[one.subject] = Task(
                    by_duty[one.subject],
                    self.plant.clock.days(one.date, one.date).end,
                    _by_day(one.date, self.date),
                    state,
                )
            elif not one.date and one.evidence == "event":
                # Due at a tonnage, which the plant floor sees before the portal does.
                state = "overdue" if one.status == Obligation.Status.OVERDUE else "later"
                undated.setdefault(one.subject, Task(by_duty[one.subject], None, one.title, state))
        return list((undated | tasks).values())

    def _readings(self) -> list[Task]:
        tasks = []
        for sheet in (sheet for sheet in self.sheets if sheet.kind == "readings"):
            if owed := self._owed_at(sheet.equipment):
                first = min(owed.values(), key=lambda one: one.by or END_OF_TIME)
                when = f"{self._by_time(first.by)}, {first.words}" if first.by else first.words
                state = "overdue" if first.by and first.by < self.now else "due"
                tasks.append(Task(sheet, first.by, f"{', '.join(owed)}: {when}", state))
        return tasks

    def _by_time(self, by: datetime) -> str:
        # Midnight belongs to the day that it ends.
        local, day = self.plant.clock.local(by), self.plant.clock.day_of(by - MICROSECOND)
        hour = "midnight" if day < local.date() else f"{local:%H:%M}"
        named = {0: "", 1: " tomorrow", -1: " yesterday"}.get((day - self.date).days, f" on {day:%b} {day.day}")
        return f"{'was due by' if by < self.now else 'by'} {hour}{named}"

    def _owed_at(self, device: str) -> dict[str, NextReading]:
        days = (self.plant.monitoring_day(self.date - timedelta(days=back)) for back in (0, 1))
        day = next(day for day in days if day.start <= self.now)
        duties = [d for m in monitors_on(self.plant, device, self.date) if (d := duty_of(self.plant, m, self.date))]
        running, owed = self.operations.working(device), {}
        for duty in duties:
            if duty.every and not duty.is_laboratory:
                owed[duty.monitor.id] = next_reading(duty.every, running, self._times(duty.monitor), day, self.now)
        # Where the permit says "or", either parameter serves.
        for other in (duty for duty in duties if duty.follows_its_rule and duty.rule and duty.rule.instead_of):
            for main in (
                d
                for d in duties
                if d.follows_its_rule and d.rule and other.rule and d.rule.parameter == other.rule.instead_of
            ):
                owed[main.monitor.id] = owed.get(main.monitor.id) if owed.get(other.monitor.id) else None
                owed[other.monitor.id] = None
        return {name: reading for name, reading in owed.items() if reading}

    def _times(self, monitor: Monitor) -> list[datetime]:
        since = self.now - LOOKS_BACK
        stored = StoredSeries(self.facility, monitor.id, monitor.unit).around(Span(since, self.now), 0, Spans())["time"]
        invalid = Spans(
            Span(one.start, one.end) for one in self.operations.records.invalid if one.monitor == monitor.id
        )
        return [
            time for time in (*stored.filter(stored >= since), *self._just_typed[monitor.id]) if not invalid.holds(time)
        ]

    @cached_property
    def _just_typed(self) -> dict[str, list[datetime]]:
        """They may not have reached the log yet."""
        times = defaultdict(list)
        waiting = checklists_of(self.facility).filter(readings__isnull=False, readings__outcome=None)
        for checklist in waiting.filter(inspection__time__gte=self.now - LOOKS_BACK):
            for line in (line for line in checklist.lines if line.answer.value not in ("", NOT_APPLICABLE)):
                times[line.item.monitor].append(checklist.inspection.time)
        return times


def _by_day(day: date, today: date) -> str:
    return "By midnight" if day == today else f"{'Was due' if day < today else 'By'} {day:%a, %b} {day.day}"
