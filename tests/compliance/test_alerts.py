"""Who is told what, once, and who hears when nobody answers."""

from datetime import UTC, datetime

from calculations.clock import Clock
from compliance import pipeline
from compliance.accounts.models import Organization
from compliance.accounts.services import body_named, change_role
from compliance.ledger.scoping import within
from compliance.notifications.models import Mail
from compliance.notifications.preferences import choose_delivery, set_thresholds
from compliance.notifications.services import acknowledge, notifications_for
from tests.world import FILES, PERIODS, QUANTITIES, load, log, member

GAP = "Possible deviation: Missing readings from TT-1"
SILENT = "TT-1 has gone silent"


def later(world, now, instant):
    now.move_to(instant)
    world.tick()
    pipeline.send_mail()


def mailed(person):
    return list(Mail.objects.filter(recipient=person).order_by("created_at").values_list("subject", flat=True))


def test_a_rolling_total_is_news_at_each_level_once_however_long_it_stays_there(world, now):
    world.explain_all()
    world.upload(QUANTITIES + "2025-03,K1,clay,999,ton\n")
    assert world.told(world.manager) == [GAP, "12-month total of NOx is projected to pass its limit in April 2025"]
    world.upload(QUANTITIES + "2025-04-01,K1,clay,1,ton\n")
    acknowledge(notifications_for(world.manager)[0], by=world.manager)
    later(world, now, "2025-06-02T17:00Z")
    world.upload(QUANTITIES + "2025-06-01,K1,clay,700,ton\n")
    world.upload(QUANTITIES + "2025-06-02,K1,clay,700,ton\n")
    levels = [title for title in world.told(world.manager)[1:] if "projected" not in title]
    assert [title.removeprefix("12-month total of NOx is ") for title in levels] == [
        "at 80 % of its limit",
        "at 94 % of its limit",
        "already over its limit",
    ]


def test_a_jump_past_several_levels_is_one_alert_and_the_levels_can_be_changed(world):
    hours = {"silent_hours": 2, "escalation_hours": 24, "reminder_days": [7]}
    set_thresholds(world.facility, limit_percents=[50, 55], **hours, seen=1, by=world.manager)
    pipeline.work()
    world.tick()
    assert world.told(world.manager) == [GAP, "12-month total of NOx is at 60 % of its limit"]


def test_staff_hear_of_silence_and_the_manager_only_if_they_do_not_answer(world, now):
    world.explain_all()
    world.upload(PERIODS + "K1,running,2025-04-15 11:00,\n")
    assert world.told(world.staff) == []
    later(world, now, "2025-04-15T18:05Z")
    later(world, now, "2025-04-16T18:00Z")
    assert (world.told(world.staff), world.told(world.manager)) == ([SILENT], [GAP])
    for hour in (19, 23):
        later(world, now, f"2025-04-16T{hour}:00Z")
    assert (world.told(world.manager), world.told(world.admin)) == ([GAP, f"Not acknowledged: {SILENT}"], [])


def test_readings_that_only_come_late_alarm_no_manager(world, now):
    world.explain_all()
    world.upload(PERIODS + "K1,running,2025-04-15 09:00,\n")
    world.upload(log("2025-04-15 09:00", *[1510] * 13))
    assert world.deviations()[1].needs_review
    world.upload(PERIODS + "K1,running,2025-04-15 09:00,2025-04-15 12:00\n")
    later(world, now, "2025-04-18T17:00Z")
    assert (world.told(world.staff), world.told(world.manager)) == ([SILENT], [GAP])


def test_one_persons_acknowledgment_stops_the_escalation_for_all(world, now):
    second = member("second@example.com", world.organization, "manager")
    world.upload(QUANTITIES + "2025-03,K1,clay,2500,ton\n")
    acknowledge(notifications_for(second)[0], by=second)
    later(world, now, "2025-04-17T17:00Z")
    assert world.told(world.admin) == [f"Not acknowledged: {GAP}"]


def test_a_digest_gathers_a_day_and_keeps_its_hour_when_the_clocks_change(world, now):
    world.explain_all()
    later(world, now, "2025-11-01T17:00Z")
    choose_delivery(world.manager, (7, Clock.parse("America/Chicago")))
    for day in (20, 21):
        world.upload(PERIODS + f"K1,bypass,2025-10-{day} 08:00,2025-10-{day} 09:00\n")
    later(world, now, "2025-11-02T12:59Z")
    assert mailed(world.manager)[1:] == []
    for _ in range(2):
        later(world, now, datetime(2025, 11, 2, 13, 1, tzinfo=UTC))
    assert mailed(world.manager)[1:] == ["Daily digest, Example Kiln: 2 notifications"]
    # The day for answering runs from the digest.
    later(world, now, "2025-11-03T12:00Z")
    assert world.told(world.admin) == []


def test_someone_who_has_left_gets_no_mail_that_was_waiting(world):
    change_role(world.manager.memberships.get(), 1, None, may_sign=False, by=world.admin)
    pipeline.send_mail()
    assert mailed(world.manager) == []


def test_a_facility_that_was_loaded_before_its_people_tells_the_first_of_them(world, now):
    facility = load(FILES, organization := body_named(Organization, "new"))
    first = member("first@example.org", organization, "admin")
    later(world, now, "2025-04-15T19:00Z")
    with within(facility):
        assert world.told(first) == [GAP]


def test_a_logger_that_lags_by_hours_is_not_silent_anew_with_each_reading(world, now):
    world.upload(PERIODS + "K1,running,2025-04-15 08:00,\n")
    for minute in range(1, 4):
        now.shift(60)
        world.upload(log(f"2025-04-15 08:0{minute}", 1510))
    assert world.told(world.staff) == [SILENT]


def test_silence_that_a_few_readings_interrupt_still_reaches_a_manager(world, now):
    world.explain_all()
    world.upload(PERIODS + "K1,running,2025-04-15 09:00,\n")
    world.upload(log("2025-04-15 09:00", *[1510] * 9))
    for instant in ("2025-04-15T19:00Z", "2025-04-16T20:00Z"):
        later(world, now, instant)
    assert world.told(world.manager) == [GAP, f"Not acknowledged: {SILENT}"]


def test_a_stream_of_alerts_is_gathered_into_few_mails(world, now):
    for day in range(1, 9):
        world.upload(PERIODS + f"K1,bypass,2025-04-0{day} 08:00,2025-04-0{day} 09:00\n")
        pipeline.send_mail()
    assert len(mailed(world.manager)) == 5
    later(world, now, "2025-04-15T17:35Z")
    assert mailed(world.manager)[5:] == ["Example Kiln: 3 notifications"]
