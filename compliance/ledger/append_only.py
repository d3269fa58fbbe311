"""Database triggers that refuse to change or delete evidence, whoever asks.

They are installed after migrations, not by them, because SQLite drops a table's triggers when it rebuilds the table.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connections, transaction

_REFUSAL = "evidence is append-only"


def install(using: str = "default") -> None:
    """Only those that are missing: on PostgreSQL, making one stops all writes to its table."""
    connection, present = connections[using], _present(using)
    if not (missing := [(table, event, name) for table, event, name in _triggers(using) if name not in present]):
        return
    with transaction.atomic(using), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END $$"
            )
        for table, event, trigger in missing:
            if connection.vendor == "postgresql":
                each = "STATEMENT" if event == "TRUNCATE" else "ROW"
                action = f"FOR EACH {each} EXECUTE FUNCTION refuse_change()"
                cursor.execute(f"CREATE OR REPLACE TRIGGER {trigger} BEFORE {event} ON {table} {action}")
            else:
                action = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
                cursor.execute(f"CREATE TRIGGER IF NOT EXISTS {trigger} BEFORE {event} ON {table} {action}")


def remove(using: str = "default") -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table, _, trigger in _triggers(using):
            on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER IF EXISTS {trigger}{on_table}")


def before_migrating(using: str, plan: list[Any] | None = None, **_: Any) -> None:
    if plan:
        remove(using)


def after_migrating(using: str, **_: Any) -> None:
    install(using)


def _present(using: str) -> set[str]:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
            )
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        return {name for (name,) in cursor.fetchall()}


def _triggers(using: str) -> Iterator[tuple[str, str, str]]:
    connection = connections[using]
    existing = connection.introspection.table_names()
    events = ("UPDATE", "DELETE", "TRUNCATE") if connection.vendor == "postgresql" else ("UPDATE", "DELETE")
    for model in apps.get_models():
        if getattr(model, "append_only", False) and (table := model._meta.db_table) in existing:
            yield from ((table, event, f"{table}_no_{event.lower()}") for event in events)
