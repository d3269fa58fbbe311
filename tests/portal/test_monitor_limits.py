"""A kiln with its own opacity and CO monitors and a gas meter, on the portal's pages. Today is April 15."""

import json

import fastexcel
import pytest

from calculations.clock import Month
from compliance import pipeline
from compliance.facilities.queries import plant_of
from compliance.monitoring.models import Period, Upload
from compliance.monitoring.periods import going_on
from compliance.plans.today import Today
from compliance.reports import layout
from portal.web.reports.releases import _months_workbook
from tests.portal.test_devices import line, words
from tests.world import PERIODS, signed_in

SETUP = """
name: Example Lime Kiln
timezone: America/Chicago
permits: [{id: own-kiln, from: 2025-01-01}]
sources: [{id: K1, name: Kiln}]
factors: [{source: K1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}]
limits: [{condition: "5", result: NOx, window: month, at_most: 5 ton}]
meters: [{id: GAS-1, source: K1, item: gas, unit: Mcf, rolls_over_at: 100000}]
"""
PACK = """
id: own-kiln
title: Kiln permit
conditions: [{id: "3.1", title: Opacity, check: computed}, {id: "3.2", title: CO, check: computed}]
monitors:
  - {id: OP, device: K1, parameter: opacity, unit: "%", max: 20, every: 1 min, condition: "3.1", average: 6 min,
     allowance: 1 per hour, allowance_up_to: 27, excluding: [startup]}
  - {id: CO, device: K1, parameter: co, unit: ppm, every: 1 min, condition: "3.2"}
  - {id: O2, device: K1, parameter: oxygen, unit: "%"}
  - {id: CO7, device: K1, parameter: co, unit: ppm, max: 100, average: 1 hr, condition: "3.2",
     formula: CO * (20.9 - 7) / (20.9 - O2)}
"""
OPACITY = {0: 60, 3: 25, 5: 24}
LOG = "time,OP,CO,O2\n" + "".join(f"2025-04-10 08:{n:02},{OPACITY.get(n // 6, 10)},40,13.95\n" for n in range(60))
FILES = {
    "facility.yaml": SETUP,
    "permits/kiln.yaml": PACK,
    "periods.csv": PERIODS
    + "K1,running,2025-04-10 08:00,2025-04-10 09:00\nK1,startup,2025-04-10 08:00,2025-04-10 08:06\n",
    "readings/stack.csv": LOG,
    "readings/gas.csv": "time,GAS-1\n2025-01-01 00:00,96000\n2025-02-01 00:00,97000\n2025-03-01 00:00,99000\n",
}
HOUR = {"start": "2025-04-10T08:00", "end": "2025-04-10T09:00"}


@pytest.fixture
def kiln(world):
    with world.at(FILES):
        yield world


def get(kiln, route, *more, **query):
    return signed_in(kiln.staff).get(kiln.url(route, *more), query)


def test_a_sources_monitors_have_their_pages(kiln):
    listed = words(get(kiln, "devices"))
    assert "as a 6-minute block average, read every minute. Allowance: 1 per hour, up to 27 %. Except during" in listed
    assert "Worked out as CO * (20.9 - 7) / (20.9 - O2) 80 ppm Apr 10, 2025, 08:59 CDT Averages in range" in listed
    assert "No range" not in listed
    assert "Excursions 6 min Allowance used 1 period Excluded from the limit 6 min" in words(
        get(kiln, "device", device="K1", **HOUR)
    )
    chart = get(kiln, "device_chart", monitor="OP", **HOUR).json()
    assert [lane["label"] for lane in chart["lanes"]] == ["Running", "Excursion", "Allowed", "Excluded"]
    assert (set(line(chart, "idle")["y"]), set(line(chart, "average")["y"])) == ({60}, {10, 24, 25})
    assert words(get(kiln, "device_log", monitor="OP", state="out_of_range")).count("but allowed") == 6
    assert "80 ppm In range Worked out by its formula" in words(get(kiln, "device_log", monitor="CO7"))
    assert b"CO7,80.0,ppm,In range" in b"".join(get(kiln, "device_log_export", "csv", monitor="CO7"))
    assert "100 %" in words(get(kiln, "device_availability", monitor="CO7"))
    (deviation,) = kiln.deviations()
    assert "It was used up by the period from 08:18 (25.0 %)" in words(get(kiln, "deviation", deviation.id))
    (sheet,) = (sheet for sheet in Today(kiln.facility, plant_of(kiln.facility)).sheets if sheet.kind == "readings")
    assert [item.monitor for item in sheet.items] == ["OP", "CO", "O2"]
    posted = json.dumps({"readings": [{"monitor": "CO7", "time": "2025-04-10T10:00Z", "value": 1}]})
    assert kiln.upload(posted, "posted.json").outcome.problems


