"""What a limited total still needs: settings, factors and contents, quantities, and the totals from before."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from calculations.carried import Subject
from calculations.checks import check_quantity
from calculations.clock import Month
from calculations.emissions import SourceEmissions
from calculations.errors import InputError
from calculations.evidence import MONTHS_JUDGED
from calculations.facility import Limit
from calculations.methods.choice import best_factor, method_for, pollutants_of
from calculations.needs.for_equipment import EquipmentNeeds
from calculations.needs.need import EARLIER_TOTALS, QUANTITIES, READINGS, Need, adding, changing, months_in_words, need
from calculations.omissions import Omissions
from calculations.permits import OWN_PREFIX
from calculations.permits.format import Pack
from calculations.permits.variables import Downtime, Emission, Equation, NamedFactor, QuantityTotal, Ratio, RunningTime
from calculations.plant import Plant
from calculations.pollutants import REACTIVE
from calculations.records import Quantity, cem_series
from calculations.totals import Totals, window_months
from calculations.trace import listing
from calculations.uncounted import uncounted_in
from calculations.units import Amount

SHORT_WINDOWS = ("batch", "day", "month")
_NO_FACTOR = "has no factor(,| and) (no )?content|No factor, content or CEM"
_NOTHING_FOR = re.compile(r"(.+ has nothing for |.+, so it adds no )(.+?)(\. Its set-up .+)")


def carried_subjects(plant: Plant, totals: Totals) -> list[Subject]:
    """Every total that reaches back before the records: the limited ones first."""
    limited = [
        (plant.result_name(one.result), one.source) for _, one in totals.limits if one.window not in SHORT_WINDOWS
    ]
    whole = [*(name for name, variable in plant.result_variables.items() if variable.adds_up), *plant.pollutants]
    held = [(plant.result_name(total.result), total.source) for total in plant.facility.carried_in]
    subjects = (part for subject in limited for part in _sums_behind(plant, subject))
    return list(dict.fromkeys([*subjects, *((name, None) for name in whole), *held]))


def _sums_behind(plant: Plant, subject: Subject) -> list[Subject]:
    variable = plant.result_variables.get(subject[0])
    return [(name, None) for name in variable.inputs] if isinstance(variable, Ratio) else [subject]


class TotalNeeds:
    def __init__(self, totals: Totals, equipment: EquipmentNeeds) -> None:
        self.totals, self.operations, self.plant, self.equipment = totals, totals.operations, totals.plant, equipment
        self.omissions, self.day = Omissions(totals), equipment.day
        self.month = Month.of(self.day)
        self.first = max(self.month - MONTHS_JUDGED, Month.of(self.plant.records_from))

    def of_limits(self, limits: list[tuple[str | None, Limit]]) -> Iterator[Need]:
        """All of one condition's, so that a month or a source is named once."""
        return _by_source(self._of_limits(limits))

    def _of_limits(self, limits: list[tuple[str | None, Limit]]) -> Iterator[Need]:
        counted: dict[tuple[str, str | None], Month] = {}
        uncarried: dict[Subject, set[Month]] = defaultdict(set)
        for pack_id, limit in limits:
            name = self.plant.result_name(limit.result)
            months = [self.first] if limit.window in SHORT_WINDOWS else window_months(limit.window, self.first)
            yield from (n for key in getattr(limit, "when", ()) for n in self.setting(key, limit.source))
            for doubt in () if limit.source else uncounted_in(self.plant, name):
                yield need(doubt, adding("Add a factor", "factors"), repeats="counts toward no total")
            if name in self.plant.result_variables:
                uses: list[tuple[str, str | None]] = []
                yield from (n for pack in self.equipment.packs for n in self.variable(pack, name, uses))
            else:
                sources = self._sources([limit.source] if limit.source else [])
                yield from self._pollutant(name, sources, is_general=bool(pack_id and not _is_own(pack_id)))
                uses = _calculated(name, sources)
            counted |= {use: min(months[0], counted.get(use, months[0])) for use in uses}
            for month in months:
                is_earlier = self.plant.first_month <= month < Month.of(self.plant.records_from)
                for subject in _sums_behind(self.plant, (name, limit.source)) if is_earlier else ():
                    if self.totals.over(subject, "month", month).missing:
                        uncarried[subject].add(month)
        yield from self.quantities(counted, min(counted.values(), default=self.first))
        if uncarried:
            names = listing(f"{name} from {source}" if source else name for name, source in uncarried)
            months_named = months_in_words(sorted(set().union(*uncarried.values())))
            way = adding("Enter earlier totals", EARLIER_TOTALS)
            yield need(f"The totals of {names} are missing for {months_named}", way, repeats="is carried in for")

    def setting(self, name: str, source: str | None = None) -> Iterator[Need]:
        choice, first = self.plant.settings[name], max(self.first.last_day, self.plant.records_from)
        if None in (self.plant.setting(name, day, source) for day in (self.day, first)):
            source = source if choice.per_source else None
            way = adding("Set it", "settings", name=name, source=source)
            yield need(
                f"{choice.title} is not set{f' for {source}' * bool(source)}",
                way,
                repeats=f"(setting|no) {re.escape(name)} ",
            )

    def variable(self, pack: Pack, name: str, uses: list[tuple[str, str | None]]) -> Iterator[Need]:
        """Of a name in a pack's equations, and of all that it rests on. Adds its sources and items to `uses`."""
        declared = {one.name: one for group in (pack.factors, pack.variables) for one in group}
        waiting, seen = [name], {name}
        while waiting:
            match found := declared.get(waiting.pop(0)):
                case NamedFactor():
                    yield from self._named_factor(found)
                case QuantityTotal():
                    uses += [(source, found.item) for source in found.sources]
                case RunningTime():
                    yield from self.equipment.running_time(found.sources)
                case Downtime():
                    yield from self.equipment.downtime(found)
                case Emission():
                    sources = self._sources(list(found.sources))
                    yield from self._pollutant(found.pollutant, sources, is_general=False)
                    uses += _calculated(found.pollutant, sources)
                case Equation() | Ratio():
                    doubts = found.incomplete if isinstance(found, Equation) else ()
                    names = [*found.inputs, *(n for doubt in doubts for n in doubt.when.names)]
                    waiting += [n for n in dict.fromkeys(names) if n not in seen]
                    seen.update(names)

    def quantities(self, uses: Iterable[tuple[str, str | None]], since: Month) -> Iterator[Need]:
        """Each use is a source, with the item if only one counts."""
        operations, uses = self.operations, list(uses)
        for source, item in uses:
            for counted, meters in self.plant.meters_of(source, self.month).items():
                yield from (n for meter in meters if item in (None, counted) for n in self.equipment.logged(meter))
        lacking = [
            (month, source)
            for source, item in uses
            for month in operations.recorded_months
            if month >= since and operations.has_ended(month) and operations.in_service(source, month)
            if not any(
                not row.fate and (item is None or item in self.plant.names_of(row.item))
                for row in operations.quantities(source, month)
            )
        ]
        if lacking:
            months, sources = sorted({month for month, _ in lacking}), dict.fromkeys(source for _, source in lacking)
            ways = [adding(f"Enter {month.name}", QUANTITIES, month=str(month)) for month in months[:3]]
            text = f"Quantities of {listing(sources)} are missing for {months_in_words(months)}"
            yield need(text, *ways, repeats="has no quantity for|No quantity of")

    def _named_factor(self, factor: NamedFactor) -> Iterator[Need]:
        own = [given for given in self.plant.facility.factors if given.name == factor.name]
        is_tested = factor.test and self.plant.tests.get(factor.test.device)
        if not (factor.value or is_tested or best_factor(own, self.month)):
            way = adding("Give its value", "factors", name=factor.name)
            yield need(
                f"{factor.title} ({factor.name}) has no value", way, repeats=f"No value of {re.escape(factor.name)} "
            )

    def _sources(self, named: list[str]) -> list[SourceEmissions]:
        if named:
            return [emissions for emissions in self.totals.sources if emissions.source.id in named]
        return [e for e in self.totals.sources if not self.plant.is_exempt(e.source.id, self.month)]

    def _pollutant(self, name: str, sources: list[SourceEmissions], *, is_general: bool) -> Iterator[Need]:
        """A general permit caps many pollutants that a given plant does not emit."""
        if name in self.plant.counts:
            return
        name = "VOC" if name == REACTIVE else name
        if not sources:
            yield need("No source counts toward this total", adding("Add a source", "sources"), repeats=_NO_FACTOR)
        found = [n for e in sources if (e.source.end or self.day) >= self.day for n in self._source(e, name)]
        yield from found
        if sources and not found and not is_general and not any(emissions.emits(name) for emissions in sources):
            ways = adding("Add a factor", "factors", pollutant=name), adding("Add a material", "materials")
            yield need(f"No factor, content or CEM gives {name}", *ways, repeats=_NO_FACTOR)

    def _source(self, emissions: SourceEmissions, name: str) -> Iterator[Need]:
        source, plant = emissions.source, self.plant
        if name in source.cem:
            if cem_series(source.id, name) not in self.operations.records.series:
                yield need(f"The {name} CEM of {source.id} has no readings", adding("Upload readings", READINGS))
            return
        items = sorted({*source.items, *self.operations.items.get(source.id, ())})
        emits_none = changing("Say that it emits none", "sources", source.id, "emits_none")
        by_item = (
            []
            if emissions.tabled or name in source.emits_none
            else [n for i in items for n in self._item(source.id, i, name)]
        )
        yield from by_item
        for doubt in self.omissions.of((name, source.id), [self.month]):
            if material := next((i for i in items if i in plant.materials and doubt.startswith(f"{i} ")), None):
                yield need(
                    doubt, changing("Change its contents", "materials", material), repeats="adds no|may be too low"
                )
            elif emissions.pollutants:
                way = adding("Add a factor", "factors", source=source.id, pollutant=name, item=next(iter(items), None))
                yield need(doubt, way, emits_none, repeats="has nothing for")
            elif not by_item:
                ways = (
                    adding("Add a factor", "factors", source=source.id),
                    adding("Add a material", "materials", used_at=source.id),
                )
                text = f"{source.id} has no factor and uses no material with contents"
                yield need(text, *ways, emits_none, repeats=f"{_NO_FACTOR}|has nothing for")

    def _item(self, source: str, item: str, name: str) -> Iterator[Need]:
        plant = self.plant
        given, factor = pollutants_of(plant, source, item), adding("Add a factor", "factors", source=source, item=item)
        contents = changing("Give its contents", "materials", item)
        is_a_kind = any(sheet.kind == item for sheets in plant.materials.values() for sheet in sheets)
        if not given and not is_a_kind and not plant.is_in_an_equation(source, item):
            text = f"{item} at {source} has no factor and no contents"
            yield need(text, factor, contents, repeats=f"{_NO_FACTOR}|has nothing for")
        elif name == "VOC" and item in plant.materials and name not in given:
            yield need(f"{item} has no VOC content. Give one, if only a zero", contents, repeats="gives VOC")
        if name in given and (unit := plant.sources[source].items.get(item)):
            trial = Quantity(self.month, source, item, Amount(Decimal(1), unit))
            if method_for(plant, trial, name) is None:
                yield need(f"Nothing that gives {name} from {item} at {source} is in force", factor, contents)
            try:
                check_quantity(plant, trial)
            except InputError as error:
                ways = (
                    changing("Describe the material", "materials", item, "heating_value"),
                    changing("Change the unit", "sources", source),
                )
                yield need(f"At {source}, {error.problems[0].message} {error.problems[0].remedy}", *ways)


def _by_source(needs: Iterable[Need]) -> Iterator[Need]:
    """A limit on each HAP would otherwise ask the same of a boiler twenty times."""
    groups: dict[object, list[Need]] = defaultdict(list)
    for one in dict.fromkeys(needs):
        groups[(match[1], match[3]) if (match := _NOTHING_FOR.fullmatch(one.text)) else one].append(one)
    for first, *others in groups.values():
        if others:
            matches = [match for one in (first, *others) if (match := _NOTHING_FOR.fullmatch(one.text))]
            yield replace(first, text=f"{matches[0][1]}{listing(match[2] for match in matches)}{matches[0][3]}")
        else:
            yield first


def _calculated(name: str, sources: list[SourceEmissions]) -> list[tuple[str, str | None]]:
    """The sources that need quantities. One that has nothing yet will, once it has a factor."""
    unknown = [e for e in sources if not e.pollutants and not e.source.emits_none]
    return [(e.source.id, None) for e in sources if e in unknown or e.tabled or (e.emits(name) and name not in e.cems)]


def _is_own(pack_id: str) -> bool:
    return pack_id.startswith(OWN_PREFIX)
