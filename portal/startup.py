"""Makes Django and the database ready for a command."""

import os

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import OperationalError, connection

from calculations.errors import refusal


def prepare() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    try:
        django.setup()
        connection.ensure_connection()
    except (ImproperlyConfigured, OperationalError, ValueError) as error:
        if not os.environ.get("DATABASE_URL") or hasattr(error, "problems"):
            raise
        remedy = "Check the address, that the server runs, and that the postgres extra is installed."
        raise refusal(f"The database cannot be opened: {str(error).strip()}.", remedy, field="DATABASE_URL") from None

    from django.db.migrations.executor import MigrationExecutor

    from compliance.ledger import append_only

    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, skip_checks=True)
    else:
        # A migration that was cut off leaves the triggers down.
        append_only.install()
