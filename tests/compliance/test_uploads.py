from datetime import timedelta
from functools import partial

import pytest

from compliance.accounts.models import Organization
from compliance.accounts.services import body_named
from compliance.facilities.editing import Edit, edit_setup, spec_of
from compliance.facilities.queries import entries_in, plant_of
from compliance.ledger import jobs
from compliance.ledger.files import content_of
from compliance.monitoring.fit import check_records_fit
from compliance.monitoring.models import Period, Quantity
from compliance.monitoring.queries import current, records_of
from compliance.monitoring.upload_states import awaiting, status_of
from compliance.monitoring.uploads import Terms
from compliance.notifications.services import unread_by
from tests.world import FILES, PERIODS, QUANTITIES, SETUP, load, log


def counts(upload):
    return [(count["stored"], count["duplicate"], count["invalid"]) for count in upload.outcome.counts]


def readings(world):
    return records_of(world.facility, plant_of(world.facility)).series["TT-1"]["value"].to_list()


def test_an_overlapping_export_counts_once(world):
    assert counts(world.upload(log("2025-02-10 08:30", 1530, 1540, 1550, "Bad"))) == [(1, 2, 1)]
    assert readings(world)[4:] == [1510, 1520, 1530, 1540, 1550]


def test_a_header_unit_is_converted_to_the_monitors(world):
    world.upload("time,TT-1 (°C)\n2025-03-10 08:00,850\n")
    assert readings(world)[-1] == 1562


def test_a_stated_time_zone_is_used(world):
    world.upload(log("2025-03-10 13:00", 1510, 1510, 1510, 1510), timezone="UTC")
    assert world.deviations()[0].status == "no_longer_found"


def test_a_conflicting_reading_refuses_the_whole_file_and_keeps_the_original(world):
    text = "time,TT-1\n2025-01-20 08:00,1600\n2025-02-10 08:15,1377\n"
    upload = world.upload(text)
    (problem,) = upload.outcome.problems
    assert (problem["row"], content_of(upload.file).decode()) == (3, text)
    assert "2025-02-10 08:15 CST is 1377 here, but 1520" in problem["message"]
    assert len(readings(world)) == 8


def test_every_bad_row_is_named_and_no_good_one_is_stored(world):
    upload = world.upload(QUANTITIES + "2025-03,K1,clay,5,ton\n2025-03,K2,clay,5,ton\n2025-03,K1,clay,5,gal\n")
    assert [(problem["row"], problem["field"]) for problem in upload.outcome.problems] == [(3, "source"), (4, "unit")]
    assert Quantity.objects.count() == 2


@pytest.mark.parametrize("content", [b"\n", b"%PDF-1.7", b"PK\x03\x04", b"\x00\x01\x02", b'time,TT-1\n"2025-03-10,1\n'])
def test_a_broken_file_is_refused_with_a_remedy(world, content):
    (problem,) = world.upload(content, "broken.csv").outcome.problems
    assert problem["file"] == "broken.csv"
    assert problem["remedy"]


def test_a_growing_year_to_date_file_adds_only_its_new_rows(world):
    text = FILES["quantities.csv"].replace("1000,ton", "2000000,lb") + "2025-03,K1,clay,500,ton\n"
    assert counts(world.upload(text)) == [(1, 2, 0)]
    assert world.result("2025", "year").value == "3.5"


def test_identical_rows_in_one_file_add_up_but_the_file_counts_once(world):
    text = QUANTITIES + "2025-03-04,K1,clay,500,ton\n" * 2
    assert [counts(world.upload(text)) for _ in range(2)] == [[(2, 0, 0)], [(0, 2, 0)]]
    world.upload(QUANTITIES + "2025-03-05,K1,clay,500,ton\n")
    assert world.result("2025-03").value == "1.5"


@pytest.mark.parametrize("row", ["2025-01,K1,clay,1100,ton", "2025-01-15,K1,clay,40,ton"])
def test_a_second_figure_for_a_month_is_refused_not_added(world, row):
    (problem,) = world.upload(f"{QUANTITIES}{row}\n").outcome.problems
    assert "already has 1,000 ton" in problem["message"]
    assert world.result("2025-01").value == "1"


def test_a_period_without_an_end_gets_one_from_a_later_file(world):
    world.upload(PERIODS + "K1,bypass,2025-04-01 08:00,\n")
    assert world.deviations()[-1].ongoing
    world.upload(PERIODS + "K1,bypass,2025-04-01 08:00,2025-04-01 09:00\n")
    assert counts(world.upload(PERIODS + "K1,bypass,2025-04-01 08:00,\n")) == [(0, 1, 0)]
    assert current(Period, world.facility).filter(state="bypass").get().supersedes.end is None
    assert [(d.number, d.ongoing) for d in world.deviations() if d.kind == "bypass"] == [(2, False)]


def test_a_failed_inspection_tells_the_manager_once(world):
    for _ in range(2):
        world.upload("time,equipment,outcome,notes\n2025-04-01 08:00,OX,fail,Cracked\n")
    assert unread_by(world.manager).filter(title="OX failed inspection").count() == 1


