import pytest

from calculations import InputError
from calculations.clock import Month
from compliance.assessments import closing
from compliance.assessments.wording import condensed
from compliance.facilities.queries import closes_of
from tests.world import QUANTITIES, signed_in

MARCH = Month(2025, 3)


def changes(world):
    found = closing.differences(closes_of(world.facility).first(), closing.results_in(world.facility, MARCH))
    return [(one.now.title, one.closed.text, one.now.text) for one in found if not one.now.result.source]


def test_a_close_records_who_and_when_once(world):
    world.close("2025-02"), world.close("2025-02")
    close = closes_of(world.facility).get()
    assert (close.entered_by, str(close.entered_at.date())) == (world.staff, "2025-04-15")
    assert {total.title: total.text for total in closing.closed_totals(close)}["12-month total of NOx"] == "3.00 ton"


def test_a_later_correction_shows_what_changed_and_the_old_working_stays(world):
    world.close("2025-03", "The invoice is late.")
    assert changes(world) == []
    world.upload(QUANTITIES + "2025-03,K1,clay,500,ton\n", "late.csv")
    assert changes(world) == [
        ("12-month total of NOx", "at least 3.00 ton", "3.50 ton"),
        ("Monthly total of NOx", "at least 0.00 ton", "0.50 ton"),
    ]
    client, close = signed_in(world.staff), closes_of(world.facility).get()
    assert b"from late.csv" in client.get(world.url("month", "2025-03")).content
    assert b"Changed since closing" in client.get(world.url("months")).content
    assert b"K1 has no quantity for March 2025" in client.get(world.url("closed", close.id) + "?figure=0").content
    with pytest.raises(InputError, match="closed before"):
        world.close("2025-03")
    world.close("2025-03", "The invoice came.")
    assert (changes(world), closes_of(world.facility).count()) == ([], 2)


@pytest.mark.parametrize(("month", "says"), [("2025-04", "has not ended"), ("2025-03", "incomplete")])
def test_a_month_is_not_closed_early_or_incomplete_without_a_word(world, month, says):
    with pytest.raises(InputError, match=says):
        world.close(month)


def test_nobody_closes_figures_that_they_have_not_seen(world):
    seen = closing.figures_digest(closing.results_in(world.facility, MARCH))
    world.upload(QUANTITIES + "2025-03,K1,clay,500,ton\n")
    with pytest.raises(InputError, match="have changed"):
        closing.close_month(world.facility, MARCH, seen=seen, note="x", by=world.staff)


def test_lines_that_differ_only_in_their_month_become_one():
    lines = [
        f"B has no value for {h} of {h} hours in {m} 2025" for h, m in ((744, "May"), (720, "June"), (744, "August"))
    ]
    assert condensed([*lines, "B has no value for 3 of 720 hours in April 2025", "No factor"]) == [
        "B has no value for any hour in May 2025 through June 2025 and August 2025",
        "B has no value for 3 of 720 hours in April 2025",
        "No factor",
    ]


def test_lines_that_differ_only_in_their_pollutant_become_one():
    lines = [f"B burns fuel, but has nothing for {name}. It needs a factor." for name in ("CO", "PM2.5", "lead")]
    assert condensed(lines) == ["B burns fuel, but has nothing for CO, PM2.5 and lead. It needs a factor."]
