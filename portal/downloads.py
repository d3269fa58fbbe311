from collections.abc import Callable
from tempfile import TemporaryFile
from typing import IO, cast

from django.http import FileResponse, HttpResponse
from django.utils.http import content_disposition_header

from compliance.ledger.files import content_of, download_name
from compliance.ledger.models import StoredFile

PDF = "application/pdf"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def attachment(name: str, content: bytes, content_type: str = "application/octet-stream") -> HttpResponse:
    """An upload is never shown in the browser, where HTML in it would run as ours."""
    disposition = content_disposition_header(content_type != PDF, name) or ""
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
    return HttpResponse(content, content_type=content_type, headers=headers)


def spooled_attachment(name: str, content_type: str, write: Callable[[IO[bytes]], object]) -> HttpResponse:
    """Of any size. It is whole on the disk before it is sent, so it is never cut short."""
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        write(file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return cast(HttpResponse, FileResponse(file, as_attachment=True, filename=name, content_type=content_type))


def pdf_response(file: StoredFile) -> HttpResponse:
    return attachment(download_name(file), content_of(file), PDF)


def stored_response(file: StoredFile) -> HttpResponse:
    return attachment(download_name(file), content_of(file))
