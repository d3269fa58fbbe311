"""One routine's dates. An interval is the most time that may pass, so it runs from the day it was last done."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from calculations.delays import Delay
from compliance.obligations.register import Proof

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Term:
    """A routine as one version of a plan has it, from its first day until the day on which that version ended."""

    equipment: str
    title: str
    cite: tuple[str, str]
    every: Delay
    can_fall_on: Callable[[date], bool]
    start: date
    end: date | None
    last_done: date | None = None
    calibrates: str = ""


@dataclass(frozen=True)
class Occurrence:
    term: Term
    opens: date
    due: date
    proof: Proof | None
    is_excused: bool = False


def occurrences(
    terms: Sequence[Term], proofs: Mapping[date, Proof], excuses: Mapping[date, date], today: date
) -> Iterator[Occurrence]:
    """`excuses` has each one that is not needed, by its first day, with the day from which the next is counted."""
    first, ended, days = terms[0], terms[-1].end or date.max, sorted(proofs)
    earlier = [*(day for day in days if day < first.start), *filter(None, [first.last_done])]
    last = max(earlier, default=first.start - DAY)
    while True:
        index, opens = bisect_right(days, last), last + DAY
        done = min([*days[index : index + 1], excuses.get(opens, date.max)])
        if not (found := _due(terms, last, done, today)):
            return
        if ended <= today and ended < done:
            yield Occurrence(found[0], opens, found[1], Proof(ended, "It was no longer asked for"))
            return
        yield Occurrence(found[0], opens, found[1], proofs.get(done), opens in excuses)
        if done == date.max:
            return
        last = done


def _due(terms: Sequence[Term], last: date, done: date, today: date) -> tuple[Term, date] | None:
    """What was overdue under one version stays so under the next, and what was done keeps its date."""
    for term in terms:
        due = max(term.every.after(last), term.start)
        while due < min(done, today) and not term.can_fall_on(due):
            due += DAY
        if min(due, done) < (term.end or date.max):
            return term, due
    return None
