"""A permit's yes-or-no questions about the set-up, answered as of the last judged day."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from calculations import stacks
from calculations.clock import Month
from calculations.emissions import SourceEmissions
from calculations.equipment import HOURS_IN_A_YEAR
from calculations.fields import in_force
from calculations.findings import Screen, Tone
from calculations.materials import share_of
from calculations.methods.choice import is_reactive
from calculations.methods.credit import cyclone_class, cyclone_ratios
from calculations.numbers import settled
from calculations.omissions import Omissions
from calculations.permits.duties import InventoryRule, ModelingRule, ModelingThreshold, PlanRule, ReactivityRule
from calculations.permits.format import Pack
from calculations.permits.tables import Cyclones
from calculations.pollutants import pollutant
from calculations.spans import MICROSECOND
from calculations.totals import Totals
from calculations.trace import Figure, listing, total, unknown
from calculations.units import PERCENT, POUND, TON, Amount, parse_unit

NEEDED, NOT_NEEDED, NONE_NEEDED = "needed", "not needed", "none needed"
_COUNT = parse_unit("")
_SOURCES = "setup:sources"


def screens(totals: Totals, omissions: Omissions, day: date | None = None) -> list[Screen]:
    """With `day`, for the set-up as it is then."""
    return [screen for pack in totals.plant.packs for screen in _Screening(totals, omissions, pack, day).all()]


class _Screening:
    def __init__(self, totals: Totals, omissions: Omissions, pack: Pack, day: date | None) -> None:
        self.totals, self.omissions, self.plant, self.pack = totals, omissions, totals.plant, pack
        # A plant may set up before its coverage begins, and needs these answers most then.
        today = self.plant.clock.day_of(totals.operations.as_of - MICROSECOND)
        self.day = max(day or today, self.plant.held_as(pack.id).start)
        self.sources = [emissions for emissions in totals.sources if emissions.source.covers(self.day)]

    def all(self) -> Iterator[Screen]:
        rules, plant = self.pack.screens, self.plant
        if not plant.is_in_force(self.pack.id, self.day):
            return
        outlets = [
            stacks.stack_screen(plant, self.pack, rules.stacks, s, self.day)
            for s in stacks.stacks_on(plant, self.day)
            if rules.stacks
        ]
        yield from outlets
        if rules.modeling:
            for name, threshold in rules.modeling.thresholds.items():
                yield self._modeling(rules.modeling, name, threshold, {screen.outcome for screen in outlets})
        if rules.plan:
            yield from (self._plan(rules.plan, emissions) for emissions in self.sources)
        if self.pack.control and self.pack.control.cyclones:
            yield from self._cyclones(self.pack.control.cyclones)
        if rules.reactivity:
            yield from self._reactivity(rules.reactivity)
        if rules.inventory:
            yield from self._inventory(rules.inventory)

    def _screen(
        self, condition: str, subject: str, title: str, answer: tuple[str, Tone], trace: Figure | None
    ) -> Screen:
        return Screen(self.pack.id, condition, subject, title, *answer, trace and replace(trace, origin=condition))

    def _may_emit(self, emissions: SourceEmissions, name: str) -> bool:
        source = emissions.source
        if name in source.emits_none:
            return False
        burns = self.omissions.burns_fuel(emissions) and bool(emissions.pollutants)
        return emissions.emits(name) or burns or not (emissions.pollutants or source.max_hourly)

    def _modeling(self, rule: ModelingRule, name: str, threshold: ModelingThreshold, outlets: set[str]) -> Screen:
        parts = []
        for emissions in (e for e in self.sources if not self.plant.is_exempt(e.source.id, Month.of(self.day))):
            source = emissions.source
            if rate := source.max_hourly.get(name):
                hours = source.max_hours or HOURS_IN_A_YEAR
                parts.append(
                    Figure(source.id, Amount(rate.base * hours, POUND), f"{rate} × {hours:,} hr", ref=_SOURCES)
                )
            elif self._may_emit(emissions, name):
                parts.append(unknown(source.id, TON, f"{source.id} has no max_hourly for {name}"))
        lower = threshold.other_stacks
        note = f"No analysis is needed below {threshold.less_than}" + (
            f", or below {lower} if a stack fails." if lower else "."
        )
        lacks = [] if self.sources else ["The set-up has no source"]
        trace = total(f"Annual maximum controlled {name}", TON, parts, lacks=lacks, notes=[note])
        pounds = settled(trace.amount.base)
        depends = lower is not None and pounds >= settled(lower.base)
        answer: tuple[str, Tone] = (NOT_NEEDED, "good")
        if pounds >= settled(threshold.less_than.base) or (depends and outlets & {stacks.FAILS, stacks.MODELED}):
            answer = (NEEDED, "warn")
        elif trace.missing:
            answer = (stacks.UNKNOWN, "warn")
        elif depends and (not outlets or stacks.UNKNOWN in outlets):
            cited = self.pack.screens.stacks
            answer = (f"needed only if a stack fails {cited.condition if cited else 'its rule'}", "warn")
        return self._screen(rule.condition, name, f"Air quality analysis of {name} before a change", answer, trace)

    def _plan(self, rule: PlanRule, emissions: SourceEmissions) -> Screen:
        source, parts, reasons, lacks = emissions.source, [], [], []
        haps = [name for name in (*emissions.pollutants, *source.max_hourly) if pollutant(name).hap or name == "HAP"]
        if haps or source.hazardous:
            reasons.append(f"It emits {listing(sorted(set(haps))) or 'a hazardous substance'}.")
        elif source.hazardous is None:
            lacks.append(f"{source.id} does not state whether it emits a hazardous substance")
        for name in rule.pollutants:
            hourly = source.max_hourly.get(name)
            daily = source.max_daily.get(name) or (hourly and hourly.to(rule.daily.unit))
            for label, given, most in (("an hour", hourly, rule.hourly), ("a day", daily, rule.daily)):
                if given:
                    parts.append(Figure(f"Most {name} in {label}", given, ref=_SOURCES))
                    reasons += [f"{name} is above {most}."] if settled(given.base) > settled(most.base) else []
            if not hourly and (daily or emissions.emits(name)):
                lacks.append(f"{source.id} has no max_hourly for {name}")
        lacks += [] if parts or lacks else [f"{source.id} has no max_hourly"]
        count = Amount(Decimal(len(reasons)), _COUNT)
        trace = Figure(f"Reasons why {source.id} needs a plan", count, "", tuple(parts), tuple(lacks), tuple(reasons))
        answer: tuple[str, Tone] = (
            (NEEDED, "warn") if reasons else (stacks.UNKNOWN, "warn") if lacks else (NONE_NEEDED, "good")
        )
        return self._screen(rule.condition, source.id, f"Malfunction plan for {source.id}", answer, trace)

    def _cyclones(self, rule: Cyclones) -> Iterator[Screen]:
        for device in (device for device in self.plant.devices.values() if device.type == "cyclone"):
            level, ratios = cyclone_class(device, rule), list(cyclone_ratios(device, rule))
            deciding = next((figure for figure, theirs in ratios if theirs == level), None)
            label, parts = "The ratio that decides", tuple(figure for figure, _ in ratios)
            trace = (
                Figure(label, deciding.amount, deciding.label, parts, notes=("The lowest class of any ratio counts.",))
                if deciding
                else unknown(label, _COUNT, f"{device.id} needs the dimensions {listing(['D', *rule.ratios])}")
            )
            answer: tuple[str, Tone] = (level, "info") if level else ("low, for lack of dimensions", "warn")
            yield self._screen(rule.condition, device.id, f"Efficiency class of cyclone {device.id}", answer, trace)

    def _reactivity(self, rule: ReactivityRule) -> Iterator[Screen]:
        for name, versions in self.plant.materials.items():
            if (sheet := in_force(versions, self.day)) and (groups := sheet.reactive_groups):
                parts = tuple(Figure(f"Group {g}", share, ref="setup:materials") for g, share in sorted(groups.items()))
                most = [f"{rule.together} together", *(f"{share} of group {g}" for g, share in rule.groups.items())]
                note = f"A solvent is reactive as a whole above any of {listing(most)}, by volume."
                whole = is_reactive(sheet, rule)
                lacks = (f"{name} does not give all of groups A, B and C",) if whole is None else ()
                trace = Figure(
                    "All groups", Amount.of_base(share_of(*groups.values()), PERCENT), "", parts, lacks, (note,)
                )
                answer: tuple[str, Tone] = (
                    (stacks.UNKNOWN, "warn") if whole is None else ("yes" if whole else "no", "info")
                )
                yield self._screen(rule.condition, name, f"Photochemical reactivity of {name}", answer, trace)

    def _inventory(self, rule: InventoryRule) -> Iterator[Screen]:
        """For the last year that has ended, or else for the first."""
        operations = self.totals.operations
        if not (months := operations.months_under(self.pack.id)):
            return
        last = max((m for m in months if m.number == 12 and operations.has_ended(m)), default=months[-1])
        for name, setting in rule.settings.items():
            # Total PM is at least its PM10.
            names = [n for n in (name, *(["PM10"] if name == "PM" else [])) if (n, None) in self.totals.monthly]
            if not names:
                continue
            figures = [self.totals.over((n, None), "year", last) for n in names]
            trace, given = max(figures, key=lambda f: f.amount.value), self.plant.setting(setting, last.last_day)
            is_whole = operations.has_ended(last) and last.number == 12 and name in names
            answer: tuple[str, Tone] = ("no threshold is set", "warn")
            if given and settled(trace.amount.base) >= settled(Amount.parse(given).base):
                answer = (f"at or above {given}", "info")
            elif given:
                sure = is_whole and not any(figure.missing or figure.cautions for figure in figures)
                answer = (f"below {given}", "good") if sure else (stacks.UNKNOWN, "warn")
            yield self._screen(
                rule.condition, name, f"{name} in {last.year} against the inventory threshold", answer, trace
            )
