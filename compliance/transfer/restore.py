"""Puts a backup into an empty installation, on either database."""

import json
import zlib
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from calculations.errors import InputError, refusal
from compliance.ledger.keys import write_key
from compliance.transfer.archive import FORMAT, MANIFEST, models_at, table_file

ROWS_AT_ONCE = 200


def restore_backup(source: Path, keys: Mapping[str, Path]) -> dict[str, Any]:
    """Gives the manifest. The database is left at the backup's migrations, and holds all of its rows or none."""
    try:
        with ZipFile(source) as archive:
            manifest = _manifest(archive)
            migrations = [(app, name) for app, name in manifest["migrations"]]
            _empty_database()
            MigrationExecutor(connection).migrate(_latest_of_each(migrations))
            _put_files(archive)
            with transaction.atomic():
                _put_rows(archive, models_at(migrations), manifest["tables"])
                for name, file in keys.items():
                    if f"keys/{name}" in archive.namelist():
                        write_key(file, archive.read(f"keys/{name}"), replace=True)
    except InputError as error:
        raise error.at(file=str(source)) from None
    except OSError as error:
        message = f"It cannot be restored: {error.filename or source}: {error.strerror}."
        raise refusal(message, "Check the path, the access rights and the free space.") from None
    except (BadZipFile, zlib.error, KeyError, TypeError, ValueError, ValidationError, DatabaseError) as error:
        message = f"It is damaged, or is no backup of AirLedger's ({str(error).splitlines()[0][:200]})."
        raise refusal(message, "No record was restored. Try another copy.", file=str(source)) from None
    return manifest


def _manifest(archive: ZipFile) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
    known = MigrationLoader(None).graph.nodes
    if manifest["format"] > FORMAT or any(tuple(name) not in known for name in manifest["migrations"]):
        raise refusal(f"A later release made it ({manifest['airledger']}).", "Upgrade AirLedger first.")
    if damaged := archive.testzip():
        raise BadZipFile(damaged)
    return manifest


def _empty_database() -> None:
    """An installation that was started but never used may be at later migrations than the backup."""
    tables, quote = connection.introspection.table_names(), connection.ops.quote_name
    ours = {model._meta.db_table for model in models_at(MigrationLoader(None).graph.leaf_nodes()).values()}
    with connection.cursor() as cursor:
        for table in sorted(ours.intersection(tables)):
            cursor.execute(f"SELECT 1 FROM {quote(table)} LIMIT 1")
            if cursor.fetchone():
                remedy = "Restore into an empty AIRLEDGER_HOME and, with DATABASE_URL, an empty database."
                raise refusal("This installation already has data, which a restore would replace.", remedy)
    prefixes = (*(f"{app}_" for app, _ in MigrationLoader(None).graph.leaf_nodes()), "django_")
    with connection.schema_editor() as editor:
        for table in (table for table in tables if table.startswith(prefixes)):
            editor.execute(editor.sql_delete_table % {"table": quote(table)})


def _latest_of_each(migrations: list[tuple[str, str]]) -> list[tuple[str, str]]:
    graph = MigrationLoader(None).graph
    earlier = {parent.key for name in migrations for parent in graph.node_map[name].parents if parent[0] == name[0]}
    return [name for name in migrations if name not in earlier]


def _put_files(archive: ZipFile) -> None:
    for name in (name for name in archive.namelist() if name.startswith("files/") and not name.endswith("/")):
        path = name.removeprefix("files/")
        if ".." in PurePosixPath(path).parts or path.startswith("/") or "\\" in path:
            raise BadZipFile(name)
        # What a restore that was cut off left behind. No row names it.
        default_storage.delete(path)
        default_storage.save(path, ContentFile(archive.read(name)))


def _put_rows(archive: ZipFile, models: dict[str, Any], counts: dict[str, int]) -> None:
    """Foreign keys are checked at the end, so the order of the tables does not matter."""
    for label, model in models.items():
        rows = _rows(archive, label, model)
        while some := list(islice(rows, ROWS_AT_ONCE)):
            model._base_manager.bulk_create(some)
        if model._base_manager.count() != counts[label]:
            raise BadZipFile(f"{label} lacks rows")
    connection.check_constraints()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _rows(archive: ZipFile, label: str, model: Any) -> Iterator[Any]:
    with archive.open(table_file(label)) as lines:
        for values in map(json.loads, lines):
            given = ((field, values[field.attname]) for field in model._meta.concrete_fields)
            yield model(**{field.attname: None if text is None else field.to_python(text) for field, text in given})
