"""`airledger serve` and the commands beside it, as real processes."""

import os
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError

import pytest

from tests.conftest import absent
from tests.running import (
    airledger,
    eventually,
    fetch,
    free_port,
    portal,
    post_file,
    postgres,
    postgres_programs,
    running,
)
from tests.world import FILES, QUANTITIES, write_folder

MARCH = QUANTITIES + "2025-03,K1,clay,2500,ton\n"


def kiln(home, folder, **variables):
    """Loads the facility, and gives its path in the API and a token."""
    loaded = airledger(home, "load", write_folder(folder, FILES), "--org", "kilns", **variables)
    assert loaded.returncode == 0, loaded.stderr
    token = airledger(home, "token", "pat@example.com", "--org", "kilns", **variables).stdout.strip()
    return f"/api/v1/facilities/{loaded.stdout.splitlines()[-1]}/", token


def breach(api, token):
    return fetch(f"{api}deviations/?kind=limit", token)["results"]


def test_an_acknowledged_upload_outlives_a_killed_server(tmp_path):
    home = tmp_path / "home"
    path, token = kiln(home, tmp_path / "kiln")
    with portal(home) as address:
        assert breach(address + path, token) == []
        upload = post_file(f"{address}{path}uploads/", token, MARCH)
    with portal(home) as address:
        (found,) = eventually(lambda: breach(address + path, token))
        assert "5.50 ton" in found["description"]
        assert fetch(f"{address}{path}uploads/{upload['id']}/", token)["counts"][0]["stored"] == 1


def test_postgresql_and_redis_take_the_place_of_the_defaults(tmp_path):
    if not (postgres_programs() and shutil.which("redis-server")):
        absent("PostgreSQL and Redis")
    home, port = tmp_path / "home", free_port()
    redis = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with postgres() as database, running(redis, cwd=tmp_path, stdout=subprocess.DEVNULL):
        services = {"DATABASE_URL": database, "REDIS_URL": f"redis://127.0.0.1:{port}/0"}
        path, token = kiln(home, tmp_path / "kiln", **services)
        with portal(home, **services) as address:
            post_file(f"{address}{path}uploads/", token, MARCH)
            (found,) = eventually(lambda: breach(address + path, token))
    assert found["start"] == "2025-03-01T00:00:00-06:00"
    assert not (home / "airledger.sqlite3").exists()


def test_the_demos_accounts_work_only_under_the_demo(tmp_path):
    with portal(tmp_path, "--demo") as address:
        token = airledger(tmp_path, "token", "manager@example.com").stdout.strip()
        assert fetch(f"{address}/api/v1/facilities/", token)["count"] == 3
    key = (tmp_path / "secret-key").read_text()
    with portal(tmp_path) as address:
        assert b"airledger-demo" not in fetch(f"{address}/accounts/login/")
        with pytest.raises(HTTPError, match="401"):
            fetch(f"{address}/api/v1/facilities/", token)
    assert (tmp_path / "secret-key").read_text() == key
    assert os.name != "posix" or (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = airledger(tmp_path, "serve", "--port", taken.getsockname()[1])
    assert done.returncode == 2
    assert "is taken" in done.stderr


def test_two_commands_can_start_on_a_new_home_at_once(tmp_path):
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(lambda name: airledger(tmp_path, "token", f"{name}@example.com", "--org", name), "ab"))
    assert [run.returncode for run in runs] == [0, 0], [run.stderr for run in runs]


@pytest.mark.parametrize("variables", [{"REDIS_URL": "rabbit"}, {"DATABASE_URL": "none"}, {}])
def test_a_bad_setting_or_a_damaged_database_gets_a_message(tmp_path, variables):
    (tmp_path / "airledger.sqlite3").write_text("not a database" * 100)
    done = airledger(tmp_path, "token", "pat@example.com", **variables)
    assert done.returncode == 2
    assert done.stderr.startswith(next(iter(variables), str(tmp_path)))
