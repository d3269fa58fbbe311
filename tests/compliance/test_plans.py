"""Malfunction plans, and what they put on the calendar."""

import io
from datetime import UTC, date, datetime
from itertools import pairwise
from random import Random

import pytest
from pypdf import PdfReader

from calculations import InputError
from calculations.delays import Delay
from calculations.device_types import DeviceType
from compliance.deviations.conditions import conditions_of
from compliance.facilities.queries import plant_of
from compliance.ledger.files import content_of
from compliance.obligations.attestations import attest
from compliance.obligations.queries import obligations_of
from compliance.obligations.register import Proof
from compliance.obligations.services import complete
from compliance.plans import services
from compliance.plans.entries import Correction
from compliance.plans.intervals import DAY, Term, occurrences
from compliance.plans.models import Plan
from compliance.plans.needs import needs_of
from compliance.plans.schedule import Schedule
from compliance.plans.starters import _starters
from compliance.tracking import follow_up
from tests.floor import BAGHOUSE, approved, dates_of, drafted, fill
from tests.world import PERIODS, signed_in

ROUND = ("Daily round", "pass", "pass", "pass", 4)


@pytest.fixture
def shop(world):
    with world.at(BAGHOUSE):
        yield world


def with_routine(world, plan, index, **changes):
    services.save_routine(
        plan, plan.content.routines[index].model_copy(update=changes), seen=plan.version, by=world.staff
    )


def later(world, now, day):
    now.move_to(f"{day}T17:00Z")
    world.tick()


def test_a_source_that_needs_a_plan_is_flagged_whatever_a_manager_answers(shop):
    def standing():
        plant = plant_of(shop.facility)
        needs = [(need.source.id, need.answer, need.lacking) for need in needs_of(shop.facility, plant)]
        return needs, next(c.status for c in conditions_of(shop.facility, plant) if c.condition == "D.4")

    attest(
        shop.facility,
        [("wi-rcp-g01", "D.4")],
        (date(2025, 4, 1), date(2025, 4, 15)),
        "met",
        "Yes.",
        by=shop.manager,
        key="k",
    )
    assert standing() == ([("P1", "needed", ["BH 1/2"]), ("P2", "none", ["P2"])], "missing")
    assert "PM10 is above 3 lb/hr." in needs_of(shop.facility, plant_of(shop.facility))[0].reasons
    approved(shop)
    assert standing() == ([("P2", "none", ["P2"]), ("P1", "needed", [])], "met")


def test_every_type_of_device_has_a_template():
    assert set(_starters()) == set(DeviceType.__args__)


@pytest.mark.parametrize(
    ("index", "changes", "field"),
    [
        (1, {"every": "2 months", "manufacturers": "1 month"}, "reason"),
        (3, {"every": "13 months"}, "every"),
        (3, {"every": "366 days", "reason": "It is stable."}, "every"),
        (0, {"every": "0 days"}, "every"),
        (0, {"manufacturers": "often"}, "manufacturers"),
        (0, {"items": []}, "text_0"),
    ],
)
def test_a_routine_that_the_permit_does_not_allow_is_refused(shop, index, changes, field):
    with pytest.raises(InputError) as refused:
        with_routine(shop, drafted(shop), index, **changes)
    assert [problem.field for problem in refused.value.problems] == [field]


def test_approval_needs_each_section_and_a_calibration_for_each_monitor(shop):
    plan = services.begin(shop.facility, "BH 1/2", by=shop.staff)
    services.remove_routine(plan, plan.content.routines[3], seen=plan.version, by=shop.staff)
    with pytest.raises(InputError) as refused:
        approved(shop, plan)
    assert [problem.message for problem in refused.value.problems] == [
        "Section (a) is empty.",
        "DP-1 has no calibration.",
    ]


