"""What typed periods and invalid spans share: plausible times, and corrections that supersede."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

from django.utils import timezone

from calculations.clock import Clock, Month
from calculations.errors import refusal
from calculations.plant import Plant
from compliance.accounts.models import Facility, User
from compliance.facilities.queries import closes_of
from compliance.ledger import audit, jobs
from compliance.ledger.base import StaleEditError
from compliance.ledger.models import Job
from compliance.monitoring.inspections import CLOCK_SLACK
from compliance.monitoring.models import Inspection, InvalidSpan, Period
from compliance.monitoring.queries import current

Row = TypeVar("Row", Period, InvalidSpan)
Versioned = TypeVar("Versioned", Period, InvalidSpan, Inspection)


@dataclass(frozen=True)
class Typing:
    """Who types, the request's idempotency key, and the reason for a change."""

    facility: Facility
    by: User
    key: str
    why: str = ""

    def stored(self, kind: type[Row], **columns: Any) -> Row | None:
        """The row that this request already made. A form that was sent again with other values is a new request."""
        return kind.objects.filter(facility=self.facility, idempotency_key=self.key, **columns).first()

    def need_reason(self, because: str) -> None:
        if not self.why.strip():
            raise refusal(because, "Say why.", field="why")

    def need_reason_if_closed(self, clock: Clock, start: datetime, end: datetime | None) -> None:
        closes = closes_of(self.facility).filter(month__gte=clock.month_of(start).first_day).order_by("month")
        if close := (closes.filter(month__lte=clock.day_of(end)) if end else closes).first():
            month = Month.of(close.month)
            if not end or clock.month(month).start < end:
                self.need_reason(f"{month.name} is closed, and this may change it.")

    def check_is_current(self, row: Row, what: str) -> None:
        if not current(type(row), self.facility).filter(id=row.id).exists():
            raise StaleEditError(what)

    def store(self, log: audit.Log, row: Row, action: str, summary: str) -> Row:
        row.facility, row.entered_by, row.idempotency_key = self.facility, self.by, self.key
        row.correction_reason = reason = self.why.strip()
        row.save(force_insert=True)
        before = row.supersedes and audit.fields_of(row.supersedes)
        summary += f". Reason: {reason}" * bool(reason)
        log.add(action, summary, row.id, before=before, after=audit.fields_of(row))
        jobs.enqueue(self.facility, Job.Kind.ASSESS)
        return row


def check_times(plant: Plant, start: datetime, end: datetime | None, *, may_be_planned: bool = False) -> None:
    if plant.clock.day_of(start).year < plant.first_month.year - 1:
        raise refusal("That is long before the permit began.", "Check the year.", field="start")
    if start > timezone.now() + CLOCK_SLACK and not may_be_planned:
        raise refusal("That time is in the future.", "Enter it once it has begun.", field="start")
    if end and end <= start:
        remedy = "Correct one of the times. Past midnight, it ends on the next day."
        raise refusal("It must end after it begins.", remedy, field="end")


def span_words(clock: Clock, start: datetime, end: datetime | None) -> str:
    return f"from {clock.label(start)}" + (f" to {clock.label(end)}" if end else " with no end")


def versions_of(row: Versioned) -> list[Versioned]:
    """It, with all that it superseded and all that superseded it, newest first."""
    while later := type(row).objects.filter(supersedes=row).first():
        row = later
    found = [row]
    while earlier := type(row).objects.filter(superseded_by=found[-1]).first():
        found.append(earlier)
    return found
