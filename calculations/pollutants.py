"""Pollutants by name or CAS number.

The HAP rows of pollutants.csv are the list of Clean Air Act section 112(b), as US EPA publishes it, with 1-bromopropane
(listed in 2022). Isomers of xylene and cresol count as one HAP each, and a metal stands for its compounds.
"""

import csv
import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

from calculations.errors import quoted, refusal

ALL_HAPS = "HAP"
REACTIVE = "reactive VOC"
_CAS_NUMBER = re.compile(r"0*([0-9]{2,7})-([0-9]{2})-([0-9])")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₓ", "0123456789x")


@dataclass(frozen=True)
class Pollutant:
    name: str
    hap: bool = False
    form: str = "vapor"  # vapor, gas or particle
    listed: bool = True


def _key(name: str) -> str:
    return re.sub(r"[\s_'-]", "", name.translate(_SUBSCRIPTS)).casefold()


@cache
def _by_key() -> dict[str, Pollutant]:
    found = {}
    for row in csv.DictReader(files("calculations").joinpath("pollutants.csv").read_text("utf-8").splitlines()):
        listed = Pollutant(row["name"], row["hap"] == "yes", row["form"])
        found.update({_key(name): listed for name in (row["name"], row["cas"], *row["also"].split("|")) if name})
    return found


def pollutant(name: str) -> Pollutant:
    """The listed pollutant of this name or CAS number, or else an unlisted one."""
    return _by_key().get(_key(name)) or Pollutant(name, listed=False)


def parse_pollutant(text: str) -> str:
    """The usual name. A likely slip is refused, since an unlisted name would count toward no HAP total."""
    name = " ".join(text.split())
    if match := _CAS_NUMBER.fullmatch(name):
        name = "-".join(match.groups())
        digits = reversed(match[1] + match[2])
        if sum(weight * int(digit) for weight, digit in enumerate(digits, 1)) % 10 != int(match[3]):
            raise refusal(f"The CAS number {name} has a wrong check digit.", "Copy it again from the data sheet.")
    elif not re.search(r"[^\W\d]", name) or len(name) > 100 or not name.isprintable():
        remedy = "Give a name, or a CAS number like 108-88-3. A spreadsheet may have turned the number into a date."
        raise refusal(f"{quoted(text)} is not a pollutant.", remedy)
    elif not pollutant(name).listed and (close := get_close_matches(_key(name), _by_key(), n=1, cutoff=0.85)):
        remedy = f"Did you mean {quoted(_by_key()[close[0]].name)}? If it is another substance, give its CAS number."
        raise refusal(f"{quoted(name)} is not a listed pollutant.", remedy)
    found = pollutant(name)
    return found.name if found.listed else name.lower()
