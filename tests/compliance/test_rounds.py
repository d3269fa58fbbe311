"""What follows from a sheet that is filled in on the plant floor."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from calculations import InputError
from compliance.demo.rounds import plan_and_rounds
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import plant_of
from compliance.monitoring.models import Period
from compliance.monitoring.queries import current, records_of
from compliance.monitoring.state_changes import record_change
from compliance.monitoring.typed_spans import Typing
from compliance.obligations.queries import obligations_of
from compliance.plans import services
from compliance.plans.entries import Correction
from compliance.plans.filling import Answer
from compliance.plans.models import Checklist
from compliance.plans.queries import inspections_of
from compliance.plans.sheets import sheet_named
from compliance.plans.today import Today
from tests.floor import BAGHOUSE, approved, dates_of, drafted, fill, picture
from tests.world import member, signed_in, wisconsin


@pytest.fixture
def shop(world):
    with world.at(BAGHOUSE):
        approved(world)
        yield world


def readings(world):
    return records_of(world.facility, plant_of(world.facility)).series["DP-1"]["value"].to_list()


def actions(world):
    return [one.title for one in obligations_of(world.facility).filter(origin="action")]


def due(world):
    return [(task.sheet.title, task.words) for task in Today(world.facility, plant_of(world.facility)).tasks]


def test_today_lists_what_is_due_until_it_is_done(shop):
    assert due(shop) == [
        ("Readings", "DP-1: by 14:00, or before it stops, if that is sooner"),
        ("Daily round", "By midnight"),
    ]
    for _ in range(2):
        fill(shop, "Daily round", "pass", "na", "pass", "4.25", key="same")
    assert (due(shop), readings(shop), inspections_of(shop.facility).count()) == ([], [4.25], 1)


def test_a_value_out_of_range_needs_a_second_look_and_an_action_and_becomes_a_deviation(shop):
    with pytest.raises(InputError) as refused:
        fill(shop, "Readings", "6.01", explained=False)
    assert [problem.field.partition("_")[0] for problem in refused.value.problems] == ["again", "note"]
    assert fill(shop, "Readings", "6", explained=False).inspection.outcome == "pass"
    fill(shop, "Readings", "6.01", time=timezone.now() + timedelta(seconds=-5))
    assert ([d.kind for d in shop.deviations()], actions(shop)) == (["range"], [])


def test_a_failed_item_opens_one_corrective_action_however_often_it_is_corrected(shop):
    made = fill(shop, "Daily round", "fail", "pass", "pass", 4)
    fill(shop, "", "fail", "pass", "pass", 5, correction=Correction(made, "Typing mistake"))
    assert actions(shop) == ["Correct at BH 1/2, after a failed check: No visible emissions from the stack"]
    assert shop.told(shop.manager).count("BH 1/2 failed inspection") == 1


def test_skipping_every_item_is_no_inspection(shop):
    fill(shop, "Housing and cleaning system", "na", "na", "na")
    assert dates_of(shop, "cleaning system") == [("2025-05-14", "coming")]


def test_staff_correct_their_own_typo_and_the_first_value_stays(shop, now):
    made = fill(shop, "Readings", 45)
    now.shift(7200)
    with pytest.raises(PermissionDenied):
        fill(
            shop,
            "",
            4.5,
            correction=Correction(made, "Typo"),
            by=member("other@example.com", shop.organization, "staff"),
        )
    corrected = fill(shop, "", 4.5, correction=Correction(made, "Typo"))
    assert (readings(shop), corrected.inspection.time, corrected.is_late) == ([4.5], made.inspection.time, False)
    assert "45 inH2O" in signed_in(shop.manager).get(shop.url("inspection", corrected.inspection_id)).text
    with pytest.raises(InputError, match="Someone else changed"):
        fill(shop, "", 4.6, correction=Correction(made, "Again"))
    fill(shop, "", correction=Correction(corrected, "Wrong device", takes_back=True))
    assert (inspections_of(shop.facility).count(), Checklist.objects.count()) == (0, 3)
    assert "DP-1" not in records_of(shop.facility, plant_of(shop.facility)).series


def test_two_readings_for_one_minute_both_reach_the_log(shop):
    minute = timezone.now().replace(second=0, microsecond=0) - timedelta(minutes=10)
    first = fill(shop, "Daily round", "pass", "pass", "pass", 4, time=minute)
    fill(shop, "Readings", 9, time=minute)
    fill(shop, "", "pass", "pass", "pass", 5, correction=Correction(first, "Typo"))
    assert (readings(shop), [d.kind for d in shop.deviations()]) == ([5, 9], ["range"])


def test_taking_back_is_not_mistaken_for_a_correction_that_is_sent_again(shop):
    made = fill(shop, "Readings", 45)
    fill(shop, "", 4.5, correction=Correction(made, "Typo"), key="form")
    with pytest.raises(InputError, match="Someone else changed"):
        fill(shop, "", 4.5, correction=Correction(made, "Typo", takes_back=True), key="form")


def test_a_calibration_sheet_from_before_the_plan_is_held_to_the_plans_tolerance(shop):
    plan = drafted(shop)
    strict = plan.content.routines[3].model_copy(update={"tolerance": Decimal("0.1")})
    services.save_routine(plan, strict, seen=plan.version, by=shop.staff)
    approved(shop, plan)
    loose = sheet_named(shop.facility, plant_of(shop.facility), "calibration-DP-1")
    values = {"reference": "4", "as_found": "5", "as_left": "5", "tolerance": "2"}
    assert not loose.is_done_by(loose.lines({id: Answer(value=value) for id, value in values.items()}))


def test_a_permits_checklist_with_every_line_skipped_is_no_event(world):
    pack = """
