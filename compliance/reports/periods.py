"""Which reports a facility can make, for what time, and when each is due."""

from datetime import date

from django.utils import timezone

from calculations.clock import Month
from calculations.permits.duties import Yearly
from calculations.plant import Plant
from calculations.spans import Span
from compliance.reports.models import Kind

# Each part of a year, with its first and last month.
_PARTS = {"Q4": (10, 12), "H2": (7, 12), "Q3": (7, 9), "Q2": (4, 6), "H1": (1, 6), "Q1": (1, 3)}


def whole_span(plant: Plant, period: str) -> Span:
    year, _, part = period.partition("-")
    first, last = (Month(int(year), number) for number in _PARTS.get(part, (1, 12)))
    return plant.clock.days(first.first_day, last.last_day)


def reporting_span(plant: Plant, period: str) -> Span:
    """The part of the period that the facility's records and permits cover. It is empty if there is none."""
    whole = whole_span(plant, period)
    recorded = Span(min(max(whole.start, plant.clock.start_of(plant.records_from)), whole.end), whole.end)
    covered = list(plant.covered.within(recorded))
    return Span(covered[0].start, covered[-1].end) if covered else Span(whole.start, whole.start)


def reportable_spans(plant: Plant, kind: str) -> dict[str, Span]:
    """By period, latest first. Only the annual report can be made for a year in progress, through yesterday."""
    today = plant.clock.day_of(timezone.now())
    midnight, years = plant.clock.start_of(today), range(today.year, plant.records_from.year - 1, -1)
    periods = [f"{year}-{part}" for year in years for part in _PARTS] if kind == Kind.EXCESS else map(str, years)
    spans = {
        p: reporting_span(plant, p) for p in periods if kind == Kind.ANNUAL or whole_span(plant, p).end <= midnight
    }
    spans = {period: Span(span.start, min(span.end, midnight)) for period, span in spans.items()}
    return {period: span for period, span in spans.items() if span.start < span.end}


def duty_of(kind: str) -> str:
    """The notice takes the inventory's place."""
    return Kind.INVENTORY if kind == Kind.BELOW_THRESHOLDS else kind


def reporting_rules(plant: Plant) -> dict[tuple[str, str, str], str]:
    """The kind of report that meets a deadline, by its permit, condition and subject."""
    rules = ((pack, rule) for pack in plant.packs for rule in pack.deadlines if isinstance(rule, Yearly))
    return {(pack.id, rule.condition, rule.subject): rule.met_by_report for pack, rule in rules if rule.met_by_report}


def due_date(plant: Plant, kind: str, period: str, dates: list[dict[str, str]]) -> date | None:
    """Out of an assessment's dates. None if the permit sets none."""
    rules = reporting_rules(plant)
    met = (due for due in dates if rules.get((due["permit"], due["condition"], due["subject"])) == duty_of(kind))
    return min((date.fromisoformat(due["date"]) for due in met if due["period"] == period), default=None)
