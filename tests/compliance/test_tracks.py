"""A track reads only the blocks near its span, and must find there what the whole calculation finds."""

import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import polars as pl
import pytest

from calculations.series import between
from calculations.spans import Span, Spans
from compliance.assessments.log_rows import Log
from compliance.assessments.services import calculate
from compliance.assessments.summaries import Summary
from compliance.assessments.tracks import Tracks
from compliance.facilities.queries import plant_of
from compliance.monitoring.logs import StoredSeries
from tests.world import PERIODS, load, log

AS_OF = datetime(2025, 4, 15, 17, tzinfo=UTC)
SETUP = """
name: Example Kiln
timezone: UTC
permits: [{id: general, from: 2025-01-01}]
devices: [{id: OX, type: thermal_oxidizer}]
sources: [{id: K1, controls: [OX]}]
monitors: [{id: TT-1, device: OX, parameter: temperature, unit: degF, min: 1500, MORE}]
"""
FILTER = """
name: Example Shop
timezone: UTC
permits: [{id: wi-rcp-g01, from: 2025-01-01}]
devices: [{id: WF, type: wall_filter}]
sources: [{id: K1, controls: [WF], capture: enclosure}]
monitors:
  - {id: DP, device: WF, parameter: pressure_drop, unit: inH2O, max: 2}
  - {id: LOOK, device: WF, parameter: filter_condition, min: 1}
"""


def at(text):
    return datetime.fromisoformat(f"2025-{text}Z")


def span(start, end):
    return Span(at(start), at(end))


def running(*spans):
    return PERIODS + "".join(f"K1,running,2025-{start},2025-{end}\n" for start, end in spans)


def setup(monitor="every: 15 min", **settings):
    listed = ", ".join(f"{{name: {name}, value: {value}}}" for name, value in settings.items())
    return SETUP.replace("MORE", monitor) + f"settings: [{listed}]\n"


@pytest.fixture
def tracks_of(world):
    def make(text, **files):
        named = {
            f"{name}.csv" if name in ("periods", "invalid") else f"readings/{name}.csv": files[name] for name in files
        }
        world.facility = load({"facility.yaml": text, **named}, world.organization)
        scopes.append(world.scope())
        scopes[-1].__enter__()
        return Tracks(world.facility, plant_of(world.facility), AS_OF)

    scopes = []
    yield make
    for scope in scopes:
        scope.__exit__(None, None, None)


def found(tracks, kind, subject="TT-1"):
    deviations = calculate(tracks.facility, tracks.plant, AS_OF).deviations
    return Spans(Span(d.start, d.end) for d in deviations if (d.kind, d.subject) == (kind, subject))


def states(track):
    return between(track.readings, track.span)["state"].to_list()


# Runs that cross the blocks' edges, with shutdowns between them that are longer than any margin.
RUNS = [("01-20 20:10", "01-21 03:00"), ("02-10 08:00", "02-10 09:30"), ("02-28 18:00", "03-01 07:00")]
RUNS += [("03-20 05:00", "03-20 07:00"), ("04-10 00:00", "04-10 09:00")]


@pytest.mark.parametrize(
    "text",
    [
        setup(),
        setup(stamps="end"),
        setup("every: 2 operating hours"),
        setup("every: 15 min, average: 3 hr", quarter_hours="required", minimum_valid_hours=2),
        setup("every: 15 min, average: 6 hr", averaging="block"),
        setup("every: 15 min, average: 6 hr", averaging_hours="operating"),
        setup("every: 15 min, average: 4 hr", averaging_hours="operating", averaging="block"),
    ],
    ids=["plain", "stamps", "daily", "strict", "block", "operating", "operating-block"],
)
def test_any_span_agrees_with_the_whole_calculation(tracks_of, text):
    chance = random.Random(3)
    times = (at(start) + timedelta(minutes=15 * n) for start, _ in RUNS for n in range(-2, 56))
    kept = (time for time in times if chance.random() < (0.1 if time.hour in (3, 4, 5) else 0.9))
    readings = "time,TT-1\n" + "".join(f"{time:%Y-%m-%d %H:%M},{chance.randint(1400, 1600)}\n" for time in kept)
    invalid = "monitor,start,end,reason\nTT-1,2025-02-28 23:00,2025-03-01 01:00,Calibration\n"
    tracks = tracks_of(text, periods=running(*RUNS), log=readings, invalid=invalid)
    excursions, gaps, whole = (
        found(tracks, "range"),
        found(tracks, "gap"),
        tracks.of("TT-1", Span(at("01-01 00:00"), AS_OF)),
    )
    assert excursions
    assert gaps
    for view in (
        Span(at(start) + timedelta(hours=n), at(start) + timedelta(hours=n + 2)) for start, _ in RUNS for n in (0, 5)
    ):
        track = tracks.of("TT-1", view)
        assert list(track.excursions) == list(excursions.within(view))
        assert list(track.gaps) == list(gaps.within(view))
        assert list(track.unaveraged) == list(whole.unaveraged.within(view))
        assert between(track.readings, view).equals(between(whole.readings, view))
        for (_, ours), (_, theirs) in zip(track.averages, whole.averages, strict=True):
            theirs = theirs.filter(pl.col("until") > view.start, pl.col("time") < view.end)
            assert ours.drop("value").equals(theirs.drop("value"))
            assert ours["value"].to_list() == pytest.approx(theirs["value"].to_list(), rel=1e-12)


