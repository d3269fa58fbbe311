"""Finds the tables in a file by what its bytes are, whatever its name says."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from calculations.errors import InputError, refusal
from calculations.readers.delimited import read_delimited
from calculations.readers.limits import LARGEST_FILE, LARGEST_UNPACKED, MOST_FILES_IN_A_ZIP
from calculations.readers.table import Table
from calculations.readers.workbook import read_xls, read_zipped_workbook

DEEPEST_ZIP = 2
# RuntimeError is how zipfile reports a password, and NotImplementedError an unknown compression.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def is_clutter(path: PurePosixPath) -> bool:
    """What operating systems and office programs leave beside people's files."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return hidden or path.name.casefold() in ("thumbs.db", "desktop.ini") or path.stem.casefold() == "readme"


def check_size(file: str, size: int) -> None:
    if size > LARGEST_FILE:
        raise refusal(f"It is over {LARGEST_FILE // 10**6} MB.", "Split it by month, or zip it.", file=file)


def read_tables(file: str, content: bytes) -> Iterator[Table]:
    check_size(file, len(content))
    found = False
    for table in _Unpacking().tables(file, content, depth=0):
        if table.cells.height:
            found = True
            yield table
    if not found:
        raise refusal("It is empty.", "Export it again, and check that it has rows.", file=file)


class _Unpacking:
    """Counts what is unpacked across nested archives."""

    def __init__(self) -> None:
        self.bytes_left, self.files_left = LARGEST_UNPACKED, MOST_FILES_IN_A_ZIP

    def tables(self, file: str, content: bytes, depth: int) -> Iterator[Table]:
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            yield from read_xls(file, content)
        elif content.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b")):
            if depth > DEEPEST_ZIP:
                raise refusal("It is a zip inside a zip inside a zip.", "Unpack it first.", file=file)
            yield from self._unpacked(file, content, depth)
        else:
            yield read_delimited(file, content)

    def _unpacked(self, file: str, content: bytes, depth: int) -> Iterator[Table]:
        """A workbook is a zip too."""
        try:
            if content.startswith(b"\x1f\x8b"):
                self._spend(file, 0, 1)
                with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
                    # A gzip does not state its size reliably, so it is measured before any of it is kept.
                    while piece := stream.read(1_000_000):
                        self._spend(file, len(piece), 0)
                    size = stream.tell()
                    stream.rewind()
                    yield from self.tables(file, stream.read(size), depth + 1)
                return
            archive = zipfile.ZipFile(io.BytesIO(content))
            self._spend(file, sum(member.file_size for member in archive.infolist()), len(archive.infolist()))
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                yield from read_zipped_workbook(file, content, archive)
                return
            for member in sorted(archive.infolist(), key=lambda member: member.filename):
                if member.filename and not member.is_dir() and not is_clutter(PurePosixPath(member.filename)):
                    yield from self.tables(f"{file}/{member.filename}", archive.read(member), depth + 1)
        except InputError:
            raise
        except _DAMAGE:
            remedy = "Download or export it again, without a password."
            raise refusal("The file is damaged, cut short or locked.", remedy, file=file) from None

    def _spend(self, file: str, size: int, files: int) -> None:
        self.bytes_left, self.files_left = self.bytes_left - size, self.files_left - files
        if self.bytes_left < 0 or self.files_left < 0:
            message = f"It unpacks to over {LARGEST_UNPACKED // 10**6:,} MB or {MOST_FILES_IN_A_ZIP:,} files."
            raise refusal(message, "Split it into smaller files.", file=file)
