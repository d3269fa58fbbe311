"""What to know before published factors are given to a source: control, what they replace, and what outranks them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from calculations.conversion import in_base_units
from calculations.equipment import Device
from calculations.errors import Problem
from calculations.facility import Factor
from calculations.methods.credit import standing_credit
from calculations.plant import Plant, pollutants_in
from calculations.reference.candidates import DUST, Candidate
from calculations.reference.taking import Worked, is_within
from calculations.units import BTU, POUND, Amount, Unit, combined

_SCRUBBERS = ("spray_tower", "venturi_scrubber", "packed_bed_scrubber", "impingement_scrubber", "wet_cyclone")
# EPA's names for controls, and our types of device. The first that fits counts.
_TYPES = {
    r"dry scrub|spray dry|gravel|electrified": (),
    r"fabric filter|baghouse|hepa": ("fabric_filter",),
    r"panel filter": ("wall_filter",),
    r"precipitator": ("electrostatic_precipitator",),
    r"wet cyclon|rotoclone": ("wet_cyclone",),
    r"w/ fly ash": ("multiple_cyclone_reinjection",),
    r"multiple": ("multiple_cyclone",),
    r"cyclone|mechanical collector": ("cyclone", "multiple_cyclone", "multiple_cyclone_reinjection"),
    r"venturi": ("venturi_scrubber",),
    r"impingement": ("impingement_scrubber",),
    r"packed": ("packed_bed_scrubber",),
    r"spray (tower|scrubber)": ("spray_tower",),
    r"scrubb": _SCRUBBERS,
    r"catalytic (oxidizer|incinerator|afterburner)": ("catalytic_oxidizer",),
    r"thermal oxidizer|afterburner": ("thermal_oxidizer",),
    r"flaring": ("flare",),
    r"condenser": ("condenser",),
    r"adsorption": ("carbon_adsorber",),
}
# HAPs that need a total of their own, and the totals that may hold them as well.
_COUNTED_APART = (
    ("naphthalene", "16-PAH"),
    ("naphthalene", "polycyclic organic matter"),
    ("2,3,7,8-tetrachlorodibenzo-p-dioxin", "total dioxins"),
)


def is_such_a_device(device: Device, control: str) -> bool:
    """By its type, or where we have no type for it, by EPA's name or abbreviation in its own."""
    if types := next((types for words, types in _TYPES.items() if re.search(words, control.casefold())), ()):
        return device.type in types
    own = re.sub(r"[\W_]+", " ", f" {device.id} {device.name or ''} ".casefold())
    return any(f" {name.strip()} " in own for name in re.split(r"[(),]", control.casefold()) if name.strip())


