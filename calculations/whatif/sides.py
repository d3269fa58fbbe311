"""Each limited total of one run over the same months, held against the limit that is in force today."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from calculations.clock import Month
from calculations.facility import Limit
from calculations.findings import COMPARISON_WORDS, STANDING_WORDS, Tone
from calculations.measures import Coverage, Measure
from calculations.numbers import brief, settled, shown
from calculations.short_limits import SHORT_WINDOWS, short_measures
from calculations.trace import Figure, total, unknown
from calculations.units import PERCENT, Amount
from calculations.whatif.running import Run


class Key(NamedTuple):
    name: str
    source: str | None
    window: str
    condition: str
    # The pack that sets the limit. None is the facility.
    permit: str | None


@dataclass(frozen=True)
class Side:
    figure: Figure
    threshold: Decimal | None = None
    comparison: str = "at_most"
    # It is scaled up from fewer months than its limit spans.
    is_estimate: bool = False
    cautions: tuple[str, ...] = ()
    # Why the figure may be wrong in either direction.
    doubts: tuple[str, ...] = ()

    @property
    def value(self) -> Decimal:
        return settled(self.figure.amount.value)

    @property
    def is_over(self) -> bool:
        limit = self.threshold
        return limit is not None and (self.value > limit or (self.value == limit and self.comparison == "less_than"))

    @property
    def text(self) -> str:
        if not self.figure.known:
            return "missing"
        qualifier = "at least " * bool(self.figure.missing) or "about " * self.is_estimate
        return f"{qualifier}{shown(self.value, *filter(None, [self.threshold]))} {self.figure.amount.unit}".strip()

    @property
    def reasons(self) -> tuple[str, ...]:
        """The first of what keeps it from being sure."""
        return self.doubts or (*(f"{gap}." for gap in self.figure.missing), *self.cautions)[:1]

    @property
    def limit(self) -> str:
        if self.threshold is None:
            return ""
        return f"{COMPARISON_WORDS[self.comparison]} {brief(self.threshold)} {self.figure.amount.unit}".strip()

    @property
    def standing(self) -> tuple[str, Tone]:
        if self.threshold is None:
            return ("No such limit" if self.value or self.figure.missing else "Not emitted"), "info"
        if self.is_over:
            return ("Over at this rate" if self.is_estimate else STANDING_WORDS["exceeded"]), "bad"
        if self.doubts:
            return "Cannot tell", "warn"
        if self.figure.missing:
            return STANDING_WORDS["incomplete"], "warn"
        if self.cautions:
            return "May be too low", "warn"
        return ("Within at this rate", "warn") if self.is_estimate else (STANDING_WORDS["met"], "good")


def months_of(run: Run) -> list[Month]:
    """Those of the last 12 ended months that have records here. A carried-in total cannot be worked out again."""
    last = Month.of(run.today) - 1
    return [m for m in run.operations.recorded_months if last - 11 <= m <= last and run.plant.packs_for(m)]


def sides(run: Run, months: Sequence[Month]) -> dict[Key, Side]:
    return dict(_sums(run, months)) | dict(_measures(run, months))


def unlimited(run: Run, key: Key, months: Sequence[Month], like: Side) -> Side:
    """The side on which this limit does not hold."""
    if (key.name, key.source) in run.totals.monthly and key.window not in SHORT_WINDOWS:
        return _over(run, key, months)
    unit = like.figure.amount.unit
    if key.window in SHORT_WINDOWS or unit.converts_to(PERCENT) or not like.figure.known:
        return Side(unknown(key.name, unit, "It is not calculated without its limit"))
    return Side(total(key.name, unit, [], notes=["Nothing in the set-up gives it."]))


def _in_force(run: Run) -> Iterator[tuple[Key, Limit, tuple[str, ...]]]:
    plant, versions = run.plant, defaultdict(list)
    for pack, limit in run.totals.limits:
        versions[Key(plant.result_name(limit.result), limit.source, limit.window, limit.condition, pack)].append(limit)
    for key, limits in versions.items():
        if _holds(run, key) and (found := plant.limit_on(limits, run.today)):
            yield key, *found


def _holds(run: Run, key: Key) -> bool:
    packs = [pack.id for pack in run.plant.packs_at(run.plant.clock.start_of(run.today))]
    last_day = run.plant.sources[key.source].end if key.source else None
    return key.permit in (None, *packs) and (last_day is None or last_day >= run.today)


def _sums(run: Run, months: Sequence[Month]) -> Iterator[tuple[Key, Side]]:
    for key, limit, unset in _in_force(run):
        if key.window not in SHORT_WINDOWS:
            side = _over(run, key, months)
            figure = replace(side.figure, lacks=(*side.figure.lacks, *unset))
            threshold = settled(limit.threshold.to(figure.amount.unit).value)
            yield key, replace(side, figure=figure, threshold=threshold, comparison=limit.comparison)


def _over(run: Run, key: Key, months: Sequence[Month]) -> Side:
    """The highest total that lies within the months. Any 12 of them stand for a calendar year."""
    subject, unit = (key.name, key.source), run.plant.result_unit(key.name)
    if not months:
        return Side(unknown(key.name, unit, "No month on record has ended yet"))
    length = {"month": 1, "year": 12}.get(key.window) or int(key.window.removesuffix("-month"))
    window = "month" if length == 1 else f"{length}-month"
    ends = [last for last in months if all(last - back in months for back in range(length))]
    if ends:
        figures = [(last, run.totals.over(subject, window, last)) for last in ends]
        last, figure = max(figures, key=lambda pair: pair[1].amount.value)
        if len(ends) > 1:
            label = f"The highest of {len(ends)}, in {last.name}"
            lacks = tuple(gap for _, other in figures for gap in other.missing if gap not in figure.missing)
            flags = tuple(flag for _, other in figures for flag in other.cautions if flag not in figure.cautions)
            figure = Figure(label, figure.amount, "", (figure,), lacks, known=figure.known, flags=flags)
    elif _is_a_rate(run, key.name):
        figure = run.totals.over(subject, f"{len(months)}-month", months[-1])
    else:
        parts = (replace(run.totals.over(subject, "month", month), label=month.name) for month in months)
        known = total(f"{key.name} in the months on record", unit, parts)
        amount = Amount(known.amount.value * length / len(months), unit)
        figure = Figure(f"{key.name} in {length} such months", amount, f"this × {length} / {len(months)}", (known,))
    cautions = dict.fromkeys([*figure.cautions, *run.omissions.of(subject, list(months))])
    return Side(figure, is_estimate=not ends, cautions=tuple(cautions))


def _is_a_rate(run: Run, name: str) -> bool:
    """A share or a rate does not grow with the months."""
    variable = run.plant.result_variables.get(name)
    return bool(variable and not variable.adds_up and ("/" in variable.unit.text or not variable.unit.dimensions))


def _measures(run: Run, months: Sequence[Month]) -> Iterator[tuple[Key, Side]]:
    """The day, batch or month that comes nearest to its limit."""
    found: dict[Key, list[Measure]] = defaultdict(list)
    lacks: dict[Key, list[str]] = defaultdict(list)
    limits = {key._replace(permit=None): limit for key, limit, _ in _in_force(run) if key.window in SHORT_WINDOWS}
    lacks |= {key: [] for key in limits}
    for one in short_measures(run.totals, run.logs):
        rule = one.rule
        key = Key(rule.subject, rule.source, rule.window, rule.condition, None)
        month = one.month if isinstance(one, Coverage) else Month.parse(one.period[:7])
        if month in months and _holds(run, key._replace(permit=rule.permit if key not in limits else None)):
            lacks[key] += one.lacks if isinstance(one, Coverage) else one.figure.missing
            found[key] += [one] if isinstance(one, Measure) else []
    for key, gaps in lacks.items():
        limit = limits.get(key)
        if measures := found.get(key):
            today = limit.threshold.to(measures[0].figure.amount.unit).value if limit else None
            worst = max(measures, key=lambda m: m.figure.amount.value - (m.threshold if today is None else today))
            label, unseen = f"The nearest to its limit, {worst.period}", set(gaps) - set(worst.figure.missing)
            figure = Figure(label, worst.figure.amount, "", (worst.figure,), tuple(sorted(unseen)))
            threshold = settled(worst.threshold if today is None else today)
            cautions = tuple(dict.fromkeys(flag for m in measures for flag in m.figure.cautions))
            yield key, Side(figure, threshold, worst.rule.comparison, cautions=cautions)
        elif limit:
            figure = unknown(key.name, limit.threshold.unit, next(iter(gaps), f"No {key.window} is on record"))
            yield key, Side(figure, settled(limit.threshold.value), limit.comparison)
