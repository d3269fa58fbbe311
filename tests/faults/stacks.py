"""AirLedger as real processes, each on loopback: in one process on SQLite, or as compose.yaml has it."""

import json
import re
import secrets
import signal
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest
import yaml

from tests.running import MANAGE, PATIENCE, ROOT, Postgres, environment, eventually, free_port

SITE = "https://air.example.com"
# For `stalling`: two tables that one transaction writes, in this order.
RECEIVING = {"after": "monitoring_upload", "before": "monitoring_confirmation"}
IMPORTING = {"after": "monitoring_readingblock", "before": "monitoring_uploadoutcome"}
CALCULATING = {"after": "assessments_result", "before": "assessments_assessment"}
SIGNING = {"after": "reports_certification", "before": "reports_filing"}


class Process:
    def __init__(self, command, variables, log, ready="is ready"):
        self.command, self.variables, self.log, self.ready = command, variables, log, ready
        self.popen, self.said_before = None, 0

    @property
    def is_running(self):
        return self.popen is not None and self.popen.poll() is None

    @property
    def said(self):
        """Since it was last started."""
        return self.log.read_bytes()[self.said_before :].decode()

    def start(self):
        with self.log.open("ab") as output:
            self.said_before = output.tell()
            options = {"env": self.variables, "cwd": self.log.parent, "stdout": output, "stderr": output}
            self.popen = subprocess.Popen(self.command, **options)

    def wait_until_ready(self):
        # Several may be starting, behind one that migrates.
        eventually(lambda: self.ready in self.said or not self.is_running, 3 * PATIENCE)
        assert self.is_running, self.said

    def kill(self):
        if self.is_running:
            self.popen.kill()
            self.popen.wait()

    @contextmanager
    def frozen(self):
        self.popen.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.popen.send_signal(signal.SIGCONT)


class Attendant:
    """Calls the functions of errands.py, in a process that has the stack's settings."""

    def __init__(self, variables):
        command, pipes = [sys.executable, "-m", "tests.faults.attendant"], subprocess.PIPE
        self.popen = subprocess.Popen(command, env=variables, cwd=ROOT, stdin=pipes, stdout=pipes, text=True)

    def __call__(self, name, *arguments):
        print(json.dumps([name, arguments]), file=self.popen.stdin, flush=True)
        answer = json.loads(self.popen.stdout.readline())
        assert "error" not in answer, answer["error"]
        return answer["result"]

    def close(self):
        self.popen.kill()
        self.popen.communicate()


class Stack:
    def __init__(self, folder):
        self.folder, self.home = folder, folder / "home"
        self.processes, self.clean_runs, self.ask, self.cleanup = {}, {}, None, ExitStack()

    def add(self, name, command, **options):
        variables = self.variables | {"PGAPPNAME": name}
        self.processes[name] = Process(command, variables, self.folder / f"{name}.log", **options)
        self.cleanup.callback(self.processes[name].kill)

    def mend(self):
        """Starts whatever is not running, all at once."""
        if self.ask is None:
            self.ask = self.cleanup.enter_context(closing(Attendant(self.variables)))
        self.start(*(name for name, process in self.processes.items() if not process.is_running))

    def start(self, *names):
        for name in names:
            self.processes[name].start()
        for name in names:
            self.processes[name].wait_until_ready()

    def kill(self, *names):
        for name in names:
            self.processes[name].kill()

    @property
    def port(self):
        return int(re.search(r"ready at http://127\.0\.0\.1:([0-9]+)", self.processes["web"].said)[1])

    def close(self):
        self.cleanup.close()


class Embedded(Stack):
    headers = {}

    def __init__(self, folder):
        super().__init__(folder)
        self.variables = environment(self.home)
        self.add("web", [*MANAGE, "serve", "--port", "0"])

    def connect(self):
        return closing(sqlite3.connect(self.home / "airledger.sqlite3", timeout=120, isolation_level=None))

    def empty_installation(self, home):
        return environment(home)

    @contextmanager
    def stalling(self, *, after, before):
        """Stops a transaction that has written to one table, as it comes to another. Gives a wait for who is stopped.

        The trigger writes more than SQLite holds in memory, so its mark shows in the log on the disk, uncommitted.
        Then it counts forever, and the process must be killed.
        """
        mark = secrets.token_hex(8)
        with self.connect() as database:
            database.executescript(f"""
                CREATE TABLE ballast (text);
                CREATE TABLE earlier AS SELECT id FROM {after};
                CREATE VIEW forever AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i FROM n;
            """)
            for event in ("INSERT", "UPDATE"):
                database.executescript(f"""
                    CREATE TRIGGER stall_{event} BEFORE {event} ON {before}
                    WHEN EXISTS (SELECT id FROM {after} EXCEPT SELECT id FROM earlier) BEGIN
                        INSERT INTO ballast VALUES (replace(hex(zeroblob(500000)), '00', '{mark}'));
                        SELECT count(*) FROM forever;
                    END
                """)
        log = self.home / "airledger.sqlite3-wal"

        def is_marked():
            try:
                return (mark * 3).encode() in log.read_bytes()
            except FileNotFoundError:
                return False

        try:
            yield lambda: eventually(is_marked) and "web"
        finally:
            self.kill("web")
            with self.connect() as database:
                database.executescript("""
                    DROP TRIGGER stall_INSERT; DROP TRIGGER stall_UPDATE;
                    DROP VIEW forever; DROP TABLE ballast; DROP TABLE earlier
                """)


