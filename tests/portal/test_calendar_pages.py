"""The calendar's views, its selections and the form for a task."""

from datetime import date

import pytest

from compliance import pipeline
from compliance.facilities.queries import plant_of
from compliance.obligations.queries import obligations_of, overdue
from tests.world import signed_in, wisconsin

RECORD = {"do": "record", "sure": "yes", "key": "k", "outcome": "done", "note": "In the binder."}


@pytest.fixture
def boiler(world):
    with world.at(wisconsin()):
        yield world


def rows(page):
    return [row.record for row in page.context["table"].rows]


def several(world, chosen, query="", **given):
    url = world.url("obligations_several") + query
    return signed_in(world.manager).post(url, {"chosen": [one.id for one in chosen], **given}, follow=True)


def add_task(world, **given):
    typed = {"id": "Walk the fence", "when": "once", "due": "2025-05-01", "owner": world.staff.id} | given
    page = signed_in(world.manager).post(world.url("task_add"), typed, follow=True)
    pipeline.work()
    return page.text


def dates_of_the_task(world):
    return [one.date for one in obligations_of(world.facility).filter(subject="Walk the fence")]


@pytest.mark.parametrize("across", [False, True])
def test_views(boiler, across):
    client, url = signed_in(boiler.staff), "/calendar/" if across else boiler.url("calendar")
    late = list(overdue(boiler.facility))
    assert rows(client.get(url, {"show": "overdue"})) == late
    assert {*late, boiler.due("D.1", "2025-03")} <= set(rows(client.get(url)))
    assert min(one.date for one in rows(client.get(url, {"show": "later"}))) > date(2025, 7, 14)
    assert "No deadline fits" in client.get(url, {"owner": boiler.staff.id}).text
    month = client.get(url, {"month": "2025-04"})
    assert dict(day for week in month.context["weeks"] for day in week)[date(2025, 4, 30)] == [
        boiler.due("D.1", "2025-03")
    ]
    assert month.context["earlier"] == len(late)
    for odd in ("", "2025-13", "0000-01", "9999-12"):
        assert client.get(url, {"month": odd, "owner": "x", "facility": "x"}).status_code == 200


def test_a_forgotten_day_does_not_make_missed_deadlines_kept(boiler):
    late = list(overdue(boiler.facility))
    assert "Give the day, or check" in several(boiler, late, **RECORD).text
    assert "not both" in several(boiler, late, **RECORD, done_on="2025-04-15", in_time="on").text
    assert list(overdue(boiler.facility)) == late
    several(boiler, late, **RECORD, done_on="2025-04-15")
    assert {obligations_of(boiler.facility).get(id=one.id).status for one in late} == {"met_late"}


def test_history_is_recorded_in_one_step_that_leads_to_its_deviations(boiler):
    late = [offer.row for offer in several(boiler, [], "?show=overdue", do="record", all="1").context["rows"]]
    for _ in range(2):
        page = several(boiler, late, **RECORD, in_time="on")
        assert f"{len(late)} deadlines recorded" in page.text
    assert f'{boiler.url("deviations")}?status=gone"' in page.text
    assert not overdue(boiler.facility)


def test_what_cannot_be_done_yet_starts_unchecked(boiler):
    past, coming = boiler.due("D.1", "2025-01"), boiler.due("D.1", "2025-05")
    offers = several(boiler, [past, coming], do="record").context["rows"]
    assert [(offer.row, offer.is_checked) for offer in offers] == [(coming, False), (past, True)]


def test_coming_work_is_not_swept_up_with_history(boiler):
    past, coming = boiler.due("D.1", "2025-01"), boiler.due("D.1", "2025-03")
    assert [offer.is_checked for offer in several(boiler, [past, coming], do="record").context["rows"]] == [False, True]
    assert several(boiler, [coming], do="record").context["rows"][0].is_checked


def test_an_owner_for_one_date_or_for_its_kind(boiler):
    given = {"do": "assign", "sure": "yes", "owner": boiler.staff.id}
    several(boiler, [boiler.due("D.1", "2025-03")], **given)
    assert [boiler.due("D.1", month).owner for month in ("2025-03", "2025-04")] == [boiler.staff, boiler.manager]
    several(boiler, [boiler.due("D.1", "2025-03")], **given, every="on")
    assert boiler.due("D.1", "2025-04").owner == boiler.staff


def test_a_note_is_kept_when_someone_else_was_faster(boiler):
    one = boiler.due("D.1", "2025-01")
    several(boiler, [one], **RECORD, in_time="on")
    typed = {"key": "other", "outcome": "done", "done_on": "2025-04-15", "note": "My words."}
    assert "My words." in signed_in(boiler.manager).post(boiler.url("obligation", one.id), typed).text


def test_a_task_is_added_once(world):
    for _ in range(2):
        assert "It is first due on May 1, 2025" in add_task(world, when="repeats", every="1 month", to="2025-06-30")
    assert dates_of_the_task(world) == [date(2025, 5, 1), date(2025, 6, 1)]
    assert world.due("Own task").owner == world.staff
    assert "already a task of this name" in add_task(world)


def test_a_task_that_could_never_be_due_is_refused(world):
    assert "Nothing is due before the records begin" in add_task(world, due="2015-05-01")
    assert not plant_of(world.facility).facility.tasks


def test_a_folded_field_cannot_block_a_task(world):
    add_task(world, to="0202-01-01", every="nonsense")
    assert dates_of_the_task(world) == [date(2025, 5, 1)]


def test_a_task_follows_an_event_named_by_its_title(world):
    with world.at(wisconsin("events: [{kind: ownership_change, date: 2025-04-10}]\n")):
        add_task(world, when="event", after="ownership or control changed", within="10 days")
        assert dates_of_the_task(world) == [date(2025, 4, 20)]
