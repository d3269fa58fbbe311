"""A certified report needs amending for what changes in its period, and for nothing after it."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from compliance.deviations.by_hand import correct, report
from compliance.reports.queries import is_stale
from tests.compliance.test_deciding import SMOKE
from tests.world import FILES, QUANTITIES, SETUP


@pytest.mark.parametrize(("window", "january"), [("month", 9000), ("12-month", 0)])
def test_january_does_not_change_a_report_with_a_breach_in_december(world, now, window, january):
    now.move_to("2026-01-10T17:00Z")
    december = f"2025-12,K1,clay,{9000 if january else 2500},ton\n"
    files = {"facility.yaml": SETUP.replace("12-month", window), "quantities.csv": FILES["quantities.csv"] + december}
    with world.at(FILES | files):
        certified = world.certified()
        now.move_to("2026-02-10T17:00Z")
        world.upload(QUANTITIES + f"2026-01,K1,clay,{january},ton\n")
        assert not is_stale(certified)
        world.upload(QUANTITIES + "2025-11,K1,clay,1,ton\n")
        assert is_stale(certified)


def test_new_words_for_a_reported_deviation_that_outlasts_the_period_change_the_report(world):
    smoke = replace(SMOKE, end=datetime(2025, 4, 15, 15, tzinfo=UTC), discovered_on=date(2025, 4, 15))
    made = report(world.facility, smoke, by=world.staff, key="k")
    certified = world.certified()
    correct(made, replace(smoke, description="Black."), seen=2, by=world.manager)
    assert is_stale(certified)
