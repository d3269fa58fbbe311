"""The files that people uploaded, attached or signed, as they were."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from django.db.models import QuerySet

from calculations.errors import refusal
from calculations.readers.folder import ORIGINALS
from calculations.writers.folder import File
from calculations.writers.names import FileNames
from calculations.writers.tables import csv_text, text_cell
from compliance.accounts.models import Facility
from compliance.deviations.models import Comment
from compliance.facilities.models import Attachment
from compliance.ledger.base import Evidence
from compliance.ledger.files import ChangedFileError, content_of, download_name
from compliance.ledger.models import StoredFile
from compliance.monitoring.queries import uploads_of
from compliance.monitoring.upload_states import status_of
from compliance.notices.models import Dispatch, FairCopy
from compliance.obligations.models import Attestation, Completion
from compliance.plans.models import Approval, Photo
from compliance.reports.models import Certification

# Each kind of record that has a document: its folder, and the field that holds the file.
_DOCUMENTS: tuple[tuple[str, type[Evidence], str], ...] = (
    ("set-up", Attachment, "file"),
    ("answers", Attestation, "file"),
    ("calendar", Completion, "file"),
    ("deviations", Comment, "file"),
    ("letters", FairCopy, "pdf"),
    ("letters", Dispatch, "file"),
    ("plans", Approval, "pdf"),
    ("photos", Photo, "file"),
    ("certified-reports", Certification, "pdf"),
)


@dataclass(frozen=True)
class Original:
    folder: str
    file: StoredFile
    by: str
    status: str = ""


def originals_of(facility: Facility) -> list[Original]:
    uploads = uploads_of(facility).reverse()
    found = [Original("uploads", one.file, str(one.entered_by or ""), status_of(one)) for one in uploads]
    for folder, kind, field in _DOCUMENTS:
        rows: QuerySet[Evidence] = kind.objects.filter(facility=facility).exclude(**{field: None})
        for row in rows.select_related(field, "entered_by").order_by("entered_at", "id"):
            status = "repudiated" if isinstance(row, Certification) and row.is_repudiated else ""
            found.append(Original(folder, getattr(row, field), str(row.entered_by or ""), status))
    return found


def original_files(facility: Facility, originals: list[Original]) -> Iterator[File]:
    names, index = FileNames(), [["file", "original name", "status", "stored", "by", "sha256"]]
    for original in originals:
        file, given = original.file, PurePosixPath(download_name(original.file))
        name = names.new(original.folder, given.stem, given.suffix)
        yield f"{ORIGINALS}/{name}", [_content(file)]
        stored = facility.clock.local(file.stored_at).isoformat(timespec="seconds")
        index.append([name, text_cell(file.name), original.status, stored, text_cell(original.by), file.sha256])
    if originals:
        yield f"{ORIGINALS}/index.csv", [csv_text(index).encode("utf-8-sig")]


def _content(file: StoredFile) -> bytes:
    try:
        return content_of(file)
    except (ChangedFileError, OSError):
        remedy = "Export without the original files, and have `airledger verify` run."
        raise refusal(f"The stored copy of {file.name} is damaged or gone.", remedy, field="originals") from None
