"""Schedules, signals, ranges and averaging settings through the set-up's forms."""

from contextlib import contextmanager

import pytest

from compliance.facilities.queries import entries_in, plant_of
from tests.portal.test_running import found, post
from tests.portal.test_setup import only, submit
from tests.world import FILES, PERIODS, SETUP, load, log, signed_in


@contextmanager
def loaded(world, files):
    world.facility = load(files, world.organization)
    with world.scope():
        yield


def hours(world, month):
    (time,) = signed_in(world.staff).get(world.url("periods") + f"?month={month}").context["times"]
    return [f"{amount} {stint.words}" for stint, amount in time.stints]


def test_a_schedule_from_a_date_leaves_earlier_time_alone(world):
    url, given = world.url("setup_add", "schedules"), {"id": "Days", "sources": ["K1"], "hours": "Mon 06:00-08:00"}
    assert set(submit(world, url, **given).context["form"].errors) == {"from"}
    given["from"] = "2025-04-01"
    errors = submit(world, url, **given | {"hours": "Mon 06:00-08:00\nTue 9-5"}).context["form"].errors
    assert "not a time of day" in errors["hours"][0]
    submit(world, url, **given)
    assert [start for _, start, _ in found(world)] == ["03-10 08:00", "04-07 06:00", "04-14 06:00"]
    assert hours(world, "2025-04") == ["4 hr by the schedule Days"]
    assert hours(world, "2025-03") == ["1 hr by recorded periods"]


def test_a_signal_takes_its_column_from_an_upload(world):
    given = {"id": "M1", "sources": ["K1"], "above": "5", "unit": "A", "every": "1 hr", "from": "2025-04-15"}
    submit(world, world.url("setup_add", "signals"), **given)
    world.upload("time,M1 (mA)\n" + "".join(f"2025-04-15 {h:02}:00,{9000 if h == 3 else 400}\n" for h in range(11)))
    assert found(world)[1:] == [("gap", "04-15 03:00", "04-15 04:00"), ("gap", "04-15 11:00", "04-15 12:00")]
    assert hours(world, "2025-04") == ["1 hr by the signal M1", "1 hr assumed, while the signal M1 is silent"]


def test_removing_a_schedule_may_not_leave_only_the_overtime(world):
    setup = SETUP + "schedules: [{id: Days, sources: K1, hours: Mon 06:00-08:00}]\n"
    with loaded(world, {"facility.yaml": setup, "quantities.csv": FILES["quantities.csv"]}):
        assert post(world, "period_add", source="K1", state="running", start="2025-04-05T08:00") == {}
        page = submit(world, world.url("setup_remove", only(world, "schedules").id), why="Tidying up.")
        assert "records for January 2025" in page.context["form"].non_field_errors()[0]


def test_a_range_from_a_date_has_its_own_basis(world):
    first = only(world, "monitors")
    submit(world, world.url("setup_change", first.id), basis="manufacturer", reference="Manual", why="For the list.")
    url = world.url("setup_add", "monitors") + f"?after={first.id}"
    submit(world, url, **{"min": "1515", "basis": "test", "from": "2025-02-01"})
    versions = plant_of(world.facility).monitors["TT-1"]
    assert [v.basis_words for v in versions] == ["the manufacturer's recommendation (Manual)", "a stack test"]
    assert ("range", "02-10 08:00", "02-10 08:15") in found(world)
    assert ("range", "01-10 08:00", "01-10 08:15") not in found(world)


# On the 10th of January and of February: 1,400 at 07:00 (read once), 1,550 at 08:00, a break, and 1,520 at 12:00.
AVERAGED = {
    "facility.yaml": SETUP.replace("every: 15 min", "every: 1 hr, average: 3 hr"),
    "periods.csv": PERIODS
    + "".join(
        f"K1,running,2025-0{m}-10 {a}:00,2025-0{m}-10 {b}:00\n" for m in (1, 2) for a, b in (("07", "09"), (12, 13))
    ),
    **{f"readings/{m}a.csv": log(f"2025-0{m}-10 07:45", 1400, *[1550] * 4) for m in (1, 2)},
    **{f"readings/{m}b.csv": log(f"2025-0{m}-10 12:00", *[1520] * 4) for m in (1, 2)},
}


@pytest.mark.parametrize(
    ("name", "value", "february"),
    [
        ("averaging", "block", [("06:00", "09:00", "1,475.0")]),
        ("averaging_hours", "operating", [("07:00", "09:00", "1,400.0"), ("12:00", "13:00", "1,490.0")]),
        ("minimum_valid_hours", "2", [("08:00", "09:00", "1,475.0")]),
        ("quarter_hours", "required", []),
    ],
)
def test_an_averaging_setting_holds_from_its_date_and_needs_a_reason(world, name, value, february):
    with loaded(world, AVERAGED):
        url, given = world.url("setup_add", "settings") + f"?name={name}", {"value": value, "from": "2025-02-01"}
        assert set(submit(world, url, **given).context["form"].errors) == {"reason"}
        submit(world, url, **given, reason="Agency letter")
        assert entries_in(world.facility, "settings").get().spec["reason"] == "Agency letter"
        expected = [
            ("range", "01-10 07:00", "01-10 09:00"),
            *(("range", f"02-10 {a}", f"02-10 {b}") for a, b, _ in february),
        ]
        assert found(world) == expected
        standing = sorted((d for d in world.deviations() if d.status == "possible"), key=lambda d: d.start)
        assert all(f"reaching {low}" in d.description for d, (*_, low) in zip(standing[1:], february, strict=True))


@pytest.mark.parametrize("query", ["", "?name=unheard_of"])
def test_a_setting_is_chosen_first_so_that_its_value_has_its_own_choices_and_hint(world, query):
    client, url = signed_in(world.manager), world.url("setup_add", "settings")
    first = client.get(url + query).text
    assert ('<option value="averaging">' in first, 'name="value"' in first) == (True, False)
    for page in (client.get(url, {"name": "averaging"}), client.post(url, {"name": "averaging"})):
        assert all(words in page.text for words in ('<option value="block">', "judged every hour"))
        assert "like 06:00" not in page.text