id: own-a
title: A
events: {look: Look}
checklists: [{id: a, title: Look, condition: A, sources: {}, event: look, lines: [{id: b, text: Tight}]}]
"""
    setup = "name: A\ntimezone: UTC\npermits: [{id: own-a, from: 2025-04-01}]\nsources: [{id: S}]\n"
    with world.at({"facility.yaml": setup, "permits/a.yaml": pack}):
        made = fill(world, "Look", "pass")
        assert len(plant_of(world.facility).facility.events) == 1
        fill(world, "", "na", correction=Correction(made, "It was not opened"))
        fill(world, "Look", "na")
        assert not plant_of(world.facility).facility.events


def test_an_entry_for_an_earlier_hour_is_marked_late(shop):
    assert [fill(shop, "Readings", 4, time=timezone.now() - timedelta(minutes=m)).is_late for m in (55, 65)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"<svg onload=alert(1)>", "is not a photo"),
        (picture()[:-20], "is not a photo"),
        (picture("GIF"), "is not a photo"),
        (picture() + bytes(15_000_000), "is over 15 MB"),
    ],
    ids=["markup", "cut short", "another format", "too large"],
)
def test_a_photo_that_is_no_photo_stores_nothing(shop, content, words):
    with pytest.raises(InputError, match=words):
        fill(shop, "Readings", 4, photos=[("a.png", picture()), ("b.png", content)])
    assert not Checklist.objects.exists()


def test_a_failed_calibration_offers_to_mark_the_readings_since_the_last_good_one(shop, now):
    fill(shop, "Calibrate DP-1", 4, "4.2", 4, "0.2")
    assert (actions(shop), dates_of(shop, "Calibrate DP-1")[-1]) == ([], ("2026-04-15", "coming"))
    now.move_to("2025-04-16T15:00:30Z")
    failed = fill(shop, "Calibrate DP-1", 4, "4.21", "3.7", "0.2")
    assert sorted(actions(shop)) == [
        "Repair DP-1, left out of tolerance",
        "Review the readings of DP-1, found out of tolerance",
    ]
    assert dates_of(shop, "Calibrate DP-1")[-1] == ("2026-04-15", "coming")
    client = signed_in(shop.staff)
    form = client.get(client.get(shop.url("inspection", failed.inspection_id)).context["doubt"]["url"]).context["form"]
    assert [form[name].value()[:15] for name in ("monitor", "start", "end")] == [
        "DP-1",
        "2025-04-15T12:0",
        "2025-04-16T10:0",
    ]


def test_an_asphalt_plants_burner_checks_seals_and_waiver(world, now):
    setup = wisconsin("events: [{kind: season_start, date: 2025-04-10, subject: B1}]\n")["facility.yaml"]
    with world.at({"facility.yaml": setup.replace("{id: B1}", "{id: B1, organics: lact, process: hot_mix_asphalt}")}):
        assert dates_of(world, "the first of 2025") == [("2025-05-10", "coming")]
        assert dates_of(world, "Drum seals and ducts") == [("2025-04-21", "coming")]
        made = fill(world, "Burner check", "50,000", 300, 11, "0.2")
        fill(world, "", "5,000", 300, 11, "0.2", correction=Correction(made, "A zero too many"))
        assert dates_of(world, "the first of 2025") == [("2025-05-10", "met")]
        assert dates_of(world, "85,000 to 125,000 ton of 2025's production") == [("None", "coming")]
        now.move_to("2026-04-23T17:00Z")
        events = [{"kind": kind, "date": "2026-03-01", "subject": "B1"} for kind in ("season_start", "burner_waiver")]
        edit_setup(
            world.facility, [Edit("events", None, e) for e in events], reason="", by=world.manager, fits=lambda *_: None
        )
        world.tick()
        assert dates_of(world, "the first of 2026 (waived)") == [("2026-03-31", "met")]
        assert "A.5(b)(4)c" in [d.condition for d in world.deviations()]


def change(world, what, hour, source="P1"):
    at = datetime(2025, 4, 15, hour + 5, tzinfo=UTC)
    for _ in range(2):
        record_change(Typing(world.facility, world.staff, f"{what}{hour}", "As it happened."), source, what, at)


def periods(world, source="P1"):
    local = world.facility.clock.local
    rows = current(Period, world.facility).filter(source=source).order_by("start")
    return [(p.state, local(p.start).hour, p.end and local(p.end).hour) for p in rows]


def test_starts_stops_and_bypasses_make_periods(shop):
    for what, hour in (("bypass", 7), ("bypass_end", 8), ("stop", 9), ("start", 10)):
        change(shop, what, hour)
    assert periods(shop) == [("running", 6, 9), ("bypass", 7, 8), ("running", 10, None)]
    change(shop, "start", 11)
    assert periods(shop) == [("running", 6, 9), ("bypass", 7, 8), ("running", 10, None)]
    for what, hour in (("stop", 9), ("start", 10)):
        change(shop, what, hour, "P2")
    assert periods(shop, "P2") == [("stopped", 9, 10)]


def test_a_stop_under_a_schedule_lasts_only_for_that_shift(world):
    setup = BAGHOUSE["facility.yaml"] + "schedules: [{id: Days, sources: [P1], hours: [Mon-Fri 06:00-16:00]}]\n"
    with world.at({"facility.yaml": setup}):
        change(world, "stop", 9)
        assert periods(world) == [("stopped", 9, 16)]
        change(world, "start", 11)
        assert periods(world) == [("stopped", 9, 11)]


@pytest.mark.parametrize(
    ("source", "changes", "expected"),
    [
        ("P2", [("stop", 10), ("start", 11), ("stop", 8)], [("stopped", 8, 10), ("stopped", 10, 11)]),
        (
            "P1",
            [("stop", 10), ("start", 11), ("stop", 7), ("start", 8)],
            [("running", 6, 7), ("running", 8, 11), ("running", 11, None)],
        ),
        (
            "P2",
            [("bypass", 10), ("bypass", 7), ("bypass_end", 8)],
            [("bypass", 7, 8), ("bypass", 10, None)],
        ),
    ],
)
def test_a_change_that_arrives_late_does_not_outlast_the_next(shop, source, changes, expected):
    for what, hour in changes:
        change(shop, what, hour, source)
    assert periods(shop, source) == expected


def test_a_first_start_does_not_undo_what_was_found_before_it(world):
    with world.at({"facility.yaml": BAGHOUSE["facility.yaml"]}):
        fill(world, "Readings", 9, time=timezone.now() - timedelta(hours=5))
        with pytest.raises(InputError, match="taken to run always"):
            change(world, "start", 11)
        world.tick()
        assert [d.status for d in world.deviations() if d.kind == "range"] == ["possible"]


def test_a_stop_does_not_cover_a_signals_silence_for_ever(world):
    setup = BAGHOUSE["facility.yaml"] + "signals: [{id: AMPS, sources: [P1], above: 5}]\n"
    with world.at({"facility.yaml": setup}):
        change(world, "stop", 9)
        (stop,) = current(Period, world.facility)
        assert stop.end == stop.start + timedelta(days=1)


@pytest.mark.parametrize(
    ("source", "changes", "expected"),
    [
        ("P1", [("start", 10), ("stop", 8)], [("running", 6, 8), ("running", 10, None)]),
        ("P1", [("start", 10), ("stop", 11), ("stop", 8)], [("running", 6, 8), ("running", 10, 11)]),
        ("P1", [("start", 7), ("stop", 8)], [("running", 6, 8)]),
        (
            "P1",
            [("start", 9), ("start", 11), ("stop", 8), ("stop", 10)],
            [("running", 6, 8), ("running", 9, 10), ("running", 11, None)],
        ),
        ("P2", [("bypass", 7), ("bypass", 10), ("bypass_end", 8)], [("bypass", 7, 8), ("bypass", 10, None)]),
        ("P2", [("stop", 7), ("start", 10), ("start", 8), ("stop", 9)], [("stopped", 7, 8), ("stopped", 9, 10)]),
    ],
)
def test_an_opening_outlives_an_earlier_end_that_arrives_after_it(shop, source, changes, expected):
    for what, hour in changes:
        change(shop, what, hour, source)
    assert periods(shop, source) == expected


def test_a_refused_first_start_still_ends_an_earlier_stop(shop):
    with pytest.raises(InputError, match="taken to run always"):
        change(shop, "start", 10, "P2")
    change(shop, "stop", 8, "P2")
    assert periods(shop, "P2") == [("stopped", 8, 10)]


def test_a_start_within_a_shift_ends_an_earlier_stop_that_arrives_after_it(world):
    setup = BAGHOUSE["facility.yaml"] + "schedules: [{id: Days, sources: [P1], hours: [Mon-Fri 06:00-16:00]}]\n"
    with world.at({"facility.yaml": setup}):
        change(world, "start", 10)
        change(world, "stop", 8)
        assert periods(world) == [("stopped", 8, 10)]


def test_an_action_follows_the_corrections_of_its_failure(shop):
    made, found = fill(shop, "Daily round", "fail", "pass", "pass", 4), []
    for value in ("pass", "fail"):
        made = fill(shop, "", value, "pass", "pass", 4, correction=Correction(made, "Wrong button"))
        found.append(sorted(one.status for one in obligations_of(shop.facility).filter(origin="action")))
    fill(shop, "", correction=Correction(made, "Wrong device", takes_back=True))
    assert found == [["not_needed"], ["coming", "not_needed"]]
    assert {one.status for one in obligations_of(shop.facility).filter(origin="action")} == {"not_needed"}


def test_the_demos_past_rounds_were_entered_on_their_days(world):
    with world.at(BAGHOUSE):
        plan_and_rounds(world.facility, "BH 1/2", world.staff, world.manager)
        assert {(one.is_late, one.entered_at == one.inspection.time) for one in Checklist.objects.all()} == {
            (False, True)
        }
