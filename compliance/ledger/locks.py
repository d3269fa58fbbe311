"""A lock that holds across all of an installation's processes, and ends with the one that took it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from zlib import crc32

from django.conf import settings
from django.db import Error, connection
from filelock import FileLock


@contextmanager
def exclusively(name: str) -> Iterator[None]:
    if connection.vendor != "postgresql":
        # All who use an SQLite file are on one machine.
        with FileLock(settings.HOME / f"{name}.lock"):
            yield
        return
    key = crc32(f"airledger {name}".encode())
    connection.cursor().execute("SELECT pg_advisory_lock(%s)", [key])
    try:
        yield
    finally:
        # A connection that broke has lost the lock already.
        with suppress(Error):
            connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [key])
