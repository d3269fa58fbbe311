"""The devices' pages. The world's kiln is in Chicago, and March's hour of running has no readings."""

import csv
import io
import re
from datetime import UTC, datetime, timedelta
from html import unescape

import fastexcel
import pytest
from django.utils.html import strip_tags

from calculations.clock import Clock
from calculations.spans import Span
from portal.web.devices import log as log_views
from portal.web.devices.spans import steps_from
from portal.web.devices.ticks import ticks
from portal.web.templatetags.components import ref_url
from tests.world import FILES, PERIODS, SETUP, load, log, signed_in

NAME = "=T&1 <b>#/é"
INVALID = "monitor,start,end,reason\n"


@pytest.fixture
def get(world):
    return lambda route, *more, **query: signed_in(world.staff).get(world.url(route, *more), query)


def words(response):
    content = re.sub(r"<script.*?</script>", "", response.text.partition("<main")[2], flags=re.DOTALL)
    return " ".join(unescape(strip_tags(content.replace("<", " <"))).split())


def line(chart, kind):
    (found,) = (line for line in chart["lines"] if line["kind"] == kind)
    return found


def test_the_list_gives_each_monitors_last_reading_status_and_availability(get, now):
    now.move_to("2025-03-11T00:00Z")
    assert "1,540 degF Feb 10, 2025, 08:45 CST Readings missing 50.0 %" in words(get("devices"))


def test_a_cem_a_signal_and_a_device_without_a_monitor_are_listed(world, get):
    setup = SETUP.replace("name: Kiln,", "cem: [SO2],").replace("devices: [", "devices: [{id: CY, type: cyclone}, ")
    world.facility = load({"facility.yaml": setup + "signals: [{id: FAN, sources: [K1]}]"}, world.organization)
    listed = words(get("devices"))
    assert all(text in listed for text in ("It has no monitor", "CEM of K1", "K1 SO2", "Running signal of K1"))
    for query in ({"device": "CY"}, {"cem": "K1"}, {"signals": "all"}, {"monitor": "K1 operating time"}):
        assert [get(route, **query).status_code for route in ("device", "device_availability")] == [200, 200]
    assert "It has no reading yet" in words(get("device_log", monitor="FAN"))


def test_availability_by_month(get):
    assert (
        "January 2025 1 hr None 100 % February 2025 1 hr None 100 % March 2025 1 hr 1 hr 0.0 % "
        "April 2025 None None to work out 2025 so far 3 hr 1 hr 66.6 %"
    ) in words(get("device_availability", device="OX"))


def test_the_page_needs_no_script_for_its_figures_and_links(world, get):
    page = get("device", device="OX", start="2025-02-10T08:00", end="2025-03-10T08:30")
    assert "Data availability 66.6 % 30 min missing of 1 hr 30 min" in words(page)
    assert world.url("deviation", world.deviations()[0].id) in page.text
    assert f"{world.url('invalid_add')}?monitor=TT-1&start=2025-02-10T08%3A00&end=2025-03-10T08%3A30" in unescape(
        page.text
    )


def test_an_idle_plunge_does_not_hide_a_dip_while_running(world, get):
    world.upload(log("2025-03-10 08:00", 1510, 1300, 1520, 1510, 70, 70))
    chart = get("device_chart", monitor="TT-1", start="2020-04-01T00:00").json()
    assert (min(filter(None, line(chart, "readings")["y"])), line(chart, "idle")["y"]) == (1300, [70, 70])
    assert "1,300 degF<br>Mar 10, 2025, 08:15 CDT<br>Out of range" in line(chart, "readings")["text"]
    assert [band[2] for band in chart["lanes"][1]["bands"]] == ["Excursion: 15 min<br>Mar 10, 2025, 08:15 to 08:30 CDT"]


