"""A material, as its safety data sheet gives it. sheets.py works out what follows from it."""

import re
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from calculations.errors import InputError, Problem, quoted, refusal
from calculations.fields import (
    Dated,
    Id,
    Name,
    Number,
    Share,
    at_least_zero_in,
    from_text,
    parse_share,
    positive_in,
    problem_at,
)
from calculations.numbers import NUMBER, parse_number, settled
from calculations.pollutants import parse_pollutant
from calculations.units import Amount, parse_unit

SULFUR, SOLIDS = "sulfur", "solids"
# Specific gravity is against water at 1 kg/L.
WATER = Amount.parse("1 kg/L")
PerVolume = Annotated[Amount, at_least_zero_in("lb/gal")]


def _top(text: str) -> str:
    """A data sheet's range counts at its top."""
    if "e-" in text.lower():
        return text
    below = r"(?:<=?|≤)"
    return re.sub(rf"^(?:(?:>=?|≥)?\s*{NUMBER}\s*%?\s*(?:-|–|to)\s*{below}?|{below})\s*(?=[0-9.])", "", text)


def _bottom_share(text: str) -> Amount:
    """What is taken off the VOC counts at the bottom of its range."""
    top = parse_share(_top(text))
    if _top(text) == text:
        return top
    bottom = re.match(NUMBER, text.lstrip(">=≥ "))
    return Amount(min(parse_number(bottom[0]), top.value) if bottom else Decimal(0), top.unit)


TopShare = Annotated[Amount, from_text(lambda text: parse_share(_top(text)))]
BottomShare = Annotated[Amount, from_text(_bottom_share)]


def _content_amount(text: str) -> Amount:
    top = _top(text)
    amount = Amount.parse(top)
    if not amount.unit.converts_to(parse_unit("lb/gal")):
        if amount.unit.dimensions:
            raise refusal(f"{quoted(text)} is not a content.", "Give a percentage by weight, or a unit like lb/gal.")
        return parse_share(top)
    if amount.value < 0:
        raise refusal(f"{quoted(text)} is negative.", "Give zero or more.")
    return amount


def _contents(given: Any) -> tuple[tuple[str, Amount], ...]:
    """Pairs rather than a mapping, because isomers are listed apart and count as one pollutant."""
    if not isinstance(given, dict):
        raise refusal("This must be a set of substances and amounts.", "Write it like {VOC: 45 %, toluene: 12 %}.")
    pairs = []
    for key, text in given.items():
        try:
            name = key.casefold().replace("sulphur", SULFUR)
            pairs.append((name if name in (SULFUR, SOLIDS) else parse_pollutant(key), _content_amount(str(text or ""))))
        except InputError as error:
            raise InputError(*(Problem(p.message, p.remedy, path=(key,)) for p in error.problems)) from None
    return tuple(pairs)


