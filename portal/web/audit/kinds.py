"""The kinds of action that people filter by, and the page of the record that an entry is about."""

import json

from django.db.models import Q
from django.urls import reverse
from django.utils.http import urlencode

from compliance.accounts.models import Membership
from compliance.facilities.models import SetupEntry
from compliance.ledger.models import AuditEntry
from compliance.obligations.models import Attestation
from compliance.reports.models import Scenario
from compliance.reports.queries import reports_of

OTHER = "other"
# Each kind's name, then the first words of its actions.
KINDS = {
    "quantities": ("Quantities and closed months", "quantities", "month"),
    "uploads": ("Uploads and failed jobs", "upload", "job"),
    "periods": ("Running time and invalid readings", "period", "invalid"),
    "rounds": ("Rounds and inspections", "round", "inspection"),
    "plans": ("Plans", "plan"),
    "deviations": ("Deviations", "deviation", "action"),
    "deadlines": ("Deadlines and their owners", "obligation"),
    "answers": ("Answers to conditions", "condition"),
    "letters": ("Letters", "notice"),
    "reports": ("Reports and their reviews", "report", "review"),
    "changes": ("Changes, scenarios and planned use", "change", "scenario", "use_plan"),
    "releases": ("Records for the agency", "records"),
    "setup": ("Set-up and permits", "setup", "pack"),
    "facility": ("The facility and its agency", "facility", "agency", "organization"),
    "alerts": ("Alerts", "alerts"),
    "people": ("People and roles", "role", "invitation", "account", "administrator", "regulator", "person"),
    "sign_ins": ("Sign-ins and passwords", "sign_in", "password"),
    "access": ("Tokens, codes and tablets", "token", "second_factor", "signer", "pin", "tablet", "feed"),
}
CHOICES = [*((key, words[0]) for key, words in KINDS.items()), (OTHER, "Other")]
_NAMES = {first: name for name, *firsts in KINDS.values() for first in firsts}
# By an action, or else its first word. The first take the entry's subject.
_RECORD_PAGES = {
    **{name: name for name in ("upload", "deviation", "obligation", "notice", "plan", "report", "inspection")},
    "round": "inspection",
    "review": "report",
    "period": "period_detail",
    "invalid": "invalid_detail",
    "month": "closed",
    "pack": "own_permit",
}
_LIST_PAGES = {
    "period.opening_noted": "periods",
    "action": "calendar",
    "change": "report_changes",
    "records": "releases",
    "alerts.changed": "thresholds",
    "tablet": "kit",
    "use_plan": "outlook_plan",
    "facility": "facility",
    "agency": "facility",
}


def first_word(action: str) -> str:
    return action.partition(".")[0]


def kind_of(action: str) -> str:
    return _NAMES.get(first_word(action), "Other")


def of_kind(key: str) -> Q:
    firsts = _NAMES if key == OTHER else KINDS[key][1:]
    found = Q(*(Q(action__startswith=f"{first}.") for first in firsts), _connector=Q.OR)
    return ~found if key == OTHER else found


def entry_url(entry: AuditEntry) -> str:
    if entry.facility:
        return reverse("history_entry", args=[entry.facility.slug, entry.id])
    return reverse("audit_entry", args=[entry.id])


def record_url(entry: AuditEntry) -> str:
    """Empty if it has no page, or is gone like a removed set-up entry or a discarded draft."""
    first, subject = first_word(entry.action), entry.subject or ""
    if entry.facility is None:
        return reverse("role", args=[subject]) if first == "role" and Membership.objects.filter(id=subject) else ""
    slug = entry.facility.slug
    if page := _LIST_PAGES.get(entry.action) or _LIST_PAGES.get(first):
        return reverse(page, args=[slug])
    if first == "quantities" and (rows := json.loads(entry.details).get("rows")):
        if len(rows) == 1:
            return reverse("quantity", args=[slug, rows[0]["id"]])
        return f"{reverse('quantities', args=[slug])}?month={rows[0]['month'][:7]}"
    if not subject:
        return ""
    if first == "condition" and (answer := Attestation.objects.filter(id=subject).first()):
        return f"{reverse('condition', args=[slug])}?{urlencode({'permit': answer.permit, 'id': answer.condition})}"
    if first == "report" and not reports_of(entry.facility).filter(id=subject).exists():
        return ""
    removable = {"setup": (SetupEntry, "setup_entry"), "scenario": (Scenario, "whatif_scenario")}
    if first in removable:
        model, page = removable[first]
        return reverse(page, args=[slug, subject]) if model.objects.filter(id=subject).exists() else ""
    return reverse(_RECORD_PAGES[first], args=[slug, subject]) if first in _RECORD_PAGES else ""
