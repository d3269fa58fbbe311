"""A logger's file in Chromium: match its columns, confirm it, correct it and withdraw it."""

from datetime import datetime, timedelta

from playwright.sync_api import expect

from tests.journeys.steps import settled, tab
from tests.running import portal

TAG = "PLANT1.AREA_NORTH.UTILITIES.INDUCED_DRAFT_FAN_01.MOTOR_CONTACTOR.STATUS"


def logger_file(folder, name, first_value):
    # Between the demo's own readings, which are on the quarter hour.
    start = (datetime.now().astimezone() - timedelta(days=9)).replace(hour=8, minute=7)
    rows = (f"{start + timedelta(minutes=15 * n):%d.%m.%Y %H:%M};{first_value + n},5;21,{n};ON\n" for n in range(8))
    (folder / name).write_text(f"Logger 7\nZeit;Kanal 1;Ambient (°C);{TAG}\n" + "".join(rows), encoding="cp1252")
    return folder / name


def upload(page, file):
    page.get_by_label("File").set_input_files(file)
    page.get_by_role("button", name="Upload").click()


def test_a_log_is_mapped_once_then_corrected_and_withdrawn(page, look, tmp_path, demo_home):
    with portal(demo_home, "--demo") as address:
        page.goto(address)
        page.get_by_role("button", name="Staff").click()
        page.get_by_role("link", name="Example Pellet Mill").click()
        tab(page, "Uploads")
        upload(page, logger_file(tmp_path, "logger7_20250101.csv", 850))
        expect(page.get_by_text("Say which monitor each column is")).to_be_visible()
        look("upload-unmatched")
        page.get_by_label("Monitor for Kanal 1").select_option("TT-501")
        page.get_by_label("Unit of Kanal 1").fill("°C")
        page.keyboard.press("Enter")
        expect(page.locator('td[data-label="Stored as"]').first).to_contain_text("1,562.9 to 1,575.5 °F")
        look("upload-mapped")
        assert page.get_by_label("Unit of Kanal 1").bounding_box()["width"] > 100
        page.get_by_role("button", name="Confirm and store").click()
        expect(page.locator(".heading .status")).to_have_text("Stored")
        settled(page)

        tab(page, "Uploads")
        upload(page, logger_file(tmp_path, "logger7_20250102.csv", 860))
        expect(page.get_by_role("heading", name="8 readings differ")).to_be_visible()
        look("upload-conflicts")
        page.get_by_label("This file's.").check()
        page.get_by_label("Reason").fill("The probe's offset was corrected.")
        page.get_by_role("button", name="Confirm and store").click()
        expect(page.get_by_text("This file's values replaced those on record.")).to_be_visible()
        settled(page)
        look("upload-replaced")

        page.get_by_role("link", name="Withdraw").click()
        look("upload-withdraw")
        page.get_by_label("Reason").fill("The offset was right after all.")
        page.get_by_role("button", name="Withdraw").click()
        expect(page.get_by_text("logger7_20250101.csv has 8 of its readings too")).to_be_visible()
        look("upload-withdrawn")
