"""Who hears of an upload that the import job refuses."""

import json
from datetime import timedelta
from uuid import uuid4

from compliance import pipeline
from compliance.ledger import jobs
from compliance.monitoring.importing import import_upload
from compliance.monitoring.uploads import Terms, receive_batch, receive_upload
from compliance.notifications.services import unread_by
from tests.portal.test_previews import Preview
from tests.world import log

CONFLICT = log("2025-02-10 08:00", 1400)


def told(person):
    return list(unread_by(person).filter(about="upload").order_by("created_at"))


def post_batch(world, by):
    batch = {"readings": [{"monitor": "TT-1", "time": "2025-02-10T08:00:00-06:00", "value": 1400}]}
    return world.settled(
        receive_batch(world.facility, json.dumps(batch).encode(), by=by, key=str(uuid4()), terms=Terms())
    )


def test_refused_batches_are_told_once_a_day_for_each_sender(world, now):
    first, _ = post_batch(world, world.staff), post_batch(world, world.staff)
    world.upload(CONFLICT)
    world.tick()
    assert [[one.subject for one in told(person)] for person in (world.staff, world.manager)] == [[first.id]] * 2
    assert "is 1400 here, but 1510" in told(world.staff)[0].body
    post_batch(world, world.admin)
    now.shift(timedelta(days=1))
    post_batch(world, world.staff)
    assert (len(told(world.staff)), len(told(world.manager))) == (2, 3)


def test_each_confirmed_file_that_is_refused_is_told_and_no_other(world):
    previews = [Preview(world, log("2025-03-10 08:00", value), f"{value}.csv") for value in (1, 2, 3)]
    Preview(world, "time,TT-1\n", "empty.csv")
    assert [preview.press("confirm").status for preview in previews] == ["stored", "refused", "refused"]
    assert [one.title for one in told(world.manager)] == ["2.csv was refused", "3.csv was refused"]


def test_a_refusal_is_told_even_if_the_worker_dies_just_after_it(world):
    upload = receive_upload(world.facility, "a.csv", CONFLICT.encode(), by=world.staff, key="a")
    import_upload(jobs.claim())
    pipeline.queue_timed_assessments()
    assert [one.subject for one in told(world.staff)] == [upload.id]
