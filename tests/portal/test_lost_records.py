"""Nothing leaves judgment, or comes back into it, without a word."""

import pytest

from calculations.errors import InputError
from compliance.monitoring.models import Period
from compliance.monitoring.queries import current
from compliance.monitoring.upload_states import status_of
from compliance.monitoring.uploads import Terms, receive_upload
from tests.compliance.test_uploads import readings
from tests.portal.test_previews import Preview
from tests.portal.test_running import found, post
from tests.world import FILES, PERIODS, SETUP, load, log, signed_in

MARCH = "2025-03-10 08:00"
STOP = {"source": "K1", "state": "stopped", "start": "2025-04-01T00:00"}
STOPS = PERIODS + "K1,stopped,2025-04-01 00:00,2025-04-03 00:00\n"
RUNS = [f"K1,running,2025-0{month}-10 08:00,2025-0{month}-10 09:00\n" for month in (1, 2, 3)]
TOLD_BY = {
    "nothing": {},
    "a schedule": {"facility.yaml": SETUP + "schedules: [{id: Days, sources: [K1], hours: [daily 06:00-14:00]}]"},
    "a silent signal": {"facility.yaml": SETUP + "signals: [{id: RUN, sources: [K1], every: 1 hr}]"},
    "a run without an end": {"periods.csv": PERIODS + "K1,running,2025-01-01 00:00,\n"},
}


@pytest.fixture
def kiln(world, request):
    """It has no periods, unless the parameter gives some, and was too cold on April 2."""
    files = {name: text for name, text in FILES.items() if name != "periods.csv"}
    files |= {"readings/4.csv": log("2025-04-02 08:00", 1400, 1510)} | TOLD_BY[getattr(request, "param", "nothing")]
    world.facility = load(files, world.organization)
    with world.scope():
        yield world


def is_too_cold(world):
    return ("range", "04-02 08:00", "04-02 08:15") in found(world)


def withdraw_page(world, upload):
    return signed_in(world.staff).get(world.url("upload_withdraw", upload.id)).text


@pytest.mark.parametrize("kiln", TOLD_BY, indirect=True)
def test_a_stop_in_past_running_time_needs_a_reason_and_one_from_now_on_does_not(kiln):
    assert "out of K1's running time" in post(kiln, "period_add", **STOP)["why"]
    assert post(kiln, "periods", source="K1", state="stopped") == {}
    assert is_too_cold(kiln)
    assert post(kiln, "period_add", **STOP, end="2025-04-03T00:00", why="Relining") == {}
    assert not is_too_cold(kiln)


@pytest.mark.parametrize("more", ["", "K1,stopped,2025-01-01 00:00,2025-04-01 00:00\nK1,running,2025-04-03 00:00,\n"])
def test_an_uploaded_stop_needs_a_reason_too(kiln, more):
    (problem,) = kiln.upload(STOPS + more).outcome.problems
    assert "hr out of K1's running time" in problem["message"]
    preview = Preview(kiln, STOPS + more)
    assert "hr out of K1's running time" in preview.text
    assert (list(preview.press("confirm").page.context["form"].errors), is_too_cold(kiln)) == (["reason"], True)
    assert (preview.press("confirm", reason="Relining").status, is_too_cold(kiln)) == ("stored", False)


@pytest.mark.parametrize("kiln", ["nothing", "a run without an end"], indirect=True)
def test_stops_between_the_runs_of_a_log_need_no_reason(kiln):
    assert status_of(kiln.upload(STOPS + "K1,running,2025-01-01 00:00,2025-04-01 00:00\n")) == "stored"


def test_the_earliest_running_periods_cannot_be_taken_from_months_with_records(kiln):
    early, _ = kiln.upload(PERIODS + RUNS[0] + RUNS[1]), kiln.upload(PERIODS + RUNS[2])
    says = "K1 has records for January 2025"
    assert says in withdraw_page(kiln, early)
    with pytest.raises(InputError, match=says):
        kiln.withdraw(early)
    shorter = kiln.upload(PERIODS + RUNS[1], terms=Terms(supersedes=early, reason="Shorter"))
    assert says in shorter.outcome.problems[0]["message"]
    first = current(Period, kiln.facility).earliest("start")
    assert says in post(kiln, "period_take_back", first.id, why="Wrong")["__all__"]
    moved = {"source": "K1", "state": "running", "start": "2025-02-11T08:00", "end": "2025-02-11T09:00"}
    assert says in post(kiln, "period_detail", first.id, **moved, why="Wrong")["__all__"]
    kiln.upload(PERIODS + RUNS[0])
    assert "1 hr of K1&#x27;s running time" in withdraw_page(kiln, early)
    assert "1 hr of K1's running time, from 2025-02-10 08:00 CST" in kiln.withdraw(early).withdrawal.outcome.notes[0]


def test_a_sources_only_periods_can_be_withdrawn_or_superseded_whole(kiln):
    old = kiln.upload(PERIODS + "".join(RUNS))
    new = kiln.upload(PERIODS + "".join(RUNS).replace("08:00", "08:30"), terms=Terms(supersedes=old, reason="Late"))
    assert (status_of(kiln.withdraw(new)), is_too_cold(kiln)) == ("withdrawn", True)


def test_values_that_were_turned_down_do_not_come_back_unannounced(world):
    kept = world.upload(log(MARCH, 1292, 1510), "a.csv")
    world.upload(log(MARCH, 1472, 1510), "b.csv", terms=Terms("keep"))
    says = "At 2025-03-10 08:00 CDT, 1472 takes the place of 1292."
    assert says in withdraw_page(world, kept)
    assert says not in Preview(world, log(MARCH, 1292), "same.csv", f"?supersedes={kept.id}").text
    preview = Preview(world, log("2025-03-10 08:15", 1510), "c.csv", f"?supersedes={kept.id}")
    assert says in preview.text.partition("What will be stored")[0]
    preview.press("confirm", reason="Shorter")
    assert (readings(world)[8:], says in world.settled(kept).withdrawal.outcome.notes[-1]) == ([1472, 1510], True)


def test_of_two_queued_uploads_only_the_first_supersedes_a_file(world):
    terms = Terms(supersedes=world.upload(log(MARCH, 1)), reason="Zone")
    queued = [
        receive_upload(
            world.facility, key, log(f"2025-03-10 {key}:00", 2).encode(), by=world.staff, key=key, terms=terms
        )
        for key in ("09", "10")
    ]
    assert [status_of(world.settled(upload)) for upload in queued] == ["stored", "refused"]
    assert readings(world)[8:] == [2]


@pytest.mark.parametrize("choice", ["replace", "keep"])
@pytest.mark.parametrize("later", [log("2025-03-10 08:15", 7), log(MARCH, 7)])
def test_a_choice_covers_only_the_conflicts_that_were_previewed(world, choice, later):
    world.upload(log(MARCH, 1))
    preview = Preview(world, log(MARCH, 10, 20))
    world.upload(later, terms=Terms("replace", reason="Recalibrated"))
    held = readings(world)
    assert preview.press("confirm", conflicts=choice, reason="Offset").status == "refused"
    assert (readings(world), "since the preview" in preview.text) == (held, True)
