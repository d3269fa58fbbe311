"""Confirming, dismissing and reporting deviations."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import PermissionDenied

from calculations import InputError
from compliance.deviations.by_hand import Facts, correct, report
from compliance.deviations.conditions import conditions_of
from compliance.deviations.queries import comments_of
from compliance.deviations.services import accept_gone, comment, confirm, dismiss, explain
from compliance.facilities.queries import plant_of
from compliance.monitoring.uploads import Terms
from compliance.reports.readiness import obstacles
from tests.world import PERIODS, QUANTITIES, log

FILLED = log("2025-03-10 08:00", 1510, 1510, 1510, 1510)
SMOKE = Facts(
    "Smoke from the stack",
    "",
    "7.10",
    "K1",
    datetime(2025, 4, 14, 15, tzinfo=UTC),
    None,
    date(2025, 4, 14),
    "Gray.",
    "A round.",
)


def seen(world, *numbers):
    return [(d, d.version) for d in world.deviations() if d.number in numbers]


def statuses(world):
    return [deviation.status for deviation in world.deviations()]


def condition(world, name):
    return next(c for c in conditions_of(world.facility, plant_of(world.facility)) if c.condition == name)


def test_a_dismissed_finding_stays_on_record_and_in_the_report(world):
    assert "neither confirmed nor dismissed" in obstacles(world.draft())[0].text
    dismiss(seen(world, 1), "The kiln was cold.", by=world.manager)
    draft = world.disclosed(world.draft())
    assert (statuses(world), draft.snapshot["deviations"], obstacles(draft)) == (["dismissed"], [], [])
    (told,) = draft.snapshot["dismissed"]
    assert (told["period"], told["reason"]) == ("Mar 10, 2025, 08:00 to 09:00 CDT", "The kiln was cold.")
    assert "dismissed 1 finding" in draft.snapshot["finding"]
    assert condition(world, "Monitoring frequency").status == "dismissed"


def test_a_dismissal_does_not_cover_a_longer_period_or_a_worse_value(world):
    march = world.upload(QUANTITIES + "2025-03,K1,clay,2500,ton\n")
    dismiss(seen(world, 1, 2), "A typing error.", by=world.manager)
    world.upload(log("2025-03-10 08:00", 1510, 1510))
    assert statuses(world) == ["dismissed", "dismissed"]
    world.upload(PERIODS + "K1,running,2025-03-10 09:00,2025-03-10 12:00\n")
    assert statuses(world) == ["possible", "dismissed"]
    world.upload(QUANTITIES + "2025-03,K1,clay,9000,ton\n", terms=Terms(supersedes=march, reason="Mistyped"))
    assert statuses(world) == ["possible", "possible"]


def test_what_is_still_going_on_cannot_be_dismissed_and_nothing_else_is_either(world):
    world.upload(PERIODS + "K1,bypass,2025-04-15 08:00,\n")
    with pytest.raises(InputError, match="Deviation 2 is still going on"):
        dismiss(seen(world, 1, 2), "Nothing happened.", by=world.manager)
    assert statuses(world) == ["possible", "possible"]


def test_a_decision_on_a_finding_that_has_grown_meanwhile_is_refused(world):
    stale = seen(world, 1)
    world.upload(PERIODS + "K1,running,2025-03-10 09:00,2025-03-10 12:00\n")
    with pytest.raises(InputError, match="Someone else changed"):
        dismiss(stale, "Only an hour.", by=world.manager)


def test_one_cause_serves_forty_gaps(world):
    runs = (
        f"K1,running,2025-04-{day:02} {hour}:00,2025-04-{day:02} {hour}:45\n"
        for day in range(1, 11)
        for hour in (10, 12, 14, 16)
    )
    world.upload(PERIODS + "".join(runs))
    account = {"cause_class": "other_known", "cause": "The logger was off.", "corrective_action": "Plugged it in."}
    explain(seen(world, *range(2, 42)), account, by=world.manager)
    assert statuses(world) == ["possible", *["explained"] * 40]


def test_a_finding_that_goes_away_holds_up_the_report_until_a_person_has_looked(world):
    world.upload(FILLED)
    assert "nobody has checked why" in obstacles(world.draft())[0].text
    accept_gone(seen(world, 1), by=world.manager)
    assert (statuses(world), obstacles(world.disclosed(world.draft()))) == (["no_longer_found"], [])


def test_a_manager_can_keep_a_deviation_that_the_records_no_longer_show(world):
    world.upload(FILLED)
    confirm(seen(world, 1), by=world.manager)
    world.explain_all()
    assert [one["number"] for one in world.draft().snapshot["deviations"]] == [1]
    assert condition(world, "Monitoring frequency").status == "deviation"


def test_a_reported_deviation_goes_on_until_someone_ends_it(world, now):
    for _ in range(2):
        made = report(world.facility, SMOKE, by=world.staff, key="k")
    now.shift(7200)
    world.tick()
    made.refresh_from_db()
    assert (len(world.deviations()), made.ongoing, made.end.hour, str(made)) == (2, True, 19, "Smoke from the stack")
    assert condition(world, "7.10").status == "deviation"
    world.explain(made)
    ended = replace(SMOKE, end=datetime(2025, 4, 14, 16, tzinfo=UTC))
    with pytest.raises(PermissionDenied):
        correct(made, ended, seen=2, by=world.staff)
    correct(made, ended, seen=2, by=world.manager)
    (_, told) = world.draft().snapshot["deviations"]
    assert (told["period"], told["cause"]) == ("Apr 14, 2025, 10:00 to 11:00 CDT (1 hr).", "The probe failed.")


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"start": datetime(2025, 4, 16, tzinfo=UTC)}, "start"),
        ({"end": SMOKE.start}, "end"),
        ({"discovered_on": date(2025, 4, 13)}, "discovered_on"),
        ({"start": datetime(2024, 4, 1, tzinfo=UTC), "end": datetime(2024, 4, 2, tzinfo=UTC)}, "start"),
    ],
)
def test_a_report_with_impossible_times_is_refused(world, change, field):
    with pytest.raises(InputError) as refused:
        report(world.facility, replace(SMOKE, **change), by=world.staff, key="k")
    assert refused.value.problems[0].field == field


def test_a_comment_that_is_sent_twice_is_stored_once(world):
    for _ in range(2):
        comment(world.deviations()[0], "See the photo.", file=("probe.jpg", b"\xff\xd8"), by=world.staff, key="k")
    assert [(one.text, one.file.name) for one in comments_of(world.facility)] == [("See the photo.", "probe.jpg")]