def test_the_range_steps_on_its_date_and_a_sparse_average_says_so(world, get):
    later = (
        "}, {id: TT-1, device: OX, parameter: temperature, unit: degF, min: 1525.004, average: 3 hr, from: 2025-02-01"
    )
    world.facility = load(
        FILES | {"facility.yaml": SETUP.replace("15 min}]", f"15 min{later}, basis: test}}]")}, world.organization
    )
    chart = get("device_chart", monitor="TT-1", start="2025-01-15T00:00", end="2025-02-15T00:00").json()
    assert line(chart, "range")["y"] == [1500, 1500, None, 1525.004, 1525.004, None]
    assert line(chart, "range")["x"][3] == datetime(2025, 2, 1, 6, tzinfo=UTC).timestamp()
    assert set(line(chart, "sparse")["text"]) == {
        "1,525.00 degF, 3-hour rolling average<br>For Feb 10, 2025, 08:00 to 09:00 CST<br>4 readings in 1 of 3 hours"
    }
    assert "Since Feb 1, 2025: at least 1,525.004 degF as a 3-hour rolling average" in chart["parts"]["standing"]
    assert "The range is based on a stack test." in chart["parts"]["standing"]


def test_the_repeated_autumn_hour_is_two_hours(world, get, now):
    now.move_to("2025-11-10T00:00Z")
    world.upload("time,TT-1\n2025-11-02T01:30-05:00,1\n2025-11-02T01:30-06:00,2\n")
    typed = {"monitor": "TT-1", "start": "2025-11-02T01:00", "end": "2025-11-02T01:59"}
    chart = get("device_chart", **typed).json()
    assert [label for _, label in chart["ticks"]["narrow"]] == [
        *("01:00 CDT<br>Nov 2, 2025", "01:30 CDT", "01:00 CST", "01:30 CST")
    ]
    assert line(chart, "idle")["x"][-1] - line(chart, "idle")["x"][-2] == 3600
    assert "widen it past the hour that clocks repeat" in chart["parts"]["summary"]
    second = words(get("device_log", **typed | {"start": "2025-11-02T01:00-06:00"}))
    assert "01:30 CST 2 degF" in second
    assert "CDT" not in second
    rows = get("device_log_export", "csv", **typed).getvalue().decode().splitlines()[1:]
    assert [row.split(",")[0] for row in rows] == ["2025-11-02T01:30:00-05:00", "2025-11-02T01:30:00-06:00"]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"start": "soon"}, "Give a date and a time"),
        ({"start": "0001-01-01T00:00+14:00"}, "Check the year"),
        ({"start": "2025-03-09T02:30"}, "Clocks skipped that time"),
        ({"start": "2025-03-02T00:00", "end": "2025-03-01T00:00"}, "It is not after the start"),
    ],
)
def test_a_bad_time_is_named(get, query, message):
    assert message in get("device_chart", monitor="TT-1", **query).json()["problem"]
    assert all(message in get(route, monitor="TT-1", **query).text for route in ("device", "device_log"))
    assert get("device_log_export", "csv", monitor="TT-1", **query).status_code == 400


def test_odd_spans_are_shown_and_unknown_ids_are_not_found(get):
    odd = [{"start": "1900-01-01T00:00", "end": "2199-12-31T00:00Z"}, {"end": "1900-01-01T00:00Z"}, {"last": "x"}]
    for query in [*odd, {"start": "2026-01-01T00:00"}, {"after": "2030-01-01T00:00Z"}, {"before": "x", "year": "x"}]:
        routes = ("device", "device_chart", "device_log", "device_availability")
        assert [get(route, monitor="TT-1", **query).status_code for route in routes] == [200] * 4
    assert {get(route, monitor="none").status_code for route in routes} == {404}


def test_the_steps_reach_one_minute_and_stay_out_of_the_future():
    now = datetime(2025, 4, 15, tzinfo=UTC)
    span = Span(now - timedelta(days=1827), now)
    assert steps_from(span, now)["later"] == span
    assert steps_from(span, now)["out"] == Span(now - timedelta(days=4 * 1827), now)
    for _ in range(12):
        span = steps_from(span, now)["in"]
    assert span.length == timedelta(minutes=1)
    assert steps_from(span, now)["earlier"].end == span.start