@dataclass(frozen=True)
class Placing:
    """Where factors are to go."""

    plant: Plant
    source: str
    item: str
    start: date | None

    @property
    def devices(self) -> list[Device]:
        """Those that are there for all the time that the factor holds."""
        source = self.plant.sources[self.source]
        first = source.on(self.start or date.min).controls
        return [self.plant.devices[name] for name in first if name not in source.removed]

    @property
    def held(self) -> list[Factor]:
        """The item's factors that have not ended by the first day."""
        factors = self.plant.factors_for(self.source, self.item)
        return [factor for factor in factors if (factor.end or date.max) >= (self.start or date.min)]

    def obstacles(self, chosen: Sequence[Candidate]) -> Iterator[Problem]:
        for name in (candidate.pollutant.name for candidate in chosen):
            for factor in self.held:
                other, has = factor.pollutant or "", f"{self.item} at {self.source} already has a factor for"
                if is_within(name, other) or is_within(other, name):
                    yield Problem(f"{has} {other}, which overlaps {name}.", "Keep the total or its parts, not both.")
                elif (other, factor.item) == (name, self.item) and factor.basis != "test" and self._collides(factor):
                    remedy = "Go back and leave it out or give a later first day, or remove the old factor first."
                    yield Problem(f"{has} {name}: {factor.value}.", remedy)

    def _collides(self, factor: Factor) -> bool:
        first = self.start or date.min
        return factor.first_day == first or (factor.first_day < first and factor.end is not None)

    def warnings_for(self, candidate: Candidate) -> Iterator[str]:
        yield from self._of_control(candidate)
        name, at = candidate.pollutant.name, f"{self.item} at {self.source}"
        if name in self.plant.sources[self.source].cem:
            yield f"{self.source} has a CEM for {name}, which comes first. The factor only fills its gaps."
        if any(name in pollutants_in(sheet) for sheet in self.plant.materials.get(self.item, ())):
            yield f"The contents of {self.item} give {name} too, and come before a published factor."
        for factor in (factor for factor in self.held if factor.pollutant == name):
            if factor.basis == "test":
                yield f"{at} has a tested factor of {factor.value}, which comes first while it is in force."
            elif factor.first_day > (self.start or date.min):
                yield f"From {factor.start}, the factor of {factor.value} that is already there takes over."
            elif factor.item != self.item or not self._collides(factor):
                whose = "the permit's factor" if factor.basis == "permit" else "the factor"
                yield f"It replaces {whose} of {factor.value}{f' from {self.start}' if self.start else ''}."

    def _of_control(self, candidate: Candidate) -> Iterator[str]:
        source, devices = self.plant.sources[self.source], self.devices
        if missing := [name for name in candidate.controls if not any(is_such_a_device(d, name) for d in devices)]:
            yield (
                f"It assumes {' and '.join(missing)}, and the set-up shows no such control on {source.id}. "
                "If it has none, this factor is too low."
            )
        table = next((pack.control for pack in self.plant.packs if pack.control), None)
        credited = " and ".join(d.id for d in devices if standing_credit(d, source, candidate.pollutant.name, table))
        if credited and candidate.controlled:
            yield f"It already includes control, so it gets no further credit for {credited}."
        elif credited:
            yield f"It is uncontrolled, so the efficiency of {credited} will be taken off it."
            if candidate.has_condensables:
                yield (
                    "That credit also goes to its condensable part, which a dry collector does not catch. "
                    "A factor that includes your device is safer."
                )

    def warnings(self, worked: Sequence[Worked], recorded: Mapping[str, Collection[str]]) -> Iterator[str]:
        """About the factors together. `recorded` has the items of which the source has quantities, with their units."""
        plant, item = self.plant, self.item
        if self.source in plant.tabled or plant.is_in_an_equation(self.source, item):
            yield f"The permit has its own calculation for {self.source}. These factors do not change that one."
        if recorded and not any(item in plant.names_of(name) for name in recorded):
            yield (
                f"{self.source} has quantities of {', '.join(recorded)}, but none of {item}. "
                f"These factors add nothing until {item} is recorded."
            )
        yield from self._of_activities(worked)
        units = [unit for name in recorded if item in plant.names_of(name) for unit in recorded[name]]
        pers = [one.amount.unit.text.partition("/")[2] for one in worked]
        for mine, theirs in (("gal|bbl|^l$|lit", "scf"), ("cf|ft3", "gal")):
            if any(re.search(mine, unit.casefold()) for unit in units) and any(theirs in per for per in pers):
                yield (
                    f"{item} is recorded in {', '.join(sorted(set(units)))}. Gallons and cubic feet convert as plain "
                    "volumes, which is wrong between a liquid and its gas. Check that the factors are for your fuel."
                )
        names = {one.candidate.pollutant.name for one in worked}
        for name, total in (pair for pair in _COUNTED_APART if names.issuperset(pair)):
            yield f"The factor for {total} may hold {name} too. The total of all HAPs then errs on the high side."
        dust = {one.candidate.pollutant.name: one.amount for one in worked}
        for coarse, fine in combinations((name for name in DUST if name in dust), 2):
            if dust[coarse].unit.converts_to(dust[fine].unit) and dust[fine].base > dust[coarse].base:
                yield f"The {fine} factor is above the one for {coarse}, of which it is a part. Check both."

    def _of_activities(self, worked: Sequence[Worked]) -> Iterator[str]:
        activities = defaultdict(set)
        for one in worked:
            activities[combined(POUND.dimensions, one.amount.unit.dimensions, -1)].add(one.candidate.activity)
        for names in (sorted(names) for names in activities.values() if len(names) > 1):
            yield (
                f"Some are per {' and some per '.join(names)}, but all will multiply the quantity of {self.item}. "
                "If those differ, add each under an item of its own."
            )
        sheet = next(iter(self.plant.materials.get(self.item, ())), None)
        if len(activities) > 1:
            some = Amount(Decimal(1), Unit("", Fraction(1), next(iter(activities))))
            if not all(in_base_units(some, per, sheet) for per in activities):
                yield (
                    f"They are per different kinds of unit. Make {self.item} a material with a density or a "
                    "heating value, or else its quantities cannot be entered."
                )
        elif BTU.dimensions in activities and not (sheet and sheet.heating_value):
            yield f"They are per heat input. Record {self.item} in MMBtu or therms, or give it a heating value."
