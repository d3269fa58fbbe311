"""A stored field and its value, in the words of the form in which it was typed."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any

from calculations.clock import Month
from calculations.forecast.shapes import RECENT_BASES
from compliance.accounts.models import Agency, Facility, User
from compliance.deviations.models import Deviation
from compliance.deviations.wording import day_words, instant_words
from compliance.ledger.models import StoredFile
from compliance.notices.models import Dispatch, Notice
from compliance.obligations.models import Attestation, Completion, Obligation
from compliance.plans.content import SECTIONS
from compliance.plans.models import Plan
from compliance.reports.models import Filing

_SECRET = re.compile(r"secret|token|password|sha256|hash|digest|(^|_)(key|pin|code)$")
# Bookkeeping, and what is shown as who, when and why.
_UNSHOWN = {
    *("id", "version", "revision", "round", "row", "position", "entered_at", "entered_by_id", "correction_reason"),
    *("is_void", "changed_at", "opened_at", "options", "working", "excess", "about", "origin", "evidence", "binding"),
}
_LABELS = {
    "start": "From",
    "end": "Until",
    "first_day": "From",
    "last_day": "Through",
    "until": "Open until",
    "cause_class": "Class of cause",
    "details": "More description",
    "excess_estimate": "Estimate of the excess",
    "label": "What happened",
    "found_by": "How it was found",
    "ongoing": "Still going on",
    "date": "Due on",
    "needs_review": "Needs a look",
    "met_on": "Done on",
    "met_by": "Shown by",
    "statement": "Evidence",
    "recipient": "To",
    "epa_copy": "Copy to EPA",
    "signer": "To be signed by",
    "signer_title": "Their title",
    "to": "Sent to",
    "method": "How",
    "effective_on": "In force from",
    "may_sign": "May certify reports",
    "was_modeled": "Needed an air quality analysis",
    "analysis": "Results, or why none was needed",
    "limit_percents": "A total nearing its limit (%)",
    "reminder_days": "Reminders of a deadline (days)",
    "silent_hours": "A monitor gone silent (hours)",
    "escalation_hours": "Escalation (hours)",
    "projection": "A total heading over its limit",
    "every": "At least every",
    "manufacturers": "The manufacturer's interval",
    "file_id": "Document",
    "owner_id": "Owner",
    "user_id": "Person",
    "agency_id": "Agency",
    "facility_id": "Facility",
}
_NAMED: dict[str, Any] = {
    "owner_id": User,
    "user_id": User,
    "agency_id": Agency,
    "facility_id": Facility,
    "file_id": StoredFile,
}
# By an action's first word and the field.
_CHOICES: dict[tuple[str, str], Any] = {
    ("alerts", "projection"): RECENT_BASES,
    ("deviation", "status"): Deviation.Status.choices,
    ("deviation", "cause_class"): Deviation.CauseClass.choices,
    ("obligation", "status"): Obligation.Status.choices,
    ("obligation", "outcome"): Completion.Outcome.choices,
    ("action", "status"): Obligation.Status.choices,
    ("condition", "answer"): Attestation.Answer.choices,
    ("notice", "status"): Notice.Status.choices,
    ("notice", "to"): Dispatch.To.choices,
    ("notice", "method"): Dispatch.Method.choices,
    ("plan", "status"): Plan.Status.choices,
    ("report", "method"): Filing.Method.choices,
    ("report", "status"): [
        *[("building", "Being built"), ("draft", "Draft"), ("approved", "Ready to sign")],
        *[("certified", "Signed"), ("repudiated", "Repudiated"), ("discarded", "Discarded")],
    ],
    **{(first, "outcome"): [("pass", "Passed"), ("fail", "Failed")] for first in ("round", "inspection")},
}
_PLAN_SECTIONS = {section.name: section.title for section in SECTIONS}
_INSTANT = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:[\d.]+[+-]\d\d:\d\d")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def is_shown(first: str, name: str) -> bool:
    if name == "facility_id":
        return first == "role"
    return name in _NAMED or not (name in _UNSHOWN or name.endswith("_id") or _SECRET.search(name))


def label_of(first: str, name: str) -> str:
    known = (_PLAN_SECTIONS.get(name) if first == "plan" else None) or _LABELS.get(name)
    return known or name[:1].upper() + name[1:].replace("_", " ")


def when(instant: datetime, facility: Facility | None) -> str:
    return instant_words(facility.clock, instant) if facility else f"{instant.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


@dataclass
class Words:
    """It looks up each name once, however many entries it words."""

    _names: dict[str, str] = field(default_factory=dict)

    def of(self, first: str, name: str, value: Any, facility: Facility | None) -> str:
        if value is None or value == "":
            return "All facilities" if name == "facility_id" else ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list):
            return ", ".join(self.of(first, name, one, facility) for one in value)
        text = str(value)
        if name in _NAMED:
            return self._name(_NAMED[name], text)
        # Someone's own text may only look like a date.
        with suppress(ValueError, OverflowError):
            if _INSTANT.fullmatch(text):
                return when(datetime.fromisoformat(text), facility)
            if _DAY.fullmatch(text):
                day = date.fromisoformat(text)
                return Month.of(day).name if name == "month" else day_words(day)
        return str(dict(_CHOICES.get((first, name), ())).get(text, text))

    def _name(self, model: Any, id: str) -> str:
        if id not in self._names:
            self._names[id] = model._base_manager.filter(id=id).values_list("name", flat=True).first() or ""
            if model is User and not self._names[id]:
                self._names[id] = str(User.objects.filter(id=id).first() or "")
        return self._names[id]
