"""What a look ahead finds, and its JSON form."""

from dataclasses import dataclass, field, is_dataclass
from decimal import Decimal
from typing import Any, Literal

from calculations.clock import Month
from calculations.numbers import plain

# Worst first. "no_projection" has headroom, but nothing to project from.
Standing = Literal["over", "projected_over", "incomplete", "no_projection", "within"]
Basis = Literal["last_3", "last_12", "last_year", "plan"]
BASES: dict[Basis, str] = {
    "last_3": "Last 3 months",
    "last_12": "Last 12 months",
    "last_year": "Same month last year",
    "plan": "Your plan",
}
RECENT_BASES = {basis: words for basis, words in BASES.items() if basis != "plan"}


@dataclass(frozen=True)
class Binding:
    """The most of an item that keeps every limit, and the limit that sets it."""

    amount: Decimal
    name: str
    source: str | None
    window: str
    condition: str
    complete: bool


@dataclass
class Use:
    """An allowance in the plant's terms, if it all went to this one item."""

    source: str
    item: str
    amount: Decimal
    unit: str
    # What one unit adds to the result. None where that changes with the amount.
    rate: Decimal | None
    missing: tuple[str, ...]
    all_limits: Binding | None = None


@dataclass(frozen=True)
class Allowance:
    """How much more may be added in a month, today, on one day or in one batch."""

    period: str
    amount: Decimal
    # The window that leaves the least: its last month, its limit, and what is in it already.
    set_by: Month
    comparison: str
    threshold: Decimal
    taken: Decimal
    assumption: str
    uses: list[Use]


@dataclass(frozen=True)
class Point:
    """A month's own figure, and that of the window that ends in it."""

    month: Month
    value: Decimal | None
    total: Decimal | None
    threshold: Decimal | None
    over: bool
    complete: bool
    # These two are of a recorded month's own figure.
    value_complete: bool = False
    has_working: bool = False


@dataclass(frozen=True)
class Projection:
    basis: Basis
    assumption: str
    first_over: Month | None = None
    # How many recorded months it rests on. A plan rests on none.
    months_used: int = 0
    missing: tuple[str, ...] = ()
    # Empty if there is nothing to project from, and `assumption` then says why.
    months: list[Point] = field(default_factory=list)


@dataclass(frozen=True)
class Leaving:
    month: Month
    value: Decimal
    complete: bool
    # The first month whose window no longer holds it.
    gone_in: Month


@dataclass(frozen=True)
class LimitAhead:
    name: str
    title: str
    source: str | None
    window: str
    unit: str
    permit: str
    condition: str
    comparison: str
    threshold: Decimal
    # The month in progress, or the later one in which the limit begins.
    month: Month
    standing: Standing
    # By the facility's chosen basis or by its plan, whichever is sooner.
    first_over: Month | None
    first_over_basis: Basis | None
    total: Decimal | None
    headroom: Decimal | None
    # False makes the total "at least", and the headroom and every allowance "at most".
    complete: bool
    missing: tuple[str, ...]
    cautions: tuple[str, ...]
    notes: tuple[str, ...]
    over_by: Decimal | None
    back_under: Month | None
    drops_out: Leaving | None
    this_month: Allowance | None
    next_month: Allowance | None
    # For a limit on a day or a batch.
    each: Allowance | None
    past: list[Point]
    projections: list[Projection]


@dataclass(frozen=True)
class Item:
    source: str
    item: str
    unit: str
    # A month's use lately, from which a plan starts.
    recent: Decimal | None
    can_be_planned: bool
    this_month: Binding | None
    next_month: Binding | None
    a_day: Binding | None
    a_batch: Binding | None


@dataclass(frozen=True)
class Forecast:
    month: Month
    limits: list[LimitAhead]
    items: list[Item]

    def as_json(self) -> dict[str, Any]:
        return dict(_as_json(self))


def _as_json(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, Month):
        return str(value)
    if is_dataclass(value):
        return {name: _as_json(part) for name, part in vars(value).items()}
    return [_as_json(part) for part in value]
