"""The factors that a process offers, by our names for pollutants. What EPA lists in parts is added up."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

from calculations.numbers import brief
from calculations.pollutants import Pollutant, pollutant
from calculations.reference.epa_units import activity_of, unit_caution, unit_of, why_no_unit
from calculations.reference.equations import VARIABLES, Condition, Variable, names_in, written
from calculations.reference.webfire import RATINGS, Process, Row
from calculations.units import Unit

DUST = ("PM", "PM10", "PM2.5")
_CONDENSABLE, _RADIOACTIVITY, _CHROMIUM, _HEXAVALENT = "PM-CON", "605", "7440473", "18540299"
_MIXED_ISOMERS = ("1330207", "1319773")
_WITH_ISOMERS = ("xylene", "cresol")
_BOTH = "filterable + condensable"
_ADDED = "It is only a part, and is counted in a factor for the whole."


@dataclass(frozen=True)
class Candidate:
    """One row of WebFIRE, or several that add up to one pollutant. They share a unit and what it is of."""

    rows: tuple[Row, ...]
    pollutant: Pollutant
    covers: str = ""
    # What it leaves out of its pollutant.
    lacks: str = ""
    refused: str = ""

    @property
    def key(self) -> str:
        return "+".join(row.id for row in self.rows)

    @property
    def unit(self) -> Unit:
        return unit_of(self.rows[0])[0]

    @property
    def activity(self) -> str:
        return activity_of(self.rows[0])

    @property
    def formula(self) -> str:
        """In our unit."""
        scale = unit_of(self.rows[0])[1]
        total = "+".join(row.formula for row in self.rows)
        return total if scale == 1 else f"({total})*{scale}"

    @property
    def shown(self) -> str:
        """Its number, or its formula."""
        if names_in(self.formula):
            return written(self.formula)
        return brief(sum(Decimal(row.formula) for row in self.rows) * unit_of(self.rows[0])[1], 20)

    @property
    def conditions(self) -> list[Condition]:
        return [Condition.parse(text) for text in dict.fromkeys(row.condition for row in self.rows) if text]

    @property
    def variables(self) -> list[Variable]:
        used = (VARIABLES[name] for name in names_in(self.formula))
        return list(dict.fromkeys([*used, *(condition.variable for condition in self.conditions)]))

    @property
    def controls(self) -> tuple[str, ...]:
        return self.rows[0].controls

    @property
    def holds_with_any_control(self) -> bool:
        """EPA marks these as uncontrolled, but measured them behind devices too. Credit would count those twice."""
        row = self.rows[0]
        behind_collectors = row.says("no controls or with particulate matter controls")
        both = row.says("both controlled and uncontrolled")
        return not self.controls and (both or (behind_collectors and self.pollutant.form == "particle"))

    @property
    def controlled(self) -> bool:
        return bool(self.controls) or self.holds_with_any_control

    @property
    def has_condensables(self) -> bool:
        return self.covers == _BOTH

    @property
    def rating(self) -> str:
        """A sum is as good as its worst part."""
        return max((row.rating for row in self.rows), key=list(RATINGS).index)

    @property
    def rating_words(self) -> str:
        return f"{self.rating} ({RATINGS[self.rating]})" if len(self.rating) == 1 else RATINGS[self.rating]

    @property
    def citations(self) -> list[str]:
        return list(dict.fromkeys(row.citation for row in self.rows if row.citation))

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for row in self.rows for note in row.notes))

    @property
    def cautions(self) -> list[str]:
        """Ours, where `notes` are EPA's."""
        found = [self.lacks, unit_caution(self.rows[0])]
        found += [
            f"EPA gives only a range, from {row.bottom} to {row.formula}. Its top is taken."
            for row in self.rows
            if row.bottom
        ]
        if self.rows[1:] and any(row.code in _MIXED_ISOMERS for row in self.rows):
            found.append("If the row for mixed isomers already holds the others, this sum is too high.")
        return list(filter(None, found))


def pollutant_of(row: Row) -> Pollutant:
    """EPA's code for a substance is its CAS number without dashes, and sounder than its table of CAS numbers."""
    by_code = pollutant(row.code.partition("-")[0])
    return by_code if by_code.listed else pollutant(row.substance.partition(" (")[0])


