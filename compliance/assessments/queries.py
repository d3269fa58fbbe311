from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from calculations.clock import Month
from calculations.limits import COMPARISON_WORDS, window_words
from calculations.numbers import brief, shown
from compliance.accounts.models import Facility
from compliance.assessments.models import Assessment, Result
from compliance.ledger import jobs
from compliance.ledger.models import Job

WORST_FIRST = ("exceeded", "passing", "incomplete", "in_progress", "met")


@dataclass(frozen=True)
class Total:
    """A result as people read it."""

    result: Result

    @property
    def subject(self) -> str:
        return f"{self.result.name} from {self.result.source}" if self.result.source else self.result.name

    @property
    def title(self) -> str:
        return f"{window_words(self.result.window).capitalize()} total of {self.subject}"

    @property
    def heading(self) -> str:
        return f"{window_words(self.result.window).capitalize()} total"

    @property
    def period(self) -> str:
        period = self.result.period
        return period if self.result.window == "year" else Month.parse(period).name

    @property
    def value(self) -> Decimal:
        return Decimal(self.result.value)

    @property
    def figure(self) -> str:
        return shown(self.value, *(Decimal(limit["threshold"]) for limit in self.result.limits))

    @property
    def qualifier(self) -> str:
        return "at least" if self.result.ended and self.result.missing else "" if self.result.ended else "so far"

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
    """Each limit's verdict for its last ended period, unless the period in progress says more."""
    limited = results_of(facility).filter(has_limit=True)
    months = limited.exclude(window="year").values_list("period", flat=True).distinct().order_by("-period")[:2]
    years = limited.filter(window="year").values_list("period", flat=True).distinct().order_by("-period")[:1]
    latest: dict[tuple[str, ...], Verdict] = {}
    for result in limited.filter(period__in=[*months, *years]):
        for verdict in Total(result).verdicts:
            key = (result.name, result.source, result.window, verdict.condition)
            says_more = verdict.standing == "passing" and (key not in latest or latest[key].standing != "exceeded")
            if key not in latest or result.ended or says_more:
                latest[key] = verdict
    return sorted(latest.values(), key=lambda verdict: (WORST_FIRST.index(verdict.standing), -verdict.percent))


def worst_of(standings: Iterable[str]) -> str:
    return min(filter(None, standings), key=WORST_FIRST.index, default="")
