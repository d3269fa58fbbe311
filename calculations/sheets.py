"""What follows from a material's data sheet: its density, its VOC content, and a mix's from its recipe."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from calculations.errors import InputError, Problem, quoted, suggestion
from calculations.fields import in_force
from calculations.materials import WATER, Material, share_of
from calculations.numbers import brief
from calculations.units import PERCENT, Amount, parse_unit

VOC = "VOC"
POUNDS_PER_GALLON = parse_unit("lb/gal")
DEEPEST_RECIPE = 10


class Sheet(Material):
    """A material with the figures that were worked out for it, and a sentence for each on how."""

    derived: dict[str, str] = {}

    def amounts_of(self, substance: str) -> tuple[Amount, ...]:
        return tuple(amount for name, amount in self.content if name == substance)

    def per_gallon(self, substance: str) -> Decimal | None:
        """Pounds, or None if it is not listed or lacks the density to tell."""
        amounts = self.amounts_of(substance)
        if not amounts or (not self.density and not all(amount.unit.dimensions for amount in amounts)):
            return None
        weight = self.density.base if self.density else Decimal(0)
        return sum((a.base if a.unit.dimensions else a.base * weight for a in amounts), Decimal(0))

    def per_pound(self, substance: str) -> Decimal | None:
        amounts = self.amounts_of(substance)
        if not amounts or (not self.density and any(amount.unit.dimensions for amount in amounts)):
            return None
        weight = self.density.base if self.density else Decimal(1)
        return sum((a.base / weight if a.unit.dimensions else a.base for a in amounts), Decimal(0))

    @property
    def coating_voc(self) -> Decimal | None:
        """Pounds in a gallon. The figure per volume of solids comes first, being the one that coating rules test."""
        if self.solids and self.solids.value and self.voc_per_solids:
            return self.solids.base * self.voc_per_solids.base
        return self.per_gallon(VOC)


class Sheets:
    """Every material's versions. A mix has one for each time that an ingredient's sheet changes."""

    def __init__(self, materials: Sequence[Material]) -> None:
        self._listed: dict[str, list[tuple[int, Material]]] = defaultdict(list)
        for index, material in enumerate(materials):
            self._listed[material.id].append((index, material))
        self._done: dict[str, list[Sheet]] = {}
        self.by_id = {name: self._versions(name, ()) for name in list(self._listed)}

    def _versions(self, name: str, within: tuple[str, ...]) -> list[Sheet]:
        if name not in self._done:
            sheets: list[Sheet] = []
            for index, material in self._listed[name]:
                sheets += self._mixes(index, material, (*within, name)) if material.recipe else [_sheet(material)]
            self._done[name] = sheets
        return self._done[name]

    def _mixes(self, index: int, mix: Material, within: tuple[str, ...]) -> Iterator[Sheet]:
        for name in mix.recipe:
            if name not in self._listed:
                raise _refusal(index, f"There is no material {quoted(name)}.", suggestion(name, self._listed))
            if name in within or len(within) > DEEPEST_RECIPE:
                raise _refusal(index, f"{name} is part of its own recipe, or mixes nest too deep.", "Correct it.")
        versions = {name: self._versions(name, within) for name in mix.recipe}
        own = [material for _, material in self._listed[mix.id]]
        entries = [*own, *(sheet for sheets in versions.values() for sheet in sheets)]
        days = sorted({date.min, *(day for entry in entries for day in entry.changes)})
        for day, following in zip(days, [*days[1:], None], strict=True):
            if in_force(own, day) is not mix:
                continue
            parts = [(sheet, mix.recipe[name]) for name in versions if (sheet := in_force(versions[name], day))]
            dates = {"start": None if day == date.min else day, "end": following and following - timedelta(days=1)}
            # Without every ingredient's sheet the mix has no content, which makes its totals incomplete.
            sheet = _mixed(index, mix, parts) if len(parts) == len(versions) else _sheet(mix)
            yield sheet.model_copy(update=dates)


def _refusal(index: int, message: str, remedy: str) -> InputError:
    return InputError(Problem(message, remedy, path=("materials", index, "recipe")))


def _sheet(material: Material) -> Sheet:
    values, derived = {**dict(material), "density": material.weight_per_volume}, {}
    if VOC not in dict(material.content) and (found := _voc(material)):
        values["content"], derived[VOC] = (*material.content, (VOC, found[0])), found[1]
    return Sheet.model_construct(**values, derived=derived)


def _voc(material: Material) -> tuple[Amount, str] | None:
    if material.voc_less_water:
        water = share_of(material.water_by_volume)
        if not material.water_by_volume and material.water and (density := material.weight_per_volume):
            water = material.water.base * density.base / WATER.base
        rest = max(1 - water - share_of(material.exempt_by_volume), Decimal(0))
        how = f"{material.voc_less_water} less water and exempt solvents, × the other {brief(rest * 100)} % by volume."
        return Amount(material.voc_less_water.value * rest, material.voc_less_water.unit), how
    if material.volatiles:
        taken = share_of(material.water, material.exempt_solvents)
        how = f"Total volatiles of {material.volatiles}, less {brief(taken * 100)} % water and exempt solvents."
        return Amount.of_base(material.volatiles.base - taken, PERCENT), how
    if material.solids and material.solids.value and (per_solids := material.voc_per_solids):
        how = f"{per_solids} of solids × {material.solids} solids by volume."
        return Amount(per_solids.value * material.solids.base, per_solids.unit), how
    return None


def _mixed(index: int, mix: Material, parts: list[tuple[Sheet, Decimal]]) -> Sheet:
    by_volume, whole = mix.recipe_by == "volume", sum(count for _, count in parts)
    substances = list(dict.fromkeys(name for sheet, _ in parts for name, _ in sheet.content))
    for sheet, _ in parts:
        if substances and not (sheet.amounts_of(VOC) if VOC in substances else sheet.content):
            raise _refusal(index, f"{sheet.id} lacks a content that the mix needs.", "Give it one, if only VOC: 0 %.")
    content, derived, unit = [], {}, POUNDS_PER_GALLON if by_volume else PERCENT
    recipe = ", ".join(f"{brief(count)} of {sheet.id}" for sheet, count in parts)
    for substance in substances:
        held, workings = Decimal(0), []
        for sheet, count in (part for part in parts if part[0].amounts_of(substance)):
            if (share := sheet.per_gallon(substance) if by_volume else sheet.per_pound(substance)) is None:
                message = f"The {substance} in {sheet.id} does not convert to parts by {mix.recipe_by}."
                raise _refusal(index, message, f"Give {sheet.id} a density or a specific gravity.")
            held += share * count
            given = " + ".join(map(str, sheet.amounts_of(substance))) + f"; density {sheet.density}" * bool(
                sheet.density
            )
            workings.append(f"{sheet.id} holds {brief(Amount.of_base(share, unit).value)} {unit} ({given})")
        content.append((substance, Amount.of_base(held / whole, unit)))
        derived[substance] = f"Mixed by {mix.recipe_by}: {recipe}. Of this substance, {' and '.join(workings)}."
    values = {**dict(mix), "content": tuple(content), **_by_volume(mix, parts)}
    return Sheet.model_construct(**values, derived=derived)


def _by_volume(mix: Material, parts: list[tuple[Sheet, Decimal]]) -> dict[str, Amount | None]:
    """The mix's density and solids, as far as every ingredient gives them. Volumes are taken to add up."""
    found: dict[str, Amount | None] = {"density": mix.weight_per_volume}
    weighed = all(sheet.density for sheet, _ in parts)
    if mix.recipe_by == "weight" and not weighed:
        return found
    volumes = [(s, n / s.density.base if mix.recipe_by == "weight" and s.density else n) for s, n in parts]
    whole = sum((volume for _, volume in volumes), Decimal(0))
    if weighed and not found["density"]:
        pounds = sum(volume * sheet.density.base for sheet, volume in volumes if sheet.density)
        found["density"] = Amount(pounds / whole, POUNDS_PER_GALLON)
    if all(sheet.solids for sheet, _ in volumes):
        solids = sum(volume * share_of(sheet.solids) for sheet, volume in volumes)
        found["solids"] = Amount.of_base(solids / whole, PERCENT)
    return found
