"""The audit entries."""

import json
from typing import Any

from django.db.models import QuerySet
from django_scopes import scope
from rest_framework import serializers

from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from portal.api.call import Call
from portal.api.filters import by_id, by_name, times
from portal.api.resource import Resource
from portal.api.shapes import shown, words


class Details(serializers.DictField):
    def to_representation(self, value: Any) -> Any:
        return json.loads(value)


ENTRY = shown(
    "AuditEntry",
    AuditEntry,
    "number at action subject summary digest",
    organization=words("organization.slug"),
    by=words("actor_name"),
    details=Details(help_text="Its keys depend on the action, and may change."),
)


def _filters() -> Any:
    return {"action": by_name(), "subject": by_id(), **times("at")}


def _of_organizations(call: Call) -> QuerySet[AuditEntry]:
    with scope(organization=[one.id for one in call.access.administered]):
        found = audit.for_people(AuditEntry.objects.filter(facility=None))
        return found.select_related("organization").order_by("at", "number")


entries = Resource(
    "audit_entries",
    "audit_entry",
    "Who did what at the facility, and when. Oldest first, so that new entries never move a page.",
    ENTRY,
    lambda call: audit.entries_of(call.facility).select_related("organization").order_by("number"),
    _filters(),
)
organization_entries = Resource(
    "organization_audit_entries",
    "organization_audit_entry",
    "For an admin: the organization's entries that are about no facility, such as roles and tokens. Oldest first.",
    ENTRY,
    _of_organizations,
    _filters(),
    under="",
    segment="audit-entries",
)