@pytest.mark.parametrize(
    ("length", "labels"),
    [
        (timedelta(minutes=1), ["05:30:00<br>Jan 1, 2025", "05:30:30", "05:31:00"]),
        (timedelta(hours=2), ["06:00<br>Jan 1, 2025", "07:00"]),
        (timedelta(days=1), ["12:00<br>Jan 1, 2025", "00:00<br>Jan 2, 2025"]),
        (timedelta(days=21), ["Jan 6<br>2025", "Jan 13", "Jan 20"]),
        (timedelta(days=1827), ["2026", "2028", "2030"]),
    ],
)
def test_ticks_fall_on_round_times_of_the_facilitys_clock(length, labels):
    start = datetime(2025, 1, 1, tzinfo=UTC)
    found = ticks(Span(start, start + length), Clock.parse("Asia/Kolkata"), 3)
    assert [label for _, label in found] == labels


@pytest.fixture
def awkward(world):
    """The monitor's id, a reason and a file's name all look like formulas."""
    files = {
        "facility.yaml": SETUP.replace("TT-1", f'"{NAME}"'),
        "periods.csv": PERIODS + "K1,running,2025-01-10 08:00,2025-01-10 09:00\n",
        "invalid.csv": f"{INVALID}{NAME},2025-01-10 08:30,2025-01-10 08:40,@probe\n",
    }
    world.facility = load(files, world.organization)
    with world.scope():
        return world.upload(log("2025-01-10 08:00", 1500.125, -3.5, 9000, 1510, 70).replace("TT-1", NAME), "+1.csv")


@pytest.mark.parametrize(
    ("state", "rows"),
    [
        ("out_of_range", ["Jan 10, 2025, 08:15 CST -3.5 degF Out of range +1.csv"]),
        ("invalid", ["Jan 10, 2025, 08:30 CST 9,000 degF Marked invalid @probe +1.csv"]),
        ("not_running", ["Jan 10, 2025, 09:00 CST 70 degF Not running +1.csv"]),
    ],
)
def test_the_log_filters_by_state_and_names_the_upload(world, get, awkward, state, rows):
    page = get("device_log", monitor=NAME, state=state)
    assert re.findall(r"Jan 10.*?\.csv", words(page)) == rows
    assert world.url("upload", awkward.id) in page.text


def test_every_link_keeps_an_awkward_id(world, get, awkward):
    client = signed_in(world.staff)
    pages = [get("devices"), get("facility"), client.get(ref_url(f"readings:{NAME}", world.facility))]
    pages += [get(route, monitor=NAME) for route in ("device", "device_availability")]
    links = {unescape(link) for page in pages for link in re.findall(r'href="(/[^"]*/devices/[^"]*)"', page.text)}
    assert len(links) > 10
    assert {client.get(link).status_code for link in links} == {200}
    assert not any("<b>" in page.text for page in pages)


def test_the_csv_is_oldest_first_and_its_text_is_no_formula(get, awkward):
    content = get("device_log_export", "csv", monitor=NAME, end="2025-01-10T08:45").getvalue()
    assert list(csv.reader(io.StringIO(content.decode("utf-8-sig")))) == [
        ["time", "monitor", "value", "unit", "state", "reason", "file", "stamp in file"],
        ["2025-01-10T08:00:00-06:00", f"'{NAME}", "1500.125", "degF", "In range", "", "'+1.csv", ""],
        ["2025-01-10T08:15:00-06:00", f"'{NAME}", "-3.5", "degF", "Out of range", "", "'+1.csv", ""],
        ["2025-01-10T08:30:00-06:00", f"'{NAME}", "9000.0", "degF", "Marked invalid", "'@probe", "'+1.csv", ""],
    ]


def test_the_workbook_has_times_numbers_and_text(get, awkward):
    sheet = fastexcel.read_excel(get("device_log_export", "xlsx", monitor=NAME).content).load_sheet(0).to_polars()
    assert sheet.row(2)[:8] == (
        datetime(2025, 1, 10, 8, 30),
        "-06:00",
        NAME,
        9000,
        "degF",
        "Marked invalid",
        "@probe",
        "+1.csv",
    )


