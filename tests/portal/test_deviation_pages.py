"""The list of deviations with its filters, export and selections, and the forms around one."""

import csv
import io

import pytest

from tests.world import FILES, log, signed_in

CAUSE = {"cause_class": "process", "cause": "Überhitzung <b>温度</b>", "corrective_action": "=1+1"}
REPORT = {
    "key": "k",
    "label": "Smoke",
    "condition": " 7.10",
    "start": "2025-04-14T08:00",
    "discovered_on": "2025-04-15",
    "description": "Gray.",
    "found_by": "A round.",
}


@pytest.fixture
def three(world):
    """1 and 2 are excursions in January and February, and 3 is March's gap."""
    low = {f"readings/{m}.csv": log(f"2025-0{m}-10 08:00", 1510, 1400, 1530, 1540) for m in (1, 2)}
    with world.at(FILES | low):
        assert [one.kind for one in world.deviations()] == ["range", "range", "gap"]
        yield world


def listed(world, **query):
    page = signed_in(world.staff).get(world.url("deviations"), query)
    return sorted(row.record.number for row in page.context["table"].rows)


def boxes(world, *numbers):
    return [f"{one.id}:{one.version}" for one in world.deviations() if one.number in numbers]


def several(world, deed, chosen, query="", **more):
    return signed_in(world.manager).post(world.url("deviations_several") + query, {"do": deed, "chosen": chosen} | more)


def checked(page):
    return sorted(offer.row.number for offer in page.context["rows"] if offer.is_checked)


def statuses(world):
    return [one.status for one in world.deviations()]


def exported(world, **query):
    content = signed_in(world.staff).get(world.url("deviations_export", "csv"), query).content
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def fill_the_gap(world):
    world.upload(log("2025-03-10 08:00", 1510, 1520, 1530, 1540))


def test_filters(three):
    several(three, "explain", boxes(three, 2), sure="yes", **CAUSE)
    assert listed(three, kind="gap") == [3]
    assert listed(three, first="2025-02-10", last="2025-02-10") == [2]
    assert listed(three, cause_class="process") == listed(three, status="explained") == [2]
    assert listed(three, status="waiting", kind="range") == [1]
    assert listed(three, status="?", page="x", sort="x") == [1, 2, 3]


def test_words_are_found_in_titles_and_in_any_case(three):
    several(three, "explain", boxes(three, 2), sure="yes", **CAUSE)
    assert listed(three, words="missing  READINGS from") == [3]
    assert listed(three, words="überhitzung") == [2]


@pytest.mark.parametrize("query", [{"first": "2025-03-01", "last": "2025-01-01"}, {"first": "soon"}, {"kind": "x"}])
def test_a_wrong_filter_does_not_say_that_none_fits(world, query):
    page = signed_in(world.staff).get(world.url("deviations"), query).text
    assert "The filter has a mistake" in page
    assert "None fits" not in page


def test_the_export_follows_the_filter_and_keeps_text_as_text(three):
    several(three, "explain", boxes(three, 2), sure="yes", **CAUSE)
    first, second = exported(three, kind="range")
    assert (first["status"], first["start"], first["hours"]) == ("Possible", "2025-01-10 08:15-06:00", "0.2500")
    assert (second["cause"], second["corrective action"]) == (CAUSE["cause"], "'=1+1")


def test_one_that_is_gone_and_not_accepted_is_told_apart(three):
    fill_the_gap(three)
    assert (listed(three, status="gone"), listed(three, status="no_longer_found")) == ([3], [])
    assert exported(three)[2]["status"] == "Gone: needs a look"
    assert checked(several(three, "accept", boxes(three, 1, 2, 3))) == [3]
    several(three, "accept", boxes(three, 3), sure="yes")
    assert (listed(three, status="gone"), listed(three, status="no_longer_found")) == ([], [3])


def test_one_cause_for_all_that_match_even_on_a_double_click(three):
    assert checked(several(three, "explain", [], "?kind=range", all="2")) == [1, 2]
    assert statuses(three) == ["possible"] * 3
    chosen = boxes(three, 1, 2)
    for _ in range(2):
        assert several(three, "explain", chosen, "?kind=range", sure="yes", **CAUSE).url.endswith("?kind=range")
    assert statuses(three) == ["explained", "explained", "possible"]


def test_a_stale_selection_saves_none_and_keeps_the_text(three):
    chosen = boxes(three, 1, 2)
    several(three, "confirm", boxes(three, 2), sure="yes")
    page = several(three, "dismiss", chosen, sure="yes", why="A loose wire.").text
    assert "Someone else changed deviation 2" in page
    assert "A loose wire." in page
    assert statuses(three) == ["possible", "confirmed", "possible"]


def test_selecting_all_overturns_no_decision_by_itself(three):
    several(three, "dismiss", boxes(three, 1), sure="yes", why="A loose wire.")
    several(three, "confirm", boxes(three, 2), sure="yes")
    everything = boxes(three, 1, 2, 3)
    for deed in ("confirm", "explain", "notice"):
        assert checked(several(three, deed, everything)) == [2, 3]
    assert checked(several(three, "dismiss", everything)) == [3]
    fill_the_gap(three)
    assert checked(several(three, "confirm", everything)) == [2]


def test_unchecking_all_keeps_the_list_and_the_text(three):
    page = several(three, "dismiss", [], sure="yes", why="A loose wire.", offered=[three.deviations()[0].id])
    assert "None is checked" in page.text
    assert "A loose wire." in page.text
    assert len(page.context["rows"]) == 1


def test_a_damaged_selection_is_not_found(world):
    assert several(world, "confirm", ["x"]).status_code == 404
    assert several(world, "confirm", [], offered=[world.manager.id]).status_code == 404


@pytest.mark.parametrize("typed", [{"do": "dismiss", "why": "My words."}, CAUSE | {"cause": "My words."}])
def test_text_is_kept_when_the_deviation_went_away_meanwhile(world, typed):
    (gap,) = world.deviations()
    fill_the_gap(world)
    page = signed_in(world.manager).post(world.url("deviation", gap.id), typed | {"version": gap.version})
    assert "My words." in page.text


def test_a_second_dismissal_keeps_its_reason(world):
    (gap,) = world.deviations()
    several(world, "dismiss", boxes(world, 1), sure="yes", why="First.")
    typed = {"do": "dismiss", "why": "My words.", "version": gap.version}
    assert "My words." in signed_in(world.manager).post(world.url("deviation", gap.id), typed).text


def test_a_typed_condition_is_never_dropped(world):
    client, url = signed_in(world.staff), world.url("deviation_report")
    assert "A condition is chosen too" in client.post(url, REPORT | {"other": "NR 431"}).text
    assert "Choose the nearest" in client.post(url, REPORT | {"condition": ""}).text
    client.post(url, REPORT | {"condition": "", "other": "NR 431"})
    assert world.deviations()[-1].condition == "NR 431"
    assert listed(world, status="ongoing") == [2]