def test_an_approved_plan_is_frozen_printed_and_on_the_calendar(shop):
    with_routine(shop, plan := drafted(shop), 1, every="2 months", manufacturers="monthly", reason="*Light* #use =1+1")
    with_routine(shop, plan, 3, last_done=date(2024, 6, 30))
    approved(shop, plan)
    with pytest.raises(InputError, match="cannot be changed"):
        with_routine(shop, plan, 0, every="1 week")
    text = " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content_of(plan.approval.pdf))).pages).split()
    )
    assert all(f"({letter}) " in text for letter in "abcdefgh")
    assert ("*Light* #use =1+1" in text, "DRAFT" in text) == (True, False)
    titles = (
        "Daily round",
        "cleaning system",
        "Internal service",
        "Calibrate DP-1",
        "update the malfunction plan for BH 1/2",
    )
    assert [dates_of(shop, title)[0][0] for title in titles] == [
        "2025-04-15",
        "2025-06-14",
        "2025-10-14",
        "2025-06-30",
        "2030-04-15",
    ]


def test_a_missed_inspection_is_overdue_and_proposes_a_deviation_under_d4(shop, now):
    approved(shop)
    fill(shop, *ROUND)
    later(shop, now, "2025-04-16")
    assert dates_of(shop, "Daily round") == [("2025-04-15", "met"), ("2025-04-16", "coming")]
    later(shop, now, "2025-04-19")
    (missed,) = (d for d in shop.deviations() if d.kind == "deadline" and d.condition == "D.4")
    assert (str(missed), missed.status, missed.ongoing) == ("Missed deadline: BH 1/2: Daily round", "possible", True)
    fill(shop, *ROUND)
    assert dates_of(shop, "Daily round")[1:] == [("2025-04-16", "met_late"), ("2025-04-20", "coming")]
    # The 15th was kept, and the 16th, 17th and 18th were not.
    assert Schedule(shop.facility, plant_of(shop.facility)).completion(date(2025, 1, 1)) == {"BH 1/2": (1, 4)}
    assert not [title for title in shop.told(shop.manager) if title.startswith("Due") and "Daily" in title]


def test_nothing_is_missed_on_days_when_the_equipment_stands_still(shop, now):
    approved(shop)
    fill(shop, *ROUND)
    shop.upload(PERIODS + "P1,running,2025-04-15 06:00,2025-04-15 12:00\n")
    later(shop, now, "2025-04-21")
    assert dates_of(shop, "Daily round")[1:] == [("2025-04-21", "coming")]
    shop.upload(PERIODS + "P1,running,2025-04-18 06:00,2025-04-18 07:00\n")
    assert dates_of(shop, "Daily round")[1:] == [("2025-04-18", "overdue")]


def test_a_new_version_does_not_forgive_what_was_overdue(shop, now):
    first = approved(shop)
    later(shop, now, "2025-04-18")
    with_routine(shop, second := drafted(shop), 0, every="1 week")
    with pytest.raises(InputError, match="takes effect when it is approved"):
        approved(shop, second, "2025-04-15")
    approved(shop, second)
    fill(shop, *ROUND)
    first.refresh_from_db()
    assert (first.status, dates_of(shop, "Daily round")) == (
        "superseded",
        [("2025-04-15", "met_late"), ("2025-04-25", "coming")],
    )
    services.end(second, "The sander is sold.", by=shop.manager)
    follow_up(shop.facility)
    assert dates_of(shop, "Daily round") == [("2025-04-15", "met_late")]


def test_a_managers_record_moves_the_schedule_on(shop):
    approved(shop)
    due = shop.facility.today
    (service,) = obligations_of(shop.facility).filter(title__endswith="Internal service")
    complete(shop.facility, [service], "done", due, "By a contractor.", by=shop.manager, key="k")
    follow_up(shop.facility)
    assert dates_of(shop, "Internal service") == [("2025-10-14", "met"), ("2025-10-15", "coming")]


def test_the_overdue_days_are_those_found_by_walking_through_the_calendar():
    days = [date(2025, 1, 1) + n * DAY for n in range(60)]
    for seed in range(400):
        random = Random(seed)
        ran, done = (set(random.sample(days, random.randint(0, most))) for most in (60, 25))
        edges = [*sorted(random.choices(days, k=random.randint(1, 4))), random.choice([None, days[-1]])]
        terms = [
            Term("", "", ("", ""), Delay(random.randint(1, 12), "day"), ran.__contains__, start, end)
            for start, end in pairwise(edges)
        ]
        last, is_late, expected = max((d for d in done if d < edges[0]), default=edges[0] - DAY), False, []
        for day in (day for day in days if day >= edges[0]):
            expected += [day] * is_late
            if day in done:
                last, is_late = day, False
            elif day in ran and day < days[-1]:
                term = next(term for term in reversed(terms) if term.start <= day)
                is_late |= term.every.after(last) <= day
        found = list(occurrences(terms, {day: Proof(day, "") for day in done}, {}, days[-1]))
        late = [day for one in found for day in days if one.due < day <= (one.proof.day if one.proof else days[-1])]
        assert late == expected, seed


