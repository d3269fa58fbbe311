"""The audit trail of one facility, and for admins, of the whole organization."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe
from django_scopes import scope

from compliance.accounts.models import Organization
from compliance.ledger import audit
from compliance.ledger.models import AuditEntry, Chain
from portal.exports import FORMATS
from portal.web.audit import exporting
from portal.web.audit.filters import EntryTable, Filters
from portal.web.audit.kinds import kind_of, record_url
from portal.web.audit.steps import step_of
from portal.web.audit.words import Words
from portal.web.tenancy import AtFacility, SignedIn, facility_page


@facility_page()
def history(request: AtFacility) -> Any:
    facility = request.facility
    filters = Filters(request.GET, audit.entries_of(facility), [facility], of_one=True)
    return _list(request, filters, facility.organization, f"{facility.file_stem}-history", "facility/history.html")


@facility_page()
def history_entry(request: AtFacility, id: UUID) -> HttpResponse:
    return _entry(request, audit.entries_of(request.facility), id, "facility/base.html")


@require_safe
def whole(request: SignedIn) -> Any:
    wanted = request.GET.get("organization")
    organization = next((one for one in request.access.administered if wanted in (None, one.slug)), None)
    if organization is None:
        raise Http404
    stem = f"{organization.slug}-audit"
    with scope(organization=[organization.id]):
        if request.GET.get("as") == "jsonl":
            return exporting.complete(stem, AuditEntry.objects.all(), _chain_of(organization))
        facilities = [one for one in request.access.facilities if one.organization_id == organization.id]
        filters = Filters(request.GET, AuditEntry.objects.all(), facilities, of_one=False)
        return _list(request, filters, organization, stem, "audit/audit.html")


@require_safe
def whole_entry(request: SignedIn, id: UUID) -> HttpResponse:
    with scope(organization=[one.id for one in request.access.administered]):
        return _entry(request, AuditEntry.objects.filter(facility=None), id, "base.html")


def _list(request: SignedIn, filters: Filters, organization: Organization, stem: str, template: str) -> Any:
    chain, found = _chain_of(organization), filters.found()
    if (kind := request.GET.get("as")) in FORMATS and filters.is_valid():
        with filters.showing_problems():
            return exporting.listed(stem, str(kind), found, chain)
    table = EntryTable(request, found.defer("details", "digest"))
    if filters.only:
        table.columns.hide("facility")
    return render(request, template, {"filters": filters, "table": table, "chain": chain, "organization": organization})


def _entry(request: SignedIn, entries: QuerySet[AuditEntry], id: UUID, frame: str) -> HttpResponse:
    entry = get_object_or_404(audit.for_people(entries), id=id)
    context = {"entry": entry, "step": step_of(entry, Words()), "kind": kind_of(entry.action), "frame": frame}
    return render(request, "audit/entry.html", context | {"record_url": record_url(entry)})


def _chain_of(organization: Organization) -> Chain:
    return Chain.objects.filter(organization=organization).first() or Chain()
