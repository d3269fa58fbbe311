"""Pollutants by name or CAS number.

The HAP rows of pollutants.csv are the list of Clean Air Act section 112(b), as US EPA publishes it, with 1-bromopropane
(listed in 2022). Isomers of xylene and cresol count as one HAP each, and a metal stands for its compounds.
metal_compounds.csv has the solid compounds of those metals from the pollutant table of EPA's Emission Inventory System.
group_members.csv has, from the same table, substances that are HAPs as members of a listed group.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

from calculations.errors import quoted, refusal

ALL_HAPS = "HAP"
REACTIVE = "reactive VOC"
_CAS_NUMBER = re.compile(r"0*([0-9]{2,7})-([0-9]{2})-([0-9])")
_ISOMERS = re.compile(r"(?i)(?:(?:mixed|mixture|all|total|isomers?|and|of|ortho|meta|para|[omp])\b[-, &]*)+")
_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₓ[]", "0123456789x()")
_HAP_METALS = "antimony arsenic beryllium cadmium chromium cobalt lead manganese mercury nickel selenium"
_OTHER_METALS = "aluminum barium copper iron magnesium molybdenum silver strontium thallium tin titanium vanadium zinc"
METALS = frozenset(f"{_HAP_METALS} {_OTHER_METALS}".split())
_CHROMIUM = re.compile(r"chrom(?:ate|ite|ic|e)\b")
# These compounds of a metal evaporate, so a filter does not catch them.
_VOLATILE = re.compile(r"carbonyl|hexafluoride|hydride|ethyl\b")


@dataclass(frozen=True)
class Pollutant:
    name: str
    hap: bool = False
    form: str = "vapor"  # vapor, gas or particle
    listed: bool = True
    # A member of a group, like a glycol ether or a compound of two HAP metals, keeps its name. It counts toward each
    # of its groups, and only once toward all HAPs.
    groups: tuple[str, ...] = ()
    # Totals that laboratories report and that hold this substance, like 16-PAH.
    part_of: tuple[str, ...] = ()

    @property
    def is_single_hap(self) -> bool:
        return self.hap and not self.groups


def _key(name: str) -> str:
    return re.sub(r"[\s_'-]", "", name.translate(_PLAIN)).casefold()


def _rows(file: str) -> Iterator[dict[str, str]]:
    return csv.DictReader(files("calculations").joinpath(file).read_text("utf-8").splitlines())


def _spellings(row: dict[str, str]) -> list[str]:
    return [name for name in (row["name"], row["cas"], *row.get("also", "").split("|")) if name]


def _substance_rows() -> Iterator[tuple[Pollutant, list[str]]]:
    for row in _rows("pollutants.csv"):
        yield Pollutant(row["name"], row["hap"] == "yes", row["form"]), _spellings(row)


@cache
def _substances() -> dict[str, Pollutant]:
    return {_key(name): listed for listed, names in _substance_rows() for name in names}


def listed_pollutants() -> Iterator[tuple[Pollutant, list[str]]]:
    """Each row of the lists: what it counts as, and its own name followed by its other names and CAS numbers."""
    yield from _substance_rows()
    for row in _rows("metal_compounds.csv"):
        groups = tuple(row["groups"].split("|"))
        listed = Pollutant(row["name"], True, "particle", groups=groups) if groups[1:] else _substances()[groups[0]]
        yield listed, _spellings(row)
    for row in _rows("group_members.csv"):
        part_of = tuple(filter(None, row["part_of"].split("|")))
        yield Pollutant(row["name"], True, row["form"], groups=(row["group"],), part_of=part_of), _spellings(row)


@cache
def _by_key() -> dict[str, Pollutant]:
    return {_key(name): listed for listed, names in listed_pollutants() for name in names}


def _metals_in(name: str) -> frozenset[str]:
    return METALS.intersection(re.findall(r"[a-z]+", _CHROMIUM.sub(" chromium", name.casefold())))


def pollutant(name: str) -> Pollutant:
    """The listed pollutant of this name or CAS number, or else an unlisted one."""
    if listed := _by_key().get(_key(name)):
        return listed
    is_solid = _metals_in(name) and not _VOLATILE.search(name.casefold())
    return Pollutant(name, form="particle" if is_solid else "vapor", listed=False)


def may_belong_to(name: str, group: str) -> bool:
    """Whether an unlisted substance may count toward a metal's total, or toward all HAPs."""
    if pollutant(name).listed:
        return False
    metals = (metal for metal in _metals_in(name) if pollutant(metal).hap)
    return bool(_CAS_NUMBER.fullmatch(name)) or any(group in (metal, ALL_HAPS) for metal in metals)


def _meant(name: str) -> Pollutant | None:
    """Salts of one metal differ by a letter or two, so only a group's name is taken to be misspelled there."""
    keys = [key for key in _substances() if not _metals_in(name) or key.endswith("compounds") or key in METALS]
    close = get_close_matches(_key(name), keys, n=1, cutoff=0.85)
    return _by_key()[close[0]] if close else None


def _without_qualifier(name: str) -> str:
    """Data sheets write "Xylenes (mixed isomers)" and "Toluene (108-88-3)"."""
    match = re.fullmatch(r"(.+?)(?: ?\((.+)\)|, (.+))", name)
    if pollutant(name).listed or not match or not (base := pollutant(match[1])).hap:
        return name
    qualifier = re.sub(r"(?i)^cas\W*(no\W*)?", "", match[2] or match[3])
    if _ISOMERS.fullmatch(qualifier) or pollutant(qualifier) == base:
        return base.name
    if _metals_in(name):
        return name
    remedy = f"Did you mean {quoted(base.name)}? If it is another substance, give its CAS number."
    raise refusal(f"{quoted(name)} is not a listed pollutant.", remedy)


def parse_pollutant(text: str) -> str:
    """The usual name. A likely slip is refused, since an unlisted name would count toward no HAP total."""
    name = _without_qualifier(" ".join(text.split()))
    if match := _CAS_NUMBER.fullmatch(name):
        name = "-".join(match.groups())
        digits = reversed(match[1] + match[2])
        if sum(weight * int(digit) for weight, digit in enumerate(digits, 1)) % 10 != int(match[3]):
            raise refusal(f"The CAS number {name} has a wrong check digit.", "Copy it again from the data sheet.")
    elif not re.search(r"[^\W\d]", name) or len(name) > 100 or not name.isprintable():
        remedy = "Give a name, or a CAS number like 108-88-3. A spreadsheet may have turned the number into a date."
        raise refusal(f"{quoted(text)} is not a pollutant.", remedy)
    elif not pollutant(name).listed and (meant := _meant(name)):
        remedy = f"Did you mean {quoted(meant.name)}? If it is another substance, give its CAS number."
        raise refusal(f"{quoted(name)} is not a listed pollutant.", remedy)
    found = pollutant(name)
    return found.name if found.listed else name.lower()
