"""A backup of records of every kind, restored by the real command into each database."""

import json
from contextlib import nullcontext
from zipfile import ZipFile

import pytest

from compliance.transfer.backup import write_backup
from portal.home import key_files
from tests.conftest import absent
from tests.running import airledger, postgres, postgres_programs


def contents(file):
    with ZipFile(file) as archive:
        found = {name: archive.read(name) for name in archive.namelist() if name != "manifest.json"}
    for name in (name for name in found if name.startswith("tables/")):
        found[name] = sorted(json.dumps(json.loads(line), sort_keys=True) for line in found[name].splitlines())
    return found


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_all_comes_back_and_verifies(full_world, tmp_path, database):
    if database == "postgresql" and not postgres_programs():
        absent("PostgreSQL")
    first, second, home = tmp_path / "first.zip", tmp_path / "second.zip", tmp_path / "home"
    write_backup(first, key_files())
    with postgres() if database == "postgresql" else nullcontext("") as address:
        # Started, but never used.
        assert airledger(home, "verify", DATABASE_URL=address).returncode == 0
        restored = airledger(home, "restore", first, DATABASE_URL=address)
        assert (restored.returncode, restored.stdout[-11:]) == (0, "no faults.\n"), restored
        again = airledger(home, "restore", first, DATABASE_URL=address)
        assert (again.returncode, "already has data" in again.stderr) == (2, True)
        assert airledger(home, "backup", second, DATABASE_URL=address).returncode == 0
    assert {"keys/secret-key", "keys/seal.pem"} < contents(second).keys()
    assert contents(first) == contents(second)


def test_a_damaged_backup_restores_nothing_and_a_good_one_then_can(world, tmp_path):
    good, bad, home = tmp_path / "good.zip", tmp_path / "bad.zip", tmp_path / "home"
    write_backup(good, key_files())
    with ZipFile(good) as source, ZipFile(bad, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, b"" if name == "tables/monitoring.Quantity.jsonl" else source.read(name))
    done = airledger(home, "restore", bad)
    assert (done.returncode, "No record was restored" in done.stderr) == (2, True)
    assert airledger(home, "restore", good).returncode == 0
    assert "already a file" in airledger(home, "backup", good).stderr
