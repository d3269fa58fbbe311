"""Conditions that cannot be computed."""

import pytest

from calculations import InputError
from compliance import pipeline
from compliance.deviations.conditions import conditions_of
from compliance.facilities.queries import plant_of
from compliance.obligations.attestations import withdraw
from compliance.reports.queries import is_stale
from tests.world import WITH_ODOR, load


@pytest.fixture
def plant(world):
    world.facility = load(WITH_ODOR, world.organization)
    with world.scope():
        yield world


def status(plant, condition="C.1"):
    return next(
        one.status for one in conditions_of(plant.facility, plant_of(plant.facility)) if one.condition == condition
    )


def test_a_condition_is_met_only_while_answers_cover_every_ended_month(plant, now):
    assert status(plant) == "missing"
    plant.answer("met", first="2025-02-01")
    assert status(plant) == "missing"
    plant.answer("not_applicable", last="2025-01-31")
    assert status(plant) == "met"
    now.move_to("2025-05-02T12:00:00Z")
    pipeline.queue_timed_assessments()
    pipeline.work()
    assert status(plant) == "missing"


def test_a_limit_with_a_month_missing_is_not_met(plant):
    assert status(plant, "7.10") == "missing"


def test_an_admission_opens_a_deviation_that_only_a_withdrawal_ends(plant):
    admission = plant.answer("deviation", "2025-03-03", "2025-03-04")
    plant.answer("met")
    assert (status(plant), plant.deviations()[-1].kind, plant.deviations()[-1].status) == (
        "deviation",
        "attested",
        "possible",
    )
    assert plant.draft().snapshot["deviations"][0]["period"] == "Mar 3, 2025 through Mar 4, 2025 (2 days)."
    withdraw(admission, "It was the neighbor.", by=plant.manager)
    pipeline.work()
    assert (status(plant), plant.deviations()[-1].status) == ("met", "no_longer_found")


def test_a_report_discloses_conditions_without_an_answer(plant):
    draft = plant.draft()
    assert draft.snapshot["gaps"][-1]["text"].endswith("no answer covers the whole period: C.1.")
    plant.answer("met")
    assert is_stale(draft)
    assert "C.1" not in str(plant.draft().snapshot["gaps"])


@pytest.mark.parametrize(
    ("first", "last", "field"),
    [
        ("2025-01-01", "2025-04-16", "last_day"),
        ("2024-12-31", "2025-01-05", "first_day"),
        ("2025-02-02", "2025-02-01", "first_day"),
    ],
)
def test_an_answer_for_impossible_days_is_refused(plant, first, last, field):
    with pytest.raises(InputError) as refused:
        plant.answer("met", first, last)
    assert refused.value.problems[0].field == field


def test_a_report_names_the_conditions_that_its_records_cannot_show(plant):
    assert "whether these conditions were met: 7.10" in str(plant.draft().snapshot["gaps"])
