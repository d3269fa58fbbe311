"""A record's history: who, when, before, after and why."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import Model, QuerySet
from django.urls import reverse
from django_scopes import scope

from compliance.accounts.models import Facility, Membership
from compliance.facilities.queries import entries_in
from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from compliance.monitoring.models import Entry
from portal.web.audit.steps import Step, step_of, steps_of_versions
from portal.web.audit.words import Words

register = template.Library()
MOST_OPEN, MOST_SHOWN = 5, 30


@register.inclusion_tag("components/history.html", takes_context=True)
def history(context: Any, record: Model | Iterable[Model]) -> dict[str, Any]:
    """Of a record, or of several that one page shows."""
    if isinstance(record, Entry):
        return _shown(steps_of_versions(record))
    if isinstance(record, Membership):
        with scope(organization=[record.organization_id]):
            rest = f"{reverse('audit')}?organization={record.organization.slug}&record={record.id}"
            return _logged(AuditEntry.objects.filter(subject=record.id).order_by("-number"), rest)
    facility = context["facility"]
    ids = [record.pk] if isinstance(record, Model) else [one.pk for one in record]
    rest = reverse("history", args=[facility.slug])
    if isinstance(record, Facility):
        # Its name and clock are the set-up's single values.
        ids += entries_in(facility, "").values_list("id", flat=True)
    elif isinstance(record, Model):
        rest += f"?record={record.pk}"
    return _logged(audit.entries_of(facility).filter(subject__in=ids), rest)


@register.inclusion_tag("components/history.html", takes_context=True)
def history_of_actions(context: Any, beginning: str, kind: str) -> dict[str, Any]:
    """For a page that is the only one of its kind of record."""
    facility = context["facility"]
    rest = f"{reverse('history', args=[facility.slug])}?kind={kind}"
    return _logged(audit.entries_of(facility).filter(action__startswith=beginning), rest)


def _logged(entries: QuerySet[AuditEntry], rest: str) -> dict[str, Any]:
    found, words = list(entries.select_related("facility")[: MOST_SHOWN + 1]), Words()
    return _shown([step_of(one, words) for one in found[:MOST_SHOWN]]) | {"rest": rest * (len(found) > MOST_SHOWN)}


def _shown(steps: list[Step]) -> dict[str, Any]:
    return {"latest": steps[:MOST_OPEN], "earlier": steps[MOST_OPEN:]}