def test_a_reading_months_before_the_span_still_holds(tracks_of):
    readings = log("2025-01-10 08:00", 1400) + log("2025-02-10 08:00", *[1600] * 6).removeprefix("time,TT-1\n")
    invalid = "monitor,start,end,reason\nTT-1,2025-02-10 00:00,2025-02-11 00:00,Failed probe\n"
    view = span("03-20 00:00", "03-21 00:00")
    summary = Summary(tracks_of(setup(), log=readings, invalid=invalid).of("TT-1", view))
    assert list(summary.track.excursions) == [view]
    assert summary.standings == ["excursion", "gap"]
    assert summary.track.unknowns == ["K1 has no running period on record"]


def test_a_signal_ends_an_excursion_long_before_the_span(tracks_of):
    text = setup() + "signals: [{id: FAN, sources: [K1], every: 24 hr}]\n"
    days = (datetime(2025, 1, 1) + timedelta(days=n) for n in range(100))
    fan = "time,FAN\n" + "".join(f"{day:%Y-%m-%d %H:%M},{int(f'{day:%m-%d}' != '01-20')}\n" for day in days)
    tracks = tracks_of(text, log=log("2025-01-10 08:00", 1400), fan=fan)
    view = span("03-20 00:00", "03-21 00:00")
    track = tracks.of("TT-1", view)
    assert (list(track.running), list(track.assumed), list(track.excursions)) == ([view], [], [])
    # The last reading, on April 10, holds for a day.
    signal = tracks.of("FAN", span("04-09 00:00", "04-13 00:00"))
    assert (signal.availability.percent, list(signal.assumed)) == (50, [span("04-11 00:00", "04-13 00:00")])


def test_only_the_blocks_of_the_span_are_opened(tracks_of, monkeypatch):
    files = {f"log{month}": log(f"2025-0{month}-05 00:00", *[1510] * 96 * 9) for month in (1, 2, 3, 4)}
    tracks, opened, read = tracks_of(setup(), **files), [], StoredSeries._read
    monkeypatch.setattr(StoredSeries, "_read", lambda self, months: opened.extend(months) or read(self, months))
    assert Summary(tracks.of("TT-1", span("02-09 00:00", "02-09 01:00"))).judged.height == 4
    assert [month.month for month in opened] == [2]


def test_an_average_says_what_it_rests_on(tracks_of):
    readings = log("2025-01-10 08:00", *[1600] * 12, 1200)
    tracks = tracks_of(
        setup("every: 15 min, average: 3 hr"), periods=running(("01-10 08:00", "01-10 12:00")), log=readings
    )
    track = tracks.of("TT-1", span("01-10 10:00", "01-10 12:00"))
    ((_, averages),) = track.averages
    assert averages.select("value", "valid", "readings", "fewest", "is_full").rows() == [
        (1600, 3, 12, 4, True),
        (pytest.approx(4400 / 3), 3, 9, 1, False),
    ]


def test_each_reading_has_its_state(tracks_of):
    text = setup("every: 15 min, average: 1 hr")
    readings = log("2024-12-31 23:45", 70, 70, 1600, 1450, 1600, 1510, 1000, 1510, 2500)
    invalid = "monitor,start,end,reason\nTT-1,2025-01-01 01:45,2025-01-01 02:00,Calibration\n"
    tracks = tracks_of(text, periods=running(("01-01 00:15", "01-01 02:00")), log=readings, invalid=invalid)
    track = tracks.of("TT-1", Span(at("01-01 00:00") - timedelta(hours=1), at("01-02 00:00")))
    assert states(track) == [
        *("not_judged", "not_running", "in_range", "averaged", "in_range"),
        *("average_out", "out_of_range", "average_out", "invalid"),
    ]
    assert [reading.value for reading in Summary(track).extremes] == [1000, 1600]


def test_a_line_breaks_at_each_gap_and_stop(tracks_of):
    times = ("08:00", "08:15", "09:00", "09:45", "10:30", "10:45", "11:00", "11:15")
    readings = "time,TT-1\n" + "".join(f"2025-01-10 {time},1510\n" for time in times)
    tracks = tracks_of(setup(), periods=running(("01-10 08:00", "01-10 11:00")), log=readings)
    assert tracks.of("TT-1", span("01-10 00:00", "01-11 00:00")).lines()["line"].to_list() == [0, 0, 1, 2, 3, 3, 4, 4]


