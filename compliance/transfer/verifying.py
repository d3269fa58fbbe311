"""Checks every tenant's records against the audit chains, and the chains against the signed reports."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from compliance.accounts.models import Organization
from compliance.facilities.models import PackText
from compliance.ledger import audit, witness
from compliance.ledger.files import ChangedFileError, content_of
from compliance.ledger.models import AuditEntry, StoredFile
from compliance.ledger.seal import BrokenSealError, seal_of
from compliance.reports.models import Certification

HEAD = re.compile(r"entry ([0-9]{1,18}), ([0-9a-f]{64})")


def faults() -> Iterator[str]:
    """Call it with scopes disabled, inside `one_moment`."""
    for organization in Organization.objects.order_by("slug"):
        if (number := audit.first_break(organization.id)) is not None:
            yield f"The audit chain of {organization.slug} breaks at entry {number:,}."
    yield from _changed_rows()
    for pack in PackText.objects.iterator():
        if hashlib.sha256(pack.text.encode()).hexdigest() != pack.sha256:
            yield f"The text of the permit pack {pack.sha256} is changed."
    for file in StoredFile.objects.iterator():
        try:
            content_of(file)
        except (ChangedFileError, OSError):
            yield f"The stored file {file.path} ({file.name}) is changed or missing."
    for signed in Certification.objects.select_related("traces", "pdf").iterator(chunk_size=20):
        yield from _against_a_signature(signed)


def holds_head(text: str) -> bool:
    """Whether a chain here still runs through the entry that a report or a receipt names."""
    head = HEAD.search(text)
    return bool(head and AuditEntry.objects.filter(number=int(head[1]), digest=head[2]).exists())


def _against_a_signature(signed: Certification) -> Iterator[str]:
    if (
        audit.digest_of(signed.snapshot) != signed.digest
        or signed.snapshot.get("traces_sha256") != signed.traces.sha256
    ):
        yield f"The content of the signed report {signed.report_id} is not what was signed."
    try:
        seal = seal_of(content_of(signed.pdf))
    except (ChangedFileError, OSError):
        return
    except BrokenSealError as broken:
        yield f"The copy of record of report {signed.report_id} fails. {broken}"
        return
    if seal.fingerprint != signed.seal:
        yield f"The copy of record of report {signed.report_id} has another seal than it was signed with."
    if not holds_head(seal.reason):
        yield f"The audit chain was rewritten: it lacks the entry that the signed report {signed.report_id} names."


def _changed_rows() -> Iterator[str]:
    expected = _last_witnessed()
    for model in witness.witnessed_models():
        known, what = expected[model._meta.label], model._meta.verbose_name
        for row in model._base_manager.values().iterator(chunk_size=100):
            columns, fingerprint, number = known.pop(row["id"].hex, ((), None, 0))
            if fingerprint is None:
                yield f"The {what} {row['id']} was added outside AirLedger: no audit entry vouches for it."
            elif not row.keys() >= {*columns} or witness.fingerprint(row, columns) != fingerprint:
                yield f"The {what} {row['id']} was changed after audit entry {number:,}."
        for id, (_, fingerprint, number) in known.items():
            if fingerprint:
                yield f"The {what} {UUID(id)} was removed after audit entry {number:,}."


def _last_witnessed() -> dict[str, dict[str, Any]]:
    """By model and row: the columns, the fingerprint and the entry's number."""
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    entries = AuditEntry.objects.filter(action=witness.ACTION).order_by("organization", "number")
    for number, details in entries.values_list("number", "details").iterator(chunk_size=100):
        try:
            for label, table in json.loads(details).items():
                found[label] |= {id: (table["columns"], digest, number) for id, digest in table["rows"].items()}
        except (ValueError, KeyError, TypeError, AttributeError):
            # The chain's own check names a damaged entry.
            continue
    return found
