"""File names from people's ids, safe on every file system."""

import re
import unicodedata

LONGEST_STEM = 60
# Windows keeps these for devices, and the folder's reader passes over a README.
_RESERVED = r"(?i)(con|prn|aux|nul|com[0-9]|lpt[0-9]|readme)(\..*)?"


class FileNames:
    """No two that it gives differ only in letter case."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._repeats: dict[str, int] = {}

    def new(self, folder: str, stem: str, ending: str) -> str:
        stem = _plain(stem)[:LONGEST_STEM].strip("-._") or "unnamed"
        start, ending = f"{folder}/{'file-' if re.fullmatch(_RESERVED, stem) else ''}{stem}", _plain(ending)[:20]
        name = first = f"{start}{ending}"
        while name.casefold() in self._taken:
            self._repeats[first] = self._repeats.get(first, 1) + 1
            name = f"{start}_{self._repeats[first]}{ending}"
        self._taken.add(name.casefold())
        return name


def _plain(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9._]+", "-", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode())
