from typing import Any

from compliance.ledger.files import put_file
from compliance.ledger.models import StoredFile
from compliance.ledger.typesetting import pdf_of
from compliance.reports.models import Report


def typeset(report: Report, snapshot: dict[str, Any], digest: str, signature: dict[str, str] | None) -> StoredFile:
    """The file's row is unsaved."""
    content = pdf_of("annual_deviations", {**snapshot, "id": str(report.id), "digest": digest, "signature": signature})
    stem = report.facility.file_stem
    return put_file(report.facility, f"{stem}-deviations-{report.year}{'' if signature else '-draft'}.pdf", content)
