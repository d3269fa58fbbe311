"""A year's emissions by source and pollutant. It is read from their workings, so it cannot disagree with them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal, localcontext
from typing import Any

from calculations.findings import Findings
from calculations.numbers import WORKING, brief, plain, settled, shown
from calculations.plant import Plant
from calculations.trace import Figure
from calculations.units import POUND, TON, Amount
from compliance.monitoring.models import Quantity
from compliance.reports.models import Report
from compliance.reports.parts.units import quantities_in, throughput, unsaved

WHOLE_FACILITY = "Whole facility"
_METER = "readings:"
_METHOD = re.compile(r"Method [A-E] \([^)]*\)$")
_FACTOR_LABELS = ("Content of ", "CE, control efficiency")


def inventory(report: Report, plant: Plant, at_end: Findings, names: list[str]) -> list[dict[str, Any]]:
    rows = {f"quantity:{row.id}": row for row in quantities_in(report)}
    for name, (*_, meter) in plant.meters.items():
        rows[f"{_METER}{name}"] = unsaved(meter.source, meter.item, Amount(Decimal(0), meter.unit))
    found = []
    for result in at_end.results:
        if (result.window, result.period, result.source) == ("year", report.period, None) and result.name in names:
            by_source = defaultdict(list)
            for month in result.trace.parts:
                for source, figure in _shares(plant, month):
                    by_source[source].append(figure)
            found += [_line(result.name, source, figures, rows) for source, figures in by_source.items()]
    return sorted(found, key=lambda line: (line["source"], line["pollutant"].lower()))


def thresholds(report: Report, plant: Plant, at_end: Findings) -> list[dict[str, Any]]:
    conditions = {(pack.id, pack.screens.inventory.condition) for pack in plant.packs if pack.screens.inventory}
    return [
        {
            "name": s.subject,
            "total": _in_pounds(s.trace) if s.trace else "",
            "outcome": s.outcome,
            "is_below": s.tone == "good",
        }
        for s in at_end.screens
        if (s.permit, s.condition) in conditions and f" in {report.year} " in s.title
    ]


def threshold_settings(report: Report, plant: Plant) -> list[str | None]:
    rules = (pack.screens.inventory for pack in plant.packs if pack.screens.inventory)
    last_day = plant.clock.day_of(report.start).replace(month=12, day=31)
    return [plant.setting(setting, last_day) for rule in rules for setting in rule.settings.values()]


def _in_pounds(total: Figure) -> str:
    """Thresholds are given in pounds. Rounded down, a total below one never seems to reach it."""
    pounds = settled(total.amount.to(POUND).value).quantize(Decimal("0.01"), ROUND_DOWN)
    return f"{'at least ' * bool(total.missing)}{pounds:,} lb"


def _shares(plant: Plant, month: Figure) -> Iterator[tuple[str, Figure]]:
    """A permit's equation, and a total that was carried in, are not divided among sources."""
    if month.equation or (not month.parts and month.amount.value):
        yield WHOLE_FACILITY, month
        return
    for part in month.parts:
        named = [source for source in plant.sources if part.label.endswith(f" from {source}")]
        yield max(named, key=len, default=WHOLE_FACILITY), part


def _line(name: str, source: str, months: list[Figure], rows: dict[str, Quantity]) -> dict[str, Any]:
    figures = [figure for month in months for figure in _walk(month)]
    used = {figure.ref: rows[figure.ref] for figure in figures if figure.ref in rows}
    # A meter's leaves share one ref, and each holds its own amount. One may stand under several pollutants.
    leaves = {(n, f.label, f.origin): f for n, month in enumerate(months) for f in _walk(month) if f.ref in used}
    metered = (leaf for leaf in leaves.values() if leaf.ref.startswith(_METER))
    counted = [*used.values(), *(unsaved(used[leaf.ref].source, used[leaf.ref].item, leaf.amount) for leaf in metered)]
    methods = [found.group() for figure in figures if (found := _METHOD.search(figure.label))]
    if source == WHOLE_FACILITY:
        methods += [f"The permit's equation: {m.equation}" if m.equation else "A total carried in" for m in months]
    with localcontext(WORKING):
        tons = sum((month.amount.to(TON).value for month in months), Decimal(0))
    return {
        "source": source,
        "pollutant": name,
        "throughput": throughput(counted, with_source=source == WHOLE_FACILITY),
        "factors": _factors(months, figures, rows),
        "methods": list(dict.fromkeys(methods)) or ["The permit's table of rates"] * bool(tons),
        "value": plain(tons),
        "total": f"{'at least ' * any(month.missing for month in months)}{shown(tons, places=4)} ton",
    }


def _factors(months: list[Figure], figures: list[Figure], rows: dict[str, Quantity]) -> list[str]:
    values: dict[str, list[Amount]] = defaultdict(list)
    terms = [part for month in months if month.equation for part in month.parts]
    for term in (term for term in terms if not any(one.ref in rows for one in _walk(term))):
        values[term.label].append(term.amount)
    for figure in (figure for figure in figures if not any(figure is month for month in months if month.equation)):
        item = next((rows[part.ref].item for part in figure.parts if part.ref in rows), "")
        for part in figure.parts:
            is_factor = part.ref == "setup:factors" or part.label.startswith(_FACTOR_LABELS)
            if is_factor or (item and part.ref not in rows):
                values[f"{item}, {part.label[0].lower()}{part.label[1:]}" if item else part.label].append(part.amount)
    return [f"{label}: {_range(amounts)}" for label, amounts in values.items()]


def _range(amounts: list[Amount]) -> str:
    """A factor or an efficiency can change from month to month."""
    by_unit = defaultdict(list)
    for amount in amounts:
        by_unit[amount.unit.text].append(amount.value)
    ends = {unit: dict.fromkeys(brief(pick(values), 6) for pick in (min, max)) for unit, values in by_unit.items()}
    return "; ".join(f"{' to '.join(both)} {unit}".strip() for unit, both in ends.items())


def _walk(figure: Figure) -> Iterator[Figure]:
    yield figure
    for part in figure.parts:
        yield from _walk(part)
