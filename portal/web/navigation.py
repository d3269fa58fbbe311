"""What the frame around every page needs."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from compliance.accounts.models import Facility
from compliance.demo.people import PEOPLE
from compliance.deviations.queries import undecided
from compliance.notifications.services import unread_by
from compliance.obligations.queries import overdue

# Each tab's label, then the names of its pages. It leads to the first. A * stands for any ending.
TABS = (
    ("Overview", "facility", "figure"),
    ("Emissions", "emissions", "months", "month", "closed", "workbook"),
    ("Look ahead", "outlook", "outlook_*", "whatif*"),
    ("Permit", "permit", "condition", "answer_several", "withdraw_answer", "own_*"),
    ("Devices", "devices", "device*", "periods", "period_*", "invalid_*"),
    ("Uploads", "uploads", "upload*"),
    ("Quantities", "quantities", "quantity", "stock", "shipment", "meters", "carried_in"),
    ("Rounds", "today", "round_*", "inspection*", "plan*", "kit*"),
    ("Deviations", "deviations", "deviation*"),
    ("Calendar", "calendar", "obligation*", "task_add"),
    ("Reports", "reports", "report*", "release*", "certify", "notice*"),
    ("Set-up", "setup", "setup_*", "thresholds"),
    ("History", "history", "history_entry"),
)


@dataclass(frozen=True)
class Tab:
    label: str
    url: str
    is_current: bool
    count: int


def navigation(request: HttpRequest) -> dict[str, Any]:
    context: dict[str, Any] = {"demo_people": PEOPLE if settings.DEMO else ()}
    if (access := getattr(request, "access", None)) and not getattr(request, "tablet", None):
        with access.scoped():
            context |= {"access": access, "unread": unread_by(access.user).count()}
    if grant := getattr(request, "grant", None):
        context |= {"grant": grant, "facility": grant.facility, "tabs": _tabs(request, grant.facility)}
        context["job"] = getattr(request, "job", None)
    return context


def _tabs(request: HttpRequest, facility: Facility) -> list[Tab]:
    here = (request.resolver_match and request.resolver_match.url_name) or ""
    counts = {"Deviations": undecided(facility).count(), "Calendar": overdue(facility).count()}
    return [
        Tab(
            label,
            reverse(pages[0], args=[facility.slug]),
            any(fnmatchcase(here, page) for page in pages),
            counts.get(label, 0),
        )
        for label, *pages in TABS
    ]
