"""Saved import rules: which one a file's name falls under, and what it says."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from calculations.facility import ImportRule
from calculations.readers.dates import MONTHS
from calculations.readers.options import ReadOptions

_MONTH = "|".join(sorted(MONTHS, key=len, reverse=True))
# Six digits or more are a date, a time or a counter. Four are a year only if they look like one.
_DATED = (
    rf"(?i)(?<![a-z])(?:{_MONTH})(?![a-z])(?:[-_ .,]*[0-9]+)*"
    r"|(?<![0-9])(?:[0-9]{6,}|(?:[0-9]{1,2}[-_.]){2}(?:19|20)[0-9]{2}|(?:19|20)[0-9]{2})(?:[-_ .:T][0-9]+)*(?![0-9])"
    r"| ?\([0-9]+\)"
)


def fits(pattern: str, file: str) -> bool:
    return any(fnmatchcase(name.casefold(), pattern.casefold()) for name in (file, PurePosixPath(file).name))


def rule_for(file: str, rules: Sequence[ImportRule]) -> ImportRule | None:
    """Of those that fit, the first that spells out the most of its name."""
    fitting = (rule for rule in rules if fits(rule.files, file))
    return max(fitting, key=lambda rule: len(re.sub(r"[*?]", "", rule.files)), default=None)


def options_of(rule: ImportRule | None) -> ReadOptions:
    if rule is None:
        return ReadOptions()
    units = {heading: unit.text for heading, unit in rule.units.items()}
    return ReadOptions(None, rule.timezone, rule.date_order, rule.decimal_mark, rule.columns, units, rule.ignore)


def pattern_for(file: str) -> str:
    """For later exports like this one. A short number stays, since it may tell one logger from another."""
    path = PurePosixPath(file.replace("[", "?").replace("]", "?"))
    stem = re.sub(r"\*(?:[-_ .]*\*)+", "*", re.sub(_DATED, "*", path.stem))
    if not re.search(r"[^\W_]", stem):
        return path.name
    return f"{stem.rstrip('*')}*{path.suffix}" if not stem[-1].isdigit() else stem + path.suffix
