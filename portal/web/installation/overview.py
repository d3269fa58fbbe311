"""The list of facilities on the home page: its filters, and what a row shows."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.urls import reverse
from django.utils import timezone

from calculations.clock import Month
from calculations.errors import InputError
from calculations.plant import Plant
from compliance.facilities.queries import plant_of
from compliance.monitoring.sheets import open_months, sheet_of
from compliance.overview import Rank, Reason, Standing, worst_first
from compliance.plans.today import Task, Today
from portal.web.forms import Form
from portal.web.tenancy import SignedIn

ROWS_A_PAGE = 25
MOST_REASONS_OPEN = 3
# Each rank's tone, and its name in the filter.
RANKS = {
    Rank.OVER: ("bad", "Over a limit"),
    Rank.DEVIATIONS: ("bad", "Deviations"),
    Rank.OVERDUE: ("bad", "Overdue"),
    Rank.UNCALCULATED: ("warn", "Not calculated"),
    Rank.INCOMPLETE: ("warn", "Incomplete"),
    Rank.UNJUDGED: ("quiet", "Not judged"),
    Rank.CLOSE: ("warn", "Close to a limit"),
    Rank.FINE: ("good", "Within limits"),
}


class FilterForm(Form):
    name = forms.CharField(label="Name", required=False, widget=forms.SearchInput)
    organization = forms.ChoiceField(label="Organization", required=False)


@dataclass(frozen=True)
class Line:
    tone: str
    words: str
    url: str


@dataclass
class Row:
    """What needs the facility's set-up is read only for the rows of one page, and does not affect their order."""

    standing: Standing

    @property
    def tone(self) -> str:
        return RANKS[self.standing.worst.rank][0]

    @cached_property
    def lines(self) -> tuple[list[Line], list[Line]]:
        """Those that show, and those that are folded."""
        lines = [self._line(reason) for reason in self.standing.reasons]
        shown, folded = lines[:MOST_REASONS_OPEN], lines[MOST_REASONS_OPEN:]
        if len(folded) == 1:
            shown, folded = lines, []
        if self.untyped:
            month, count = self.untyped
            words = f"{count} {'source has' if count == 1 else 'sources have'} no quantity for {month.name}"
            shown = [line for line in shown if line.tone != "good"]
            shown.append(Line("warn", words, reverse("quantities", args=[self.standing.facility.slug])))
        return shown, folded

    @cached_property
    def plant(self) -> Plant | None:
        # One set-up that cannot be read must not hide the other facilities. Its calculation has failed, and says so.
        with suppress(InputError):
            return plant_of(self.standing.facility)
        return None

    @cached_property
    def untyped(self) -> tuple[Month, int] | None:
        """Last month, with the number of sources that have no quantity for it."""
        if (plant := self.plant) is None:
            return None
        month = plant.clock.month_of(timezone.now()) - 1
        lines = sheet_of(self.standing.facility, plant, month) if month in open_months(plant) else []
        silent = {line.source for line in lines} - {line.source for line in lines if line.held}
        return (month, len(silent)) if silent else None

    @cached_property
    def rounds(self) -> list[Task]:
        tasks = Today(self.standing.facility, self.plant).tasks if self.plant else []
        return [task for task in tasks if task.state != "later"]

    def _line(self, reason: Reason) -> Line:
        url = reverse(reason.page, args=list(filter(None, [self.standing.facility.slug, reason.subject])))
        return Line(RANKS[reason.rank][0], reason.words, url + reason.query)


def overview(request: SignedIn) -> dict[str, Any]:
    facilities, asked = request.access.facilities, request.GET
    organizations = {held.organization.slug: held.organization.name for held in request.access.memberships}
    form = FilterForm(initial=asked.dict())
    form.set_choices("organization", organizations.items(), "All")
    words = asked.get("name", "").casefold().split()
    standings = worst_first(
        [
            facility
            for facility in facilities
            if asked.get("organization", "") in ("", facility.organization.slug)
            and all(word in facility.name.casefold() for word in words)
        ]
    )
    counts = Counter(one.worst.rank for one in standings)
    listed = [one for one in standings if asked.get("worst", "") in ("", one.worst.rank.name.lower())]
    page = Paginator(listed, ROWS_A_PAGE).get_page(asked.get("page"))
    return {
        "filters": form,
        "has_organizations": len(organizations) > 1,
        "ranks": [(rank.name.lower(), RANKS[rank][1], counts[rank]) for rank in Rank if counts[rank]],
        "matching": len(standings),
        "page": page,
        "rows": [Row(standing) for standing in page],
    }