def candidates_of(process: Process) -> list[Candidate]:
    """Every row is among them, if only with the reason why it cannot be used."""
    alike = defaultdict(list)
    found = []
    for row in process.rows:
        if reason := _why_not(row):
            found.append(Candidate((row,), pollutant_of(row), refused=reason))
        else:
            alike[row.unit, row.material, row.action].append(row)
    for rows in alike.values():
        condensables = [row for row in rows if row.code == _CONDENSABLE]
        groups = defaultdict(list)
        for row in (row for row in rows if row.code != _CONDENSABLE):
            groups[pollutant_of(row), frozenset(row.controls)].append(row)
        for (known, controls), group in groups.items():
            if known.name in DUST:
                found += _dust(known, group, _passing(controls, condensables), _CONDENSABLE in process.codes)
            elif known.name in _WITH_ISOMERS:
                found += _isomers(known, group)
            else:
                found += (_substance(known, row, group) for row in group)
        summed = {row for candidate in found for row in candidate.rows}
        for row in condensables:
            alone = "It is only the condensable part of PM, PM10 and PM2.5, and is no total of its own."
            found.append(Candidate((row,), pollutant("PM"), refused=_ADDED if row in summed else alone))
    return sorted(found, key=lambda one: (one.pollutant.name, len(one.controls), one.controls, bool(one.lacks)))


def _why_not(row: Row) -> str:
    if not row.formula:
        return "WebFIRE gives no value."
    if row.code == _RADIOACTIVITY:
        return "It is listed as radioactivity, but in a unit of weight."
    if not pollutant_of(row).listed:
        return f"AirLedger does not know which total {row.substance} belongs to."
    if unknown := [name for name in names_in(row.formula) if name not in VARIABLES]:
        return f"The meaning of {unknown[0]} in its formula is not known."
    return why_no_unit(row)


def _passing(controls: frozenset[str], condensables: list[Row]) -> list[Row]:
    """Condensables are vapor in a collector, so the uncontrolled figure holds where there is none for the device."""
    same = [row for row in condensables if frozenset(row.controls) == controls]
    return same or [row for row in condensables if not row.controls]


def _dust(known: Pollutant, rows: list[Row], condensables: list[Row], listed: bool) -> Iterator[Candidate]:
    primary = [row for row in rows if row.code.endswith("-PRI") or _includes_condensables(row)]
    filterable = [row for row in rows if row not in primary]
    yield from (Candidate((row,), known, _BOTH) for row in primary)
    # With fewer totals than filterable rows, some variant of the process has none.
    sums = list(product(filterable, condensables)) if len(primary) < len(filterable) else []
    yield from (Candidate(pair, known, _BOTH) for pair in sums)
    if is_whole_offered := bool(sums) or len(primary) >= len(filterable):
        lacks = "It leaves out condensables. Take it only if your permit limits filterable PM alone."
    elif listed:
        lacks = "It leaves out condensables, which WebFIRE lists on another basis. Add them, or the total is too low."
    else:
        lacks = "WebFIRE has no condensable part for this process. If its exhaust is hot, the total may be too low."
    # Some permits limit filterable PM, but PM10 and PM2.5 include condensables by definition.
    refused = _ADDED if is_whole_offered and known.name != "PM" else ""
    yield from (Candidate((row,), known, "filterable only", lacks, refused) for row in filterable)


def _includes_condensables(row: Row) -> bool:
    return row.says("includes both filterable and condens")


def _isomers(known: Pollutant, rows: list[Row]) -> Iterator[Candidate]:
    """AP-42 often lists m- and p-xylene as "mixed", with o-xylene beside it."""
    by_code = defaultdict(list)
    for row in rows:
        by_code[row.code].append(row)
    for parts in product(*by_code.values()):
        covers = " + ".join("mixed isomers" if row.code in _MIXED_ISOMERS else row.substance.lower() for row in parts)
        is_whole = len(parts) == len("omp") or any(row.code in _MIXED_ISOMERS for row in parts)
        yield Candidate(parts, known, covers, "" if is_whole else "WebFIRE lacks other isomers, so it may be too low.")
    for row in rows if len(by_code) > 1 else ():
        one = Candidate((row,), known, "mixed isomers", "It may leave out the isomers that WebFIRE lists beside it.")
        yield one if row.code in _MIXED_ISOMERS else replace(one, covers=row.substance.lower(), refused=_ADDED)


def _substance(known: Pollutant, row: Row, group: list[Row]) -> Candidate:
    if row.code == _HEXAVALENT:
        lacks = "It leaves out other chromium compounds, which count as well."
        refused = _ADDED if any(other.code == _CHROMIUM for other in group) else ""
        return Candidate((row,), known, "hexavalent only", lacks, refused)
    is_compound = known.form == "particle" or known.name == "cyanide compounds"
    covers = f"as {row.substance.lower()}" if is_compound and row.substance.lower() != known.name else ""
    return Candidate((row,), known, covers)
