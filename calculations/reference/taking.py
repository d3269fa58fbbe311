"""Turning chosen candidates into factors of the set-up: their values, their references, and what cannot go together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

from calculations.errors import InputError, Problem, refusal
from calculations.fields import LONGEST_NAME
from calculations.numbers import LARGEST_EXPONENT, brief
from calculations.pollutants import pollutant
from calculations.reference.candidates import Candidate
from calculations.reference.equations import names_in, value_of, written
from calculations.reference.webfire import Process
from calculations.units import Amount

# So much of a reference is kept for the document's name, however long the rest.
_SHORTEST_CITATION = 40


@dataclass(frozen=True)
class Worked:
    candidate: Candidate
    amount: Amount
    working: str
    reference: str

    @property
    def shown(self) -> str:
        return brief(self.amount.value, 20)

    def spec(self, source: str, item: str) -> dict[str, str]:
        """As an entry of `factors`."""
        return {
            "source": source,
            "item": item,
            "pollutant": self.candidate.pollutant.name,
            "value": self.amount.text,
            "basis": "published",
            **({"controlled": "true"} if self.candidate.controlled else {}),
            "reference": self.reference,
        }


def worked_out(process: Process, candidate: Candidate, values: Mapping[str, Decimal]) -> Worked:
    """`values` has each of the candidate's variables."""
    name, formula = candidate.pollutant.name, candidate.formula
    if candidate.refused:
        raise refusal(f"WebFIRE {candidate.key} cannot be used. {candidate.refused}", "Choose another.")
    for condition in (condition for condition in candidate.conditions if not condition.holds(values)):
        message = f"The {name} factor that you chose holds only for {condition}."
        raise refusal(message, "Correct this, or go back and choose another.", field=condition.variable.name)
    try:
        value = value_of(formula, values)
        if value and abs(value.adjusted()) > LARGEST_EXPONENT:
            raise refusal(f"The {name} factor comes out too large or too small to be real.", "Check the values.")
    except InputError as error:
        raise error.at(field=next(iter(names_in(formula)), "")) from None
    amount = Amount(value, candidate.unit)
    steps = dict.fromkeys([written(formula), written(formula, values), brief(value, 20)])
    working = f"{' = '.join(steps)} {amount.unit}" if len(steps) > 1 else ""
    return Worked(candidate, amount, working, _reference(process, candidate, values))


def _reference(process: Process, candidate: Candidate, values: Mapping[str, Decimal]) -> str:
    head = f"WebFIRE {candidate.key}, SCC {process.dashed}, rating {candidate.rating}"
    given = ", ".join(variable.stated(values[variable.name]) for variable in candidate.variables).replace(" = ", "=")
    is_worked = candidate.rows[1:] or names_in(candidate.formula)
    working = ", ".join(filter(None, [written(candidate.formula).replace(" ", "") if is_worked else "", given]))
    ranged = "top of range" if any(row.bottom for row in candidate.rows) else ""
    citation = "; ".join(candidate.citations) or "no document cited"
    parts = [head]
    for part in filter(None, (working, candidate.covers, ranged, " + ".join(candidate.controls))):
        if len("; ".join([*parts, part, citation[:_SHORTEST_CITATION]])) <= LONGEST_NAME:
            parts.append(part)
        elif part == working:
            raise refusal("The values have too many digits to fit in the reference.", "Round them.")
    text = "; ".join([*parts, citation])
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 1]}…"


def is_within(name: str, total: str) -> bool:
    """Whether a factor for `total` already holds the substance."""
    return any(outer == total or is_within(outer, total) for outer in pollutant(name).part_of)


def clashes(chosen: Sequence[Candidate]) -> Iterator[Problem]:
    names = [candidate.pollutant.name for candidate in chosen]
    for name in (name for name in dict.fromkeys(names) if names.count(name) > 1):
        yield Problem(f"{names.count(name)} factors are chosen for {name}.", "Keep the one that fits your process.")
    for total in dict.fromkeys(names):
        if inside := [name for name in dict.fromkeys(names) if is_within(name, total)]:
            listed = ", ".join(inside[:3]) + (f" and {len(inside) - 3} more" if inside[3:] else "")
            yield Problem(f"The factor for {total} already holds {listed}.", "Take the total or its parts, not both.")


def plain_choices(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that need no decision: a pollutant's only fullest uncontrolled factor, unless a total among them has it."""
    uncontrolled = [one for one in candidates if not one.refused and not one.controls]
    beaten = {
        one.key
        for pair in combinations(uncontrolled, 2)
        for one, other in (pair, pair[::-1])
        if one.pollutant == other.pollutant and (one.lacks or not other.lacks)
    }
    only = [one for one in uncontrolled if one.key not in beaten]
    return [one for one in only if not any(is_within(one.pollutant.name, other.pollutant.name) for other in only)]