def test_daily_availability_leaves_out_today_and_days_that_another_parameter_covers(tracks_of):
    shifts = running(*((f"04-{day} 08:00", f"04-{day} 12:00") for day in (11, 12, 13, 14, 15)))
    rounds = "time,DP,LOOK\n2025-04-11 09:00,1,\n2025-04-12 07:30,,0\n2025-04-12 07:45,,1\n2025-04-14 09:00,1,\n"
    invalid = "monitor,start,end,reason\nLOOK,2025-04-12 07:40,2025-04-12 07:50,Wrong booth\n"
    tracks = tracks_of(FILTER, periods=shifts, rounds=rounds, invalid=invalid)
    april = span("04-01 00:00", "05-01 00:00")
    drop, look = tracks.of("DP", april), tracks.of("LOOK", april)
    assert list(drop.gaps) == list(found(tracks, "gap", "DP")) == [span("04-13 00:00", "04-14 00:00")]
    assert (drop.availability.needed_time, str(drop.availability.percent)) == (timedelta(hours=12), "66.6")
    # The check before the shift is judged, though nothing ran when it was made.
    assert states(look) == ["out_of_range", "invalid"]
    assert Summary(tracks.of("LOOK", span("04-12 00:00", "04-13 00:00"))).standings == ["excursion"]


def test_a_cem_lacks_the_hours_that_method_a_lacks(tracks_of):
    text = "name: Boiler\ntimezone: UTC\npermits: [{id: general, from: 2025-01-01}]\nsources: [{id: K1, cem: [NOx]}]\n"
    hours = "time,K1 NOx (lb)\n2025-01-10 08:00,5\n2025-01-10 11:00,7\n2025-01-10 15:00,0\n"
    tracks = tracks_of(text, periods=running(("01-10 08:30", "01-10 12:10")), hours=hours)
    availability = tracks.of("K1 NOx", span("01-01 00:00", "02-01 00:00")).availability
    assert list(availability.gaps) == [span("01-10 09:00", "01-10 11:00"), span("01-10 12:00", "01-10 13:00")]
    assert availability.percent == 40
    lacks = {line for result in calculate(tracks.facility, tracks.plant, AS_OF).results for line in result.missing}
    assert "K1 has no NOx value for 3 of 5 hours in January 2025" in lacks


@pytest.mark.parametrize(
    ("monitor", "view", "standings"),
    [
        ("every: 15 min", ("01-10 08:00", "01-10 09:00"), ["in_range"]),
        ("every: 15 min, average: 3 hr", ("01-10 08:00", "01-10 09:00"), ["averages_in_range"]),
        ("max: 1600", ("01-10 08:00", "01-10 09:00"), ["in_range", "no_frequency"]),
        ("every: 15 min", ("01-10 08:01", "01-10 08:02"), ["unread"]),
        ("every: 15 min", ("01-11 08:00", "01-11 09:00"), ["not_running"]),
        ("every: 15 min", ("01-10 08:00", "01-13 00:00"), ["bypass"]),
        ("every: 15 min, to: 2025-01-31", ("02-10 08:00", "02-10 09:00"), ["not_judged"]),
    ],
)
def test_a_span_is_in_range_only_if_readings_show_it(tracks_of, monitor, view, standings):
    periods = running(("01-10 08:00", "01-10 09:00")) + "K1,bypass,2025-01-12 08:00,2025-01-12 09:00\n"
    tracks = tracks_of(setup(monitor), periods=periods, log=log("2025-01-10 08:00", *[1510] * 4))
    assert Summary(tracks.of("TT-1", span(*view))).standings == standings


@pytest.mark.parametrize("newest_first", [False, True])
def test_the_pages_of_a_log_have_each_reading_once_and_lead_back(tracks_of, newest_first):
    days = (datetime(2025, 1, 1) + timedelta(days=9 * n) for n in range(11))
    readings = "time,TT-1\n" + "".join(f"{day:%Y-%m-%d %H:%M},{n}\n" for n, day in enumerate(days))
    whole = Log(tracks_of(setup(), log=readings), "TT-1", span("01-01 00:00", "12-31 00:00"), newest_first=newest_first)
    pages = [whole.page(4)]
    while pages[-1].has_next:
        pages.append(whole.page(4, after=pages[-1].rows["time"][-1]))
    assert [value for page in pages for value in page.rows["value"]] == sorted(range(11), reverse=newest_first)
    for earlier, later in pairwise(pages):
        back = whole.page(4, before=later.rows["time"][0])
        assert back.rows.equals(earlier.rows)
        assert back.has_previous == earlier.has_previous


@pytest.mark.parametrize(("drops", "percent"), [((), "4.5"), (range(2, 22), "50.0"), (range(2, 23), "100")])
def test_a_day_that_neither_parameter_covers_is_missing_from_the_alternative_too(tracks_of, drops, percent):
    shifts = running(*((f"03-{day:02} 08:00", f"03-{day:02} 12:00") for day in range(1, 23)))
    rounds = "time,DP,LOOK\n2025-03-01 07:30,,1\n" + "".join(f"2025-03-{day:02} 09:00,1,\n" for day in drops)
    tracks = tracks_of(FILTER, periods=shifts, rounds=rounds)
    look = tracks.of("LOOK", span("03-01 00:00", "04-01 00:00"))
    assert str(look.availability.percent) == percent
    assert Summary(look).standings == ["in_range" if percent == "100" else "gap"]
    assert not found(tracks, "gap", "LOOK")
