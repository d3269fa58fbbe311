"""Database triggers that refuse to change or delete evidence, or to delete a legal record, whoever asks.

They are installed after migrations, not by them, because SQLite drops a table's triggers when it rebuilds the table.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.core.management import CommandError
from django.db import connections, transaction

_REFUSAL = "evidence is append-only, and no legal record is deleted"
# Records that are edited, with an audit entry each time, and never deleted.
KEPT = {
    *("accounts.Agency", "accounts.Facility", "accounts.Organization", "accounts.User"),
    *("deviations.Deviation", "facilities.OwnPack", "ledger.Archival", "ledger.Chain"),
    *("notices.Notice", "notices.Notice_deviations", "notifications.Alert", "obligations.Obligation"),
    *("plans.Plan", "plans.Tablet", "reports.Report", "reviews.Release", "reviews.Review"),
}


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
    if any(backwards for _, backwards in plan or ()):
        raise CommandError("Undoing a migration would drop records. Restore a backup into an empty home instead.")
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
    for model in apps.get_models(include_auto_created=True):
        refused = events if getattr(model, "append_only", False) else events[1:] if model._meta.label in KEPT else ()
        if (table := model._meta.db_table) in existing:
            yield from ((table, event, f"{table}_no_{event.lower()}") for event in refused)