def test_excluding_past_time_needs_a_reason_and_running_ends_a_startup(kiln, now):
    staff = signed_in(kiln.staff)
    typed = {"key": "a", "source": "K1", "state": "startup", "start": "2025-04-10T08:30", "end": "2025-04-10T08:36"}
    assert "takes past time out of what OP is judged on" in staff.post(kiln.url("period_add"), typed).text
    assert staff.post(kiln.url("period_add"), typed | {"why": "Relit"}).status_code == 302
    assert "0.2 hr of startup" in words(get(kiln, "periods"))
    for key, state in enumerate(("startup", "running")):
        assert staff.post(kiln.url("periods"), {"key": key, "source": "K1", "state": state}).status_code == 302
        now.shift(60)
    assert [row.state for row in going_on(kiln.facility, Period.objects.latest("start").start)] == ["running"]


def test_a_meter_is_typed_and_its_quantity_is_not_asked_for(kiln):
    sheet = words(get(kiln, "quantities", month="2025-03"))
    assert "Meter readings give gas at K1" in sheet
    assert "No quantity is expected" in sheet
    form = get(kiln, "meters").context["form"]
    field, staff = form.names["GAS-1"], signed_in(kiln.staff)
    typed = {"key": "k", "time": "2025-04-01T00:00", field: "2,000"}
    asked = staff.post(kiln.url("meters"), typed)
    assert "is lower than the reading before, 99,000" in asked.text
    typed["confirmed"] = asked.context["form"]["confirmed"].value()
    assert [staff.post(kiln.url("meters"), typed).status_code for _ in range(2)] == [302, 302]
    pipeline.work()
    assert Upload.objects.filter(is_batch=True).count() == 1
    assert (kiln.result("2025-03").value, kiln.result("2025-03").missing) == ("0.15", [])
    assert "March 2025, gas at K1: 3,000 Mcf" in words(get(kiln, "meters"))
    assert "already has a reading at that time" in staff.post(kiln.url("meters"), typed | {"key": "again"}).text
    assert "2,000 Mcf Counted" in words(get(kiln, "device_log", monitor="GAS-1"))
    assert get(kiln, "device", monitor="GAS-1").status_code == 200


def test_reports_show_excluded_hours_and_metered_use(kiln, now):
    now.move_to("2026-01-05T12:00Z")
    kiln.tick()
    content = kiln.draft().snapshot
    opacity = content["monitors"][0]
    assert (opacity["excluded_hours"], opacity["allowed"], opacity["excursion_hours"]) == ("0.1", 1, "0.1")
    assert content["units"][0]["throughput"] == ["gas: 3,000 Mcf"]
    assert "OP was not held to its range for 0.10 of its running hours" in str(layout.sections_of(content))
    (listed,) = kiln.draft(kind="inventory").snapshot["inventory"]
    assert (listed["throughput"], listed["total"]) == (["gas: 3,000 Mcf"], "at least 0.1500 ton")


def test_released_quantities_include_what_meters_give(kiln):
    months = [Month(2025, 2)]
    book = fastexcel.read_excel(_months_workbook(kiln.facility, plant_of(kiln.facility), months))
    assert book.load_sheet("Quantities").to_polars().rows() == [("2025-02", "K1", "gas", None, 2000, "Mcf", "GAS-1")]
