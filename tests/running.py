"""Real processes for the tests: the portal, PostgreSQL and Redis, each on loopback and in a folder of its own."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parents[1]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
PATIENCE = 120
_direct = build_opener(ProxyHandler({}))


def environment(home, **more):
    dropped = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PYTHONPATH")
    kept = {k: v for k, v in os.environ.items() if k not in dropped and not k.startswith("AIRLEDGER_")}
    return {**kept, "AIRLEDGER_HOME": str(home), **more}


def airledger(home, *arguments, **variables):
    command = [*MANAGE, *map(str, arguments)]
    return subprocess.run(command, env=environment(home, **variables), capture_output=True, text=True, timeout=PATIENCE)


def eventually(check, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (outcome := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return outcome


def fetch(url, token=None, data=None, headers=None):
    headers = {**({"Authorization": f"Token {token}"} if token else {}), **(headers or {})}
    with _direct.open(Request(url, data, headers), timeout=PATIENCE) as response:
        content = response.read()
        return json.loads(content) if response.headers.get_content_type() == "application/json" else content


def post_file(url, token, text):
    body = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="file.csv"\r\n\r\n{text}\r\n--edge--\r\n'
    return fetch(url, token, body.encode(), {"Content-Type": "multipart/form-data; boundary=edge"})


@contextmanager
def running(command, **options):
    process = subprocess.Popen(command, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def portal(home, *flags, command=MANAGE, **variables):
    """Yields its address. It is killed at the end, as in a power cut."""
    with TemporaryDirectory() as outside:
        log = Path(outside, "log")
        serve = [*command, "serve", "--port", "0", *flags]
        with (
            log.open("w") as output,
            running(serve, env=environment(home, **variables), cwd=outside, stdout=output, stderr=output) as process,
        ):
            eventually(lambda: "is ready at" in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            yield re.search(r"http://127\.0\.0\.1:[0-9]+", log.read_text())[0]
        assert "Traceback" not in log.read_text(), log.read_text()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def postgres_programs():
    on_path = [Path(found).resolve()] if (found := shutil.which("initdb")) else []
    return next((program.parent for program in [*on_path, *Path("/usr/lib/postgresql").glob("*/bin/initdb")]), None)


class Postgres:
    """A new, empty server."""

    def __init__(self, user="test", flags=()):
        self.user, self.flags, self.port, self.is_running = user, flags, free_port(), False
        self.address = f"postgres://{user}@127.0.0.1:{self.port}/postgres"
        # PostgreSQL refuses to run as root.
        self.owner = "postgres" if os.geteuid() == 0 else None

    def __enter__(self):
        self.folder = TemporaryDirectory()
        if self.owner:
            shutil.chown(self.folder.name, self.owner)
        self._run("initdb", "-U", self.user, "-A", "trust", "-E", "UTF8", "--locale=C", "-N")
        self.start()
        return self

    def __exit__(self, *_):
        with self.folder:
            self.crash()

    def start(self):
        if not self.is_running:
            flags = " ".join([f"-p {self.port} -k {self.folder.name} -h 127.0.0.1 -F", *self.flags])
            self._run("pg_ctl", "start", "-o", flags, "-l", "log")
            self.is_running = True

    def crash(self):
        """It stops without a checkpoint, and must recover at its next start."""
        if self.is_running:
            self._run("pg_ctl", "stop", "-m", "immediate")
            self.is_running = False

    def _run(self, program, *arguments):
        command = [postgres_programs() / program, "-D", f"{self.folder.name}/data", *arguments]
        subprocess.run(command, cwd=self.folder.name, check=True, stdout=subprocess.DEVNULL, user=self.owner)


@contextmanager
def postgres():
    """Yields the address of a new, empty server."""
    with Postgres() as server:
        yield server.address


if __name__ == "__main__":
    # `python -m tests.running COMMAND…` runs a command with TEST_DATABASE_URL set to a new PostgreSQL.
    with postgres() as address:
        sys.exit(subprocess.run(sys.argv[1:], env={**os.environ, "TEST_DATABASE_URL": address}).returncode)
