"""Permit packs: the ones that ship, and a facility's own."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from calculations.documents import load_document
from calculations.errors import Problem, quoted
from calculations.permits.format import Pack

OWN_PREFIX = "own-"


@dataclass(frozen=True)
class Permit:
    """A pack with the text that it was read from. Results name the text's hash."""

    pack: Pack
    text: str

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()


@cache
def built_in_permits() -> Mapping[str, Permit]:
    permits = {}
    for file in sorted(files(__name__).joinpath("packs").iterdir(), key=lambda file: file.name):
        text = file.read_text("utf-8")
        pack = load_document(file.name, text).validated(Pack)
        permits[pack.id] = Permit(pack, text)
    return permits


@lru_cache(maxsize=64)
def own_permit(file: str, text: str) -> Permit:
    document = load_document(file, text)
    pack = document.validated(Pack)
    if not pack.id.startswith(OWN_PREFIX):
        remedy = f"Name it {quoted(OWN_PREFIX + pack.id)}, so that it cannot clash with a pack that ships later."
        raise document.error([Problem(f"Your own pack's id must begin with {OWN_PREFIX}", remedy, path=("id",))])
    return Permit(pack, text)
