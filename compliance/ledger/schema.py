"""Makes an empty database's tables straight from the models, which takes a tenth of the time of every migration."""

from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor


def create_tables(executor: MigrationExecutor) -> None:
    """All or nothing. A test holds the result against what the migrations make."""
    executor.recorder.ensure_schema()
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            editor.create_model(model)
        call_command("createcachetable", "django_cache", verbosity=0)
        replaced = [name for migration in executor.loader.replacements.values() for name in migration.replaces]
        for app, name in dict.fromkeys([*executor.loader.graph.nodes, *replaced]):
            executor.recorder.record_applied(app, name)
