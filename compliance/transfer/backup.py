"""One file with everything that an installation holds, taken while it runs."""

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from calculations.errors import refusal
from compliance.ledger.moment import one_moment
from compliance.transfer.archive import FORMAT, MANIFEST, models_at, table_file


def write_backup(target: Path, keys: Mapping[str, Path]) -> dict[str, Any]:
    """Gives the manifest. The target appears only once it is whole."""
    if target.exists():
        raise refusal("There is already a file of this name.", "Choose another name.", file=str(target))
    try:
        descriptor, draft = tempfile.mkstemp(dir=target.parent, prefix=f".{target.name}.")
        try:
            with os.fdopen(descriptor, "wb") as opened:
                with ZipFile(opened, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                    manifest = _fill(archive, keys)
                opened.flush()
                os.fsync(descriptor)
            Path(draft).replace(target)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        remedy = "Check that the folder exists, that you may write to it, and that it has room."
        raise refusal(f"The backup cannot be written ({error.strerror}).", remedy, file=str(target)) from None
    return manifest


def _fill(archive: ZipFile, keys: Mapping[str, Path]) -> dict[str, Any]:
    with one_moment():
        loader = MigrationLoader(connection)
        applied = sorted(loader.applied_migrations)
        if not applied:
            raise refusal("There is nothing to back up here.", "Check AIRLEDGER_HOME and DATABASE_URL.")
        if unknown := [name for name in applied if name not in loader.graph.nodes]:
            raise refusal(
                f"A later release migrated this database ({'.'.join(unknown[0])}).", "Back it up with that one."
            )
        models = models_at(applied)
        tables = {label: _write_table(archive, label, model) for label, model in models.items()}
        stored = dict(models["ledger.StoredFile"]._base_manager.values_list("path", "sha256"))
    # A stored file never changes, so those that the rows name can be copied afterwards.
    faults = [path for path, sha256 in stored.items() if not _write_file(archive, path, sha256)]
    for name, file in keys.items():
        if file.exists():
            archive.writestr(f"keys/{name}", file.read_bytes())
    manifest = {"format": FORMAT, "airledger": version("airledger"), "taken_at": timezone.now().isoformat()}
    manifest |= {"migrations": applied, "tables": tables, "files": len(stored), "damaged_files": faults}
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def _write_table(archive: ZipFile, label: str, model: Any) -> int:
    """Each field writes its own text, with every microsecond: the audit chain's hashes depend on them."""
    fields, count = model._meta.concrete_fields, 0
    with archive.open(table_file(label), "w", force_zip64=True) as lines:
        for row in model._base_manager.order_by("pk").iterator(chunk_size=100):
            values = {f.attname: None if f.value_from_object(row) is None else f.value_to_string(row) for f in fields}
            lines.write(json.dumps(values).encode() + b"\n")
            count += 1
    return count


def _write_file(archive: ZipFile, path: str, sha256: str) -> bool:
    """A damaged file is no reason to have no backup of the rest."""
    try:
        with default_storage.open(path) as opened:
            content = opened.read()
    except OSError:
        return False
    entry = ZipInfo(f"files/{path}", timezone.now().timetuple()[:6])
    archive.writestr(entry, content, ZIP_STORED if content[:2] in (b"PK", b"\x1f\x8b") else ZIP_DEFLATED, 1)
    return hashlib.sha256(content).hexdigest() == sha256
