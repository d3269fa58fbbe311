from django.core.management import call_command
from django.db import migrations


def create_table(apps, schema_editor):
    call_command("createcachetable", "django_cache", database=schema_editor.connection.alias, verbosity=0)


class Migration(migrations.Migration):
    dependencies = [("ledger", "0002_archival_and_indexes")]
    operations = [migrations.RunPython(create_table, migrations.RunPython.noop)]
