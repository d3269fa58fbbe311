"""Puts a backup into an empty installation, on either database."""

import json
import zlib
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from calculations.errors import InputError, refusal
from compliance.ledger.keys import write_key
from compliance.ledger.locks import exclusively
from compliance.ledger.schema import create_tables
from compliance.transfer.archive import FORMAT, MANIFEST, models_at, table_file

ROWS_AT_ONCE = 200
# These fill as soon as an installation is started or visited.
_NO_RECORDS = {
    "accounts_tally",
    "auth_permission",
    *(f"django_{one}" for one in ("cache", "content_type", "migrations", "session")),
}


def restore_backup(source: Path, keys: Mapping[str, Path]) -> dict[str, Any]:
    """Gives the manifest. The database is left at the backup's migrations, and holds all of its rows or none."""
    try:
        # A process that starts meanwhile must wait, and not migrate under it.
        with ZipFile(source) as archive, exclusively("migrating"):
            manifest = _manifest(archive)
            migrations = [(app, name) for app, name in manifest["migrations"]]
            _check_home(archive, keys)
            _empty_database()
            _make_tables(migrations)
            with transaction.atomic():
                _put_rows(archive, models_at(migrations), manifest["tables"])
                # After the rows, so that a damaged backup leaves the home empty for another.
                _put_files(archive)
                _put_keys(archive, keys)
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


def _in_use(sign: str) -> InputError:
    remedy = "Restore into an empty AIRLEDGER_HOME and, with DATABASE_URL, an empty database."
    return refusal(f"This installation already has data, which a restore would replace ({sign}).", remedy)


def _check_home(archive: ZipFile, keys: Mapping[str, Path]) -> None:
    """It may serve another database. What this backup holds too is from a restore that was cut off."""
    names, store = set(archive.namelist()), Path(settings.MEDIA_ROOT)
    for file in store.glob("*/*"):
        if file.suffix != ".part" and f"files/{file.relative_to(store).as_posix()}" not in names:
            raise _in_use(f"the file {file}")
    for name, file in keys.items():
        # Every command makes a secret key. The other keys come only with use.
        is_a_sign_of_use = name != "secret-key" and file.parent == settings.HOME and file.exists()
        if is_a_sign_of_use and f"keys/{name}" in names and archive.read(f"keys/{name}") != file.read_bytes():
            raise _in_use(f"the key {file}")


def _empty_database() -> None:
    """An installation that was started but never used may be at later migrations than the backup."""
    prefixes = (*(f"{app}_" for app, _ in MigrationLoader(None).graph.leaf_nodes()), "django_")
    # Another program's tables, or a later release's, can have such names too.
    tables = [table for table in connection.introspection.table_names() if table.startswith(prefixes)]
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        for table in sorted(set(tables) - _NO_RECORDS):
            cursor.execute(f"SELECT 1 FROM {quote(table)} LIMIT 1")
            if cursor.fetchone():
                raise _in_use(f"the table {table}")
    with connection.schema_editor() as editor:
        for table in tables:
            editor.execute(editor.sql_delete_table % {"table": quote(table)})


def _make_tables(migrations: list[tuple[str, str]]) -> None:
    executor = MigrationExecutor(connection)
    if set(migrations) >= set(executor.loader.graph.nodes):
        create_tables(executor)
    else:
        executor.migrate(_latest_of_each(migrations))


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


def _put_keys(archive: ZipFile, keys: Mapping[str, Path]) -> None:
    for name, file in keys.items():
        is_the_operators = file.parent != settings.HOME and file.exists()
        if f"keys/{name}" in archive.namelist() and not is_the_operators:
            write_key(file, archive.read(f"keys/{name}"), replace=True)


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
