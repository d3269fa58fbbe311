"""Sources that probably emit a capped pollutant, but have nothing from which to calculate it."""

import re
from collections.abc import Iterator
from decimal import Decimal

from calculations.carried import Subject
from calculations.clock import Month
from calculations.emissions import SourceEmissions
from calculations.materials import share_of
from calculations.methods.choice import kind_gives, pollutants_of
from calculations.numbers import settled
from calculations.permits.variables import Emission
from calculations.pollutants import ALL_HAPS, METALS, may_belong_to, pollutant
from calculations.sheets import Sheet
from calculations.spans import Span
from calculations.totals import Totals
from calculations.uncounted import uncounted_in
from calculations.units import BTU

_COMBUSTION_PRODUCTS = {"NOx", "CO", "CO2", "SO2"}
_DUST = ("PM", "PM10", "PM2.5")
# Left out of the definition of VOC by 40 CFR 51.100(s).
_HAPS_THAT_ARE_NOT_VOC = {"methylene chloride", "methyl chloroform", "tetrachloroethylene"}
_FUEL_NAME = re.compile(r"(?<![a-z])(fuel|gas|oil|diesel|gasoline|kerosene|propane|lpg|coal|heat.input)(?![a-z])")


class Omissions:
    def __init__(self, totals: Totals) -> None:
        self.totals, self.operations, self.plant = totals, totals.operations, totals.plant
        self._declared = {source.id for pack in self.plant.packs for source in pack.sources}
        self._heated = {q.source for q in self.operations.records.quantities if q.amount.unit.converts_to(BTU)}
        self._heated |= {meter.source for *_, meter in self.plant.meters.values() if meter.unit.converts_to(BTU)}
        self._found: dict[tuple[str, str], list[str]] = {}

    def of(self, subject: Subject, months: list[Month]) -> Iterator[str]:
        """What to say beside a total over these months."""
        name, only = subject
        if only is None:
            yield from uncounted_in(self.plant, name)
        if permit := self.totals.permit_of.get((name, months[-1])):
            # The permit's own equation says which sources count.
            pack = self.plant.permits[permit].pack
            for taken in (v for v in pack.variables if isinstance(v, Emission) and v.name in pack.behind(name)):
                for source in taken.sources or [None]:
                    yield from self._of_total(taken.pollutant, source, months)
        elif name not in self.plant.counts:
            yield from self._of_total(name, only, months)

    def _of_total(self, name: str, only: str | None, months: list[Month]) -> Iterator[str]:
        span = Span(self.plant.clock.month(months[0]).start, self.plant.clock.month(months[-1]).end)
        for emissions in self.totals.sources:
            source = emissions.source
            if only is None and self.plant.is_exempt(source.id, months[-1]):
                continue
            if (source.id, name) not in self._found:
                self._found[source.id, name] = list(self._of_source(emissions, name))
            if only in (None, source.id) and self.plant.span_of(source).overlaps(span):
                yield from self._found[source.id, name]

    def _of_source(self, emissions: SourceEmissions, name: str) -> Iterator[str]:
        source = emissions.source
        if name in source.emits_none or (pollutant(name).hap and ALL_HAPS in source.emits_none):
            return
        items = sorted({*self.operations.items.get(source.id, ()), *source.items})
        remedy = "Its set-up needs a factor, or a statement that it emits none."
        if not emissions.emits(name) and self.burns_fuel(emissions):
            yield f"{source.id} burns fuel, but has nothing for {name}. {remedy}"
        elif not emissions.pollutants and source.id not in self._declared:
            yield f"{source.id} has no factor, content or CEM, so it adds no {name}. {remedy}"
        if name == "VOC" and name not in source.cem:
            for item in (item for item in items if self._has_vapors_but_no_voc(source.id, item)):
                yield f"{item} lists organic vapors but no VOC content, so it adds no VOC. Give one, if only a zero."
        if name not in source.cem:
            yield from (doubt for item in items for doubt in self._of_item(emissions, item, name))

    def _of_item(self, emissions: SourceEmissions, item: str, name: str) -> Iterator[str]:
        source = emissions.source.id
        given = pollutants_of(self.plant, source, item)
        if name in ("lead", ALL_HAPS) or (pollutant(name).hap and name in METALS):
            for unknown in (other for other in given if may_belong_to(other, name)):
                yield (
                    f"{item} lists {unknown}, which is not recognized and adds nothing to the {name} total. "
                    "The set-up should name its group, such as lead compounds, or else give the substance's name."
                )
        if name == "VOC" and any(map(_has_more_haps_than_voc, self.plant.materials.get(item, ()))):
            yield f"{item} lists more of an organic HAP than of VOC in all, so its VOC content may be too low."
        if name in given:
            return
        if name in _DUST and any(share_of(sheet.solids) for sheet in self.plant.materials.get(item, ())):
            yield (
                f"{item} has its solids by volume only, so it adds no particulate matter. "
                "Give its solids by weight among its contents."
            )
        elif not emissions.emits(name) and kind_gives(self.plant, item, name) and not self.burns_fuel(emissions):
            yield f"{item} at {source} adds no {name}, unlike others of its kind. Give its content, if only a zero."

    def burns_fuel(self, emissions: SourceEmissions) -> bool:
        items = {*self.operations.items.get(emissions.source.id, ()), *emissions.source.items}
        return (
            emissions.source.id in self._heated
            or bool(_COMBUSTION_PRODUCTS.intersection(emissions.pollutants))
            or any(material.heating_value for item in items for material in self.plant.materials.get(item, ()))
            or any(_FUEL_NAME.search(name.casefold()) for item in items for name in self.plant.names_of(item))
        )

    def _has_vapors_but_no_voc(self, source: str, item: str) -> bool:
        names = pollutants_of(self.plant, source, item)
        vapors = any(pollutant(name).hap and pollutant(name).form == "vapor" for name in names)
        return item in self.plant.materials and vapors and "VOC" not in names


def _has_more_haps_than_voc(sheet: Sheet) -> bool:
    """Each HAP alone, since the tops of several ranges may well add up to more than the whole."""
    share = sheet.per_pound if sheet.per_pound("VOC") is not None else sheet.per_gallon
    voc, substances = share("VOC"), (pollutant(name) for name, _ in sheet.content)
    organic = (s.name for s in substances if s.hap and s.form == "vapor" and s.name not in _HAPS_THAT_ARE_NOT_VOC)
    return voc is not None and any(settled(share(name) or Decimal(0)) > settled(voc) for name in organic)
