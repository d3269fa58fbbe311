from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from calculations.errors import InputError
from calculations.units import Amount
from compliance import pipeline
from compliance.ledger import audit, jobs
from compliance.ledger.files import content_of
from compliance.ledger.models import Job
from compliance.monitoring.models import Inspection, Period, Quantity, ReadingBlock
from compliance.monitoring.quantities import Change, Entering, save_sheet
from compliance.monitoring.queries import current
from compliance.monitoring.sheets import sheet_version
from compliance.monitoring.upload_states import status_of
from compliance.monitoring.uploads import Terms
from compliance.monitoring.withdrawals import withdraw
from tests.compliance.test_uploads import readings
from tests.world import PERIODS, QUANTITIES, log

MARCH = "2025-03-10 08:00"
KEEP, REPLACE = Terms("keep"), Terms("replace", reason="The probe was offset")


def march(world):
    return readings(world)[8:]


def standing(world):
    return [deviation.kind for deviation in world.deviations() if deviation.status == "possible"]


def test_the_findings_follow_a_withdrawal_and_the_original_stays(world):
    text = log(MARCH, 1510, 1400, 1510, 1510)
    upload = world.upload(text)
    assert standing(world) == ["range"]
    upload = world.withdraw(upload, "Another plant's log")
    assert (standing(world), status_of(upload), content_of(upload.file).decode()) == (["gap"], "withdrawn", text)
    assert upload.withdrawal.outcome.counts == [{"what": "TT-1", "gone": 4, "kept": 0}]
    assert ReadingBlock.objects.count() == 2
    assert audit.entries_of(world.facility).filter(summary="Withdrew file.csv: Another plant's log").exists()


def test_a_withdrawal_needs_a_reason(world):
    upload = world.upload(log(MARCH, 1510))
    with pytest.raises(InputError, match="Say why"):
        withdraw(upload, " ", by=world.staff)


def test_readings_that_an_overlapping_export_has_too_stay(world):
    first, second = world.upload(log(MARCH, 1, 2, 3)), world.upload(log("2025-03-10 08:15", 2, 3, 4), "second.csv")
    outcome = world.withdraw(first).withdrawal.outcome
    assert (march(world), outcome.counts[0]["kept"]) == ([2, 3, 4], 2)
    assert outcome.notes == ["second.csv has 2 of its readings too, and they count."]
    world.withdraw(second)
    assert march(world) == []


def test_conflicting_readings_are_counted_and_the_person_says_which_count(world):
    world.upload(log(MARCH, 1, 2))
    kept = world.upload(log(MARCH, 1, 20, 3), terms=KEEP).outcome.counts[0]
    assert (march(world), kept["stored"], kept["duplicate"], kept["conflicting"]) == ([1, 2, 3], 1, 1, 1)
    assert [(one["value"], one["held"]) for one in kept["conflicts"]] == [("20", "2")]
    replacing = world.upload(log(MARCH, 10, 2), terms=REPLACE)
    assert march(world) == [10, 2, 3]
    world.withdraw(replacing)
    assert march(world) == [1, 2, 3]


def test_an_upload_with_the_wrong_zone_is_superseded_whole(world):
    wrong = world.upload(log(MARCH, 1510, 1520, 1530, 1540, 1550), timezone="UTC-06:00")
    right = world.upload(log(MARCH, 1510, 1520, 1530, 1540, 1550), terms=Terms(supersedes=wrong, reason="Zone"))
    assert (march(world), standing(world)) == ([1510, 1520, 1530, 1540, 1550], [])
    wrong = world.settled(wrong)
    assert (status_of(wrong), wrong.withdrawal.superseded_by) == ("superseded", right)
    with pytest.raises(InputError, match="no records that count"):
        world.upload(log(MARCH, 1), terms=Terms(supersedes=wrong, reason="Again"))


def test_a_refused_file_supersedes_nothing(world):
    old = world.upload(QUANTITIES + "2025-03,K1,clay,1000,ton\n")
    new = world.upload(
        QUANTITIES + "2025-03,K1,clay,2000,ton\n2025-01,K1,clay,7,ton\n", terms=Terms(supersedes=old, reason="Typo")
    )
    assert (status_of(new), status_of(world.settled(old)), world.result("2025-03").value) == ("refused", "stored", "1")


def test_quantities_are_superseded_and_a_withdrawn_file_can_come_again(world):
    text = QUANTITIES + "2025-03,K1,clay,1000,ton\n"
    new = world.upload(text.replace("1000", "2000"), terms=Terms(supersedes=world.upload(text), reason="Typo"))
    assert world.result("2025-03").value == "2"
    world.withdraw(new)
    assert not world.result("2025-03").complete
    world.upload(text)
    assert world.result("2025-03").value == "1"


