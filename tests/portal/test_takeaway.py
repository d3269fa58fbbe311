"""Exporting a facility, by command and by page, and downloading its workbook."""

import csv
import io
import json
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import fastexcel
import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from calculations import InputError, evaluate, read_folder, records
from calculations.clock import Month
from calculations.units import TON, Amount
from compliance import pipeline
from compliance.assessments.services import calculate
from compliance.facilities.editing import Edit, attach, edit_setup
from compliance.facilities.queries import entries_in, plant_of
from compliance.ledger import audit
from compliance.ledger.scoping import within
from compliance.monitoring.fit import check_records_fit
from compliance.monitoring.inspections import log_inspection
from compliance.monitoring.invalid import mark_invalid
from compliance.monitoring.models import Quantity
from compliance.monitoring.periods import save_period
from compliance.monitoring.quantities import Change, Entering, save_sheet
from compliance.monitoring.queries import current, records_of, uploads_of
from compliance.monitoring.sheets import sheet_version
from compliance.monitoring.typed_spans import Typing
from compliance.monitoring.uploads import Terms, receive_batch
from compliance.transfer.exporting import export_folder
from compliance.transfer.loading import load_folder
from portal.cli import main
from tests import floor
from tests.world import FILES, WITH_ODOR, load, log, signed_in

MARCH_10 = datetime(2025, 3, 10, 13, tzinfo=UTC)
ODD = '=Probe, "B" (°C) [2]'
PACK = "# Ours\r\nid: own-odor\r\ntitle: Odor ≥ none\r\nconditions: [{id: 7.10, title: NO, check: attestation}]"


def edit(world, *edits):
    def fits(before, after):
        check_records_fit(world.facility, before, after)

    return edit_setup(world.facility, edits, reason="Test", by=world.manager, fits=fits)


def type_quantities(world, month, *changes):
    entering = Entering(world.facility, world.staff, str(month), "Weighed again")
    save_sheet(entering, month, changes, seen=sheet_version(world.facility, month))


def assert_same_as_the_portal(facility, folder):
    plant, now = plant_of(facility), timezone.now()
    found = evaluate(folder.permits, folder.facility, folder.records, now)
    assert found.as_json() == calculate(facility, plant, now).as_json()
    held = records_of(facility, plant)
    for kind in ("quantities", "periods", "invalid"):
        assert set(getattr(folder.records, kind)) == set(getattr(held, kind))
    assert {n: s.rows() for n, s in folder.records.series.items()} == {n: s.rows() for n, s in held.series.items()}


def change_in_every_way(world):
    monitor = {"id": ODD, "device": "OX", "parameter": "temperature", "unit": "degF", "max": "9000"}
    rule = {"files": "*", "timezone": "UTC", "date_order": "dmy", "decimal_mark": "comma"}
    world.withdraw(world.upload(log("2025-03-10 08:00", 1, 2)))
    wrong = world.upload(log("2025-03-10 08:00", 1400, 1400, 1400, 1400))
    world.upload(log("2025-03-10 08:00", 1510, 1490, 1520), terms=Terms(supersedes=wrong, reason="Wrong probe"))
    world.upload(log("2025-03-10 08:30", 1530, 1540), terms=Terms("replace", reason="Recalibrated"))
    world.upload(log("2025-03-10 08:45", 1), terms=Terms("keep"))
    world.upload(log("2025-03-11 08:45", 1), "unsure.csv", preview=True)
    *_, spare = edit(
        world,
        Edit("monitors", None, monitor),
        Edit("imports", None, rule),
        Edit("settings", None, {"name": "stamps", "value": "end", "from": "2025-02-01"}),
        Edit("devices", None, {"id": "spare", "type": "other"}),
    )
    times = ("2024-11-03T01:30:00-05:00", "2024-11-03T01:30:00-06:00", "2025-03-10T08:20:00.25-05:00")
    readings = [{"monitor": ODD, "time": t, "value": v} for t, v in zip(times, (9998, 0.1 + 0.2, 9999), strict=True)]
    receive_batch(world.facility, json.dumps({"readings": readings}).encode(), by=world.staff, key="b", terms=Terms())
    old = current(Quantity, world.facility).get(month="2025-02-01")
    type_quantities(world, Month(2025, 2), Change(old, replace(old.record, amount=Amount(Decimal("1.512"), TON))))
    march = records.Quantity(Month(2025, 3), "K1", "clay", Amount(Decimal(9000), TON), day=MARCH_10.date())
    type_quantities(world, Month(2025, 3), Change(None, march))
    typing, minutes = Typing(world.facility, world.staff, "t"), timedelta(minutes=5)
    save_period(typing, records.Period("K1", "bypass", MARCH_10, MARCH_10 + minutes))
    save_period(replace(typing, key="u"), records.Period("K1", "running", datetime(2025, 4, 15, 9, tzinfo=UTC), None))
    mark_invalid(typing, records.InvalidSpan("TT-1", MARCH_10 + 8 * minutes, MARCH_10 + 10 * minutes, "=Calibration"))
    for equipment in ("OX", "spare"):
        log_inspection(world.facility, equipment, MARCH_10, "fail", "Door; ajar", by=world.staff, key=equipment)
    edit(world, Edit("devices", spare, None))
    attach(entries_in(world.facility, "permits").first(), "facility.yaml", b"the permit", by=world.manager)
    pipeline.work()


