"""Redis, the database or the file store fails, and comes back. No process of AirLedger's is restarted."""

from contextlib import contextmanager

from tests.faults.kiln import MARCH_LOG, Form, Visitor
from tests.faults.stacks import IMPORTING, only_embedded, only_production
from tests.running import eventually


def readiness(stack):
    answer = Visitor(stack).send("/readyz")
    assert answer.status == (200 if answer.json["status"] == "ok" else 503)
    return answer.json


def assert_recovered(stack):
    assert all(process.is_running for process in stack.processes.values())
    eventually(lambda: readiness(stack)["status"] == "ok")


@only_production
def test_redis_is_down_and_comes_back_empty(stack, kiln):
    stack.kill("redis")
    kiln.enter_march()
    assert (readiness(stack)["broker"], readiness(stack)["database"]) == ("down", "ok")
    assert [job["state"] for job in kiln.ask("jobs_of", "import")] == ["queued"]
    stack.start("redis")
    kiln.assert_as_after_a_clean_run()
    assert_recovered(stack)


@only_production
def test_redis_is_frozen_and_loses_what_it_was_sent(stack, kiln):
    with stack.processes["redis"].frozen():
        kiln.enter_march()
        assert readiness(stack)["broker"] == "down"
        stack.kill("redis")
    stack.start("redis")
    kiln.assert_as_after_a_clean_run()
    assert_recovered(stack)


@only_production
def test_redis_is_frozen_and_thaws(stack, kiln):
    with stack.processes["redis"].frozen():
        kiln.enter_march()
        assert readiness(stack)["broker"] == "down"
    kiln.assert_as_after_a_clean_run()
    assert_recovered(stack)


@only_production
def test_the_database_crashes_in_an_import(stack, kiln):
    form = kiln.clay_form()
    with stack.stalling(**IMPORTING) as stalled:
        assert kiln.upload_log().status == 202
        stalled()
        stack.postgres.crash()
    for answer in (form.submit(), kiln.upload_log(), kiln.staff.send(kiln.path)):
        assert answer.status == 503
        assert "The database is not answering" in answer.text
    assert (kiln.staff.send("/healthz").status, readiness(stack)["database"]) == (200, "down")
    stack.postgres.start()
    assert (form.submit().status, kiln.upload_log().status) == (302, 202)
    kiln.assert_as_after_a_clean_run()
    assert_recovered(stack)


@only_embedded
def test_another_program_holds_the_database(stack, kiln):
    form, before = kiln.clay_form(), kiln.ask("records")
    with stack.connect() as other:
        other.execute("BEGIN IMMEDIATE")
        answer = form.submit()
    assert answer.status == 503
    assert "The database is not answering" in answer.text
    assert kiln.ask("records") == before
    assert (form.submit().status, kiln.upload_log().status) == (302, 202)
    kiln.assert_as_after_a_clean_run()
    assert_recovered(stack)


@contextmanager
def mending_the_store(stack):
    try:
        yield
    finally:
        (stack.home / "files").unlink()
        (stack.home / "away").rename(stack.home / "files")


@contextmanager
def failing_store(stack):
    """A plain file takes the folder's place, which stops root too."""
    (stack.home / "files").rename(stack.home / "away")
    (stack.home / "files").touch()
    with mending_the_store(stack):
        yield


def test_the_file_store_fails_in_an_upload_and_in_a_signing(stack, kiln):
    before = kiln.ask("records")
    with failing_store(stack):
        answer = kiln.upload_log()
    assert (answer.status, kiln.ask("records")) == (503, before)
    kiln.enter_march()
    stack.ask("settle")
    form, before = kiln.signing_form(), kiln.ask("records")
    with failing_store(stack):
        answer = form.submit()
    assert (answer.status, kiln.ask("records")) == (503, before)
    assert "The file store could not be written to" in answer.text
    assert "Nothing was saved" in answer.text
    assert str(stack.home) not in answer.text
    assert form.fill(**stack.ask("signers_proof")).submit().status == 302
    kiln.assert_as_after_a_clean_run(signed=True)


def test_the_file_store_fails_until_an_import_is_given_up(stack, kiln):
    def given_up():
        kiln.ask("skip_the_waits")
        return next((job for job in kiln.ask("jobs_of", "import") if job["state"] == "failed"), None)

    kiln.ask("upload_as_the_store_fails", MARCH_LOG)
    with mending_the_store(stack):
        job = eventually(given_up)
    page = kiln.admin.send("/jobs/failed/").text
    assert "The file store could not be read" in page
    assert Form(kiln.admin, f"/jobs/failed/{job['id']}/retry/", page).submit().status == 302
    assert kiln.clay_form().submit().status == 302
    kiln.assert_as_after_a_clean_run()
    assert "No failed jobs" in kiln.admin.send("/jobs/failed/").text
