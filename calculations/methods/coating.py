"""The overall reduction that a coating line needs in each period, against the one that it achieved."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from calculations.clock import Month
from calculations.conversion import converted
from calculations.measures import Coverage, Measure, Rule, days_without_rows
from calculations.methods.inputs import property_figures, quantity_figure
from calculations.methods.running import running_figure, silence_flags
from calculations.operations import Operations
from calculations.permits.format import Pack
from calculations.permits.tables import Reduction
from calculations.plant import Plant
from calculations.records import Quantity
from calculations.sheets import POUNDS_PER_GALLON
from calculations.spans import Span, Spans
from calculations.trace import Figure
from calculations.units import GALLON, HOURS, PERCENT, POUND, Amount

_SETTINGS = "setup:settings"


@dataclass(frozen=True)
class _Use:
    """Gallons of solids and pounds of VOC."""

    solids: Decimal
    voc: Decimal
    figure: Figure


def voc_density(plant: Plant, rule: Reduction, source: str | None, day: date, limit: Amount) -> Amount:
    """The setting, or else the pack's figure in the same system of units as the limit."""
    if given := plant.setting(rule.density_setting, day, source):
        return Amount.parse(given)
    ratios = ((density, limit.unit.scale / density.unit.scale) for density in rule.densities)
    decimal = (d for d, ratio in ratios if str(ratio.numerator * ratio.denominator).rstrip("0") == "1")
    return next(decimal, rule.densities[0])


def is_a_line(operations: Operations, rule: Reduction, source: str) -> bool:
    """It has a limit of its own, uses coatings, or may be meant by a limit that is set for the whole facility."""
    plant = operations.plant
    limited = {setting.source for setting in plant.facility.settings if setting.name == rule.limit_setting}
    sheets = [sheet for item in operations.items.get(source, ()) for sheet in plant.materials.get(item, ())]
    if source in limited or any(sheet.solids or sheet.voc_per_solids for sheet in sheets):
        return True
    has_factors = any(factor.source == source for factor in plant.facility.factors)
    return None in limited and operations.has(source) and (not has_factors or any(s.amounts_of("VOC") for s in sheets))


def reductions(operations: Operations) -> Iterator[Measure | Coverage]:
    for pack in operations.plant.packs:
        for source in operations.plant.sources:
            if pack.reduction and is_a_line(operations, pack.reduction, source):
                line = _Line(operations, pack, pack.reduction, source)
                for month in operations.months_under(pack.id):
                    yield from line.in_month(month)


