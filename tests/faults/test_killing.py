"""kill -9 inside a transaction that has written some of its rows, and not yet the rest."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.faults.stacks import CALCULATING, IMPORTING, RECEIVING, SIGNING, only_production
from tests.running import eventually


def kill_during_request(stack, tables, request):
    with ThreadPoolExecutor() as threads, stack.stalling(**tables) as stalled:
        answer = threads.submit(request)
        assert stalled() == "web"
        stack.kill("web")
        with pytest.raises(ConnectionError):
            answer.result()
    stack.start("web")


def test_the_web_process_dies_receiving_a_file(stack, kiln):
    before = kiln.ask("records")
    kill_during_request(stack, RECEIVING, kiln.upload_log)
    assert kiln.ask("records") == before
    kiln.enter_march()
    kiln.assert_as_after_a_clean_run()


def test_the_web_process_and_the_worker_die_in_an_import(stack, kiln):
    assert kiln.clay_form().submit().status == 302
    before = kiln.outcome()
    with stack.stalling(**IMPORTING) as stalled:
        assert kiln.upload_log().status == 202
        stack.kill(stalled(), "web")
        assert kiln.ask("records")["ReadingBlock"] == before["records"]["ReadingBlock"]
    # In production the dead worker stays dead, and the other takes over.
    stack.start("web")
    kiln.assert_as_after_a_clean_run()
    assert [(job["state"], job["attempts"]) for job in kiln.ask("jobs_of", "import")] == [("done", 2)]


def test_the_web_process_and_the_worker_die_in_a_calculation(stack, kiln):
    assert kiln.upload_log().status == 202
    before = kiln.outcome()
    with stack.stalling(**CALCULATING) as stalled:
        assert kiln.clay_form().submit().status == 302
        stack.kill(stalled(), "web")
        assert kiln.ask("findings") == {name: before[name] for name in ("results", "deviations")}
    stack.start("web")
    kiln.assert_as_after_a_clean_run()
    assert 2 in [job["attempts"] for job in kiln.ask("jobs_of", "assess")]


def test_the_web_process_dies_in_a_signing(stack, kiln):
    kiln.enter_march()
    stack.ask("settle")
    form, before = kiln.signing_form(), kiln.ask("records")
    kill_during_request(stack, SIGNING, form.submit)
    assert kiln.ask("records") == before
    assert form.fill(**stack.ask("signers_proof")).submit().status == 302
    # What is acknowledged outlives the process, and sending it again adds nothing.
    stack.kill("web")
    stack.start("web")
    assert form.submit().status == 302
    kiln.assert_as_after_a_clean_run(signed=True)


@only_production
def test_all_workers_die_in_a_signing(stack, kiln):
    kiln.enter_march()
    stack.ask("settle")
    form = kiln.signing_form()
    with ThreadPoolExecutor() as threads, stack.stalling(**SIGNING) as stalled:
        answer = threads.submit(form.submit)
        assert stalled() == "web"
        stack.kill(*stack.workers, "beat")
    assert answer.result().status == 302
    stack.mend()
    kiln.assert_as_after_a_clean_run(signed=True)


@only_production
def test_a_worker_that_is_asked_to_stop_finishes_its_job(stack, kiln):
    with stack.stalling(**IMPORTING) as stalled:
        assert kiln.upload_log().status == 202
        worker = stack.processes[stalled()]
        worker.popen.terminate()
    eventually(lambda: not worker.is_running)
    assert worker.popen.returncode == 0
    assert [(job["state"], job["attempts"]) for job in kiln.ask("jobs_of", "import")] == [("done", 1)]
    assert kiln.clay_form().submit().status == 302
    kiln.assert_as_after_a_clean_run()