class Production(Stack):
    """The commands and variables are read from compose.yaml. Only addresses and the home are changed."""

    # What the proxy would add.
    headers = {"Host": urlsplit(SITE).netloc, "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}

    def __init__(self, folder):
        super().__init__(folder)
        self.secrets = {name: secrets.token_hex(32) for name in ("AIRLEDGER_SECRET_KEY", "POSTGRES_PASSWORD")}
        services = compose_services(self.secrets | {"AIRLEDGER_URL": SITE})
        database = services["database"]
        self.postgres = self.cleanup.enter_context(
            Postgres(database["environment"]["POSTGRES_USER"], database["command"][1:])
        )
        self.create_database(database["environment"]["POSTGRES_DB"])
        self.redis_port = free_port()
        given = dict(services["web"]["environment"], AIRLEDGER_HOME=str(self.home))
        given["DATABASE_URL"] = given["DATABASE_URL"].replace("@database:5432/", f"@127.0.0.1:{self.postgres.port}/")
        given["REDIS_URL"] = given["REDIS_URL"].replace("//redis:6379/", f"//127.0.0.1:{self.redis_port}/")
        assert {urlsplit(given[name]).hostname for name in ("DATABASE_URL", "REDIS_URL")} == {"127.0.0.1"}
        self.variables = environment(self.home) | given
        on_loopback = ["--bind", "127.0.0.1", "--port", str(self.redis_port)]
        self.add("redis", [*services["redis"]["command"], *on_loopback], ready="Ready to accept")
        for name in ("web", "worker", "beat"):
            service = services[name]
            assert (service["command"][0], service["environment"]) == ("airledger", services["web"]["environment"])
            # The later of two flags counts.
            command = [*MANAGE, *service["command"][1:], *["--host", "127.0.0.1", "--port", "0"] * (name == "web")]
            replicas = service.get("deploy", {}).get("replicas", 1)
            for number in range(1, replicas + 1):
                self.add(name if replicas == 1 else f"{name}-{number}", command)

    @property
    def workers(self):
        return [name for name in self.processes if name.startswith("worker")]

    def mend(self):
        self.postgres.start()
        super().mend()

    def connect(self, **options):
        return psycopg.connect(self.variables["DATABASE_URL"], **options)

    def create_database(self, name):
        with psycopg.connect(self.postgres.address, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")

    def empty_installation(self, home):
        self.create_database(name := f"restored_{secrets.token_hex(4)}")
        address = f"{self.variables['DATABASE_URL'].rpartition('/')[0]}/{name}"
        return self.variables | {"AIRLEDGER_HOME": str(home), "DATABASE_URL": address}

    @contextmanager
    def stalling(self, *, after, before):
        """Stops a transaction that has written to one table, as it comes to another."""
        stopped = """
            SELECT application_name FROM pg_stat_activity
            JOIN pg_locks wanted USING (pid) JOIN pg_locks written USING (pid)
            WHERE wanted.relation = %s::regclass AND NOT wanted.granted
              AND written.relation = %s::regclass AND written.mode = 'RowExclusiveLock' AND written.granted
        """
        with closing(self.connect()) as holder, closing(self.connect(autocommit=True)) as watcher:
            holder.execute(f"LOCK TABLE {before} IN SHARE MODE")
            yield lambda: eventually(lambda: watcher.execute(stopped, [before, after]).fetchone())[0]


only_production = pytest.mark.parametrize("stack", [Production], ids=["production"], indirect=True)
only_embedded = pytest.mark.parametrize("stack", [Embedded], ids=["embedded"], indirect=True)


def compose_services(given):
    def filled(match):
        name, kind, rest = match.groups()
        return given[name] if kind == "?" else given.get(name, rest)

    services = json.dumps(yaml.safe_load((ROOT / "compose.yaml").read_text())["services"])
    return json.loads(re.sub(r"\$\{(\w+):([?-])([^}]*)\}", filled, services))
