"""Puts together the look ahead for every limit, worst first."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from typing import get_args

from calculations.clock import Month
from calculations.emissions import PASSED_OVER
from calculations.findings import COMPARISON_WORDS
from calculations.forecast.allowances import Allowances
from calculations.forecast.bounds import Bound, Room, bounds_of
from calculations.forecast.lines import Plan
from calculations.forecast.paces import ITEM_LEFT_OUT, Paces
from calculations.forecast.projection import lacks_of, past_points, project
from calculations.forecast.scene import Scene
from calculations.forecast.shapes import BASES, Basis, Forecast, Leaving, LimitAhead, Point, Projection, Standing
from calculations.methods.outside import left_to_equations
from calculations.monitoring import MonitorLog
from calculations.numbers import WORKING, brief, settled
from calculations.omissions import Omissions
from calculations.pollutants import pollutant
from calculations.totals import Totals, window_months
from calculations.trace import MAY_BE_LOW

_NO_SUM = "This figure is no sum: it can fall as well as rise with more use, so it has no headroom."
_LAST = Month(9999, 12)


def forecast(
    totals: Totals, logs: Mapping[str, MonitorLog], plan: Plan | None = None, basis: Basis = "last_3"
) -> Forecast:
    """Every basis is projected. `basis` and the plan decide each limit's standing."""
    with localcontext(WORKING):
        scene = Scene(totals, logs, plan or {})
        outlook = _Outlook(scene, bounds := bounds_of(scene), basis)
        limits = sorted(map(outlook.of, bounds), key=_worst_first)
        return Forecast(scene.now, limits, outlook.allowances.items())


def _worst_first(limit: LimitAhead) -> tuple[object, ...]:
    share = (limit.total or 0) / limit.threshold if limit.threshold else 0
    standing = get_args(Standing).index(limit.standing)
    return standing, limit.first_over or _LAST, -share, limit.name, limit.source or "", limit.window, limit.condition


