"""Makes Django and the database ready for a command."""

import gc
import os

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection

from calculations.errors import InputError, refusal
from compliance.ledger.locks import exclusively


def prepare(*, migrate: bool = True) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if not (os.environ.get("REDIS_URL") or "redis://").startswith(("redis://", "rediss://")):
        raise refusal("This is not an address of Redis.", "Write it like redis://127.0.0.1:6379/0.", field="REDIS_URL")
    # Calculations make many small objects and few cycles, so collecting as often as usual only costs time.
    gc.set_threshold(50_000, 20, 20)
    try:
        django.setup()
        # Several may start on a new database at once, and on different machines.
        with exclusively("migrating"):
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


def prepare_one_of_several() -> None:
    if not os.environ.get("REDIS_URL"):
        remedy = "Set it like redis://127.0.0.1:6379/0, or run all in one process with `airledger serve`."
        raise refusal("Separate processes need Redis to reach each other.", remedy, field="REDIS_URL")
    prepare()
    refuse_demo_accounts()


def refuse_demo_accounts() -> None:
    from compliance.accounts.models import User

    if settings.PRODUCTION and User.objects.filter(is_demo=True).exists():
        message = "This database holds the demo's accounts, whose password is public."
        raise refusal(message, "Start production on an empty database and home.", field="AIRLEDGER_PRODUCTION")


def _migrate() -> None:
    from django.db.migrations.executor import MigrationExecutor

    from compliance.ledger import append_only, schema

    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        schema.create_tables(executor)
        append_only.install()
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, skip_checks=True)
    else:
        # A migration that was cut off leaves the triggers down.
        append_only.install()
