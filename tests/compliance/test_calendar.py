"""Obligations: what meets them, who owns them, and what follows when they are missed."""

from dataclasses import replace
from datetime import date

import pytest
from icalendar import Calendar

from calculations import InputError
from compliance.accounts.services import change_role
from compliance.deviations.by_hand import report
from compliance.deviations.conditions import conditions_of
from compliance.deviations.services import confirm, dismiss
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in, plant_of
from compliance.obligations import feeds
from compliance.obligations.queries import completions_of, obligations_of, overdue
from compliance.obligations.services import assign, complete, open_action, take_back
from compliance.tracking import follow_up
from tests.compliance.test_deciding import SMOKE
from tests.world import FILES, SETUP, wisconsin

TASK = FILES | {"facility.yaml": SETUP + "tasks: [{id: 'Send it; all, now', due: 2025-04-10, every: 1 month}]\n"}


@pytest.fixture
def boiler(world):
    with world.at(wisconsin()):
        yield world


@pytest.fixture
def tasked(world):
    with world.at(TASK):
        yield world


def record(world, obligations, day=None, *, outcome="done", note="Mailed.", by=None, key="k"):
    complete(world.facility, obligations, outcome, day, note, by=by or world.manager, key=key)
    follow_up(world.facility)


def change(world, section, entry, spec):
    edit_setup(world.facility, [Edit(section, entry, spec)], reason="Why", by=world.manager, fits=lambda *_: None)
    world.tick()


def condition(world, name):
    return next(c.status for c in conditions_of(world.facility, plant_of(world.facility)) if c.condition == name)


def missed(world):
    return [(d.condition, d.status, d.ongoing) for d in world.deviations() if d.kind == "deadline"]


def test_each_overdue_date_proposes_a_deviation_and_history_makes_one_summary(boiler):
    assert [(one.condition, str(one.date)) for one in overdue(boiler.facility)] == [
        ("D.1", "2025-01-30"),
        ("F.1", "2025-03-01"),
        ("F.2", "2025-03-01"),
        ("D.1", "2025-03-02"),
        ("D.1", "2025-03-30"),
    ]
    assert missed(boiler) == [(one.condition, "possible", True) for one in overdue(boiler.facility)]
    assert boiler.told(boiler.manager) == ["5 deviations and 1 deadline need attention"]
    assert {one.owner for one in obligations_of(boiler.facility)} == {boiler.manager}


def test_closing_a_month_meets_its_date_and_a_late_closing_ends_the_deviation(boiler):
    boiler.close("2025-03", "No gas bill yet.")
    boiler.close("2025-02", "No gas bill yet.")
    assert [boiler.due("D.1", month).status for month in ("2025-02", "2025-03")] == ["met_late", "met"]
    late = boiler.deviations()[-1]
    assert late.description.endswith("February 2025: this was due on Mar 30, 2025, and was done on Apr 15, 2025.")
    assert (late.ongoing, condition(boiler, "D.1")) == (False, "deviation")


def test_a_manager_records_history_as_done_in_time_and_can_take_that_back(boiler):
    record(boiler, list(overdue(boiler.facility)))
    assert missed(boiler) == [(name, "no_longer_found", False) for name in ("D.1", "F.1", "F.2", "D.1", "D.1")]
    assert [condition(boiler, name) for name in ("D.1", "A.1(a)", "F.3")] == ["met", "coming", "not_applicable"]
    take_back(completions_of(boiler.facility).get(obligation__condition="F.2"), "It was never sent.", by=boiler.manager)
    follow_up(boiler.facility)
    assert (missed(boiler)[2], len(missed(boiler))) == (("F.2", "possible", True), 5)


def test_staff_can_record_a_task_as_done_late_but_not_as_done_in_time(tasked):
    with pytest.raises(InputError, match="Only a manager"):
        record(tasked, [tasked.due("Own task")], date(2025, 4, 9), by=tasked.staff)
    for _ in range(2):
        record(tasked, [tasked.due("Own task")], date(2025, 4, 14), by=tasked.staff)
    assert (tasked.due("Own task").status, completions_of(tasked.facility).count()) == ("met_late", 1)


def test_a_date_cannot_be_met_before_its_period_opens(tasked):
    with pytest.raises(InputError, match="could not be done before 2025-05-11"):
        record(tasked, [tasked.due("Own task", "2025-06-10")], date(2025, 4, 15))


def test_an_extension_moves_the_date_and_an_event_meets_it(boiler):
    before = boiler.due("A.1(a)")
    change(boiler, "settings", None, {"name": "green_tier_extension", "value": "18"})
    after = boiler.due("A.1(a)")
    assert (after.id, str(before.date), str(after.date)) == (before.id, "2026-06-01", "2027-12-01")
    change(boiler, "events", None, {"kind": "green_tier_accepted", "date": "2025-04-01"})
    assert (boiler.due("A.1(a)").status, str(boiler.due("A.1(a)").met_on)) == ("met", "2025-04-01")


