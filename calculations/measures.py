"""Figures that are no sum of months, such as a day's or a batch's, each held against its own threshold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from calculations.clock import Month
from calculations.findings import COMPARISON_WORDS, Deviation, Excess, Result, Standing, Verdict
from calculations.numbers import brief, settled, shown
from calculations.spans import Span, Spans
from calculations.trace import Figure, listing


@dataclass(frozen=True)
class Rule:
    """What a run of measures is held to. Its first five fields name the deviation."""

    permit: str
    condition: str
    subject: str
    source: str | None
    window: str
    # The start of a sentence, like "The required reduction on L1".
    what: str
    comparison: str = "at_most"
    kind: str = "limit"


@dataclass(frozen=True)
class Measure:
    rule: Rule
    name: str
    # A day or a month.
    period: str
    span: Span
    figure: Figure
    threshold: Decimal

    def standing(self, as_of: datetime) -> Standing:
        value, threshold, ended = settled(self.figure.amount.value), settled(self.threshold), self.span.end <= as_of
        if value > threshold or (value == threshold and self.rule.comparison == "less_than"):
            # Nothing later in the day can undo a batch.
            return "exceeded" if ended or self.rule.window == "batch" else "passing"
        return "in_progress" if not ended else "incomplete" if self.figure.missing else "met"


@dataclass(frozen=True)
class Coverage:
    """Says that a rule held in a month, and what kept the month from being judged in full."""

    rule: Rule
    month: Month
    lacks: tuple[str, ...] = ()


def days_without_rows(source: str, days: list[date]) -> list[str]:
    lack = f"{source} ran on {listing(map(str, days), 3)} with no usage recorded, so the daily limit is not judged then"
    return [lack] if days else []


def results_of(measures: Iterable[Measure], as_of: datetime) -> list[Result]:
    found: dict[tuple[str, str, str], Result] = {}
    for measure in measures:
        rule, figure = measure.rule, measure.figure
        key = rule.source or "", measure.name, measure.period
        result = found.get(key) or Result(
            measure.name,
            rule.source,
            "day" if measure.period.count("-") == 2 else "month",
            measure.period,
            settled(figure.amount.value),
            figure.amount.unit.text,
            rule.permit,
            measure.span.end <= as_of,
            figure.missing,
            (),
            figure,
            figure.cautions,
        )
        verdict = Verdict(
            rule.permit, rule.condition, rule.comparison, settled(measure.threshold), measure.standing(as_of)
        )
        trace = replace(result.trace, notes=(*result.trace.notes, verdict.sentence(result.unit)))
        found[key] = replace(result, limits=(*result.limits, verdict), trace=trace)
    return [found[key] for key in sorted(found)]


def deviations_of(measures: Iterable[Measure], as_of: datetime) -> Iterator[Deviation]:
    broken = defaultdict(list)
    for measure in measures:
        if measure.standing(as_of) == "exceeded":
            broken[measure.rule].append(measure)
    for rule, breaches in broken.items():
        for span in Spans(breach.span for breach in breaches):
            within = [breach for breach in breaches if breach.span.overlaps(span)]
            yield Deviation(
                rule.kind,
                rule.permit,
                rule.condition,
                rule.subject,
                span.start,
                span.end,
                _description(rule, within),
                f"The figure for each {rule.window}, calculated from the facility's records.",
                span.end > as_of,
                rule.source,
                rule.window,
                _excess(rule, within),
            )


def _excess(rule: Rule, breaches: list[Measure]) -> tuple[Excess, ...]:
    over = [settled(breach.figure.amount.value) - settled(breach.threshold) for breach in breaches]
    # Only each day's largest batch is judged, and others may have been over too.
    what = "day's largest batch" if rule.window == "batch" else f"{rule.window}'s total"
    complete = rule.window != "batch" and not any(breach.figure.missing for breach in breaches)
    unit, how = breaches[0].figure.amount.unit, f"Each {what} less its limit, added up."
    return Excess.over_limit(rule.subject, unit, over, complete=complete, how=how)


def _description(rule: Rule, breaches: list[Measure]) -> str:
    worst = max(breaches, key=lambda breach: breach.figure.amount.value - breach.threshold)
    amount, threshold = worst.figure.amount, settled(worst.threshold)
    value = f"{shown(settled(amount.value), threshold)} {amount.unit} for {worst.period}"
    value += ", from incomplete records" if worst.figure.missing else ""
    limit = f"It must be {COMPARISON_WORDS[rule.comparison]} {brief(threshold)} {amount.unit}."
    if len(breaches) == 1:
        return f"{rule.what} was {value}. {limit}"
    periods = sorted(breach.period for breach in breaches)
    return f"{rule.what} broke its limit from {periods[0]} through {periods[-1]}, and at its worst was {value}. {limit}"
