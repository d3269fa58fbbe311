"""The backup's format: a zip of a manifest, a file of JSON lines for each table, the stored files and the keys.

Tables are read and written through the models as they were at the backup's own migrations, so that a later release
can put an earlier one's backup in place and then migrate it.
"""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

FORMAT = 1
MANIFEST = "manifest.json"
# Django makes these itself, and a sign-in should not outlive a restore.
_LEFT_OUT = ("auth", "contenttypes", "sessions")

Migration = tuple[str, str]


def models_at(migrations: Iterable[Migration]) -> dict[str, Any]:
    state = MigrationLoader(connection).project_state(list(migrations))
    found: list[type[Model]] = state.apps.get_models(include_auto_created=True)
    return {model._meta.label: model for model in found if model._meta.app_label not in _LEFT_OUT}


def table_file(label: str) -> str:
    return f"tables/{label}.jsonl"
