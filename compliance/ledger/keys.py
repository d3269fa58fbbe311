"""Files that hold a key."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path


def write_key(file: Path, content: bytes, *, replace: bool = False) -> None:
    """Only its owner can read it. Linking a finished file means that two first uses agree on one whole key."""
    descriptor, draft = tempfile.mkstemp(dir=file.parent)
    with os.fdopen(descriptor, "wb") as opened:
        opened.write(content)
        opened.flush()
        os.fsync(descriptor)
    if replace:
        Path(draft).replace(file)
        return
    with suppress(FileExistsError):
        file.hardlink_to(draft)
    Path(draft).unlink()
