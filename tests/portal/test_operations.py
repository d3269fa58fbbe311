"""Production's settings, readiness, the logs, and failed jobs. tests/faults tries them as real processes."""

import errno
import json
import logging
import secrets
import sys
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.test import RequestFactory
from django.urls import reverse

from calculations.errors import InputError
from compliance import pipeline
from compliance.accounts.models import Organization, User
from compliance.accounts.services import body_named
from compliance.ledger import audit, jobs
from compliance.ledger.files import content_of
from compliance.ledger.logs import noting
from compliance.ledger.models import Job
from compliance.monitoring.upload_states import status_of
from compliance.monitoring.uploads import receive_upload
from compliance.reports.drafting import request_report
from portal import production
from portal.cli import main
from portal.logs import JsonLines, TextLines
from portal.startup import refuse_demo_accounts
from tests.running import airledger
from tests.world import QUANTITIES, Visitor, member, signed_in, user

PRODUCTION = {
    "AIRLEDGER_PRODUCTION": "1",
    "AIRLEDGER_SECRET_KEY": secrets.token_hex(32),
    "AIRLEDGER_URL": "https://air.example.com",
}
MARCH = (QUANTITIES + "2025-03,K1,clay,1000,ton\n").encode()


@pytest.fixture
def in_production(monkeypatch):
    for name, value in PRODUCTION.items():
        monkeypatch.setenv(name, value)


def test_djangos_deployment_check_is_clean(tmp_path):
    done = airledger(tmp_path, "check", "--deploy", "--fail-level", "WARNING", **PRODUCTION)
    assert (done.returncode, done.stdout) == (0, "System check identified no issues (0 silenced).\n"), done.stderr


def test_production_does_not_start_without_a_secret(tmp_path):
    done = airledger(tmp_path, "serve", "--port", 0, **PRODUCTION | {"AIRLEDGER_SECRET_KEY": ""})
    assert (done.returncode, done.stderr.partition(":")[0]) == (2, "AIRLEDGER_SECRET_KEY")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("AIRLEDGER_SECRET_KEY", key) for key in ("f3a91c07b2d64e85", "a" * 63 + "b", "change-this-key!" * 4)),
        *(("AIRLEDGER_URL", address) for address in ("", "http://air.example.com")),
        ("AIRLEDGER_PRODUCTION", "please"),
        ("AIRLEDGER_PROXY", "10.0.0.0/8"),
        ("AIRLEDGER_PROXY_COUNT", "0"),
    ],
)
def test_a_bad_variable_is_named(in_production, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=f"^{name}:"):
        production.check_variables()
        production.proxy_options()


def test_no_proxy_is_believed_outside_production(monkeypatch):
    assert production.proxy_options() == {}
    monkeypatch.setenv("AIRLEDGER_PRODUCTION", "1")
    assert production.proxy_options()["trusted_proxy"] == "127.0.0.1"


def test_production_refuses_the_demo_and_its_accounts(in_production, db, settings, capsys):
    assert main(["serve", "--demo"]) == 2
    assert "cannot run in production" in capsys.readouterr().err
    settings.PRODUCTION = True
    refuse_demo_accounts()
    User.objects.create(email="staff@example.com", is_demo=True)
    with pytest.raises(InputError, match="the demo's accounts"):
        refuse_demo_accounts()


def test_a_worker_alone_needs_redis(capsys):
    assert main(["worker"]) == 2
    assert capsys.readouterr().err.startswith("REDIS_URL")


def test_readiness_fails_when_a_job_waits_or_the_timer_stops(world, now):
    def failing():
        answer = Visitor().get("/readyz")
        return answer.status_code, {name: state for name, state in answer.json().items() if state != "ok"}

    jobs.enqueue(world.facility, Job.Kind.ASSESS)
    assert failing() == (200, {})
    now.shift(jobs.LONGEST_WAIT + timedelta(seconds=1))
    assert failing() == (503, {"status": "failing", "jobs": "late"})
    pipeline.work()
    assert failing() == (200, {})
    now.shift(jobs.LONGEST_SILENCE)
    assert failing() == (503, {"status": "failing", "scheduler": "late"})


@pytest.mark.parametrize("path", ["/join/hush/", "/calendar/feed/hush.ics", "/join/hush/more"])
def test_a_logged_error_holds_no_secret(path):
    secret = "hush"
    try:
        raise ValueError(f"redis://:{secret}@host/0 failed at {path}\nDETAIL:  Key (token)=({secret}) exists.")
    except ValueError:
        record = logging.LogRecord("django.request", 40, "", 0, "Internal Server Error: %s", (path,), sys.exc_info())
    record.request = RequestFactory().get(path)
    record.request.id = "r1"
    with noting(job_id="j1"):
        line, text = JsonLines().format(record), TextLines().format(record)
    assert secret not in line + text
    assert {"level": "ERROR", "request_id": "r1", "job_id": "j1"}.items() <= json.loads(line).items()
    assert "ValueError" in json.loads(line)["exception"]


def test_a_full_disk_leaves_no_part_of_a_file():
    class TooLarge(ContentFile):
        def chunks(self):
            yield b"the first half"
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        default_storage.save("full/file", TooLarge(b""))
    assert list(Path(default_storage.path("full")).iterdir()) == []


def fail_next_job():
    jobs.give_up_attempt(job := jobs.claim(), "The disk is full.", retry=False)
    return job


def failed_upload(world):
    return receive_upload(world.facility, "march.csv", MARCH, by=world.staff, key="k"), fail_next_job()


def retry(world, job):
    return signed_in(world.admin).post(reverse("failed_job_retry", args=[job.id]), follow=True).text


def test_an_admin_tries_a_failed_job_again_once(world):
    upload, job = failed_upload(world)
    page = signed_in(world.admin).get(reverse("failed_jobs")).text
    assert all(words in page for words in ("march.csv", "Example Kiln", "The disk is full."))
    assert "waiting its turn" in retry(world, job)
    assert "has been tried again" in retry(world, job)
    assert status_of(world.settled(upload)) == "stored"
    assert audit.entries_of(world.facility).filter(action="job.retried").count() == 1


def test_a_file_that_was_withdrawn_is_not_stored_by_a_retry(world):
    upload, job = failed_upload(world)
    world.withdraw(upload)
    assert "no longer needed" in retry(world, job)
    assert not jobs.unfinished(world.facility)


def test_a_failed_report_and_calculation_can_be_tried_again(world):
    report = request_report(world.facility, "annual", "2025", by=world.staff)
    jobs.enqueue(world.facility, Job.Kind.ASSESS)
    pages = [retry(world, job) for job in (fail_next_job(), fail_next_job())]
    assert ["No failed jobs" in page for page in pages] == [False, True]
    pipeline.work()
    report.refresh_from_db()
    assert content_of(report.pdf).startswith(b"%PDF")


def test_others_learn_nothing_of_a_failed_job_but_its_kind(world):
    _, job = failed_upload(world)
    administrator = user("root@example.com")
    User.objects.filter(id=administrator.id).update(is_administrator=True)
    outsider = member("out@example.org", body_named(Organization, "other"), "admin")
    for who, is_counted in ((administrator, True), (outsider, False)):
        page = signed_in(who).get(reverse("failed_jobs")).text
        assert ("records</dt><dd>1</dd>" in page) == is_counted
        assert not any(words in page for words in ("march.csv", "Example Kiln", "disk", str(job.id)))
        assert signed_in(who).post(reverse("failed_job_retry", args=[job.id])).status_code == 404
