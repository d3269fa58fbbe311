"""A report's PDFs. Their rows are returned unsaved."""

from dataclasses import asdict
from typing import Any

from compliance.ledger.files import put_file
from compliance.ledger.models import StoredFile
from compliance.ledger.seal import sealed
from compliance.ledger.typesetting import pdf_of
from compliance.reports.layout import facts_of, sections_of
from compliance.reports.models import Report


def file_stem(report: Report) -> str:
    kind = report.kind.replace("_", "-")
    return f"{report.facility.file_stem}-{kind}-{report.period}{'-amended' * report.is_correction}"


def draft_pdf(report: Report, content: dict[str, Any], digest: str) -> StoredFile:
    return put_file(report.facility, f"{file_stem(report)}-draft.pdf", _typeset(report, content, digest, None))


def copy_of_record(report: Report, signature: dict[str, str]) -> StoredFile:
    pdf = _typeset(report, report.snapshot, report.digest, signature)
    # `verify` reads the chain's head back from here.
    reason = f"Copy of record of report {report.id}. Audit chain: {signature['chain']}"
    return put_file(report.facility, f"{file_stem(report)}.pdf", sealed(pdf, reason))


def _typeset(report: Report, content: dict[str, Any], digest: str, signature: dict[str, str] | None) -> bytes:
    data = {name: content[name] for name in ("title", "facility", "finding", "permits")}
    data |= {"facts": facts_of(content), "sections": [asdict(section) for section in sections_of(content)]}
    return pdf_of("report", {**data, "id": str(report.id), "digest": digest, "signature": signature})
