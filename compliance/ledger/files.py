"""Original files and PDFs, kept under their hashes."""

import hashlib
from pathlib import PurePosixPath

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from compliance.ledger.models import StoredFile
from compliance.ledger.scoping import Tenant

LONGEST_NAME = 200


class ChangedFileError(Exception):
    pass


def put_file(facility: Tenant, name: str, content: bytes) -> StoredFile:
    """Writes the bytes, and returns the row unsaved: a slow file store must not hold up a transaction."""
    sha256 = hashlib.sha256(content).hexdigest()
    path = f"{facility.id}/{sha256}"
    # A file that a crash cut short has another size. The storage then picks a new name beside it.
    if not default_storage.exists(path) or default_storage.size(path) != len(content):
        path = default_storage.save(path, ContentFile(content))
    printable = "".join(character for character in name if character.isprintable())[-LONGEST_NAME:]
    return StoredFile(facility_id=facility.id, name=printable or "file", sha256=sha256, size=len(content), path=path)


def content_of(file: StoredFile) -> bytes:
    with default_storage.open(file.path) as opened:
        content: bytes = opened.read()
    if hashlib.sha256(content).hexdigest() != file.sha256:
        raise ChangedFileError(f"The stored file {file.path} is not the one that was saved.")
    return content


def download_name(file: StoredFile) -> str:
    return PurePosixPath(file.name).name
