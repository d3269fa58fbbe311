"""What a decision still covers, and what it does not, after the findings have changed."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from calculations import InputError
from calculations.findings import Deviation as Finding
from calculations.spans import Span
from compliance.deviations.models import FOUND
from compliance.deviations.reconcile import reconcile
from compliance.deviations.services import accept_gone, confirm, dismiss, explain
from compliance.ledger import audit
from compliance.monitoring.uploads import Terms
from tests.world import PERIODS, QUANTITIES, log

# Noon at the kiln, where the tests' clock begins.
NOON = datetime(2025, 4, 15, 17, tzinfo=UTC)
ACCOUNT = {"cause_class": "process", "cause": "A jam.", "corrective_action": "Cleared it."}


def bypasses(world):
    return [one for one in world.deviations() if one.kind == "bypass"]


def find(world, *hours, ongoing=False):
    """Bypasses, each from and to so many hours after noon. The last may be going on."""
    spans = [[NOON + timedelta(hours=hour) for hour in pair] for pair in hours]
    given = ("bypass", "general", "Bypass", "K1")
    reconcile(world.facility, [Finding(*given, *s, "Open.", "A log.", ongoing and s is spans[-1]) for s in spans])
    return [one.status for one in bypasses(world)]


def seen(*deviations):
    return [(one, one.version) for one in deviations]


def test_a_cause_given_during_one_gap_does_not_explain_later_ones(world, now):
    world.upload(PERIODS + "K1,running,2025-04-15 09:00,\n")
    world.explain_all()
    now.move_to("2025-04-16T17:00Z")
    world.tick()
    world.upload(log("2025-04-15 13:00", *[1510] * 8))
    world.upload(log("2025-04-15 18:00", *[1510] * 8))
    assert [(d.status, d.cause, d.ongoing) for d in world.deviations()[1:]] == [
        ("explained", "The probe failed.", False),
        ("possible", "", True),
        ("possible", "", False),
    ]
    assert world.told(world.staff) == ["TT-1 has gone silent"] * 2


@pytest.mark.parametrize("between", [[], [(-9, -4), (-3, -2)]], ids=["gone", "split"])
def test_a_cause_given_while_it_went_on_ends_with_it(world, between):
    find(world, (-9, 0), ongoing=True)
    explain(seen(*bypasses(world)), ACCOUNT, by=world.manager)
    find(world, *between)
    assert find(world, *between[:1], (-3, 5))[-1] == "confirmed"


def test_two_that_went_away_and_return_as_one_keep_both_accounts(world):
    find(world, (-9, -6), (-5, -4))
    explain(seen(*bypasses(world)), ACCOUNT, by=world.manager)
    find(world)
    assert find(world, (-9, -4)) == ["confirmed", "merged"]


def test_one_that_went_away_and_returns_in_parts_gives_each_its_account(world):
    find(world, (-9, -4))
    explain(seen(*bypasses(world)), ACCOUNT, by=world.manager)
    find(world)
    assert find(world, (-9, -6), (-5, -4)) == ["explained", "explained"]


def test_one_that_was_accepted_as_gone_is_discovered_anew_when_it_returns(world, now):
    find(world, (-9, -4))
    confirm(seen(*bypasses(world)), by=world.manager)
    find(world)
    accept_gone(seen(*bypasses(world)), by=world.manager)
    now.move_to("2025-06-02T17:00Z")
    assert find(world, (-9, -4)) == ["possible"]
    assert str(bypasses(world)[0].discovered_on) == "2025-06-02"


def test_a_confirmed_deviation_does_not_disappear_into_a_dismissed_one(world):
    find(world, (-9, -6), (-5, -1))
    dismiss(seen(bypasses(world)[0]), "A drill.", by=world.manager)
    confirm(seen(bypasses(world)[1]), by=world.manager)
    find(world, (-9, -1))
    assert find(world, (-9, -6)) == ["possible", "merged"]


def test_a_decision_is_refused_if_a_total_got_worse_or_went_on_while_the_form_was_open(world, now):
    march = world.upload(QUANTITIES + "2025-03,K1,clay,2500,ton\n")
    stale = seen(world.deviations()[1])
    world.upload(QUANTITIES + "2025-03,K1,clay,9000,ton\n", terms=Terms(supersedes=march, reason="Mistyped"))
    with pytest.raises(InputError, match="Someone else changed"):
        dismiss(stale, "Only half a ton.", by=world.manager)
    stale = seen(world.deviations()[1])
    now.move_to("2025-05-01T06:00Z")
    world.tick()
    with pytest.raises(InputError, match="Someone else changed"):
        explain(stale, ACCOUNT, by=world.manager)


@pytest.mark.parametrize("seed", range(3))
def test_any_sequence_of_findings_and_decisions(world, seed):
    chance, causes, decided = random.Random(seed), {}, {"dismissed": [], "explained": []}
    for step in range(40):
        ends = sorted(chance.sample(range(-14, 0), 2 * chance.randrange(4)))
        hours = list(zip(ends[::2], ends[1::2], strict=True))
        before = {one.id for one in bypasses(world) if one.is_standing}
        find(world, *hours)
        entries, held = audit.entries_of(world.facility).count(), bypasses(world)
        find(world, *hours)
        assert audit.entries_of(world.facility).count() == entries
        found = [one for one in held if one.status in FOUND]
        spans = [Span(*(NOON + timedelta(hours=hour) for hour in pair)) for pair in hours]
        assert sorted(one.span for one in found) == spans
        for one in held:
            assert one.cause == causes.setdefault(one.id, one.cause)
            if one.status in decided:
                assert any(s.start <= one.start and one.end <= s.end for s in decided[one.status])
            elif one.status == "merged":
                assert one.merged_into in found
                assert one.merged_into.span.overlaps(one.span)
                assert one.id not in before or one.merged_into.is_standing
            elif one.status == "no_longer_found":
                assert not any(one.span.overlaps(span) for span in spans)
                assert one.id not in before or one.needs_review
        for one in found:
            if (deed := chance.random()) < 0.3:
                dismiss(seen(one), f"Reason {step}.", by=world.manager)
                decided["dismissed"].append(one.span)
            elif deed < 0.6:
                causes[one.id] = f"Cause {step}."
                explain(seen(one), ACCOUNT | {"cause": causes[one.id]}, by=world.manager)
                decided["explained"].append(one.span)
