"""Things that happen twice, or at the same time."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from threading import Barrier, Event

from redis import Redis

from tests.faults.kiln import MARCH_CLAY, clean_run
from tests.faults.stacks import IMPORTING, Attendant, only_production
from tests.running import MANAGE, PATIENCE, eventually


def at_once(*actions):
    start = Barrier(len(actions))

    def act(action):
        start.wait()
        return action()

    with ThreadPoolExecutor(len(actions)) as threads:
        return list(threads.map(act, actions))


@only_production
def test_tasks_are_delivered_again_while_their_job_runs(stack, kiln):
    with stack.stalling(**IMPORTING) as stalled, Redis("127.0.0.1", stack.redis_port) as redis:
        assert kiln.upload_log().status == 202
        stalled()
        (claimed,) = kiln.ask("jobs_of", "import")
        stack.ask("deliver_every_task", 3)
        eventually(lambda: redis.llen("celery") == 0)
        # The worker cannot move, so this is its heartbeat.
        eventually(lambda: kiln.ask("jobs_of", "import")[0]["lease_until"] > claimed["lease_until"])
    assert kiln.clay_form().submit().status == 302
    stack.ask("deliver_every_task", 3)
    kiln.assert_as_after_a_clean_run()
    assert [job["state"] for job in kiln.ask("jobs_of", "import")] == ["done"]


def test_requests_and_tasks_each_come_twice(stack, kiln):
    form = kiln.clay_form()
    uploads = at_once(kiln.upload_log, kiln.upload_log, lambda: stack.ask("run_every_task"))[:2]
    assert [answer.status for answer in uploads] == [202, 202]
    assert uploads[0].json["id"] == uploads[1].json["id"]
    saves = at_once(form.submit, form.submit, lambda: stack.ask("run_every_task"))[:2]
    assert [answer.status for answer in saves] == [302, 302]
    stack.ask("run_every_task")
    kiln.assert_as_after_a_clean_run()


def test_two_people_edit_one_record(stack, kiln):
    assert kiln.upload_log().status == 202
    forms = {MARCH_CLAY: kiln.clay_form(), "2600": kiln.clay_form("2600", by=kiln.manager)}
    answers = dict(zip(forms, at_once(*(form.submit for form in forms.values())), strict=True))
    refused, saved = sorted(answers, key=lambda amount: answers[amount].status)
    assert (answers[refused].status, answers[saved].status) == (200, 302)
    assert "Someone else changed" in answers[refused].text
    assert refused in answers[refused].text
    kiln.assert_as_after_a_clean_run(saved)


def test_a_backup_is_taken_while_people_write(stack, kiln, tmp_path):
    def run(variables, *arguments):
        done = subprocess.run([*MANAGE, *arguments], env=variables, capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def write_on():
        for notes in (f"Round {number:05}" for number in count()):
            assert kiln.inspection_form(notes).submit().status == 302
            acknowledged.append(notes)
            if backed_up.is_set():
                return

    kiln.enter_march()
    acknowledged, backed_up, file = [], Event(), tmp_path / "backup.zip"
    with ThreadPoolExecutor() as threads:
        writer = threads.submit(write_on)
        try:
            eventually(lambda: acknowledged or writer.done())
            at_the_start = len(acknowledged)
            run(stack.variables, "backup", file)
        finally:
            backed_up.set()
    writer.result()
    assert kiln.ask("inspections") == acknowledged
    kiln.assert_as_after_a_clean_run()

    elsewhere = stack.empty_installation(tmp_path / "home")
    assert "no faults" in run(elsewhere, "restore", file)
    with closing(Attendant(elsewhere)) as restored:
        kept = restored("inspections", kiln.slug)
        assert at_the_start <= len(kept)
        assert kept == acknowledged[: len(kept)]
        restored("work")
        assert {"records": restored("records", kiln.slug), **restored("findings", kiln.slug)} == clean_run(stack)
        assert restored("verify")[0] == 0
