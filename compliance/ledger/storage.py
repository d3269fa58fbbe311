import os
import tempfile
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage


class DurableStorage(FileSystemStorage):
    """A file gets its name only when it is whole, and is on the disk before the row that names it can commit."""

    def _save(self, name: str, content: Any) -> str:
        file = Path(self.path(name))
        new_folders = [folder for folder in file.parents if not folder.exists()]
        file.parent.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(".part", dir=file.parent)
        try:
            with os.fdopen(descriptor, "wb") as opened:
                opened.writelines(content.chunks())
                opened.flush()
                os.fsync(descriptor)
            # Two who race for one name have the same bytes, because the name is their hash.
            Path(draft).replace(file)
        finally:
            Path(draft).unlink(missing_ok=True)
        for added in (file, *new_folders):
            _sync(added.parent)
        return name


def _sync(folder: Path) -> None:
    # Windows cannot open a folder.
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