def test_a_facility_that_was_changed_in_the_portal_exports_as_it_stands_and_loads_again(world, tmp_path):
    with world.at(WITH_ODOR | {"permits/odor.yaml": PACK}):
        change_in_every_way(world)
        export = export_folder(world.facility, tmp_path, originals=True, by=world.manager)
        assert_same_as_the_portal(world.facility, folder := read_folder(tmp_path))
        entry = audit.entries_of(world.facility).first()
    assert (entry.action, json.loads(entry.details)["sha256"]) == ("facility.exported", audit.digest_of(export.files))
    assert folder.notes == []
    assert folder.records.series["TT-1"]["value"].to_list()[-4:] == [1510, 1490, 1530, 1540]
    assert folder.records.series[ODD]["value"].to_list() == [9998, 0.1 + 0.2, 9999]
    assert [(one.equipment, one.notes) for one in folder.records.inspections] == [("OX", "Door; ajar")]
    assert (tmp_path / "permits/own-odor.yaml").read_bytes() == PACK.encode()
    assert "unsure.csv is not counted until someone confirms it" in (tmp_path / "README.txt").read_text("utf-8")
    index = list(csv.DictReader(io.StringIO((tmp_path / "originals/index.csv").read_text("utf-8-sig"))))
    assert {row["status"] for row in index} == {"stored", "withdrawn", "superseded", "unconfirmed", ""}
    assert (tmp_path / "originals/set-up/facility.yaml").read_bytes() == b"the permit"
    with within(again := load_folder(folder, world.organization, None)):
        assert_same_as_the_portal(again, folder)


def test_a_rounds_readings_and_inspection_are_exported(world, tmp_path):
    with world.at(floor.BAGHOUSE):
        floor.approved(world)
        title = next(
            one.title
            for one in floor.sheets_of(world.facility, plant_of(world.facility))
            if any(item.monitor for item in one.items)
        )
        floor.fill(world, title, *("7.5" if item.monitor else "pass" for item in floor.sheet(world, title).items))
        export = export_folder(world.facility, tmp_path, originals=True)
        assert_same_as_the_portal(world.facility, folder := read_folder(tmp_path))
    assert (folder.records.series["DP-1"]["value"].to_list(), len(folder.records.inspections)) == ([7.5], 1)
    assert any(name.startswith("originals/plans/") for name in export.files)


def test_the_command_takes_a_slug_or_a_name_and_only_an_empty_folder(world, tmp_path, capsys):
    def refused(*arguments):
        assert main(["export", *map(str, arguments)]) == 2
        return capsys.readouterr().err

    assert main(["export", "example kiln", str(tmp_path / "a/b")]) == 0
    assert sorted(path.name for path in (tmp_path / "a/b").iterdir()) == [
        *("README.txt", "facility.yaml", "periods.csv", "quantities.csv", "readings")
    ]
    assert "It is not empty" in refused(world.facility.slug, tmp_path / "a")
    assert "It is a file" in refused(world.facility.slug, tmp_path / "a/b/README.txt")
    assert "cannot be written" in refused(world.facility.slug, tmp_path / "a/b/README.txt/c")
    assert "There is no facility" in refused("mill", tmp_path / "c")
    assert load(FILES, world.organization).slug in refused("Example Kiln", tmp_path / "c")
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


def test_a_failed_export_leaves_nothing_behind_and_the_page_says_why(world, tmp_path):
    default_storage.delete(uploads_of(world.facility).first().file.path)
    for folder in (tmp_path, tmp_path / "new/er"):
        with pytest.raises(InputError, match="damaged or gone"):
            export_folder(world.facility, folder, originals=True)
    assert list(tmp_path.iterdir()) == []
    assert "damaged or gone" in signed_in(world.staff).post(world.url("setup_export"), {"originals": "on"}).text
    assert not audit.entries_of(world.facility).filter(action="facility.exported")


def test_the_page_gives_the_folder_as_a_zip(world, tmp_path):
    response = signed_in(world.staff).post(world.url("setup_export"))
    assert response["Content-Disposition"] == 'attachment; filename="example-kiln-2025-04-15.zip"'
    zipfile.ZipFile(io.BytesIO(response.getvalue())).extractall(tmp_path)
    assert_same_as_the_portal(world.facility, read_folder(tmp_path / "example-kiln"))
    assert audit.entries_of(world.facility).first().actor_id == world.staff.id


def test_the_workbook_has_the_chosen_months_and_the_earlier_ones_that_they_need(world):
    old = current(Quantity, world.facility).get(month="2025-02-01")
    type_quantities(world, Month(2025, 2), Change(old, replace(old.record, amount=Amount(Decimal(3000), TON))))
    browser, url = signed_in(world.manager), world.url("workbook")
    assert "is before February 2025" in browser.post(url, {"first": "2025-02", "last": "2025-01"}).text
    assert "Select a valid choice" in browser.post(url, {"first": "1999-02", "last": "2025-01"}).text
    book = fastexcel.read_excel(browser.post(url, {"first": "2025-02", "last": "2025-02"}).getvalue())
    inputs, limits = (book.load_sheet(name).to_polars() for name in ("Inputs", "Limits"))
    assert inputs.select("Period", "Value", "Entered by").rows() == [
        ("2025-01", 1000, None),
        ("2025-02", 3000, "Staff"),
    ]
    assert limits.select("Period", "Value", "Status").rows() == [("2025-02", 4, "Within limit")]
    assert audit.entries_of(world.facility).first().action == "workbook.exported"
