import os
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage


class DurableStorage(FileSystemStorage):
    """A file is on the disk before the row that names it can commit."""

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        saved = super().save(name, content, max_length)
        file = Path(self.path(saved))
        # Windows cannot open a folder, and syncs only a file that is open for writing.
        for path, mode in [(file, os.O_RDWR), *([(file.parent, os.O_RDONLY)] if os.name == "posix" else [])]:
            descriptor = os.open(path, mode)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        return saved