def test_a_workbook_that_would_be_too_large_is_refused_with_a_remedy(get, monkeypatch):
    monkeypatch.setattr(log_views, "MOST_WORKBOOK_ROWS", 4)
    assert get("device_log_export", "xlsx", monitor="TT-1", start="2025-02-01T00:00").status_code == 200
    refused = get("device_log_export", "xlsx", monitor="TT-1")
    assert refused.status_code == 400
    assert "at most 4 readings, and there are more. Choose a shorter time, or export as CSV" in words(refused)


def test_a_stamp_that_ends_its_interval_is_shown_beside_the_time_judged(world, get):
    world.facility = load(
        FILES | {"facility.yaml": SETUP + "settings: [{name: stamps, value: end}]"}, world.organization
    )
    assert "Feb 10, 2025, 08:30 CST Stamped Feb 10, 2025, 08:45 CST 1,540" in words(get("device_log"))
    last = get("device_log_export", "csv").getvalue().decode().splitlines()[-1].split(",")
    assert (last[0], last[-1]) == ("2025-02-10T08:30:00-06:00", "2025-02-10T08:45:00-06:00")


def test_a_gaps_page_has_the_chart_around_it(world, get):
    page = get("deviation", world.deviations()[0].id)
    assert "Gap: 1 hr\\u003Cbr\\u003EMar 10, 2025, 08:00 to 09:00 CDT" in page.text
    assert "start=2025-03-10T04%3A00-05%3A00&end=2025-03-10T13%3A00-05%3A00" in unescape(page.text)


def test_a_device_in_range_is_not_shown_as_well_while_it_lacks_a_parameter(world, get):
    setup = """
name: Example Shop
timezone: America/Chicago
permits: [{id: wi-rcp-g01, from: 2025-04-01}]
devices: [{id: SC, type: fabric_filter}, {id: SC 2, type: venturi_scrubber}]
sources: [{id: A, controls: [SC], capture: hood}, {id: B, controls: [SC 2], capture: hood}]
monitors:
  - {id: DP-1, device: SC, parameter: pressure_drop, min: 2}
  - {id: DP-2, device: SC 2, parameter: pressure_drop, min: 2}
"""
    world.facility = load({"facility.yaml": setup}, world.organization)
    lack = "SC 2 ran without a monitor of its liquor_flow"
    pages = [get("devices"), get("device", device="SC 2"), get("device", monitor="DP-2"), get("device", device="SC")]
    assert [words(page).count(lack) for page in pages] == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("start", "end", "said"),
    [("02-01", "03-01", "None"), ("02-01", "04-01", "None found"), ("03-01", "04-01", "Not known")],
)
def test_time_without_readings_is_not_said_to_have_no_excursion(get, start, end, said):
    page = get("device", device="OX", start=f"2025-{start}T00:00", end=f"2025-{end}T00:00")
    assert f"Excursions {said} Readings" in words(page)


def test_a_signals_threshold_is_drawn_and_said(world, get):
    signals = "signals: [{id: FAN, sources: [K1], above: 5, unit: A}, {id: GATE, sources: [K1], state: bypass}]"
    world.facility = load({"facility.yaml": SETUP + signals}, world.organization)
    assert line(get("device_chart", monitor="FAN").json(), "range")["y"] == [5, 5, None]
    listed = words(get("devices"))
    assert "Running while it is above 5 A, logged every 15 minutes" in listed
    assert "Bypass while it is on (not 0)" in listed


@pytest.mark.parametrize(("here", "there"), [("device", "device_log"), ("device_log", "device")])
def test_the_chart_and_the_log_keep_each_others_span(world, get, here, there):
    page = get(here, monitor="TT-1", start="2025-02-10T08:00", end="2025-02-10T09:00")
    assert f'{world.url(there)}?monitor=TT-1&start=2025-02-10T08%3A00&end=2025-02-10T09%3A00"' in unescape(page.text)
