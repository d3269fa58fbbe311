import re
import sqlite3
from contextlib import closing

from tests.running import airledger


def schema_in(home):
    """Without the order of columns."""
    with closing(sqlite3.connect(home / "airledger.sqlite3")) as database:
        found = database.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
        applied = sorted(database.execute("SELECT app, name FROM django_migrations"))
    return applied, {name: sorted(re.split(r"[(),]\s*", sql)) for name, sql in found}


def test_a_new_database_is_what_the_migrations_would_make(tmp_path):
    assert airledger(tmp_path / "quick", "verify").returncode == 0
    assert airledger(tmp_path / "migrated", "migrate").returncode == 0
    assert schema_in(tmp_path / "quick") == schema_in(tmp_path / "migrated")
