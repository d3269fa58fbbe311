from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from compliance import pipeline
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.monitoring.importing import import_upload
from compliance.monitoring.inspections import log_inspection
from compliance.monitoring.models import Inspection, Quantity
from compliance.monitoring.upload_states import status_of
from compliance.monitoring.uploads import receive_upload
from compliance.notifications.models import Mail
from compliance.reports.models import Certification, Filing, Report
from tests.running import eventually
from tests.world import QUANTITIES, World, member

MARCH = (QUANTITIES + "2025-03,K1,clay,1000,ton\n").encode()


def receive(world):
    return receive_upload(world.facility, "march.csv", MARCH, by=world.staff, key="k")


def test_a_facility_runs_one_job_at_a_time_in_order(world):
    receive(world)
    jobs.enqueue(world.facility, Job.Kind.ASSESS)
    assert jobs.claim().kind == Job.Kind.IMPORT
    assert jobs.claim() is None


def test_waiting_recalculations_become_one_but_a_later_one_is_kept(world):
    for _ in range(3):
        jobs.enqueue(world.facility, Job.Kind.ASSESS)
    jobs.claim()
    assert jobs.unfinished(world.facility).count() == 1
    jobs.enqueue(world.facility, Job.Kind.ASSESS)
    assert jobs.unfinished(world.facility).count() == 2


def test_a_dead_workers_job_is_taken_over_and_it_can_write_no_more(world, now):
    receive(world)
    abandoned = jobs.claim()
    now.shift(jobs.LEASE + timedelta(seconds=1))
    pipeline.work()
    assert world.result("2025-03").value == "1"
    with pytest.raises(jobs.LeaseLostError):
        import_upload(abandoned)
    with pytest.raises(jobs.LeaseLostError), jobs.holding(abandoned, finish=True):
        log_inspection(world.facility, "OX", world.facility.created_at, "pass", "", by=world.staff, key="k")
    assert (Quantity.objects.count(), Inspection.objects.count()) == (3, 0)


def test_a_failing_job_is_retried_and_then_given_up(world, now):
    upload = receive(world)
    default_storage.delete(upload.file.path)
    states = []
    for _ in range(3):
        pipeline.work()
        states.append(status_of(upload))
        now.shift(timedelta(minutes=2))
    assert states == ["waiting", "waiting", "failed"]


def test_the_timer_notices_that_a_month_has_ended(world, now):
    pipeline.queue_timed_assessments()
    assert not jobs.unfinished(world.facility)
    world.upload(QUANTITIES + "2025-04,K1,clay,9000,ton\n")
    assert [deviation.kind for deviation in world.deviations()] == ["gap"]
    now.move_to("2025-05-01T05:00:01Z")
    pipeline.queue_timed_assessments()
    pipeline.work()
    assert "limit" in [deviation.kind for deviation in world.deviations()]


def test_a_worker_is_woken_only_after_a_commit(committing, now, monkeypatch):
    world, woken = World(), []
    monkeypatch.setattr(jobs, "wakers", [lambda: woken.append(connection.in_atomic_block)])
    with world.scope(), transaction.atomic():
        receive(world)
        transaction.set_rollback(True)
    with world.scope():
        receive(world)
    assert woken == [False]


def test_a_living_worker_keeps_its_job_past_the_lease(committing, now, monkeypatch):
    world = World()
    monkeypatch.setattr(jobs, "RENEW_EVERY", timedelta(milliseconds=20))
    with world.scope():
        receive(world)
        with jobs.working_on(job := jobs.claim()):
            now.shift(timedelta(hours=1))
            eventually(lambda: Job.objects.get(id=job.id).lease_until > timezone.now())
            assert jobs.claim() is None


def at_once(world, action, count=4):
    start = Barrier(count)

    def act(index):
        start.wait()
        try:
            with world.scope():
                return action(index)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(act, range(count)))


def test_racing_requests_and_workers_store_each_record_once(committing, now):
    world = World()
    assert len({upload.id for upload in at_once(world, lambda _: receive(world))}) == 1
    at_once(world, lambda _: pipeline.work())
    at_once(
        world,
        lambda i: log_inspection(
            world.facility, "OX", world.facility.created_at, "pass", "", by=world.staff, key=str(i)
        ),
    )
    with world.scope():
        assert (world.result("2025-03").value, Inspection.objects.count()) == ("1", 4)
    assert audit.first_break(world.organization.id) is None


def test_two_signatures_at_once_make_one(committing, now):
    world = World()
    with world.scope():
        draft, second = world.approved(), member("second@example.com", world.organization, "manager", may_sign=True)
        proofs = [{"by": signer, "code": world.code(signer)} for signer in (world.manager, second)]
        signed = at_once(world, lambda n: world.certify(Report.objects.get(id=draft.id), **proofs[n]), 2)
        assert signed[0] == signed[1]
        assert Mail.objects.filter(subject__startswith="Receipt").count() == Filing.objects.count() == 1
        assert Certification.objects.count() == 1
