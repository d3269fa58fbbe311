"""A restore destroys nothing that was there, and is not put off by what is no record."""

import sqlite3
from contextlib import closing

import pytest

from compliance.transfer.backup import write_backup
from portal.home import key_files
from tests.running import airledger

A_VISIT = "from django.test import Client; print(Client().get('/join/wrong/', HTTP_HOST='localhost').status_code)"


@pytest.fixture
def backup(world, tmp_path):
    (seal := tmp_path / "earlier.pem").write_text("The earlier seal")
    (key := tmp_path / "earlier-key").write_text("The earlier key")
    write_backup(file := tmp_path / "backup.zip", key_files() | {"seal.pem": seal, "second-factor-key": key})
    return file


def test_a_visit_is_no_data_and_the_operators_own_seal_stays(backup, tmp_path):
    home, seal = tmp_path / "home", tmp_path / "company.pem"
    seal.write_text("The company's seal")
    assert airledger(home, "verify").returncode == 0
    assert airledger(home, "shell", "-c", A_VISIT).stdout.endswith("404\n")
    restored = airledger(home, "restore", backup, AIRLEDGER_SEAL_FILE=str(seal))
    assert restored.returncode == 0, restored.stderr
    assert (seal.read_text(), (home / "second-factor-key").read_text()) == ("The company's seal", "The earlier key")


def test_another_programs_table_is_not_dropped(backup, tmp_path):
    (home := tmp_path / "home").mkdir()
    with closing(sqlite3.connect(home / "airledger.sqlite3")) as database:
        database.executescript("CREATE TABLE auth_user (name); INSERT INTO auth_user VALUES ('pat')")
        refused = airledger(home, "restore", backup)
        assert (refused.returncode, "auth_user" in refused.stderr) == (2, True)
        assert database.execute("SELECT name FROM auth_user").fetchall() == [("pat",)]


@pytest.mark.parametrize("name", ["second-factor-key", "files/facility/report"])
def test_a_home_in_use_is_refused_though_the_database_is_empty(backup, tmp_path, name):
    (file := tmp_path / "home" / name).parent.mkdir(parents=True)
    file.write_text("Another installation's")
    refused = airledger(tmp_path / "home", "restore", backup)
    assert (refused.returncode, "already has data" in refused.stderr) == (2, True)
    assert file.read_text() == "Another installation's"