class _Line:
    def __init__(self, operations: Operations, pack: Pack, reduction: Reduction, source: str) -> None:
        self.operations, self.plant, self.clock = operations, operations.plant, operations.clock
        self.pack, self.reduction, self.source = pack, reduction, source

    def in_month(self, month: Month) -> Iterator[Measure | Coverage]:
        recorded = self.operations.quantities(self.source, month)
        if not recorded and not self.operations.in_service(self.source, month):
            return
        rows = [row for row in recorded if row.amount.value and not row.fate and not self._is_no_coating(row)]
        lacks = [] if any(not row.fate for row in recorded) else [f"{self.source} has no quantity for {month.name}"]
        lacks += self.operations.meter_doubts(self.source, month, None, lambda item: True)[0]
        periods: dict[date | None, list[Quantity]] = defaultdict(list)
        for row in rows:
            monthly = self._setting(self.reduction.period_setting, row.day or month.last_day) == "month"
            if monthly or row.day:
                periods[None if monthly else row.day].append(row)
            else:
                lacks.append(f"{row.item} at {self.source} has no day in {month.name}, and the limit is daily")
        coatings = [row for row in recorded if not self._is_no_coating(row)]
        days = self.operations.unrecorded_days(self.source, month, coatings)
        daily = [day for day in days if self._setting(self.reduction.period_setting, day) != "month"]
        unjudged = days_without_rows(self.source, [day for day in daily if self._is_covered(day)])
        for day, used in periods.items():
            span = self.clock.days(day, day) if day else self.clock.month(month)
            if not self.plant.coverage[self.pack.id].within(span):
                continue
            limit = self._setting(self.reduction.limit_setting, day or month.last_day)
            if limit is None:
                unjudged.append(f"{self.source} has no {self.reduction.limit_setting} setting in {month.name}")
            elif figure := self._required(used, Amount.parse(limit), day or month.last_day):
                achieved = self._achieved(span, day or month.last_day)
                figure = replace(figure, parts=(*figure.parts, achieved), lacks=(*figure.lacks, *lacks))
                rule = self._rule("day" if day else "month")
                yield Measure(rule, rule.subject, str(day or month), span, figure, achieved.amount.value)
        yield Coverage(self._rule("day"), month, tuple(dict.fromkeys([*lacks, *unjudged])))

    def _is_covered(self, day: date) -> bool:
        return self.plant.is_in_force(self.pack.id, day)

    def _rule(self, window: str) -> Rule:
        what = f"The reduction required of {self.source}"
        return Rule(self.pack.id, self.reduction.condition, self.reduction.result, self.source, window, what)

    def _setting(self, name: str, day: date) -> str | None:
        return self.plant.setting(name, day, self.source)

    def _is_no_coating(self, row: Quantity) -> bool:
        """An oven's fuel, say."""
        sheets = self.plant.materials.get(row.item, ())
        return bool(self.plant.factors_for(row.source, row.item)) and not any(
            s.solids or s.amounts_of("VOC") for s in sheets
        )

    def _use(self, row: Quantity) -> _Use:
        sheet, label = self.plant.material_for(row.item, row.month, row.day), f"VOC in {row.item}"
        if not sheet or sheet.solids is None or (per_gallon := sheet.coating_voc) is None:
            lack = f"{row.item} has no solids by volume or no VOC content in {row.month.name}"
            figure = Figure(label, Amount(Decimal(0), POUND), parts=(quantity_figure(row),), lacks=(lack,), known=False)
            return _Use(Decimal(0), Decimal(0), figure)
        gallons, used = converted(row.amount, GALLON.dimensions, sheet, item=row.item, purpose="a volume of coating")
        share = sheet.solids.base
        content = Amount(per_gallon / (share or 1), POUNDS_PER_GALLON)
        parts = (
            quantity_figure(row),
            *property_figures(row.item, used),
            Figure("VS, solids by volume", sheet.solids, ref="setup:materials"),
            Figure("CS, VOC per volume of solids" if share else "VOC content", content, ref="setup:materials"),
        )
        figure = Figure(label, Amount(gallons * per_gallon, POUND), "V × VS × CS" if share else "V × content", parts)
        return _Use(gallons * share, gallons * per_gallon, figure)

    def _content(self, rows: list[Quantity], day: date) -> Figure | None:
        uses = [self._use(row) for row in rows]
        solids, parts = sum(use.solids for use in uses), tuple(use.figure for use in uses)
        label = "VOCa, VOC per volume of solids"
        if not solids:
            unknown = Figure(label, Amount(Decimal(0), POUNDS_PER_GALLON), parts=parts, known=False)
            return unknown if unknown.missing else None
        if self._setting(self.reduction.content_setting, day) == "maximum":
            thinner = sum((use.voc for use in uses if not use.solids), Decimal(0))
            value = max(use.voc / use.solids for use in uses if use.solids) + thinner / solids
            equation = "the highest CS" + (" + thinner's VOC / Σ V × VS" if thinner else "")
            note = "The line is set to use its highest content in place of the weighted average."
        else:
            value, equation = sum((use.voc for use in uses), Decimal(0)) / solids, "Σ V × VS × CS / Σ V × VS"
            note = self.reduction.reading
        return Figure(label, Amount(value, POUNDS_PER_GALLON), equation, parts, notes=(note,) if note else ())

    def _required(self, rows: list[Quantity], limit: Amount, day: date) -> Figure | None:
        if (content := self._content(rows, day)) is None:
            return None
        density = voc_density(self.plant, self.reduction, self.source, day, limit)
        allowed = Figure(
            "S, the limit per volume of solids",
            Amount(limit.value / (1 - limit.base / density.base), limit.unit),
            "C / (1 − C / d)",
            (Figure("C, the limit", limit, ref=_SETTINGS), Figure("d, the density of VOC", density, ref=_SETTINGS)),
        )
        used = content.amount.base
        share = (used - allowed.amount.base) / used if used > allowed.amount.base else Decimal(0)
        return Figure(
            f"Required reduction on {self.source}",
            Amount.of_base(share, PERCENT),
            "(VOCa − S) / VOCa, and never below 0",
            (content, allowed),
            origin=self.reduction.condition,
            known=content.known,
        )

    def _achieved(self, span: Span, day: date) -> Figure:
        label, periods = "R, the reduction achieved, which is the limit", f"periods:{self.source}"
        stated = Amount.parse(self._setting(self.reduction.achieved_setting, day) or "0 %").to(PERCENT)
        if not stated.value:
            return Figure(label, stated, notes=("The line states no overall reduction.",), ref=_SETTINGS)
        running, bypasses = (
            self.operations.running(self.source).within(span),
            Spans(self.operations.bypasses(self.source)),
        )
        if not running:
            lack = f"{self.source} used coating by {day}, but has no running time in that period"
            return Figure(label, Amount(Decimal(0), PERCENT) if bypasses.within(span) else stated, lacks=(lack,))
        bypassed = running & bypasses
        timeline = self.operations.timeline(self.source)
        outside = f"{self.source} has bypass time outside its running periods, which does not lower its reduction."
        return Figure(
            label,
            Amount(stated.value * (1 - bypassed.hours / running.hours), PERCENT),
            "stated × (1 − bypassed / running time)",
            (
                Figure("Stated overall reduction", stated, ref=_SETTINGS),
                running_figure("Running time", timeline, span),
                Figure("Bypassed", Amount(bypassed.hours, HOURS), ref=periods),
            ),
            flags=(
                *([outside] if bypasses.within(span) - running else []),
                *silence_flags(timeline, span, diluting=bool(bypassed)),
            ),
        )
