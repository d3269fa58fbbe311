"""Typesets a snapshot. It reaches Typst as JSON, so nobody's text is ever read as markup."""

import json
from pathlib import Path
from typing import Any

import typst
from django.conf import settings

from compliance.ledger.files import put_file
from compliance.ledger.models import StoredFile
from compliance.reports.glyphs import printable
from compliance.reports.models import Report


def typeset(report: Report, snapshot: dict[str, Any], digest: str, signature: dict[str, str] | None) -> StoredFile:
    """The file's row is unsaved."""
    template = Path(settings.TEMPLATE_FOLDER, "reports", "annual_deviations.typ")
    data = json.dumps({**snapshot, "id": str(report.id), "digest": digest, "signature": signature}, ensure_ascii=False)
    content = typst.compile(str(template), sys_inputs={"report": printable(data)})
    assert isinstance(content, bytes)
    stem = report.facility.file_stem
    return put_file(report.facility, f"{stem}-deviations-{report.year}{'' if signature else '-draft'}.pdf", content)
