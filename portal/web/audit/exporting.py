"""Audit entries as a file."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import UTC

from django.db.models import QuerySet
from django.http import HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from calculations.errors import refusal
from compliance.ledger.complete import complete_lines, in_batches
from compliance.ledger.models import AuditEntry, Chain
from portal.cells import inert
from portal.exports import table_response
from portal.web.audit.kinds import kind_of
from portal.web.audit.reading import account_of
from portal.web.audit.words import Words, when

HEADER = ["Entry", "When", "When (UTC)", "Facility", "Who", "Kind", "What", "Before", "After", "Why", "Hash"]
# A workbook is built in memory while its reader waits.
MOST_IN_A_WORKBOOK = 20_000


def listed(stem: str, kind: str, entries: QuerySet[AuditEntry], chain: Chain) -> HttpResponseBase:
    if kind == "csv":
        return _streamed(f"{stem}.csv", "text/csv; charset=utf-8", _csv(_rows(entries, chain)))
    if (count := entries.count()) > MOST_IN_A_WORKBOOK:
        message = f"A workbook takes {MOST_IN_A_WORKBOOK:,} entries, and these are {count:,}."
        raise refusal(message, "Narrow the dates, or take the CSV file.")
    return table_response(stem, kind, [row for rows in _rows(entries, chain) for row in rows])


def complete(stem: str, entries: QuerySet[AuditEntry], chain: Chain) -> HttpResponseBase:
    return _streamed(f"{stem}.jsonl", "application/jsonl", complete_lines(entries, chain))


def _rows(entries: QuerySet[AuditEntry], chain: Chain) -> Iterator[list[list[str]]]:
    """The head comes last, so a file that was cut short shows it."""
    words = Words()
    yield [HEADER]
    for some in in_batches(entries, chain.length):
        yield [_row(entry, words) for entry in some]
    head = {"What": f"The chain's head: entry {chain.length}, {chain.head}"}
    yield [[head.get(column, "") for column in HEADER]]


def _row(entry: AuditEntry, words: Words) -> list[str]:
    changes, why = account_of(entry, words)
    return [
        str(entry.number),
        when(entry.at, entry.facility),
        f"{entry.at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        str(entry.facility or ""),
        entry.actor_name,
        kind_of(entry.action),
        entry.summary,
        "\n".join(f"{change.label}: {change.before}" for change in changes if change.before),
        "\n".join(f"{change.label}: {change.after}" for change in changes if change.after),
        why,
        entry.digest,
    ]


def _csv(batches: Iterable[list[list[str]]]) -> Iterator[str]:
    # Without the mark, Excel reads it as Windows-1252.
    yield "\ufeff"
    for rows in batches:
        text = io.StringIO()
        csv.writer(text).writerows(map(inert, row) for row in rows)
        yield text.getvalue()


def _streamed(name: str, content_type: str, parts: Iterable[str]) -> StreamingHttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name) or ""}
    return StreamingHttpResponse(parts, content_type=content_type, headers=headers)
