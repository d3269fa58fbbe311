"""A whole chain as JSON Lines, from which anyone can work out its hashes again. docs/records.md has the recipe."""

import json
from collections.abc import Iterator

from django.db.models import QuerySet

from compliance.ledger import audit
from compliance.ledger.models import AuditEntry, Chain

AT_ONCE = 200


def in_batches(entries: QuerySet[AuditEntry], last: int) -> Iterator[list[AuditEntry]]:
    """Oldest first, up to the entry with that number. No cursor stays open while a slow reader takes its time."""
    done = 0
    while some := list(entries.filter(number__gt=done, number__lte=last).order_by("number")[:AT_ONCE]):
        yield some
        done = some[-1].number


def complete_lines(entries: QuerySet[AuditEntry], chain: Chain) -> Iterator[str]:
    """The head comes last, so a file that was cut short shows it."""
    for some in in_batches(entries, chain.length):
        yield "".join(json.dumps(audit.hashed(one) | {"hash": one.digest}, default=str) + "\n" for one in some)
    yield json.dumps({"entries": chain.length, "head": chain.head}) + "\n"