class _Outlook:
    def __init__(self, scene: Scene, bounds: list[Bound], basis: Basis) -> None:
        self.scene, self.now, self.basis = scene, scene.now, basis
        self.allowances, self.paces, self.omissions = Allowances(scene, bounds), Paces(scene), Omissions(scene.totals)

    def of(self, bound: Bound) -> LimitAhead:
        assert bound.first
        (month, limit), now, allowances = bound.first, self.now, self.allowances
        this_month = next_month = each = total = None
        past, projections = list[Point](), list[Projection]()
        if bound.is_short:
            months, lacks, pending = [now], [*limit.doubts, *self._gaps(bound, [now])], []
            if not bound.variable:
                name, source = bound.subject
                lacks += left_to_equations(self.scene.plant, name, now, (source,) if source else ())
            if bound.window == "day" and bound.is_a_sum and month == now:
                today = allowances.so_far_today(bound)
                total, pending = today.amount.value, [*today.missing, *self._undated(bound)]
                this_month = allowances.rest_of_today(bound, Room(now, limit, total), complete=not lacks + pending)
            if bound.is_a_sum:
                each = allowances.each(bound, Room(month, limit, Decimal(0)), complete=not lacks)
        else:
            months = [one for one in bound.months(month) if one <= now]
            doubts = [*limit.doubts, *self._gaps(bound, months)]
            lacks = [*lacks_of(bound, [one for one in months if one < now]), *doubts]
            pending = lacks_of(bound, [one for one in months if one == now])
            total = bound.total(month) if bound.is_a_sum or not lacks + pending else None
            if bound.is_a_sum:
                this_month, next_month = (
                    allowances.in_month(bound, one, complete=not lacks + pending) for one in (now, now + 1)
                )
            past = past_points(bound)
            projections = [project(bound, self.paces, one, doubts) for one in BASES if one != "plan" or self.scene.plan]
        is_over = bound.is_a_sum and total is not None and not limit.keeps(total) and month == now
        watched = [one for one in projections if one.basis in (self.basis, "plan")]
        soonest = min((one for one in watched if one.first_over), key=lambda one: one.first_over or _LAST, default=None)
        standing: Standing = "within"
        if is_over or soonest:
            standing = "over" if is_over else "projected_over"
        elif lacks or any(one.missing for one in watched):
            standing = "incomplete"
        elif not any(one.months for one in watched):
            standing = "no_projection"
        name, variable = bound.subject[0], bound.variable
        return LimitAhead(
            name=name,
            title=variable.title if variable and not pollutant(name).listed else "",
            source=bound.subject[1],
            window=bound.window,
            unit=bound.unit.text,
            permit=limit.permit,
            condition=bound.condition,
            comparison=limit.limit.comparison,
            threshold=limit.threshold,
            month=month,
            standing=standing,
            first_over=soonest.first_over if soonest else None,
            first_over_basis=soonest.basis if soonest else None,
            total=total,
            headroom=this_month.amount if this_month else None,
            complete=not lacks and not pending,
            missing=(*lacks, *pending),
            cautions=tuple(flag for flag in self._flags(bound, months) if flag not in lacks),
            notes=tuple(self._notes(bound, past)),
            over_by=settled(total) - limit.threshold if is_over and total is not None else None,
            back_under=bound.back_under() if is_over and not bound.is_short else None,
            drops_out=self._leaving(bound),
            this_month=this_month,
            next_month=next_month,
            each=each,
            past=past,
            projections=projections,
        )

    def _undated(self, bound: Bound) -> list[str]:
        name, only = bound.subject
        sources = (e.source.id for e in self.scene.totals.sources if e.emits(name) and name not in e.cems)
        return [
            f"{source} has quantities without a day in {self.now.name}, some of which may be today's"
            for source in sources
            if only in (None, source)
            and any(row.amount.value and not row.day for row in self.scene.operations.quantities(source, self.now))
        ]

    def _flags(self, bound: Bound, months: list[Month]) -> list[str]:
        return list(dict.fromkeys(flag for one in months for flag in self.scene.recorded(bound.subject, one).cautions))

    def _gaps(self, bound: Bound, months: list[Month]) -> list[str]:
        """The cautions which say that something is left out. A total passes with them, but its headroom is unsure."""
        flags = (flag for flag in self._flags(bound, months) if flag.endswith((MAY_BE_LOW, ITEM_LEFT_OUT, PASSED_OVER)))
        return [*flags, *(self.omissions.of(bound.subject, months) if months else ())]

    def _leaving(self, bound: Bound) -> Leaving | None:
        if not bound.window.endswith("-month") or not bound.is_a_sum or not (months := bound.months(self.now)):
            return None
        figure, length = self.scene.recorded(bound.subject, months[0]), len(window_months(bound.window, self.now))
        return Leaving(months[0], figure.amount.value, not figure.missing and months[0] < self.now, months[0] + length)

    def _notes(self, bound: Bound, past: list[Point]) -> Iterator[str]:
        assert bound.first
        month, before = bound.first
        if not bound.is_a_sum:
            yield _NO_SUM
        if month > self.now:
            yield f"This limit first holds in {month.name}."
        if any(point.over and point.month == self.now - 1 for point in past):
            yield f"It was over the limit in {(self.now - 1).name}."
        if bound.window == "year" and bound.is_a_sum:
            yield f"The total starts again from zero in January {month.year + 1}."
        for later in month.through(self.scene.ahead[-1]):
            if (limit := bound.during(later)) is None:
                yield f"This limit ends before {later.name} does."
                return
            if (limit.threshold, limit.limit.comparison) != (before.threshold, before.limit.comparison):
                words = f"{COMPARISON_WORDS[limit.limit.comparison]} {brief(limit.threshold, 20)} {bound.unit}".strip()
                yield f"In {later.name} the limit becomes {words}."
            before = limit
