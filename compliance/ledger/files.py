"""Original files and PDFs, kept under their hashes."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from calculations.readers.containers import check_size
from compliance.ledger.models import StoredFile
from compliance.ledger.scoping import Tenant

LONGEST_NAME = 200


class ChangedFileError(Exception):
    pass


class FileStoreError(OSError):
    """Its text names no path, so it can be shown to anyone."""


def put_file(facility: Tenant, name: str, content: bytes) -> StoredFile:
    """Writes the bytes, and returns the row unsaved: a slow file store must not hold up a transaction."""
    sha256 = hashlib.sha256(content).hexdigest()
    path = f"{facility.id}/{sha256}"
    with _using_the_store("written to"):
        # Beside a file that is damaged, the storage picks a new name.
        if not default_storage.exists(path) or _read(path) != content:
            path = default_storage.save(path, ContentFile(content))
    printable = "".join(character for character in name if character.isprintable())[-LONGEST_NAME:]
    return StoredFile(facility_id=facility.id, name=printable or "file", sha256=sha256, size=len(content), path=path)


def put_document(facility: Tenant, file: tuple[str, bytes] | None) -> StoredFile | None:
    """What a person attached, if anything, by its name and content."""
    if file is None:
        return None
    check_size(file[0], len(file[1]))
    return put_file(facility, *file)


def content_of(file: StoredFile) -> bytes:
    with _using_the_store("read"):
        content = _read(file.path)
    if hashlib.sha256(content).hexdigest() != file.sha256:
        raise ChangedFileError(f"The stored file {file.path} is not the one that was saved.")
    return content


def download_name(file: StoredFile) -> str:
    return PurePosixPath(file.name).name


@contextmanager
def _using_the_store(how: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileStoreError(f"The file store could not be {how} ({error.strerror or 'no reason given'}).") from error


def _read(path: str) -> bytes:
    with default_storage.open(path) as opened:
        content: bytes = opened.read()
    return content
