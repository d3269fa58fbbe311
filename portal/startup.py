"""Makes Django and the database ready for a command."""

import os

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from filelock import FileLock

from calculations.errors import InputError, refusal


def prepare(*, migrate: bool = True) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if not (os.environ.get("REDIS_URL") or "redis://").startswith(("redis://", "rediss://")):
        raise refusal("This is not an address of Redis.", "Write it like redis://127.0.0.1:6379/0.", field="REDIS_URL")
    try:
        django.setup()
        # Two commands may start on a new home at once.
        with FileLock(settings.HOME / "migrating.lock"):
            connection.ensure_connection()
            if migrate:
                _migrate()
    except InputError:
        raise
    except (ImproperlyConfigured, DatabaseError, ValueError) as error:
        message = f"The database cannot be opened: {str(error).strip()}."
        if os.environ.get("DATABASE_URL"):
            remedy = "Check the address, that the server runs, and that the postgres extra is installed."
            raise refusal(message, remedy, field="DATABASE_URL") from None
        raise refusal(message, "Check its access rights, or restore it.", file=str(settings.HOME)) from None


def _migrate() -> None:
    from django.db.migrations.executor import MigrationExecutor

    from compliance.ledger import append_only

    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, skip_checks=True)
    else:
        # A migration that was cut off leaves the triggers down.
        append_only.install()