class Material(Dated):
    id: Id = Field(title="ID", description="The name that usage records give as their item, like primer.")
    name: Name | None = Field(None, title="Name", description="The product's name on its data sheet.")
    kind: Id | None = Field(
        None, title="Kind", description="A shared item name, like fuel_oil, so that one factor serves every delivery."
    )
    density: Annotated[Amount, positive_in("lb/gal")] | None = Field(
        None, title="Density", description="Like 9.2 lb/gal; give this or the specific gravity."
    )
    specific_gravity: Number | None = Field(
        None, title="Specific gravity", description="Its density as a multiple of water's, like 1.1."
    )
    heating_value: Annotated[Amount, positive_in("Btu/scf", "Btu/lb")] | None = Field(
        None, title="Heating value", description="A fuel's heat content, like 1020 Btu/scf."
    )
    content: Annotated[tuple[tuple[str, Amount], ...], PlainValidator(_contents)] = Field(
        (),
        title="Contents",
        description="By name or CAS number, like VOC: 4 lb/gal or toluene: 5-10 % (by weight; the top counts).",
    )
    volatiles: TopShare | None = Field(
        None,
        title="Total volatiles by weight",
        description="If no VOC is given, it is this less water and exempt solvents, like 60 %.",
    )
    water: BottomShare | None = Field(
        None,
        title="Water by weight",
        description="The part of the total volatiles that is water, like 35 % of the material.",
    )
    exempt_solvents: BottomShare | None = Field(
        None,
        title="Exempt solvents by weight",
        description="Acetone and other solvents that are not VOC, like 10 % of the material.",
    )
    voc_less_water: PerVolume | None = Field(
        None,
        title="VOC less water and exempt solvents",
        description="The regulatory or coating VOC on the sheet, like 2.8 lb/gal.",
    )
    water_by_volume: BottomShare | None = Field(
        None, title="Water by volume", description="Turns the VOC less water into VOC per gallon used, like 40 %."
    )
    exempt_by_volume: BottomShare | None = Field(
        None, title="Exempt solvents by volume", description="Used in the same way as water by volume, like 12 %."
    )
    solids: Share | None = Field(
        None, title="Solids by volume", description="For a coating line's daily limit, like 35 %."
    )
    voc_per_solids: PerVolume | None = Field(
        None,
        title="VOC per volume of solids",
        description="Like 12.1 lb/gal; without it, it follows from the VOC content.",
    )
    reactive_groups: dict[Literal["A", "B", "C"], TopShare] = Field(
        {},
        title="Photochemically reactive groups",
        description="Each of A, B and C as a share of the solvent's volume, like A: 5 %.",
    )
    molecular_weight: Annotated[Amount, positive_in("lb/lbmol")] | None = Field(
        None, title="Molecular weight", description="Of its volatile component, like 92.14 lb/lbmol."
    )
    vapor_pressure: Annotated[Amount, at_least_zero_in("mmHg")] | None = Field(
        None, title="Vapor pressure", description="Or the volatile component's partial pressure, like 28.4 mmHg."
    )
    recipe: dict[Id, Number] = Field(
        {}, title="Recipe", description="For a mix, the parts of each other material, like base: 4 and thinner: 1."
    )
    recipe_by: Literal["volume", "weight"] = Field(
        "volume", title="Parts are by", description="Whether the recipe's parts are measured by volume or by weight."
    )

    @property
    def weight_per_volume(self) -> Amount | None:
        if self.density or not self.specific_gravity:
            return self.density
        return Amount(self.specific_gravity, WATER.unit)

    @model_validator(mode="after")
    def _one_density(self) -> Self:
        if self.specific_gravity is not None and self.specific_gravity <= 0:
            raise problem_at("specific_gravity", "It must be above zero.", "Copy it again from the data sheet.")
        if self.specific_gravity and self.density:
            raise problem_at("specific_gravity", "The density is given too.", "Give one of the two.")
        return self

    @model_validator(mode="after")
    def _contents_fit_in_it(self) -> Self:
        density = self.weight_per_volume
        for name, amount in self.content:
            if density and amount.unit.dimensions and settled(amount.base) > settled(density.base):
                message = f"{amount} of {name} is more than the material weighs ({density})."
                raise problem_at("content", message, "Correct the content or the density.")
        if share_of(self.water, self.exempt_solvents) > (self.volatiles.base if self.volatiles else 1):
            message = "Water and exempt solvents come to more than the total volatiles."
            raise problem_at("water", message, "Give each as a share of the whole material's weight.")
        if share_of(self.water_by_volume, self.exempt_by_volume, self.solids) > 1:
            message = "Water, exempt solvents and solids come to more than 100 % of the volume."
            raise problem_at("solids" if self.solids else "water_by_volume", message, "Correct one of them.")
        if share_of(*self.reactive_groups.values()) > 1:
            raise problem_at("reactive_groups", "The groups come to more than 100 %.", "Correct one of them.")
        return self

    @model_validator(mode="after")
    def _a_mix_has_only_its_recipe(self) -> Self:
        if any(parts <= 0 for parts in self.recipe.values()):
            raise problem_at("recipe", "Each material needs more than zero parts.", "Correct it, or leave it out.")
        own = (self.content, self.volatiles, self.voc_less_water, self.solids, self.voc_per_solids)
        if self.recipe and any(own):
            raise problem_at("recipe", "A mix takes its contents from its recipe.", "Remove the one or the other.")
        return self


def share_of(*shares: Amount | None) -> Decimal:
    return sum((share.base for share in shares if share), Decimal(0))
