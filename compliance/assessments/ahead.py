"""Keeps the look ahead of each calculation, so that pages, the API and alerts need not work it out."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

from calculations.clock import Month
from calculations.errors import InputError
from calculations.findings import COMPARISON_WORDS
from calculations.forecast.lines import RECENT_MONTHS
from calculations.forecast.outlook import forecast
from calculations.forecast.shapes import Basis
from calculations.monitoring import MonitorLog
from calculations.numbers import brief, shown
from calculations.totals import Totals
from compliance.accounts.models import Facility
from compliance.assessments.models import Outlook, Result
from compliance.assessments.queries import Total
from compliance.assessments.use_plans import plan_of, planned_use
from compliance.notifications.preferences import thresholds_of

# What tells one limit from another.
LIMIT_KEY = ("name", "source", "window", "condition")
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Foreseen:
    """A limit that is projected to be passed."""

    limit: dict[str, str]
    title: str
    first_over: Month
    text: str
    # One or two months of records say too little to alert anyone.
    is_well_founded: bool

    @property
    def headline(self) -> str:
        return f"{self.title} is projected to pass its limit in {self.first_over.name}"

    @property
    def identity(self) -> str:
        return repr([self.limit.get(key) for key in LIMIT_KEY])


def look_ahead(facility: Facility, totals: Totals, logs: Mapping[str, MonitorLog]) -> Outlook:
    """Not saved yet. A failure here must not hold back the findings, so it is only recorded."""
    as_of = totals.operations.as_of
    outlook = Outlook(facility=facility, as_of=as_of, month=str(facility.clock.month_of(as_of)))
    plan, basis = planned_use(plan_of(facility)), cast(Basis, thresholds_of(facility).projection)
    try:
        found = forecast(totals, logs, plan, basis).as_json()
    except InputError as error:
        outlook.failure = str(error)
    except Exception:
        logger.exception("The look ahead of %s failed.", facility.slug)
        outlook.failure = "An unexpected error occurred. The server's log has the details."
    else:
        outlook.limits, outlook.items, outlook.warnings = (
            found["limits"],
            found["items"],
            list(_warnings(found["limits"])),
        )
    return outlook


def store_outlook(outlook: Outlook) -> None:
    Outlook.objects.filter(facility=outlook.facility).delete()
    outlook.save(force_insert=True)


def outlook_of(facility: Facility) -> Outlook | None:
    return Outlook.objects.filter(facility=facility).first()


def warnings_of(facility: Facility) -> list[Foreseen]:
    """Soonest first. A limit that is over already is not among them."""
    held = Outlook.objects.filter(facility=facility).values_list("warnings", flat=True).first() or []
    return [Foreseen(**one | {"first_over": Month.parse(one["first_over"])}) for one in held]


def title_of_limit(limit: Mapping[str, Any]) -> str:
    named = {key: limit[key] or "" for key in ("name", "title", "source", "window", "unit")}
    return Total(Result(**named)).title


def limit_words(comparison: str, threshold: str, unit: str) -> str:
    return f"{COMPARISON_WORDS[comparison]} {brief(Decimal(threshold), 20)} {unit}".strip()


def _warnings(limits: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for limit in (limit for limit in limits if limit["standing"] == "projected_over"):
        over = (one for one in limit["projections"] if one["basis"] in (limit["first_over_basis"], "plan"))
        founded = [
            one for one in over if one["first_over"] and (one["basis"] == "plan" or one["months_used"] >= RECENT_MONTHS)
        ]
        projection = (
            founded[0] if founded else next(p for p in limit["projections"] if p["basis"] == limit["first_over_basis"])
        )
        point, unit = next(point for point in projection["months"] if point["over"]), limit["unit"]
        total, threshold = Decimal(point["total"]), Decimal(point["threshold"])
        yield {
            "limit": {key: limit[key] for key in LIMIT_KEY if limit[key]},
            "title": title_of_limit(limit),
            "first_over": point["month"],
            "text": f"It would be {shown(total, threshold)} {unit}, against a limit of {brief(threshold, 20)} {unit} "
            f"in condition {limit['condition']}. {projection['assumption']}",
            "is_well_founded": bool(founded),
        }
