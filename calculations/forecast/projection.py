"""A limit's windows over the past year and the coming one."""

from dataclasses import replace
from decimal import Decimal
from functools import cache

from calculations.carried import Subject
from calculations.clock import Month
from calculations.forecast.bounds import Bound
from calculations.forecast.paces import Paces
from calculations.forecast.scene import Scene
from calculations.forecast.shapes import Basis, Point, Projection
from calculations.totals import window_months

MONTHS_BACK = 12


def subjects_of(bound: Bound) -> list[Subject]:
    return [(name, None) for name in bound.ratio.inputs] if bound.ratio else [bound.subject]


def lacks_of(bound: Bound, months: list[Month]) -> list[str]:
    figures = (bound.scene.recorded(subject, month) for month in months for subject in subjects_of(bound))
    return list(dict.fromkeys(lack for figure in figures for lack in figure.missing))


def past_points(bound: Bound) -> list[Point]:
    """Through the month in progress, and as far back as its window."""
    scene = bound.scene
    first = max(min(scene.now - MONTHS_BACK, window_months(bound.window, scene.now)[0]), scene.plant.first_month)
    points = []
    for month in first.through(scene.now):
        figure = scene.recorded(bound.subject, month)
        complete = month < scene.now and not lacks_of(bound, bound.months(month))
        is_judged = month in scene.operations.recorded_months
        total = bound.total(month) if is_judged and (complete or not bound.ratio) else None
        point = _point(bound, month, figure.amount.value if figure.known else None, total, complete=complete)
        has_working = month in scene.totals.monthly.get(bound.subject, ())
        points.append(replace(point, value_complete=month < scene.now and not figure.missing, has_working=has_working))
    return points


def project(bound: Bound, paces: Paces, basis: Basis, doubts: list[str]) -> Projection:
    scene, now = bound.scene, bound.scene.now
    found = {subject: paces.of(subject, basis) for subject in subjects_of(bound)}
    if lacking := next((pace for pace in found.values() if not pace.values), None):
        return Projection(basis, lacking.assumption)
    estimated = set()

    @cache
    def expected(subject: Subject, month: Month) -> Decimal:
        pace, figure = found[subject].values, scene.recorded(subject, month)
        recorded = figure.amount.value
        if month > now or (month == now and not (bound.is_a_sum or bound.ratio)):
            return pace[month]
        if month == now:
            rest = pace[now] * _share_left(scene) if basis != "plan" else 0
            return max(pace[now], recorded + rest)
        # Last month's use is often entered late. Taken as nothing, it would put the first month over too far off.
        usual = paces.of(subject, "last_12" if basis in ("last_12", "last_year") else "last_3").values.get(now, 0)
        if figure.missing and usual > recorded:
            estimated.add(month)
            return Decimal(usual)
        return recorded

    own_lacks = [*doubts, *(lack for pace in found.values() for lack in pace.missing)]
    points, missing = [], list(own_lacks)
    for month in scene.ahead:
        lacks = lacks_of(bound, [past for past in bound.months(month) if past < now])
        missing += lacks
        value = None if bound.ratio else expected(bound.subject, month)
        points.append(_point(bound, month, value, bound.total(month, expected), complete=not lacks and not own_lacks))
    words = list(dict.fromkeys(pace.assumption for pace in found.values()))
    if len(words) > 1:
        words = [f"{scene.plant.result_variables[name].title}: {pace.assumption}" for (name, _), pace in found.items()]
    words += ["Past months that lack records count as recent use."] if estimated else []
    first_over = next((point.month for point in points if point.over), None)
    used = min(pace.months_used for pace in found.values())
    return Projection(basis, " ".join(words), first_over, used, tuple(dict.fromkeys(missing)), points)


def _share_left(scene: Scene) -> Decimal:
    """Of this month. None is left once a typed row stands for the whole of it. A meter's is only the use so far."""
    rows = (row for source in scene.plant.sources for row in scene.operations.typed(source, scene.now))
    days = scene.now.last_day.day
    return (
        Decimal(0) if any(row.amount.value and not row.day for row in rows) else Decimal(days - scene.today.day) / days
    )


def _point(bound: Bound, month: Month, value: Decimal | None, total: Decimal | None, *, complete: bool) -> Point:
    limit = bound.during(month)
    is_over = limit is not None and total is not None and not limit.keeps(total)
    return Point(month, value, total, limit.threshold if limit else None, is_over, complete)