def test_a_task_that_is_removed_lapses_and_its_missed_date_is_flagged(tasked):
    change(tasked, "tasks", entries_in(tasked.facility, "tasks").get(), None)
    assert {one.status for one in obligations_of(tasked.facility)} == {"lapsed"}
    assert tasked.deviations()[-1].needs_review


def test_notice_of_a_deviation_is_owed_once_it_is_confirmed_and_a_missed_notice_needs_none(boiler, now):
    record(boiler, list(overdue(boiler.facility))[2:])
    assert (boiler.due("F.7").status, str(boiler.due("F.7").date)) == ("if_confirmed", "2025-04-16")
    first, second = ((d, d.version) for d in boiler.deviations()[:2])
    confirm([first], by=boiler.manager)
    dismiss([second], "The agency waived it.", by=boiler.manager)
    now.move_to("2025-04-18T17:00Z")
    boiler.tick()
    assert (boiler.due("F.7").status, missed(boiler)[-1]) == ("overdue", ("F.7", "possible", True))
    assert obligations_of(boiler.facility).filter(condition="F.7").count() == 1


def test_an_owner_keeps_later_dates_of_the_kind_until_they_leave(tasked, now):
    assign(tasked.facility, [tasked.due("Own task")], tasked.staff, every=True, by=tasked.manager)
    assign(tasked.facility, [tasked.due("Own task", "2025-05-10")], tasked.admin, every=False, by=tasked.manager)
    now.move_to("2025-07-01T17:00Z")
    tasked.tick()
    owners = [one.owner for one in obligations_of(tasked.facility)]
    assert (owners[1], {owners[0], *owners[2:]}) == (tasked.admin, {tasked.staff})
    change_role(tasked.staff.memberships.get(), 1, None, may_sign=False, by=tasked.admin)
    follow_up(tasked.facility)
    assert tasked.due("Own task").owner == tasked.manager
    with pytest.raises(InputError, match="has no role"):
        assign(tasked.facility, [tasked.due("Own task")], tasked.regulator, every=True, by=tasked.manager)


def test_an_overdue_action_is_told_to_its_owner_but_is_no_deviation(world, now):
    for _ in range(2):
        open_action(
            world.facility,
            world.deviations()[0].id,
            "Buy a probe",
            world.staff,
            date(2025, 4, 16),
            by=world.manager,
            key="k",
        )
    follow_up(world.facility)
    now.move_to("2025-04-17T05:30Z")
    world.tick()
    assert world.told(world.staff) == ["Due tomorrow: Buy a probe", "Overdue: Buy a probe"]
    assert (overdue(world.facility).count(), len(world.deviations())) == (1, 1)


def test_the_feed_has_each_date_until_it_is_revoked_or_its_person_leaves(tasked):
    secret = feeds.open_feed(tasked.staff, only_own=False)
    first, second, *_ = Calendar.from_ical(feeds.calendar_at(secret)).events
    assert (first["summary"], first.start) == ("Overdue: Send it; all, now (Example Kiln)", date(2025, 4, 10))
    assert (second["uid"], second.end) == (f"{tasked.due('Own task', '2025-05-10').id}@airledger", date(2025, 5, 11))
    own = feeds.open_feed(tasked.staff, only_own=True)
    assert (feeds.calendar_at(secret), Calendar.from_ical(feeds.calendar_at(own)).events) == (None, [])
    change_role(tasked.staff.memberships.get(), 1, None, may_sign=False, by=tasked.admin)
    assert feeds.calendar_at(own) is None


def test_dismissing_a_day_of_lateness_does_not_dismiss_never_doing_it(tasked):
    record(tasked, [tasked.due("Own task")], date(2025, 4, 11))
    dismiss([(late := tasked.deviations()[-1], late.version)], "Postmarked in time.", by=tasked.manager)
    take_back(completions_of(tasked.facility).get(), "It was never sent.", by=tasked.manager)
    follow_up(tasked.facility)
    assert missed(tasked) == [("Own task", "possible", True)]


@pytest.mark.parametrize(("outcome", "status"), [("done", "met"), ("not_needed", "not_needed")])
def test_a_record_of_notice_does_not_cover_what_is_discovered_later_that_day(boiler, outcome, status):
    record(boiler, [boiler.due("F.7")], outcome=outcome, note="By telephone.")
    later = report(boiler.facility, replace(SMOKE, discovered_on=date(2025, 4, 15)), by=boiler.staff, key="k")
    confirm([(later, later.version)], by=boiler.manager)
    follow_up(boiler.facility)
    first, second = obligations_of(boiler.facility).filter(condition="F.7")
    assert (first.status, second.status, second.date) == (status, "coming", date(2025, 4, 16))
    assert second.title.endswith(": deviation 6")


def test_the_new_owner_of_an_overdue_action_is_told(world):
    about = world.deviations()[0].id
    open_action(world.facility, about, "Buy a probe", world.staff, date(2025, 4, 14), by=world.manager, key="k")
    follow_up(world.facility)
    assign(world.facility, overdue(world.facility), world.admin, every=False, by=world.manager)
    follow_up(world.facility)
    assert world.told(world.admin) == ["Overdue: Buy a probe"]
