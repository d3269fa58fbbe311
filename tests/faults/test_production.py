"""What several processes must get right together, and what they log."""

import json
from contextlib import closing

from tests.faults.kiln import Visitor
from tests.faults.stacks import SITE, Attendant, only_production
from tests.running import eventually

pytestmark = only_production


def test_processes_that_started_together_migrated_once(stack):
    with stack.connect() as database:
        applied = database.execute("SELECT app, name FROM django_migrations").fetchall()
    assert ("ledger", "0001_initial") in applied
    assert len(applied) == len(set(applied))


def test_a_process_starts_while_evidence_is_being_written(stack):
    stack.kill("beat")
    with stack.connect() as writer:
        writer.execute("LOCK TABLE ledger_auditentry, monitoring_quantity IN ROW EXCLUSIVE MODE")
        stack.start("beat")
    assert "The scheduler is ready" in stack.processes["beat"].said


def test_processes_share_their_counts(stack):
    with closing(Attendant(stack.variables)) as other:
        assert [ask("count_in_the_cache", "tries") for ask in (stack.ask, other, stack.ask)] == [1, 2, 3]


def test_only_probes_are_answered_over_plain_http(stack):
    visitor, plain = Visitor(stack), {"X-Forwarded-Proto": "http"}
    assert visitor.send("/accounts/login/", headers=plain).headers["Location"] == f"{SITE}/accounts/login/"
    assert visitor.send("/healthz", headers=plain | {"Host": "192.0.2.1:8000"}).status == 200
    assert "max-age" in visitor.send("/accounts/login/").headers["Strict-Transport-Security"]


def test_the_logs_follow_a_request_to_its_job_and_hold_no_secret(stack, kiln):
    def lines(*names):
        # A line that is still being written has no end yet.
        return [json.loads(line) for name in names for line in stack.processes[name].said.split("\n")[:-1]]

    for path in ("/join/a-secret-link/", "/calendar/feed/a-secret-link.ics", "/join/a-secret-link/x?a-secret-link"):
        assert Visitor(stack).send(path).status == 404
    request_id = kiln.upload_log().headers["X-Request-ID"]
    queued, answered = (line for line in lines("web") if line.get("request_id") == request_id)
    assert (answered["route"], answered["status"]) == (f"/api/v1{kiln.path}uploads/", 202)
    assert answered["client"] == stack.headers["X-Forwarded-For"]
    finished = {"job_id": queued["job_id"], "message": "Finished a job."}
    eventually(lambda: any(finished.items() <= line.items() for line in lines(*stack.workers)))
    logged = "".join(log.read_text() for log in stack.folder.glob("*.log"))
    for secret in (
        "a-secret-link",
        "?code=",
        kiln.token,
        kiln.staff.cookies["sessionid"].value,
        *stack.secrets.values(),
    ):
        assert secret not in logged
