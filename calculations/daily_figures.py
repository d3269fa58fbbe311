"""Daily limits on a pack's own figures: a throughput, hours, a ratio or an equation."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from calculations.clock import Month
from calculations.facility import Limit
from calculations.measures import Coverage, Measure, Rule
from calculations.methods.equation import pack_figures
from calculations.monitoring import MonitorLog
from calculations.permits.variables import Ratio
from calculations.totals import Totals


def daily_measures(
    totals: Totals,
    logs: Mapping[str, MonitorLog],
    rule: Rule,
    month: Month,
    limits: Mapping[date, tuple[Limit, tuple[str, ...]]],
) -> Iterator[Measure | Coverage]:
    """`limits` has the limit in force on each of the month's judged days. A day with nothing on it has no result."""
    operations, plant, name = totals.operations, totals.plant, rule.subject
    measures, lacks = [], []
    for day, (limit, doubts) in limits.items():
        span = plant.clock.days(day, day)
        pack = next((p for p in plant.packs_at(span.start) if any(v.name == name for v in p.variables)), None)
        if pack is None:
            lacks.append(f"The permit in force in {month.name} has no equation for {name}")
            continue
        # A ratio can still come down before its day ends.
        if span.end > operations.as_of and isinstance(plant.result_variables[name], Ratio):
            continue
        figure = pack_figures(operations, logs, totals.sources, pack, month, day, only=name)[name]
        figure = replace(figure, lacks=(*figure.lacks, *doubts))
        lacks += figure.missing
        if figure.amount.value:
            threshold = limit.threshold.to(figure.amount.unit).value
            measures.append(
                Measure(replace(rule, comparison=limit.comparison), name, str(day), span, figure, threshold)
            )
    yield Coverage(rule, month, tuple(dict.fromkeys(lacks)))
    yield from measures
