"""One result's totals, arranged for a page: a table by month and source, lists of years and days, and a chart."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Count, Q
from django.utils.html import escape

from calculations.clock import Month
from calculations.findings import STANDING_WORDS
from calculations.limits import window_words
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.assessments.queries import Total, results_of, worst_of

MONTHS_CHARTED = 24
DAYS_LISTED = 31
SOURCES_CHARTED = 6


@dataclass(frozen=True)
class Subject:
    name: str
    source: str
    title: str

    def __str__(self) -> str:
        return f"{self.title} from {self.source}" if self.source else self.title

    @property
    def key(self) -> str:
        return f"{self.name}|{self.source}" if self.source else self.name


@dataclass(frozen=True)
class MonthRow:
    month: Month
    totals: list[Total | None]
    by_source: list[tuple[str, Total | None]]

    @property
    def standing(self) -> str:
        return worst_of(total.standing for total in self.totals if total)


def subjects_of(facility: Facility, plant: Plant) -> list[Subject]:
    """The facility's totals and those of sources with limits of their own. Limited ones come first."""
    wanted = results_of(facility).filter(Q(source="") | Q(has_limit=True)).order_by().values("name", "source")
    found = wanted.annotate(limited=Count("id", filter=Q(has_limit=True)), used=Count("id", filter=~Q(value="0")))
    ranked = sorted(found, key=lambda r: (not r["limited"], r["source"], not r["used"], r["name"].casefold()))
    titles = {name: variable.title for name, variable in plant.result_variables.items()}
    return [
        Subject(row["name"], row["source"], titles.get(row["name"], row["name"].replace("_", " "))) for row in ranked
    ]


class TotalsView:
    def __init__(self, facility: Facility, subject: Subject, year: str, *, by_source: bool = False) -> None:
        self.subject = subject
        self.by_window: dict[str, dict[str, Total]] = defaultdict(dict)
        self.by_source: dict[str, dict[str, Total]] = defaultdict(dict)
        daily, wanted = [], Q(source=subject.source) | (Q(window="month") if by_source and not subject.source else Q())
        for total in map(Total, results_of(facility).filter(wanted, name=subject.name)):
            result = total.result
            self.unit = result.unit
            if total.is_of_a_day:
                daily.append(total)
            elif result.source == subject.source:
                self.by_window[result.window][result.period] = total
            else:
                self.by_source[result.source][result.period] = total
        self.yearly = list(self.by_window.pop("year", {}).values())[::-1]
        self.windows = sorted(self.by_window, key=lambda window: (len(window), window))
        self.months = sorted({Month.parse(period) for totals in self.by_window.values() for period in totals})
        self.years = sorted({str(m.year) for m in self.months} | {t.result.period[:4] for t in daily}, reverse=True)
        self.year = year if year in self.years else ""
        self.shown = [month for month in self.months if str(month.year) == year] or self._latest()
        self.days = (
            [t for t in daily if t.result.period.startswith(self.year)] if self.year else daily[-DAYS_LISTED:]
        )[::-1]

    @property
    def headings(self) -> list[str]:
        return [f"{window_words(window).capitalize()} total" for window in self.windows]

    @cached_property
    def sources(self) -> list[str]:
        """Largest first."""
        return sorted(self.by_source, key=lambda source: -sum(total.value for total in self.by_source[source].values()))

    @property
    def rows(self) -> list[MonthRow]:
        return [
            MonthRow(
                month,
                [self.by_window[window].get(str(month)) for window in self.windows],
                [(source, self.by_source[source].get(str(month))) for source in self.sources],
            )
            for month in reversed(self.shown)
        ]

    @property
    def records_end(self) -> Month | None:
        """Set where later months are left out of the table for having nothing in them."""
        return self.shown[-1] if not self.year and self.shown and self.shown[-1] != self.months[-1] else None

    @property
    def chart(self) -> dict[str, Any]:
        if not self.shown:
            days = self.days[::-1]
            labels = [total.period.partition(",")[0] for total in days]
            return {"unit": escape(self.unit), "labels": labels, "panels": [_panel("By day", days, bars=True)]}
        months = [str(month) for month in self.months if month <= self.shown[-1]][-MONTHS_CHARTED:]
        panels = [
            _panel(heading, [self.by_window[window].get(month) for month in months], bars=window == "month")
            for window, heading in zip(self.windows, self.headings, strict=True)
        ]
        if self.sources and panels[0]["bars"]:
            panels[0]["stack"] = self._stack(months)
        labels = [f"{Month.parse(month).first_day:%b %Y}" for month in months]
        return {"unit": escape(self.unit), "labels": labels, "panels": panels[::-1]}

    def _latest(self) -> list[Month]:
        """The last 13 months, or those at which the records stop if that was over a year ago."""
        monthly = self.by_window.get("month", {})
        known = [m for m in self.months if (total := monthly.get(str(m))) and (total.value or total.result.complete)]
        last = known[-1] if known and known[-1] + 12 < self.months[-1] else None
        return [month for month in self.months if last is None or month <= last][-13:]

    def _stack(self, months: list[str]) -> list[dict[str, Any]]:
        """The largest sources, then whatever else is in the month's total, such as an amount carried in."""

        def values(totals: dict[str, Total]) -> list[Decimal]:
            return [totals[month].value if month in totals else Decimal(0) for month in months]

        layers = {escape(source): values(self.by_source[source]) for source in self.sources[:SOURCES_CHARTED]}
        rest = [
            whole - sum(parts) for whole, *parts in zip(values(self.by_window["month"]), *layers.values(), strict=True)
        ]
        named = [*layers.items(), *([("All else", rest)] if any(value > Decimal("1e-12") for value in rest) else [])]
        return [{"name": name, "values": list(map(float, amounts))} for name, amounts in named]


def _panel(title: str, totals: Any, *, bars: bool) -> dict[str, Any]:
    return {
        "title": title,
        "bars": bars,
        "values": [total and float(total.value) for total in totals],
        "standings": [total and total.standing for total in totals],
        "texts": [total and _text(total) for total in totals],
        "limits": [min((float(v.threshold) for v in t.verdicts), default=None) if t else None for t in totals],
    }


def _text(total: Total) -> str:
    # Plotly reads a few HTML tags in its text.
    return escape(f"{total.period}: {total.text}") + (f"<br>{STANDING_WORDS[total.standing]}" if total.standing else "")
