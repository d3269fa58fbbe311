"""Holds totals against their limits, and turns runs of broken periods into deviations."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from calculations.carried import Subject
from calculations.clock import Month
from calculations.facility import Limit
from calculations.findings import COMPARISON_WORDS, Deviation, Excess, Result, Standing, Verdict
from calculations.numbers import brief, settled, shown
from calculations.omissions import Omissions
from calculations.permits.duties import PackLimit
from calculations.permits.variables import Ratio
from calculations.short_limits import SHORT_WINDOWS
from calculations.spans import Span, Spans
from calculations.totals import Totals, window_months
from calculations.trace import Figure

__all__ = ["COMPARISON_WORDS", "Judgment", "window_words"]

USUAL_WINDOWS = ("month", "12-month", "year")
# The permit, the limit, and what leaves it in doubt.
_InForce = tuple[str, Limit, tuple[str, ...]]


@dataclass(frozen=True)
class _Breach:
    span: Span
    period: str
    value: Decimal
    complete: bool
    verdict: Verdict


def window_words(window: str) -> str:
    return {"batch": "per-batch", "day": "daily", "month": "monthly", "year": "calendar-year"}.get(window, window)


class Judgment:
    """Every result with its verdicts, and the deviations that they make."""

    def __init__(self, totals: Totals) -> None:
        self.totals, self.operations, self.plant = totals, totals.operations, totals.plant
        # Each condition's versions, by the pack that sets them. None is the facility itself.
        self._limits: dict[tuple[Subject, str], dict[tuple[str | None, str], list[Limit]]] = defaultdict(dict)
        for pack_id, limit in totals.limits:
            if limit.window not in SHORT_WINDOWS:
                key = (self.plant.result_name(limit.result), limit.source), limit.window
                self._limits[key].setdefault((pack_id, limit.condition), []).append(limit)
        self._breaches: dict[tuple[Subject, str, str], list[_Breach]] = defaultdict(list)
        self.omissions = Omissions(totals)
        self.results = [result for subject, window in self._wanted() for result in self._results(subject, window)]

    def deviations(self) -> Iterator[Deviation]:
        as_of, clock = self.operations.as_of, self.plant.clock
        this_month = clock.month(clock.month_of(as_of))
        for ((name, source), window, condition), breaches in self._breaches.items():
            for span in Spans(breach.span for breach in breaches):
                within = [breach for breach in breaches if breach.span.overlaps(span)]
                yield Deviation(
                    "limit",
                    within[0].verdict.permit,
                    condition,
                    name,
                    span.start,
                    span.end,
                    self._description((name, source), window, within),
                    f"The {window_words(window)} total, calculated from the facility's records.",
                    # A rolling total stays over until an ended month shows otherwise.
                    ongoing=span.end > as_of or (window.endswith("-month") and span.end == this_month.start),
                    source=source,
                    window=window,
                    excess=self._excess(name, window, within, has_ended=span.end <= as_of),
                )

    def _excess(self, name: str, window: str, breaches: list[_Breach], *, has_ended: bool) -> tuple[Excess, ...]:
        over, how = [b.value - b.verdict.threshold for b in breaches], "Each period's total less its limit, added up."
        if window.endswith("-month"):
            over, how = (
                [max(over)],
                "The most by which a total passed its limit. Rolling totals overlap, and do not add.",
            )
        complete = has_ended and all(breach.complete for breach in breaches)
        return Excess.over_limit(name, self.plant.result_unit(name), over, complete=complete, how=how)

    def _wanted(self) -> list[tuple[Subject, str]]:
        wanted = []
        for name, source in self.totals.monthly:
            variable = self.plant.result_variables.get(name)
            adds_up = source is None and (variable is None or variable.adds_up)
            adds_up = adds_up or name in self.plant.counts
            wanted += [((name, source), window) for window in (USUAL_WINDOWS if adds_up else ["month"])]
        wanted += self._limits
        return sorted(dict.fromkeys(wanted), key=lambda key: (key[0][1] or "", key[0][0]))

    def _results(self, subject: Subject, window: str) -> Iterator[Result]:
        known = self.totals.monthly.get(subject, {})
        months = self.operations.months if window == "month" else self.operations.recorded_months
        if window == "year":
            months = list({month.year: month for month in months}.values())
        for month in months:
            limits = list(self._in_force(subject, window, month))
            lapsed = list(self._lapsed(subject, month, limits)) if window == "year" else []
            # A window outlives its source: what a retired unit emitted stays in the total for a year.
            if limits or lapsed or any(earlier in known for earlier in window_months(window, month)):
                result = self._result(subject, window, month, limits)
                yield replace(result, limits=(*result.limits, *lapsed)) if lapsed else result

    def _lapsed(self, subject: Subject, last: Month, current: list[_InForce]) -> Iterator[Verdict]:
        """Yearly limits that ended during the year, and that its total had broken by then."""
        seen = {limit.condition for _, limit, _ in current}
        for month in reversed(window_months("year", last)[:-1]):
            if ended := [pair for pair in self._in_force(subject, "year", month) if pair[1].condition not in seen]:
                seen |= {limit.condition for _, limit, _ in ended}
                yield from (v for v in self._result(subject, "year", month, ended).limits if v.standing == "exceeded")

    def _in_force(self, subject: Subject, window: str, month: Month) -> Iterator[_InForce]:
        packs = [pack.id for pack in self.plant.packs_for(month)]
        if (day := self.plant.last_covered_day(month)) and month in self.operations.recorded_months:
            for (pack_id, _), versions in self._limits.get((subject, window), {}).items():
                if (pack_id is None or pack_id in packs) and (found := self.plant.limit_on(versions, day)):
                    yield pack_id or packs[-1], *found

    def _result(self, subject: Subject, window: str, month: Month, limits: list[_InForce]) -> Result:
        (name, source), clock = subject, self.plant.clock
        figure = self.totals.over(subject, window, month)
        span = clock.year(month.year) if window == "year" else clock.month(month)
        ended, judged = span.end <= self.operations.as_of, self._judged(subject, window, month, figure)
        # Unlike a sum, a ratio can come down again before its period ends.
        is_open_ratio = not ended and isinstance(self.plant.result_variables.get(name), Ratio)
        judged = None if is_open_ratio else judged
        verdicts, notes = [], []
        for permit, limit, doubts in limits:
            threshold = settled(limit.threshold.to(figure.amount.unit).value)
            standing: Standing = "in_progress" if not ended else "incomplete" if figure.missing or doubts else "met"
            if judged and limit.broken_by(settled(judged.amount.value), threshold):
                standing = "exceeded"
            elif not is_open_ratio and limit.broken_by(settled(figure.amount.value), threshold):
                standing = "passing"
            verdicts.append(verdict := Verdict(permit, limit.condition, limit.comparison, threshold, standing))
            notes += [verdict.sentence(figure.amount.unit.text), *self._readings(limit, month)]
            if judged and standing == "exceeded":
                period = str(month.year) if window == "year" else month.name
                breach = _Breach(span, period, settled(judged.amount.value), not judged.missing, verdict)
                self._breaches[subject, window, limit.condition].append(breach)
        if limits:
            flags = (f"{doubt}." for _, _, doubts in limits for doubt in doubts)
            figure = replace(figure, notes=(*figure.notes, *notes), flags=(*figure.flags, *flags))
        packs = self.plant.packs_for(month) or self.plant.packs
        return Result(
            name,
            source,
            window,
            str(month.year) if window == "year" else str(month),
            settled(figure.amount.value),
            figure.amount.unit.text,
            self.totals.permit_of.get((name, month), packs[-1].id),
            ended,
            figure.missing,
            tuple(verdicts),
            figure,
            (*figure.cautions, *(self.omissions.of(subject, window_months(window, month)) if limits else ())),
        )

    def _readings(self, limit: Limit, month: Month) -> Iterator[str]:
        if isinstance(limit, PackLimit):
            day = self.plant.last_covered_day(month) or month.last_day
            values = {name: self.plant.setting(name, day, limit.source) for name in limit.when}
            yield from (f"The limit follows {name}, which is {v} on {day}." for name, v in values.items() if v)
            yield from filter(None, [limit.reading])

    def _judged(self, subject: Subject, window: str, month: Month, figure: Figure) -> Figure | None:
        """The part of the figure that lies in ended months."""
        if self.operations.has_ended(month):
            return figure
        if window == "year" and month.number > 1 and month - 1 in self.operations.recorded_months:
            return self.totals.over(subject, window, month - 1)
        return None

    def _description(self, subject: Subject, window: str, breaches: list[_Breach]) -> str:
        name, source = subject
        worst = max(breaches, key=lambda breach: breach.value - breach.verdict.threshold)
        unit, threshold = self.plant.result_unit(name), worst.verdict.threshold
        what = f"The {window_words(window)} {self.plant.subject_words(name)}" + (f" from {source}" if source else "")
        limit = f"{COMPARISON_WORDS[worst.verdict.comparison]} {brief(threshold, 20)} {unit}"
        value = f"{'' if worst.complete else 'at least '}{shown(worst.value, threshold)} {unit}"
        if len(breaches) == 1:
            return f"{what} was {value} for {worst.period}. It must be {limit}."
        during = f"from {breaches[0].period} through {breaches[-1].period}"
        return (
            f"{what} broke its limit {during}. It must be {limit}, and at its worst, for {worst.period}, was {value}."
        )
