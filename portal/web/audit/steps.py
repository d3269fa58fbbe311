"""The history of one record, newest first."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse

from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from compliance.monitoring.models import Entry, Quantity
from portal.web.audit.kinds import entry_url
from portal.web.audit.reading import Change, Facts, account_of, checklist_facts, compared, row_facts
from portal.web.audit.words import Words, when

NOBODY = "The command line"


@dataclass(frozen=True)
class Step:
    summary: str
    who: str
    when: str
    changes: list[Change]
    why: str
    url: str = ""

    @property
    def replaces(self) -> bool:
        return any(change.before for change in self.changes)


def step_of(entry: AuditEntry, words: Words) -> Step:
    at = when(entry.at, entry.facility)
    return Step(entry.summary, entry.actor_name, at, *account_of(entry, words), entry_url(entry))


def steps_of_versions(row: Entry) -> list[Step]:
    """From the rows themselves, because a file has one audit entry for all of its rows."""
    while row.supersedes:
        row = row.supersedes
    versions = [row]
    while later := getattr(versions[-1], "superseded_by", None):
        versions.append(later)
    return list(_steps(versions))[::-1]


def _steps(versions: list[Entry]) -> Iterator[Step]:
    facility, words = versions[0].facility, Words()
    before: Facts = {}
    for row in versions:
        after, url = _facts(row, words), ""
        summary = "Taken back" if row.is_void else "Corrected" if row.supersedes else "Entered"
        if row.upload:
            summary += f" from {row.upload.file.name}" + f", row {row.row}" * bool(row.row)
            url = reverse("upload", args=[facility.slug, row.upload.id])
        who = row.entered_by.signature if row.entered_by else NOBODY
        yield Step(summary, who, when(row.entered_at, facility), compared(before, after), row.correction_reason, url)
        before = after
    if gone := getattr(versions[-1].upload, "withdrawal", None):
        who, at = gone.entered_by.signature if gone.entered_by else NOBODY, when(gone.entered_at, facility)
        yield Step("Its file was withdrawn", who, at, compared(before, {}), gone.reason, url)


def _facts(row: Entry, words: Words) -> Facts:
    if row.is_void:
        return {}
    if isinstance(row, Quantity):
        return {"Amount": f"{row.amount} {row.unit}", "Worked out": row.working.get("text", "")}
    facts = row_facts(str(row._meta.model_name), audit.fields_of(row), row.facility, words)
    return facts | checklist_facts(sheet) if (sheet := getattr(row, "checklist", None)) else facts
