"""Closing months."""

from dataclasses import dataclass
from typing import Any

from calculations.clock import Month
from compliance.accounts.models import Facility
from compliance.assessments import closing
from compliance.facilities.models import MonthClose
from compliance.facilities.queries import closes_of
from compliance.ledger.base import StaleEditError
from compliance.monitoring.sheets import open_months
from compliance.tracking import follow_up
from portal.api import fields as f
from portal.api.call import Call, Given
from portal.api.resource import Resource
from portal.api.shapes import entered, plain, shown, words


@dataclass(frozen=True)
class Standing:
    facility: Facility
    month: Month

    @property
    def digest(self) -> str:
        return closing.figures_digest(closing.results_in(self.facility, self.month))

    @property
    def close(self) -> MonthClose | None:
        return closes_of(self.facility).filter(month=self.month.first_day).first()

    @property
    def status(self) -> str:
        if (close := self.close) is None:
            return "open"
        return (
            "changed" if closing.differences(close, list(closing.results_in(self.facility, self.month))) else "closed"
        )


def _months(call: Call) -> list[Standing]:
    return [Standing(call.facility, month) for month in open_months(call.plant)]


def _month(call: Call) -> Any:
    return next((one for one in _months(call) if str(one.month) == call.kwargs["month"]), None)


MONTH = plain(
    "Month",
    month=f.MonthText(),
    status=f.one_of(("open", "closed", "changed"), "`changed` if its figures now differ from those that were closed."),
    digest=words(help_text="Of its results as they now are."),
    close=shown("MonthClose", MonthClose, "note", **entered())(allow_null=True),
)
months = Resource("months", "month", "The months of the records.", MONTH, _months, key="<str:month>/", find=_month)
CLOSING = f.body(
    "MonthClosing",
    digest=f.text("As you read it with the results that you checked."),
    note=f.optional_prose("Needed if a figure is incomplete, or to close the month again."),
)


@months.action(CLOSING)
def close(call: Call, standing: Standing, given: Given) -> None:
    """Keeps the month's figures with their working."""
    if given["digest"] != standing.digest:
        raise StaleEditError(f"the figures of {standing.month.name}")
    closing.close_month(call.facility, standing.month, seen=given["digest"], note=given["note"], by=call.user)
    follow_up(call.facility)
