"""Each limit as it runs through the coming months."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from calculations.caps import all_limits
from calculations.carried import Subject
from calculations.clock import Month
from calculations.facility import Limit
from calculations.forecast.scene import Scene
from calculations.methods.choice import pollutants_of
from calculations.numbers import settled
from calculations.permits.variables import Ratio
from calculations.pollutants import pollutant
from calculations.short_limits import SHORT_WINDOWS
from calculations.totals import window_months
from calculations.units import POUND


@dataclass(frozen=True)
class InForce:
    permit: str
    limit: Limit
    # In the result's unit.
    threshold: Decimal
    doubts: tuple[str, ...]

    def keeps(self, value: Decimal) -> bool:
        return not self.limit.broken_by(settled(value), self.threshold)


@dataclass(frozen=True)
class Room:
    """A window that ends in `month`, with what is in it already."""

    month: Month
    in_force: InForce
    taken: Decimal

    @property
    def left(self) -> Decimal:
        return self.in_force.threshold - self.taken

    def keeps(self, more: Decimal) -> bool:
        return self.in_force.keeps(self.taken + more)


class Bound:
    """One condition on one result, with all its versions."""

    def __init__(self, scene: Scene, pack_id: str | None, subject: Subject, versions: list[Limit]) -> None:
        self.scene, self.pack_id, self.subject, self.versions = scene, pack_id, subject, versions
        self.window, self.condition = versions[0].window, versions[0].condition
        self.unit, self.variable = scene.plant.result_unit(subject[0]), scene.plant.result_variables.get(subject[0])
        self.unit = POUND if self.window == "batch" else self.unit
        self.is_short, self.is_a_sum = self.window in SHORT_WINDOWS, self.variable is None or self.variable.is_a_sum
        self.ratio = self.variable if isinstance(self.variable, Ratio) else None
        self._in_force: dict[Month, InForce | None] = {}

    def during(self, month: Month) -> InForce | None:
        if month not in self._in_force:
            self._in_force[month] = self.on(*self.scene.covered(month))
        return self._in_force[month]

    def on(self, day: date | None, packs: list[str]) -> InForce | None:
        if not day or not packs or self.pack_id not in (None, *packs):
            return None
        if not (found := self.scene.plant.limit_on(self.versions, day)):
            return None
        limit, doubts = found
        return InForce(self.pack_id or packs[-1], limit, settled(limit.threshold.to(self.unit).value), doubts)

    @cached_property
    def first(self) -> tuple[Month, InForce] | None:
        """When it first holds from now on. A daily limit may hold today and end before the month does."""
        scene = self.scene
        if self.is_short:
            packs = [pack.id for pack in scene.plant.packs_at(scene.plant.clock.start_of(scene.today))]
            if today := self.on(scene.today, packs):
                return scene.now, today
        return next(((month, found) for month in scene.ahead if (found := self.during(month))), None)

    def months(self, last: Month) -> list[Month]:
        return [month for month in window_months(self.window, last) if month >= self.scene.plant.first_month]

    def total(self, last: Month, monthly: Callable[[Subject, Month], Decimal] | None = None) -> Decimal | None:
        """Of the window, from the recorded months or from others. A ratio to nothing has none."""
        value = monthly or (lambda subject, month: self.scene.recorded(subject, month).amount.value)
        subjects = [(name, None) for name in self.ratio.inputs] if self.ratio else [self.subject]
        months = self.months(last)
        sums = [sum((value(subject, month) for month in months), Decimal(0)) for subject in subjects]
        if not self.ratio:
            return sums[0]
        top, bottom = (self.scene.plant.result_unit(name).scale for name in self.ratio.inputs)
        scale = top / bottom / self.unit.scale
        return sums[0] * scale.numerator / (sums[1] * scale.denominator) if sums[1] else None

    def room(self, last: Month) -> Room | None:
        found = self.during(last)
        return Room(last, found, self.total(last) or Decimal(0)) if found else None

    def tightest(self, month: Month) -> Room | None:
        """Of all the windows that will hold the month, since a limit may fall before the month has left them."""
        last = Month(month.year, 12) if self.window == "year" else month + len(window_months(self.window, month)) - 1
        rooms, seen = [], set()
        for later in month.through(last):
            # Under the same limit, a later window holds no more of the recorded months.
            if (found := self.during(later)) and (key := (found.threshold, found.limit.comparison)) not in seen:
                seen.add(key)
                rooms.append(Room(later, found, self.total(later) or Decimal(0)))
        return min(rooms, key=lambda room: (settled(room.left), bool(room.in_force.limit.at_most)), default=None)

    def back_under(self) -> Month | None:
        """The first month whose total keeps the limit, if nothing more is emitted."""
        now = self.scene.now
        later = (now + 1).through(now + max(len(window_months(self.window, now)), 12))
        return next((month for month in later if not (room := self.room(month)) or room.keeps(Decimal(0))), None)


def bounds_of(scene: Scene) -> list[Bound]:
    """Those that hold now or will within the year. A planned material may bring a new HAP under its cap."""
    plant, totals, grouped = scene.plant, scene.totals, defaultdict(list)
    names = {name for name, _ in totals.monthly} | {name for e in totals.sources for name in e.pollutants}
    planned = {name for line in scene.plan for name in pollutants_of(plant, line.source, line.item)}
    planned |= {group for name in planned for group in pollutant(name).groups}
    for pack_id, limit in all_limits(plant, sorted(names | planned)) if planned - names else totals.limits:
        if scene.operations.has(limit.source or ""):
            subject = plant.result_name(limit.result), limit.source
            grouped[pack_id, subject, limit.window, limit.condition].append(limit)
    bounds = (Bound(scene, pack_id, subject, versions) for (pack_id, subject, _, _), versions in grouped.items())
    return [bound for bound in bounds if bound.first]