def record(world, title, outcome, day=None):
    one = obligations_of(world.facility).filter(title__endswith=title, status__in=("coming", "overdue")).get()
    complete(world.facility, [one], outcome, day, "See the logbook.", by=world.manager, key="k")
    follow_up(world.facility)


@pytest.mark.parametrize("day", [None, date(2025, 4, 1), date(2026, 4, 1)])
def test_a_date_that_is_not_needed_excuses_no_other(shop, now, day):
    approved(shop)
    fill(shop, *ROUND)
    record(shop, "Daily round", "not_needed", day)
    later(shop, now, "2025-04-19")
    assert dates_of(shop, "Daily round")[1:] == [("2025-04-16", "not_needed"), ("2025-04-17", "overdue")]
    assert Schedule(shop.facility, plant_of(shop.facility)).completion(date(2025, 1, 1)) == {"BH 1/2": (1, 3)}


def test_a_record_is_late_no_longer_once_a_correction_shows_it_in_time(shop, now):
    approved(shop)
    first, title = fill(shop, "Housing and cleaning system", "pass", "pass", "pass"), "cleaning system"
    later(shop, now, "2025-05-17")
    record(shop, title, "done", date(2025, 5, 17))
    moved = {"correction": Correction(first, "Wrong day"), "time": datetime(2025, 4, 18, 17, tzinfo=UTC)}
    assert fill(shop, "", "pass", "pass", "pass", **moved).is_late
    assert dates_of(shop, title) == [("2025-05-14", "met"), ("2025-05-18", "met"), ("2025-06-17", "coming")]


def test_a_review_that_a_manager_records_is_followed_by_the_next(shop):
    approved(shop)
    record(shop, "plan for BH 1/2", "done", date(2025, 4, 15))
    assert [status for _, status in dates_of(shop, "update the malfunction plan for BH 1/2")] == ["met", "coming"]


def test_what_was_done_keeps_its_date_through_a_standstill_and_a_retirement(shop, now):
    plan = approved(shop)
    shop.upload(PERIODS + "P1,running,2025-04-15 06:00,2025-04-15 12:00\n")
    fill(shop, *ROUND)
    later(shop, now, "2025-04-17")
    fill(shop, *ROUND)
    fill(shop, "Calibrate DP-1", 4, 4, 4, 1)
    later(shop, now, "2025-04-21")
    services.end(plan, "The sander is sold.", by=shop.manager)
    follow_up(shop.facility)
    assert dates_of(shop, "Daily round") == [("2025-04-15", "met"), ("2025-04-17", "met")]
    assert dates_of(shop, "Calibrate DP-1") == [("2026-04-14", "met")]


def test_a_calibrations_year_belongs_to_its_monitor_and_not_to_its_routine(shop, now):
    with_routine(shop, first := drafted(shop), 3, last_done=date(2024, 4, 20))
    approved(shop, first)
    later(shop, now, "2025-04-18")
    with_routine(shop, second := drafted(shop), 3, key="0123abcd", last_done=None)
    with pytest.raises(InputError, match="DP-1 has more than one calibration"):
        approved(shop, second)
    services.remove_routine(second, second.content.routines[3], seen=second.version, by=shop.staff)
    approved(shop, second)
    assert dates_of(shop, "Calibrate DP-1") == [("2025-04-20", "coming")]


def test_discarding_a_draft_does_not_retire_it_if_it_was_approved_meanwhile(shop):
    seen = Plan.objects.get(id=(plan := drafted(shop)).id)
    approved(shop, plan)
    with pytest.raises(InputError, match="Someone else changed"):
        services.end(seen, "Not wanted.", by=shop.staff)


def test_a_deviation_shows_the_plans_corrective_procedure(shop):
    approved(shop)
    fill(shop, "Readings", 9)
    (excursion,) = (d for d in shop.deviations() if d.kind == "range")
    assert "replace the failed bags" in signed_in(shop.staff).get(shop.url("deviation", excursion.id)).text
