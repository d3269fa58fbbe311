"""A facility folder: facility.yaml, its own packs, its tables and its readings."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from calculations.checks import checked_plant
from calculations.documents import Document, decoded, load_document
from calculations.errors import InputError, Problem, quoted, raise_any, refusal, suggestion
from calculations.facility import Facility, ImportRule
from calculations.fields import Strict
from calculations.permits import Permit, built_in_permits, own_permit
from calculations.plant import Plant
from calculations.readers.batch import Batch
from calculations.readers.containers import check_size, is_clutter
from calculations.readers.entries import KINDS, Kind
from calculations.records import Records

TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".zip")
YAML_ENDINGS = (".yaml", ".yml")
# What an export keeps for people to look at.
ORIGINALS = "originals"
_KINDS = {kind.name: kind for kind in KINDS}


class _Imports(Strict):
    imports: tuple[ImportRule, ...] = ()


@dataclass(frozen=True)
class Folder:
    facility: Facility
    # The packs that ship and the facility's own, by id.
    permits: dict[str, Permit]
    records: Records
    notes: list[str]
    # facility.yaml and imports.yaml as they were written, and the files of records by their names in the folder.
    setup: dict[str, Any]
    files: dict[str, Path]
    # By the same names: the table that a file must hold, or None for a log.
    kinds: dict[str, Kind | None]


def read_folder(path: Path | str) -> Folder:
    root = Path(path)
    if not root.is_dir():
        raise refusal("There is no such folder.", "Give the folder that holds facility.yaml.", file=str(root))
    found = {file.relative_to(root).as_posix(): file for file in sorted(root.rglob("*")) if not file.is_dir()}
    found = {name: file for name, file in found.items() if not is_clutter(PurePosixPath(name))}
    permits = {**built_in_permits(), **_own_permits(found)}
    document = _setup(root, found)
    facility = document.validated(Facility)
    try:
        plant = checked_plant(permits, facility)
    except InputError as error:
        raise document.error(error.problems) from None
    files = dict(_record_files(found))
    batch = _read_all(plant, {name: (found[name], kind) for name, kind in files.items()})
    notes = [*_unread(root, found, files), *batch.notes]
    return Folder(facility, permits, batch.records, notes, document.data, {name: found[name] for name in files}, files)


def content_of(name: str, file: Path) -> bytes:
    try:
        check_size(name, file.stat().st_size)
        return file.read_bytes()
    except OSError as error:
        raise refusal(f"It cannot be opened ({error.strerror}).", "Check its name and access.", file=name) from None


def _yaml_named(stem: str, found: dict[str, Path]) -> Document | None:
    names = [name for name in found if name.casefold() in (stem + ending for ending in YAML_ENDINGS)]
    if len(names) > 1:
        raise refusal(f"{names[1]} is here too.", "Keep one.", file=names[0])
    return load_document(names[0], content_of(names[0], found[names[0]])) if names else None


def _setup(root: Path, found: dict[str, Path]) -> Document:
    document = _yaml_named("facility", found)
    if document is None:
        raise refusal("It has no facility.yaml.", "Give the folder that holds that file.", file=str(root))
    if (saved := _yaml_named("imports", found)) and isinstance(document.data, dict):
        saved.validated(_Imports)
        if document.data.get("imports"):
            raise refusal("facility.yaml has imports too.", "Keep them in one of the two.", file=saved.file)
        document.data["imports"] = saved.data.get("imports")
    return document


def _own_permits(found: dict[str, Path]) -> dict[str, Permit]:
    permits: dict[str, Permit] = {}
    for name, file in found.items():
        if name.casefold().startswith("permits/") and name.casefold().endswith(YAML_ENDINGS):
            permit = own_permit(name, decoded(content_of(name, file)))
            if permits.setdefault(permit.pack.id, permit) is not permit:
                raise refusal(f"Another pack has the id {quoted(permit.pack.id)}.", "Rename one.", file=name)
    return permits


def _record_files(found: dict[str, Path]) -> Iterator[tuple[str, Kind | None]]:
    seen: dict[str, str] = {}
    for name in found:
        path = PurePosixPath(name.casefold())
        if path.parts[0] == "readings" and len(path.parts) > 1:
            yield name, None
        elif len(path.parts) == 1 and path.stem in _KINDS:
            if seen.setdefault(path.stem, name) != name:
                raise refusal(f"{seen[path.stem]} is here too, so rows could count twice.", "Keep one.", file=name)
            yield name, _KINDS[path.stem]
        elif len(path.parts) == 1 and (path.suffix in TABLE_ENDINGS or path.name.split(".")[0] in _KINDS):
            # Passing over a misnamed periods.csv would hide its bypasses.
            known = [f"{stem}{path.suffix}" for stem in _KINDS]
            remedy = suggestion(name, known, otherwise="Logs go under readings/.")
            raise refusal("A facility folder has no table of this name.", remedy, file=name)


def _unread(root: Path, found: dict[str, Path], read: Collection[str]) -> Iterator[str]:
    """Logs in a folder named reading/ or logs/, or rules in import.yaml, would otherwise be passed over in silence."""
    for name in found:
        path = PurePosixPath(name.casefold())
        is_setup = path.suffix in YAML_ENDINGS and (
            path.parts[0] == "permits" or str(path.with_suffix("")) in ("facility", "imports")
        )
        if path.parts[0] == ORIGINALS:
            continue
        if name not in read and not is_setup and path.suffix in (*TABLE_ENDINGS, *YAML_ENDINGS, ".txt", ".dat"):
            yield f"{name}: It is not read, since a facility folder has no such file. Logs go under readings/."
    for link in sorted(root.rglob("*")):
        name = link.relative_to(root).as_posix()
        if link.is_symlink() and link.is_dir() and not any(file.startswith(f"{name}/") for file in found):
            yield f"{name}: It is not read, since it is a link to a folder. Copy its files here."


def _read_all(plant: Plant, files: dict[str, tuple[Path, Kind | None]]) -> Batch:
    batch, problems = Batch(), list[Problem]()
    for name, (file, kind) in files.items():
        channels = list(batch.channels)
        try:
            batch.read(name, content_of(name, file), plant, expected=kind)
        except InputError as error:
            batch.channels = channels
            problems += error.problems
    raise_any(problems)
    return batch
