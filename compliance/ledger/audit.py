"""One hash chain of audit entries for each organization."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from typing import Any, Protocol
from uuid import UUID

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone
from django_scopes import scope

from compliance.ledger import witness
from compliance.ledger.models import AuditEntry, Chain
from compliance.ledger.scoping import Tenant

NO_PERSON = "AirLedger"


class Actor(Protocol):
    @property
    def id(self) -> UUID: ...

    @property
    def signature(self) -> str: ...


def canonical(data: Any) -> str:
    return json.dumps(data, sort_keys=True, separators=(",", ":"), default=str)


def digest_of(data: Any) -> str:
    return hashlib.sha256(canonical(data).encode()).hexdigest()


def fields_of(row: Model) -> dict[str, Any]:
    """Every column of a row, for an entry's details."""
    return {field.attname: getattr(row, field.attname) for field in row._meta.fields}


def moved(before: str, after: str, **more: Any) -> dict[str, Any]:
    """The details of a change of status. `more` is what came with the new one."""
    return {"before": {"status": before}, "after": {"status": after, **more}}


@dataclass(frozen=True)
class Log:
    chain: Chain
    facility_id: UUID | None
    actor: Actor | None

    def add(self, action: str, summary: str, subject: UUID | None = None, **details: Any) -> None:
        self.chain.refresh_from_db()
        entry = AuditEntry(
            organization_id=self.chain.organization_id,
            facility_id=self.facility_id,
            number=self.chain.length + 1,
            at=timezone.now(),
            actor_id=self.actor.id if self.actor else None,
            actor_name=self.actor.signature if self.actor else NO_PERSON,
            action=action,
            subject=subject,
            summary=summary,
            details=canonical(details),
        )
        entry.digest = _link(self.chain.head, entry)
        entry.save(force_insert=True)
        self.chain.length, self.chain.head = entry.number, entry.digest
        self.chain.save()


@contextmanager
def writing_in(organization_id: UUID, actor: Actor | None, facility_id: UUID | None = None) -> Iterator[Log]:
    """A transaction that no other write of the organization overlaps, so what it has checked stays true."""
    with transaction.atomic():
        chain, _ = Chain.objects.select_for_update().get_or_create(organization_id=organization_id)
        with witness.collecting(organization_id) as batches:
            yield Log(chain, facility_id, actor)
        for tables in batches:
            Log(chain, None, None).add(witness.ACTION, "Took fingerprints of the rows just written", **tables)


@contextmanager
def writing(facility: Tenant, actor: Actor | None) -> Iterator[Log]:
    with writing_in(facility.organization_id, actor, facility.id) as log:
        yield log


def entries_of(facility: Tenant) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(facility_id=facility.id).order_by("-number")


def for_people(entries: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
    """Without the fingerprints, which only `verify` reads."""
    return entries.exclude(action=witness.ACTION)


def head_of(organization_id: UUID) -> str:
    """Whoever keeps this can tell later whether the chain up to it was rewritten."""
    chain = Chain.objects.get(organization_id=organization_id)
    return f"entry {chain.length}, {chain.head}"


def first_break(organization_id: UUID) -> int | None:
    """The number of the first entry that is changed, missing or out of place. Call it inside `one_moment`."""
    chain, head, length = Chain.objects.filter(organization_id=organization_id).first() or Chain(), "", 0
    with scope(organization=[organization_id]):
        for entry in AuditEntry.objects.order_by("number").iterator(chunk_size=200):
            length += 1
            if entry.number != length or entry.digest != _link(head, entry):
                return length
            head = entry.digest
    return None if (length, head) == (chain.length, chain.head) else length + 1


def hashed(entry: AuditEntry) -> dict[str, Any]:
    """What an entry's hash covers, in its order."""
    return {
        "number": entry.number,
        "at": entry.at.astimezone(UTC).isoformat(timespec="microseconds"),
        "organization": entry.organization_id,
        "facility": entry.facility_id,
        "actor": entry.actor_id,
        "actor_name": entry.actor_name,
        "action": entry.action,
        "subject": entry.subject,
        "summary": entry.summary,
        "details": entry.details,
    }


def _link(previous: str, entry: AuditEntry) -> str:
    return digest_of([previous, *hashed(entry).values()])
