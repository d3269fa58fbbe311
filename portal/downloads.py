from django.http import HttpResponse
from django.utils.http import content_disposition_header

from compliance.ledger.files import content_of, download_name
from compliance.ledger.models import StoredFile

PDF = "application/pdf"


def attachment(name: str, content: bytes, content_type: str = "application/octet-stream") -> HttpResponse:
    """An upload is never shown in the browser, where HTML in it would run as ours."""
    disposition = content_disposition_header(content_type != PDF, name) or ""
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
    return HttpResponse(content, content_type=content_type, headers=headers)


def pdf_response(file: StoredFile) -> HttpResponse:
    return attachment(download_name(file), content_of(file), PDF)


def stored_response(file: StoredFile) -> HttpResponse:
    return attachment(download_name(file), content_of(file))
