import io
from datetime import date
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage

from calculations import InputError, read_folder
from compliance import pipeline
from compliance.accounts.models import Facility
from compliance.deviations.services import dismiss, explain
from compliance.monitoring.uploads import receive_upload
from compliance.obligations.attestations import attest, withdraw
from compliance.obligations.queries import obligations_of
from compliance.reports.approval import approve
from compliance.reports.changes import record_change
from compliance.reports.layout import sections_of
from compliance.reports.queries import is_stale, report_state, reports_of
from compliance.reports.readiness import obstacles
from compliance.reports.signing import repudiate
from compliance.transfer.loading import load_folder
from tests.compliance.test_reports import MARCH, MARCH_LOG, words_in
from tests.floor import BAGHOUSE, approved
from tests.world import FILES, GEORGIA, PERIODS, QUANTITIES, SETUP, WITH_ODOR, log, signed_in, wisconsin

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
        assert rows(notice, "thresholds")[0][1] == ("9,996.00 lb" if is_below else "10,008.00 lb")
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


def gaps(report):
    return " ".join(gap["text"] for gap in report.snapshot["gaps"])


def kiln(world, old, new, **files):
    assert old in SETUP
    return world.at(FILES | {"facility.yaml": SETUP.replace(old, new)} | files)


def test_a_limit_is_not_continuous_when_the_permit_ends_in_a_month_without_records(world):
    with kiln(world, "from: 2025-01-01}", "from: 2025-01-01, to: 2025-03-20}"):
        assert compliance(world.draft())["7.10"] == "not_shown"


def test_last_years_totals_do_not_show_january(world, now):
    now.move_to("2025-01-20T12:00:00Z")
    december = {"quantities.csv": QUANTITIES + "2024-12,K1,clay,1000,ton\n"}
    with world.at({"facility.yaml": SETUP.replace("2025-01-01", "2024-12-01")} | december):
        assert compliance(world.draft())["7.10"] == "not_shown"


@pytest.mark.parametrize("day", ["2025-03-20", "2025-03-31"])
def test_the_inventory_of_a_permit_that_ended_adds_up(world, now, day):
    now.move_to("2026-01-20T12:00:00Z")
    march = {"quantities.csv": FILES["quantities.csv"] + "2025-03,K1,clay,4000,ton\n"}
    with kiln(world, "from: 2025-01-01}", f"from: 2025-01-01, to: {day}}}", **march):
        (line,) = rows(world.draft(2025, "inventory"), "inventory")
        assert (line[1].removeprefix("at least "), line[2]) == ("7.0000 ton", "clay: 7,000 ton")


def test_a_summary_of_excess_says_which_totals_it_could_not_judge(world):
    report = world.draft("2025-Q1", "excess")
    assert "K1 has no quantity for March 2025" in gaps(report)
    world.upload(MARCH)
    assert is_stale(report)
    assert not gaps(world.draft("2025-Q1", "excess"))


@pytest.mark.parametrize(("period", "kind"), [("2025-Q1", "excess"), ("2025", "annual")])
@pytest.mark.parametrize(("dropped", "words"), [(", every: 15 min", "no frequency"), (" min: 1500,", "no range")])
def test_a_monitor_that_is_not_judged_for_some_of_the_time_is_a_gap(world, period, kind, dropped, words):
    one = "{id: TT-1, device: OX, parameter: temperature, unit: degF, min: 1500, every: 15 min}"
    two = f"{one[:-1]}, to: 2025-02-28}}, {one.replace(dropped, '')[:-1]}, from: 2025-03-01}}"
    with kiln(world, one, two):
        assert words in gaps(world.draft(period, kind))


def test_a_device_that_ran_without_its_monitor_is_a_gap(world):
    setup = wisconsin("devices: [{id: BH, type: baghouse}]\n")["facility.yaml"]
    with world.at({"facility.yaml": setup.replace("{id: B1}", "{id: B1, controls: [BH]}")}):
        assert "BH ran without a monitor" in gaps(world.draft("2025-Q1", "excess"))


def test_a_date_missed_on_the_last_day_is_not_continuous(world, now):
    now.move_to("2025-03-31T17:00:00Z")
    with world.at(GEORGIA):
        now.move_to("2025-04-16T17:00:00Z")
        world.tick()
        missed = obligations_of(world.facility).get(date=date(2025, 4, 15), binding=True)
        report = world.draft()
        (row,) = (one for one in report.snapshot["conditions"] if one["condition"] == missed.condition)
        assert row["compliance"] == "not_shown"
        assert f"Not done by Apr 15, 2025: {missed.title}." in row["basis"]


def test_a_plan_written_after_the_period_does_not_show_it(world, now):
    with world.at(BAGHOUSE):
        now.move_to("2026-01-20T12:00:00Z")
        world.tick()
        missing = list(obligations_of(world.facility).filter(evidence="plan", date=None))
        cite, year = (missing[0].permit, missing[0].condition), (date(2025, 4, 1), date(2025, 12, 31))
        attest(world.facility, [cite], year, "met", "We have one.", by=world.manager, key="k")
        assert compliance(world.draft())[cite[1]] == "not_shown"
        approved(world)
        world.tick()
        assert compliance(world.draft())[cite[1]] == "not_shown"


def test_a_new_name_or_agency_leaves_a_signed_report_current(world):
    signed, draft = world.certified("2025-Q1", "excess"), world.approved()
    Facility.objects.filter(id=world.facility.id).update(agency=None)
    signed, draft = (reports_of(world.facility).get(id=one.id) for one in (signed, draft))
    assert not is_stale(signed)
    assert [one.kind for one in obstacles(draft)] == ["stale"]


def test_a_draft_does_not_keep_the_words_of_a_withdrawn_answer(world):
    with world.at(WITH_ODOR):
        answer = world.answer("met")
        draft = world.draft()
        withdraw(answer, "Nobody walked it.", by=world.manager)
        attest(
            world.facility,
            [("own-odor", "C.1")],
            (answer.first_day, answer.last_day),
            "met",
            "No complaint came.",
            by=world.manager,
            key="j",
        )
        pipeline.work()
        assert "stale" in [one.kind for one in obstacles(draft)]


def test_an_upload_that_fails_later_leaves_a_signed_report_current(world, now):
    report = world.certified("2025-Q1", "excess")
    now.shift(60)
    upload = receive_upload(world.facility, "april.csv", PERIODS.encode(), by=world.staff, key="k")
    default_storage.delete(upload.file.path)
    for _ in range(3):
        pipeline.work()
        now.shift(120)
    assert not is_stale(report)


def test_hours_that_epas_file_lacks_are_not_taken_for_idle(world, now, shared):
    now.move_to("2026-01-20T12:00:00Z")
    world.facility = load_folder(read_folder(shared / "cases" / "power-plant-day"), world.organization, None)
    pipeline.work()
    with world.scope():
        report = world.draft("2025-H2", "excess")
        assert [(one["running"], one["is_assumed"]) for one in report.snapshot["monitors"]] == [("4413", True)] * 2
        assert "taken to have run" in gaps(report)


def test_a_repudiated_amendment_replaces_nothing(world):
    original = world.certified("2025-Q1", "excess")
    amendment = world.certified("2025-Q1", "excess", remarks="A cause was wrong.")
    repudiate(amendment.signed, "Signed in error.", by=world.manager, then=lambda _: None)
    assert report_state(reports_of(world.facility).get(id=original.id)) == "needs_amending"
