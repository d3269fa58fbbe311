"""The demo in Chromium, with the real server and the real Celery worker."""

import io
import re
from datetime import date, timedelta

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.steps import approve, settled, sign, switch_to, tab
from tests.running import airledger, portal

CAUSE = 'A valve stuck <b>open</b> & #set text(red) said "so".'


def upload_sample(page, name, folder):
    tab(page, "Uploads")
    with page.expect_download() as download:
        page.locator("aside").get_by_role("link", name=name).click()
    download.value.save_as(folder / name)
    page.get_by_label("File").set_input_files(folder / name)
    page.get_by_role("button", name="Upload").click()


def staff_add_records(page, look, folder):
    page.get_by_role("button", name="Staff").click()
    expect(page.get_by_text("3 sources have no quantity")).to_be_visible()
    look("home-staff")
    page.get_by_role("link", name="Example Pellet Mill").click()
    cap = page.locator(".tile").first
    expect(cap).to_contain_text("Incomplete")
    expect(cap).to_contain_text("at least")
    expect(page.locator("#chart .bars .point").first).to_be_attached()
    look("overview-incomplete")

    upload_sample(page, "with-mistakes.csv", folder)
    expect(page.get_by_text("None of this file's records were stored")).to_be_visible()
    expect(page.get_by_role("row", name="Row 2, source")).to_contain_text('no source "DRY7"')
    look("upload-refused")
    upload_sample(page, "rto-last-three-days.csv", folder)
    expect(page.get_by_label("Monitor for").first).not_to_have_value("")
    look("upload-preview")
    page.get_by_role("button", name="Confirm and store").click()
    expect(page.locator(".heading .status")).to_have_text("Stored")
    settled(page)
    expect(page.locator('td[data-label="Already here"]')).to_have_text("24")
    look("upload-stored")
    tab(page, "Uploads")
    look("uploads")

    tab(page, "Rounds")
    page.get_by_role("link", name="Inspections").click()
    page.get_by_text("Log an inspection that has no sheet").click()
    page.get_by_label("Equipment", exact=True).select_option("RTO")
    page.get_by_label("Failed").check()
    page.get_by_role("button", name="Log inspection").click()
    expect(page.get_by_role("alert")).to_contain_text("A failed inspection needs a note")
    look("inspections")
    page.get_by_label("Notes").fill("Poppet valve 2 leaks.")
    page.get_by_role("button", name="Log inspection").click()
    expect(page.get_by_role("row", name="Poppet valve 2 leaks.")).to_contain_text("Failed")

    tab(page, "Quantities")
    page.get_by_label("DRY5 wood amount").fill("34,600")
    page.keyboard.press("Enter")
    page.keyboard.type("33200")
    page.get_by_label("BLR natural_gas amount").fill("seven")
    page.locator(".sheet .primary").click()
    expect(page.get_by_role("alert")).to_contain_text('"seven" is not a number')
    expect(page.get_by_label("DRY6 wood amount")).to_have_value("33200")
    look("quantities")
    page.get_by_label("BLR natural_gas amount").fill("7")
    page.locator(".sheet .primary").click()
    expect(cap).to_contain_text("Over limit")
    settled(page)
    look("overview")
    cap.locator("a.total").click()
    page.get_by_role("button", name="Open every step").click()
    expect(page.locator(".equation").first).to_contain_text("EF_VOC_DR * W_DR")
    look("figure")
    for name in ("Set-up", "History"):
        tab(page, name)
        look(name.lower())


def manager_explains(page, look):
    switch_to(page, "manager")
    look("home-manager")
    page.get_by_role("link", name="Notifications").click()
    expect(page.get_by_role("listitem").filter(has_text="RTO failed inspection")).to_contain_text(
        "Poppet valve 2 leaks."
    )
    look("notifications")
    page.get_by_role("link", name="Possible deviation: VOC over its limit").click()
    look("deviation-open")
    for _ in range(3):
        if page.get_by_role("heading", name="Did it happen?").count():
            look("deviation-gone")
            page.get_by_role("button", name="No, accept that it is gone").click()
        else:
            page.get_by_label("Class of cause").select_option("Control equipment")
            page.get_by_label("Cause", exact=True).fill(CAUSE)
            page.get_by_label("Corrective action").fill("Rebuilt the valve.")
            page.get_by_role("button", name="Confirm and save").click()
            expect(page.locator("dd", has_text="A valve stuck")).to_have_text(CAUSE)
            look("deviation-explained")
        page.get_by_role("link", name=re.compile("Next to decide|Go to reports")).click()
        page.wait_for_load_state()
    tab(page, "Deviations")
    expect(page.get_by_role("row", name="Missing readings")).to_contain_text("No longer found")
    look("deviations")


def manager_drafts(page, look):
    tab(page, "Reports")
    last_month = date.today().replace(day=1) - timedelta(days=15)
    page.get_by_label("Period").first.select_option(str(last_month.year))
    look("reports")
    page.get_by_role("button", name="Build the draft").first.click()
    approve(page)
    look("report-draft")
    return page.url


def test_one_record_goes_from_the_plant_floor_to_the_regulator(page, look, tmp_path, demo_home):
    with portal(demo_home, "--demo") as address:
        page.goto(address)
        look("sign-in")
        staff_add_records(page, look, tmp_path)
        manager_explains(page, look)
        report = manager_drafts(page, look)
        regulators_copy = f"{address}/review/{report.split('/')[-2]}/pdf/"

        switch_to(page, "regulator")
        expect(page.get_by_role("row", name="Example Cabinet Shop").first).to_be_visible()
        expect(page.get_by_text("Example Pellet Mill")).to_have_count(0)
        assert [page.request.get(url).status for url in (report, regulators_copy)] == [404, 404]

        switch_to(page, "manager")
        page.goto(report)
        sign(page, look)
        page.goto(address)
        page.get_by_role("link", name="Ready to sign").click()
        sign(page, lambda _: None)

        switch_to(page, "regulator")
        look("queue")
        page.get_by_role("row", name="Example Pellet Mill").get_by_role("link").click()
        expect(page.get_by_text(CAUSE).first).to_be_visible()
        look("review")
        text = " ".join(
            sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.request.get(regulators_copy).body())).pages
        )
        assert CAUSE in text
        assert "under penalty of law" in text
        assert "DRAFT" not in text

        page.goto(f"{address}/review/?state=new")
        page.get_by_role("row", name="Example Cabinet Shop").get_by_role("link").click()
        expect(page.locator(".compared")).to_contain_text("VOC")
        look("review-beside-last-year")

        switch_to(page, "admin")
        page.get_by_role("link", name="People").first.click()
        look("people")
        page.get_by_role("link", name="Demo Staff").click()
        look("role")


def test_the_power_plants_page_shows_epas_own_figure(page, look, shared, tmp_path):
    loaded = airledger(tmp_path, "load", shared / "cases/power-plant", "--org", "power")
    assert loaded.returncode == 0, loaded.stderr
    password = airledger(tmp_path, "user", "pat@example.com", "--org", "power", "--role", "staff").stdout.split()[-1]
    with portal(tmp_path) as address:
        page.goto(f"{address}/facilities/{loaded.stdout.split()[-1]}/")
        expect(page.get_by_role("button", name="Staff")).to_have_count(0)
        page.get_by_label("Email").fill("Pat@example.com")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("row", name=re.compile("^2018"))).to_have_text(re.compile(r"^\s*2018\s*73\.42\s*$"))
        expect(page.get_by_role("row", name="December 2018")).to_contain_text("73.42")
        look("power-plant")
