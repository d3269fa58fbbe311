import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q, QuerySet

from calculations.clock import Clock, Month, parse_date
from calculations.limits import COMPARISON_WORDS, window_words
from calculations.numbers import brief, shown
from calculations.spans import Span
from compliance.accounts.models import Facility
from compliance.assessments.models import Assessment, Result
from compliance.ledger import jobs
from compliance.ledger.models import Job

_COUNTS = ("batch", "truck", "each")
WORST_FIRST = ("exceeded", "passing", "incomplete", "in_progress", "met")


@dataclass(frozen=True)
class Total:
    """A result as people read it."""

    result: Result

    @property
    def subject(self) -> str:
        name, title = self.result.name, self.result.title
        # A figure that a form made is named by its title's words.
        if title and re.sub(r"[\W_]", "", name).startswith(re.sub(r"[\W_]", "", title)[:60]):
            name, title = title, ""
        name = name.replace("_", " ") if name.islower() else name
        name = f"{name} ({title})" if title else name
        return f"{name} from {self.result.source}" if self.result.source else name

    @property
    def title(self) -> str:
        return f"{self.heading} {'for' if '/' in self.result.unit else 'of'} {self.subject}"

    @property
    def heading(self) -> str:
        if self.result.window == "batch":
            return "Largest batch"
        is_a_rate = self.result.unit == "%" or "/" in self.result.unit
        return f"{window_words(self.result.window).capitalize()} {'figure' if is_a_rate else 'total'}"

    @property
    def period(self) -> str:
        period = self.result.period
        if self.is_of_a_day:
            return f"{(day := parse_date(period[:10])):%B} {day.day}, {day.year}"
        return Month.parse(period).name if "-" in period else period

    @property
    def is_of_a_day(self) -> bool:
        return self.result.period.count("-") > 1

    def span(self, clock: Clock) -> Span:
        """For a rolling total, that of its last month."""
        period = self.result.period
        if self.is_of_a_day:
            return clock.days(day := parse_date(period[:10]), day)
        return clock.month(Month.parse(period)) if "-" in period else clock.year(int(period))

    @property
    def value(self) -> Decimal:
        return Decimal(self.result.value)

    @property
    def figure(self) -> str:
        is_count = self.result.unit in _COUNTS and self.value == int(self.value)
        thresholds = (Decimal(limit["threshold"]) for limit in self.result.limits)
        return shown(self.value, *thresholds, places=0 if is_count else 2)

    @property
    def qualifier(self) -> str:
        lacks_much = self.result.missing and (self.result.ended or self.result.window != "month")
        return "at least" if lacks_much else "" if self.result.ended else "so far"

    @property
    def text(self) -> str:
        return f"{'' if self.result.complete else 'at least '}{self.figure} {self.result.unit}"

    @property
    def verdicts(self) -> list["Verdict"]:
        verdicts = [Verdict(self, **limit) for limit in self.result.limits]
        return sorted(verdicts, key=lambda verdict: (WORST_FIRST.index(verdict.standing), Decimal(verdict.threshold)))

    @property
    def standing(self) -> str:
        """Empty for a complete figure without a limit."""
        if self.result.limits:
            return self.verdicts[0].standing
        return "" if self.result.complete else "incomplete" if self.result.ended else "in_progress"


@dataclass(frozen=True)
class Verdict:
    total: Total
    permit: str
    condition: str
    comparison: str
    threshold: str
    standing: str

    @property
    def bound(self) -> str:
        return brief(Decimal(self.threshold), 20)

    @property
    def limit(self) -> str:
        return f"{COMPARISON_WORDS[self.comparison]} {self.bound} {self.total.result.unit}"

    @property
    def percent(self) -> int:
        """Of the limit, rounded down so that it shows 100 only when the limit is reached."""
        threshold = Decimal(self.threshold)
        return int(self.total.value * 100 / threshold) if threshold else 100 * bool(self.total.value)


def assessment_of(facility: Facility) -> Assessment | None:
    return Assessment.objects.filter(facility=facility).first()


def last_failure(facility: Facility) -> Job | None:
    """The recalculation that failed, if none has succeeded since."""
    job, assessment = jobs.latest(facility, Job.Kind.ASSESS), assessment_of(facility)
    if job is None or job.state != Job.State.FAILED:
        return None
    return job if assessment is None or assessment.as_of < job.queued_at else None


def results_of(facility: Facility) -> QuerySet[Result]:
    return Result.objects.filter(facility=facility).order_by("period", "name", "source", "window")


def latest_verdicts(facility: Facility) -> list[Verdict]:
    """For each limit, the worst verdict of the last ended period and the one in progress. Worst first."""
    monthly = results_of(facility).filter(window="month").values_list("period", flat=True)
    months = list(monthly.distinct().order_by("-period")[:2])
    if not months:
        return []
    year = Month.parse(months[0]).year
    recent = Q(period__gte=months[-1], period__contains="-") | Q(period__in=[str(year), str(year - 1)])
    by_limit = defaultdict(list)
    for result in results_of(facility).filter(recent, has_limit=True).reverse():
        for verdict in Total(result).verdicts:
            by_limit[result.name, result.source, result.window, verdict.condition].append(verdict)
    chosen = [min(verdicts, key=_news_value) for verdicts in by_limit.values()]
    # Last year's limit that was met, and has lapsed since, says nothing about today.
    chosen = [v for v in chosen if v.standing != "met" or v.total.result.period != str(year - 1)]
    return sorted(chosen, key=lambda verdict: (WORST_FIRST.index(verdict.standing), -verdict.percent))


def _news_value(verdict: Verdict) -> int:
    """A month in progress says less than the last one that was met, but a year in progress says more."""
    is_idle = verdict.standing == "in_progress" and verdict.total.result.window != "year"
    return len(WORST_FIRST) if is_idle else WORST_FIRST.index(verdict.standing)


def worst_of(standings: Iterable[str]) -> str:
    return min(filter(None, standings), key=WORST_FIRST.index, default="")