def test_a_state_file_gives_only_the_facilitys_own_plant(world, shared):
    setup = "name: Plant\ntimezone: UTC-08:00\nepa_facility_id: 55179\npermits: [{id: general, from: 2018-01-01}]\n"
    world.facility = load(
        {"facility.yaml": setup + "sources: [{id: CTGEN1, cem: [NOx]}]"}, body_named(Organization, "x")
    )
    with world.scope():
        for _ in range(2):
            world.upload((shared / "files/epa-idaho/epacems2018id12.zip").read_bytes(), "idaho.zip")
        december = world.result("2018-12")
    assert (round(float(december.value), 2), december.complete) == (7.34, True)


def test_days_beside_a_months_total_are_refused_even_if_the_file_repeats_the_total(world):
    upload = world.upload(QUANTITIES + "2025-01,K1,clay,1000,ton\n2025-01-15,K1,clay,1000,ton\n")
    assert [problem["row"] for problem in upload.outcome.problems] == [3]


def test_a_corrected_end_replaces_the_period_and_the_old_file_cannot_undo_it(world):
    wrong = PERIODS + "K1,stopped,2025-03-10 07:00,2025-03-10 19:30\n"
    world.upload(wrong, terms=Terms(reason="Relining"))
    assert "replaces the period" in world.upload(wrong.replace("19:30", "07:30")).outcome.notes[0]
    assert "The correction stands" in world.upload(wrong).outcome.notes[0]
    assert world.deviations()[0].status == "possible"


def test_a_file_with_two_ends_for_one_start_shortens_neither(world):
    long = "K1,bypass,2025-04-01 08:00,2025-04-01 12:00\n"
    world.upload(PERIODS + long)
    world.upload(PERIODS + long + long.replace("12:00", "09:00"))
    assert [d.end - d.start for d in world.deviations() if d.kind == "bypass"] == [timedelta(hours=4)]


def test_a_first_running_period_may_not_undo_earlier_months(world):
    world.facility = load({name: text for name, text in FILES.items() if name != "periods.csv"}, world.organization)
    with world.scope():
        (problem,) = world.upload(PERIODS + "K1,running,2025-04-01 08:00,2025-04-01 08:10\n").outcome.problems
        assert "has records before April 2025" in problem["message"]
        assert world.upload(FILES["periods.csv"]).outcome.problems == []


def test_a_first_running_period_says_that_its_months_earlier_readings_are_no_longer_judged(world):
    world.facility = load({"facility.yaml": SETUP, "readings/a.csv": log("2025-01-02 08:00", 900)}, world.organization)
    with world.scope():
        (note,) = world.upload(PERIODS + "K1,running,2025-01-20 08:00,2025-01-20 09:00\n").outcome.notes
        assert note.endswith("earlier readings in January 2025 would no longer be judged.")


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("time,equipment,outcome\n2025-12-04 08:00,OX,pass\n", "refused"),
        (PERIODS + "K1,running,2025-12-04 08:00,\n", "refused"),
        (PERIODS + "K1,bypass,2025-12-04 08:00,\n", "refused"),
        (PERIODS + "K1,stopped,2025-12-25 00:00,2025-12-26 00:00\n", "stored"),
    ],
)
def test_of_events_in_the_future_only_a_stop_is_taken(world, text, status):
    assert status_of(world.upload(text)) == status


def test_a_file_that_comes_again_awaits_its_confirmation_unless_it_is_stored_afterwards(world):
    world.upload(text := log("2025-03-10 08:00", 1510))
    again = world.upload(text, preview=True, timezone="UTC")
    assert [upload for upload, _ in awaiting(world.facility)] == [again]
    world.upload(text, timezone="UTC")
    assert awaiting(world.facility) == []


def test_a_file_is_read_again_if_the_set_up_changes_while_it_is_read(world, monkeypatch):
    def report_progress(job, percent, step):
        if percent == 85 and world.facility.timezone != "UTC":
            entry = entries_in(world.facility, "").get()
            edit = Edit("", entry, spec_of(entry) | {"timezone": "UTC"})
            fits = partial(check_records_fit, world.facility)
            edit_setup(world.facility, [edit], reason="Wrong zone", by=world.manager, fits=fits)

    world.facility = load({"facility.yaml": SETUP}, world.organization)
    monkeypatch.setattr(jobs, "report_progress", report_progress)
    with world.scope():
        assert world.upload(log("2025-03-10 08:00", 1510)).outcome.counts[0]["first"] == "2025-03-10T08:00:00+00:00"


def test_readings_from_the_future_are_refused(world):
    (problem,) = world.upload(log("2025-10-04 08:00", 1510)).outcome.problems
    assert (problem["row"], problem["message"]) == (2, "2025-10-04 08:00 CDT is in the future.")


def test_a_loaded_folders_tables_add_up_as_in_evaluate(world):
    world.facility = load(FILES | {"readings/more.csv": FILES["quantities.csv"]}, world.organization)
    with world.scope():
        assert world.result("2025", "year").value == "6"
