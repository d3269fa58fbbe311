"""One result's totals, arranged for the facility page: a table by month, a list of years, and a chart."""

from collections import defaultdict
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Subject:
    name: str
    source: str
    title: str

    def __str__(self) -> str:
        return f"{self.title} from {self.source}" if self.source else self.title


@dataclass(frozen=True)
class MonthRow:
    month: Month
    totals: list[Total | None]

    @property
    def standing(self) -> str:
        return worst_of(total.standing for total in self.totals if total)


def subjects_of(facility: Facility, plant: Plant) -> list[Subject]:
    """The facility's totals and those of sources with limits of their own. Limited ones come first."""
    wanted = results_of(facility).filter(Q(source="") | Q(has_limit=True)).order_by().values("name", "source")
    found = wanted.annotate(limited=Count("id", filter=Q(has_limit=True)), windows=Count("window", distinct=True))
    ranked = sorted(
        found, key=lambda row: (not row["limited"], row["source"], row["windows"] == 1, row["name"].casefold())
    )
    titles = {name: variable.title for name, variable in plant.result_variables.items()}
    return [Subject(row["name"], row["source"], titles.get(row["name"], row["name"])) for row in ranked]


class TotalsView:
    def __init__(self, facility: Facility, subject: Subject, year: str) -> None:
        self.subject = subject
        self.by_window: dict[str, dict[str, Total]] = defaultdict(dict)
        for result in results_of(facility).filter(name=subject.name, source=subject.source):
            self.by_window[result.window][result.period] = Total(result)
            self.unit = result.unit
        self.yearly = list(self.by_window.pop("year", {}).values())[::-1]
        self.windows = sorted(self.by_window, key=lambda window: (len(window), window))
        self.months = sorted({Month.parse(period) for totals in self.by_window.values() for period in totals})
        self.years = sorted({str(month.year) for month in self.months}, reverse=True)
        self.year = year if year in self.years else ""
        self.shown = [month for month in self.months if str(month.year) == year] or self._latest()

    @property
    def headings(self) -> list[str]:
        return [f"{window_words(window).capitalize()} total" for window in self.windows]

    @property
    def rows(self) -> list[MonthRow]:
        return [MonthRow(m, [self.by_window[w].get(str(m)) for w in self.windows]) for m in reversed(self.shown)]

    @property
    def records_end(self) -> Month | None:
        """Set where later months are left out of the table for having nothing in them."""
        return self.shown[-1] if not self.year and self.shown and self.shown[-1] != self.months[-1] else None

    @property
    def chart(self) -> dict[str, Any]:
        months = [month for month in self.months if month <= self.shown[-1]][-MONTHS_CHARTED:] if self.shown else []
        return {
            "unit": escape(self.unit),
            "months": [str(month.first_day) for month in months],
            "panels": [self._panel(window, months) for window in reversed(self.windows)],
        }

    def _latest(self) -> list[Month]:
        """The last 13 months, or those at which the records stop if that was over a year ago."""
        monthly = self.by_window.get("month", {})
        known = [m for m in self.months if (total := monthly.get(str(m))) and (total.value or total.result.complete)]
        last = known[-1] if known and known[-1] + 12 < self.months[-1] else None
        return [month for month in self.months if last is None or month <= last][-13:]

    def _panel(self, window: str, months: list[Month]) -> dict[str, Any]:
        totals = [self.by_window[window].get(str(month)) for month in months]
        return {
            "title": f"{window_words(window).capitalize()} total",
            "bars": window == "month",
            "values": [total and float(total.value) for total in totals],
            "standings": [total and total.standing for total in totals],
            "labels": [total and _label(total) for total in totals],
            "limits": [min((float(v.threshold) for v in t.verdicts), default=None) if t else None for t in totals],
        }


def _label(total: Total) -> str:
    # Plotly reads a few HTML tags in its text.
    return escape(f"{total.period}: {total.text}") + (f"<br>{STANDING_WORDS[total.standing]}" if total.standing else "")
