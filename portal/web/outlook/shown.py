"""The stored look ahead as people read it. An allowance is shown with every digit, and never rounded again."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from calculations.clock import Month
from calculations.forecast.rounding import is_counted
from calculations.forecast.shapes import BASES
from calculations.limits import window_words
from calculations.numbers import brief, shown
from calculations.short_limits import SHORT_WINDOWS
from calculations.totals import window_months
from calculations.trace import listing
from calculations.units import POUND, Amount, parse_unit
from compliance.assessments.ahead import limit_words, title_of_limit

Data = Mapping[str, Any]
_PERIODS = {"today": "Today", "day": "In a day", "batch": "In a batch"}
_PLURALS = {"batch": "batches", "truck": "trucks"}


def month_name(month: str | None) -> str:
    return Month.parse(month).name if month else ""


def stated(amount: str, unit: str, *, complete: bool = True) -> str:
    if not (value := Decimal(amount)):
        return "None"
    return f"{'' if complete else 'at most '}{value:,f} {unit if value == 1 else _PLURALS.get(unit, unit)}".strip()


@dataclass(frozen=True)
class Most:
    """The most of an item that keeps all limits."""

    amount: str
    bound_by: str
    limit: Data


def most(binding: Data | None, unit: str) -> Most | None:
    if binding is None:
        return None
    what = f"{window_words(binding['window'])} {binding['name']}" + f" from {binding['source']}" * bool(
        binding["source"]
    )
    return Most(
        stated(binding["amount"], unit, complete=binding["complete"]), f"{what}, {binding['condition']}", binding
    )


def alike_together(lines: Iterable[Data], figures: Callable[[Data], object]) -> list[tuple[str, Data]]:
    """Sixteen silos with the same figures make one row."""
    groups = defaultdict(list)
    for line in lines:
        groups[line["item"], line["unit"], repr(figures(line))].append(line)
    in_order = (sorted((line["source"] for line in group), key=lambda s: (len(s), s)) for group in groups.values())
    return [
        (listing(sources, 4).replace(" and ", " or "), group[0])
        for sources, group in zip(in_order, groups.values(), strict=True)
    ]


def item_rows(items: list[Data]) -> list[dict[str, Any]]:
    periods = ("this_month", "next_month", "a_day", "a_batch")
    bounded = (item for item in items if any(item[period] for period in periods))
    return [
        {"sources": sources, "item": item["item"], **{period: most(item[period], item["unit"]) for period in periods}}
        for sources, item in alike_together(bounded, lambda item: [item[period] for period in periods])
    ]


class ShownLimit:
    def __init__(self, data: Data) -> None:
        self.data, self.unit, self.title = data, data["unit"], title_of_limit(data)
        self.limit = limit_words(data["comparison"], data["threshold"], self.unit)
        self.status, self.is_short = f"ahead_{data['standing']}", data["window"] in SHORT_WINDOWS
        if data["standing"] == "within" and (data["cautions"] or not data["complete"]):
            self.status = "ahead_within_so_far"
        self.first_over, self.back_under = month_name(data["first_over"]), month_name(data["back_under"])
        self.this_month, self.next_month, self.each = map(self._allowance, ("this_month", "next_month", "each"))
        self.allowances = [one for one in (self.this_month, self.next_month, self.each) if one]

    def figure(self, value: str | None, threshold: str | None = None, *, complete: bool = True) -> str:
        if value is None:
            return ""
        number = Decimal(value)
        places = 0 if is_counted(parse_unit(self.unit)) and number == int(number) else 2
        digits = shown(number, *([Decimal(threshold)] if threshold else []), places=places)
        return f"{'' if complete else 'at least '}{digits} {_PLURALS.get(self.unit, self.unit)}".strip()

    @property
    def total(self) -> str:
        return self.figure(self.data["total"], self.data["threshold"], complete=self.data["complete"])

    @property
    def over_by(self) -> str:
        """Empty if a limit that may not be reached is met exactly."""
        over_by = self.data["over_by"]
        return self.figure(over_by, complete=self.data["complete"]) if over_by and Decimal(over_by) else ""

    @property
    def percent(self) -> int:
        total, threshold = Decimal(self.data["total"] or 0), Decimal(self.data["threshold"])
        return int(total * 100 / threshold) if threshold else 100 * bool(total)

    @property
    def leaving(self) -> dict[str, str] | None:
        if not (leaving := self.data["drops_out"]):
            return None
        value = self.figure(leaving["value"], complete=leaving["complete"])
        return {"month": month_name(leaving["month"]), "value": value, "gone_in": month_name(leaving["gone_in"])}

    @cached_property
    def projections(self) -> list[dict[str, Any]]:
        return [
            {
                **one,
                "label": BASES[one["basis"]],
                "first_over": month_name(one["first_over"]),
                "last": one["months"] and month_name(one["months"][-1]["month"]),
                "rows": [self._row(point, is_projected=True) for point in one["months"]],
            }
            for one in self.data["projections"]
        ]

    def projection(self, *bases: str | None) -> dict[str, Any] | None:
        """By the first of these that it has."""
        return next((one for basis in bases for one in self.projections if one["basis"] == basis), None)

    @property
    def window_rows(self) -> list[dict[str, Any]]:
        months = set(map(str, window_months(self.data["window"], Month.parse(self.data["month"]))))
        return [self._row(point, is_projected=False) for point in self.data["past"] if point["month"] in months]

    def _row(self, point: Data, *, is_projected: bool) -> dict[str, Any]:
        return {
            **point,
            "name": month_name(point["month"]),
            "value": self.figure(point["value"]) or ("" if is_projected else "missing"),
            "total": self.figure(point["total"], point["threshold"], complete=is_projected or point["complete"]),
            "threshold": point["threshold"] and brief(Decimal(point["threshold"]), 20),
        }

    def _allowance(self, which: str) -> dict[str, Any] | None:
        if not (one := self.data[which]):
            return None
        complete = self.data["complete"] or which == "each"
        uses = alike_together(one["uses"], lambda use: [use[key] for key in ("amount", "all_limits", "missing")])
        return {
            "period": _PERIODS.get(one["period"]) or month_name(one["period"]),
            "amount": stated(one["amount"], self.unit, complete=complete),
            "assumption": one["assumption"],
            "limit": limit_words(one["comparison"], one["threshold"], self.unit),
            "taken": f"{brief(Decimal(one['taken']))} {self.unit}",
            "set_by": "" if self.is_short else month_name(one["set_by"]),
            "uses": [self._use(sources, use, complete=complete) for sources, use in uses],
        }

    def _rate(self, rate: Decimal) -> str:
        amount = Amount(rate, parse_unit(self.unit))
        amount = amount.to(POUND) if amount.unit.converts_to(POUND) and rate < 1 else amount
        return f"{brief(amount.value, 7)} {amount.unit}"

    def _use(self, sources: str, use: Data, *, complete: bool) -> dict[str, Any]:
        tightest = use["all_limits"]
        return {
            "sources": sources,
            "item": use["item"],
            "is_its_own_unit": use["item"] == _PLURALS.get(use["unit"]),
            "amount": stated(use["amount"], use["unit"], complete=complete and not use["missing"]),
            "rate": use["rate"] and f"{self._rate(Decimal(use['rate']))} per {use['unit']}",
            "missing": use["missing"],
            "tighter": most(tightest, use["unit"]) if Decimal(tightest["amount"]) < Decimal(use["amount"]) else None,
        }
