import io
from datetime import date
from zipfile import ZipFile

import pytest

from calculations import InputError
from compliance import pipeline
from compliance.deviations.services import dismiss, explain
from compliance.reports.approval import approve
from compliance.reports.changes import record_change
from compliance.reports.layout import sections_of
from compliance.reports.queries import is_stale, reports_of
from compliance.reports.readiness import obstacles
from tests.compliance.test_reports import MARCH, MARCH_LOG, words_in
from tests.world import PERIODS, QUANTITIES, WITH_ODOR, log, signed_in, wisconsin

INVALID = "monitor,start,end,reason\nTT-1,2025-02-10 08:00,2025-02-10 09:00,Calibration\n"


def compliance(report):
    return {one["condition"]: one["compliance"] for one in report.snapshot["conditions"]}


def rows(report, section):
    (found,) = (one for one in sections_of(report.content) if one.id == section)
    return [[cell.text for cell in row] for table in found.tables for row in table.rows]


def boiler(world, monthly):
    gas = "".join(f"2025-{month:02},B1,gas,{monthly},MMcf\n" for month in range(1, 13))
    files = wisconsin("settings: [{name: inventory_nox, value: 10000 lb}]\n") | {
        "quantities.csv": QUANTITIES + "2024-12,B1,gas,50,MMcf\n" + gas
    }
    return world.at(files)


def test_a_condition_is_continuous_only_when_the_records_show_it(world):
    with world.at(WITH_ODOR):
        found = compliance(world.draft())
        assert (found["7.10"], found["C.1"], found["Monitoring frequency"]) == (
            "not_shown",
            "not_shown",
            "intermittent",
        )
        dismiss([(one, one.version) for one in world.deviations()], "The kiln was cold.", by=world.manager)
        found = compliance(world.draft())
        assert (found["Monitoring frequency"], found["Operating range"]) == ("dismissed", "not_shown")
        world.upload(MARCH), world.upload(MARCH_LOG), world.answer("met")
        assert set(compliance(world.draft()).values()) == {"continuous"}


def test_units_monitors_invalid_hours_and_changes(world):
    world.upload(log("2025-03-10 08:00", 1510, 1400, 1510, 1510))
    world.upload(INVALID, "invalid.csv")
    record_change(
        world.facility, date(2025, 2, 1), "A taller stack.", "41 µg/m³.", was_modeled=True, by=world.staff, key="k"
    )
    draft = world.draft()
    assert rows(draft, "units") == [["K1: Kiln", "OX", "Yes", "clay: 3,000 ton", "3.00"]]
    assert rows(draft, "monitors") == [["TT-1 (temperature, OX)", "at least 1500 degF", "3.00", "66.6 %", "1", "0.25"]]
    assert rows(draft, "invalidated") == [["TT-1, Feb 10, 2025, 08:00 to 09:00 CST", "Calibration", "1.00"]]
    assert rows(draft, "changes") == [["Feb 1, 2025", "A taller stack.", "41 µg/m³."]]


def test_excess_and_downtime_by_cause_count_each_hour_once(world):
    world.upload(log("2025-03-10 08:00", 1510, 1400, 1400, 1510))
    world.upload(PERIODS + "K1,bypass,2025-03-10 08:30,2025-03-10 09:00\n")
    world.upload(INVALID, "invalid.csv")
    for deviation in (one for one in world.deviations() if one.is_standing):
        cause = {"range": "control_equipment", "bypass": "control_equipment", "gap": "calibration"}[deviation.kind]
        explain(
            [(deviation, deviation.version)],
            {"cause_class": cause, "cause": "A", "corrective_action": "B"},
            by=world.manager,
        )
    found = {name: rest for name, *rest in rows(world.draft("2025-Q1", "excess"), "performance")}
    assert found["Excess: control equipment problems"] == ["0.75", ""]
    assert found["Total excess"] == ["0.75", "25.00 %"]
    assert found["Downtime: quality assurance calibration"] == ["1.00", ""]
    assert found["Total downtime"] == ["1.00", "33.33 %"]


def test_a_period_that_has_not_ended_has_no_summary(world):
    with pytest.raises(InputError, match="no records to report"):
        world.draft("2025-H1", "excess")


def test_the_inventory_gives_throughput_factor_and_method(world, now):
    now.move_to("2026-01-20T12:00:00Z")
    with boiler(world, 2):
        assert rows(world.draft(2025, "inventory"), "inventory") == [
            ["B1: NOx", "1.2000 ton", "gas: 24 MMcf", "gas, factor: 100 lb/MMcf", "Method D (emission factor)"]
        ]


@pytest.mark.parametrize(("monthly", "is_below"), [("8.33", True), ("8.34", False)])
def test_the_notice_needs_every_pollutant_below_its_threshold(world, now, monthly, is_below):
    now.move_to("2026-01-20T12:00:00Z")
    with boiler(world, monthly):
        notice = world.disclosed(world.draft(2025, "below_thresholds"))
        assert [one.kind for one in obstacles(notice)] == ["threshold"] * (not is_below)
        if not is_below:
            with pytest.raises(InputError, match="Build the inventory instead"):
                approve(notice, seen=notice.digest, by=world.manager)


def test_a_period_is_drafted_once_when_it_ends(world, now):
    world.draft("2025-Q1", "excess")
    for instant in ("2025-07-01T04:00:00Z", "2025-07-01T06:00:00Z", "2026-01-01T07:00:00Z", "2026-01-02T07:00:00Z"):
        now.move_to(instant)
        pipeline.queue_timed_assessments()
        pipeline.work()
    made = [(one.period, one.status) for one in reports_of(world.facility)]
    assert made == [("2025", "draft"), ("2025-Q4", "draft"), ("2025-Q2", "draft"), ("2025-Q1", "draft")]


def test_readings_of_a_later_time_leave_a_report_current(world):
    report = world.certified("2025-Q1", "excess")
    world.upload(PERIODS + "K1,running,2025-04-01 00:00,2025-04-01 01:00\n")
    world.upload(log("2025-04-01 00:00", 1400, 1400))
    assert not is_stale(report)


def test_the_workbook_keeps_text_as_text_and_figures_as_numbers(world):
    world.explain(world.deviations()[0], "=1+1", "<b>@SUM(A1)</b>")
    draft = world.draft()
    with ZipFile(io.BytesIO(signed_in(world.staff).get(world.url("report_workbook", draft.id)).content)) as book:
        sheets = "".join(book.read(name).decode() for name in book.namelist() if "worksheets/" in name)
        assert "<t>=1+1</t>" in book.read("xl/sharedStrings.xml").decode()
    assert "<f>" not in sheets
    assert "<v>66.59999" in sheets
    assert "=1+1" in words_in(draft)