def test_a_row_that_a_later_file_repeats_becomes_that_files(world):
    first = world.upload(QUANTITIES + "2025-03,K1,clay,1000,ton\n")
    later = [world.upload(QUANTITIES + "2025-04,K1,clay,5,ton\n2025-03,K1,clay,2000000,lb\n") for _ in range(2)]
    for withdrawn, next_one in zip([first, later[0]], later, strict=True):
        world.withdraw(withdrawn)
        row = current(Quantity, world.facility).get(month="2025-03-01")
        assert (row.upload, row.row, row.amount, row.unit) == (next_one, 3, "2000000", "lb")
    world.withdraw(later[1])
    assert current(Quantity, world.facility).count() == 2


def test_a_correction_by_hand_outlives_its_upload(world):
    text = QUANTITIES + "2025-03,K1,clay,1000,ton\n"
    upload = world.upload(text)
    row = current(Quantity, world.facility).get(upload=upload)
    corrected = Change(row, right := replace(row.record, amount=Amount.parse("1100 ton")))
    seen = sheet_version(world.facility, row.record.month)
    save_sheet(Entering(world.facility, world.staff, "k", "Scale ticket"), row.record.month, [corrected], seen=seen)
    assert "changed by hand" in world.withdraw(upload).withdrawal.outcome.notes[0]
    world.upload(text)
    assert current(Quantity, world.facility).get(month="2025-03-01").record.amount == right.amount


def test_withdrawing_the_file_that_ended_a_period_brings_back_the_period_as_it_was(world):
    opened = world.upload(PERIODS + "K1,bypass,2025-04-01 08:00,\n")
    world.withdraw(world.upload(PERIODS + "K1,bypass,2025-04-01 08:00,2025-04-01 09:00\n"))
    period = current(Period, world.facility).get(state="bypass")
    assert (period.end, period.upload) == (None, opened)
    world.withdraw(opened)
    assert not current(Period, world.facility).filter(state="bypass")


@pytest.mark.parametrize(("ends", "withdrawn"), [(["09:00", "", "09:00"], 0), (["09:00", "10:00", ""], 1)])
def test_a_withdrawal_leaves_no_stop_without_an_end_that_another_file_gives(world, ends, withdrawn):
    uploads = [world.upload(f"{PERIODS}K1,stopped,2025-04-01 08:00,{end and f'2025-04-01 {end}'}\n") for end in ends]
    world.withdraw(uploads[withdrawn])
    stop = current(Period, world.facility).get(state="stopped")
    assert stop.end == stop.start + timedelta(hours=1)


def test_identical_rows_count_as_often_as_the_file_with_the_most_has_them(world):
    def batches(count):
        return world.upload(QUANTITIES + "2025-03-03,K1,clay,1000,ton\n" * count)

    first, _, both = batches(1), batches(1), batches(2)
    world.withdraw(first)
    batches(1)
    assert world.result("2025-03").value == "2"
    world.withdraw(both)
    assert world.result("2025-03").value == "1"


def test_an_inspection_is_withdrawn_with_its_file(world):
    world.withdraw(world.upload("time,equipment,outcome\n2025-04-01 08:00,OX,pass\n"))
    assert (current(Inspection, world.facility).count(), Inspection.objects.count()) == (0, 2)


def test_a_withdrawal_whose_job_failed_is_tried_again(world, now):
    withdraw(upload := world.upload(log(MARCH, 1)), "Wrong file", by=world.staff)
    jobs.give_up_attempt(jobs.claim(), "The disk is full.", retry=False)
    assert status_of(world.settled(upload)) == "withdrawing"
    now.shift(timedelta(hours=2))
    pipeline.queue_timed_assessments()
    assert (status_of(world.settled(upload)), march(world)) == ("withdrawn", [])
    assert jobs.latest(world.facility, Job.Kind.WITHDRAW, upload.id).state == "done"


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    files=st.lists(
        st.tuples(st.lists(st.integers(1, 3), min_size=1, max_size=3), st.booleans()), min_size=2, max_size=4
    ),
    order=st.permutations(range(4)),
)
def test_after_any_withdrawals_the_readings_are_as_if_those_files_had_never_come(world, now, files, order):
    left = {}
    for index, (values, replaces) in enumerate(files):
        now.shift(1)
        # Across the end of a month in UTC, so that two blocks are touched.
        left[index] = world.upload(log("2025-03-31 18:45", *values), terms=REPLACE if replaces else KEEP)
    for index in (index for index in order if index in left):
        world.withdraw(left.pop(index))
        expected = []
        for values, replaces in (files[index] for index in left):
            expected = values + expected[len(values) :] if replaces else expected + values[len(expected) :]
        assert march(world) == expected
