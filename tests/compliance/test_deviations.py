from datetime import UTC, datetime

import pytest

from calculations.clock import Clock
from calculations.spans import Span
from compliance.accounts.services import change_role
from compliance.deviations.wording import length_words, period_words
from compliance.ledger.models import AuditEntry
from compliance.monitoring.uploads import Terms
from compliance.notifications.services import notifications_for
from tests.world import PERIODS, QUANTITIES, log

INVALID = "monitor,start,end,reason\nTT-1,2025-03-10 08:00,2025-03-10 09:00,Loose probe\n"


def summary(world):
    return [(d.number, d.kind, d.status, d.cause) for d in world.deviations()]


def test_a_breach_opens_a_deviation_and_tells_the_manager_alone_and_once(world):
    for _ in range(2):
        world.upload(QUANTITIES + "2025-03,K1,clay,2500,ton\n")
    breach = world.deviations()[1]
    assert (breach.condition, breach.subject, breach.window) == ("7.10", "NOx", "12-month")
    assert [told.body for told in notifications_for(world.manager).filter(subject=breach.id)] == [breach.description]
    assert not notifications_for(world.staff)
    assert not notifications_for(world.admin)


def test_an_admin_is_told_when_there_is_no_manager(world):
    change_role(world.manager.memberships.get(), 1, None, may_sign=False, by=world.admin)
    world.upload(QUANTITIES + "2025-03,K1,clay,2500,ton\n")
    assert notifications_for(world.admin).count() == 1


def test_many_deviations_make_one_notification(world):
    world.upload(PERIODS + "".join(f"K1,bypass,2025-04-0{day} 08:00,2025-04-0{day} 09:00\n" for day in range(1, 8)))
    assert [told.title for told in notifications_for(world.manager)][:-1] == ["7 deviations need attention"]


def test_a_shortened_finding_keeps_its_deviation_and_its_text(world):
    world.explain_all()
    world.upload(log("2025-03-10 08:00", 1510, 1510))
    assert summary(world) == [(1, "gap", "explained", "The probe failed.")]
    assert world.deviations()[0].start == datetime(2025, 3, 10, 13, 15, tzinfo=UTC)


def test_a_split_finding_keeps_its_number_on_the_larger_part_and_its_text_on_both(world):
    world.upload(PERIODS + "K1,running,2025-03-10 09:00,2025-03-10 12:00\n")
    world.explain_all()
    world.upload(log("2025-03-10 08:45", 1510, 1510))
    assert summary(world) == [
        (1, "gap", "explained", "The probe failed."),
        (2, "gap", "explained", "The probe failed."),
    ]
    assert world.deviations()[1].split_from == world.deviations()[0]
    assert world.deviations()[0].start > world.deviations()[1].start


def test_a_finding_that_vanishes_and_returns_is_the_same_deviation(world):
    world.explain_all()
    world.upload(log("2025-03-10 08:00", 1510, 1510, 1510, 1510))
    assert summary(world) == [(1, "gap", "no_longer_found", "The probe failed.")]
    world.upload(INVALID)
    assert summary(world) == [(1, "gap", "explained", "The probe failed.")]


def test_recalculation_does_not_make_a_managers_open_form_stale(world):
    world.upload(log("2025-03-10 08:00", 1510, 1510))
    assert world.deviations()[0].version == 1


def test_a_deviation_that_only_goes_on_fills_no_history(world, now):
    world.upload(PERIODS + "K1,bypass,2025-04-15 08:00,\n")
    now.shift(3600)
    world.upload(QUANTITIES)
    assert AuditEntry.objects.filter(subject=world.deviations()[1].id).count() == 1


@pytest.mark.parametrize(
    ("start", "end", "period", "length"),
    [
        ("2025-03-01T06:00", "2025-04-01T05:00", "Mar 1, 2025 through Mar 31, 2025", "31 days"),
        ("2025-03-09T06:00", "2025-03-10T05:00", "Mar 9, 2025", "1 day"),
        ("2025-03-10T13:00", "2025-03-10T14:30", "Mar 10, 2025, 08:00 to 09:30 CDT", "1 hr 30 min"),
        ("2025-11-02T06:40", "2025-11-02T07:10", "Nov 2, 2025, 01:40 CDT to Nov 2, 2025, 01:10 CST", "30 min"),
    ],
)
def test_a_period_in_words(start, end, period, length):
    clock, span = Clock.parse("America/Chicago"), Span(*(datetime.fromisoformat(f"{t}Z") for t in (start, end)))
    assert (period_words(clock, span), length_words(clock, span)) == (period, length)


def test_a_further_month_over_a_limit_needs_a_new_look(world, now):
    world.upload(QUANTITIES + "2025-03,K1,clay,2500,ton\n")
    world.explain_all()
    now.move_to("2025-05-02T12:00:00Z")
    world.upload(QUANTITIES + "2025-04,K1,clay,90000,ton\n")
    assert summary(world)[1] == (2, "limit", "confirmed", "The probe failed.")
    assert notifications_for(world.manager)[0].title == "A deviation has grown: NOx over its limit"
    world.explain_all()
    assert summary(world)[1] == (2, "limit", "explained", "The probe failed.")


def test_a_bypass_that_was_explained_while_it_went_on_stays_explained(world, now):
    world.upload(PERIODS + "K1,bypass,2025-04-15 08:00,\n")
    world.explain_all()
    now.shift(7200)
    world.upload(PERIODS + "K1,bypass,2025-04-15 08:00,2025-04-15 13:00\n")
    assert world.deviations()[1].status == "explained"


def test_merged_deviations_keep_both_accounts_in_the_report(world):
    world.upload(PERIODS + "K1,bypass,2025-04-01 08:00,2025-04-01 10:00\nK1,bypass,2025-04-01 11:00,2025-04-01 12:00\n")
    world.explain(world.deviations()[2], "A fan tripped.", "Reset it.")
    world.explain_all()
    world.upload(PERIODS + "K1,bypass,2025-04-01 09:00,2025-04-01 11:30\n")
    assert [deviation.status for deviation in world.deviations()] == ["explained", "confirmed", "merged"]
    assert world.draft().snapshot["deviations"][1]["cause"] == (
        "The probe failed.\nApr 1, 2025, 11:00 to 12:00 CDT: A fan tripped."
    )


def test_the_manager_is_told_when_a_deviation_goes_away(world):
    world.upload(PERIODS + "K1,stopped,2025-03-10 07:00,2025-03-10 19:30\n", terms=Terms(reason="Relining"))
    assert (
        notifications_for(world.manager)[0].title
        == "The records no longer show deviation 1: Missing readings from TT-1"
    )
