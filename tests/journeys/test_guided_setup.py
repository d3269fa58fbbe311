"""An admin in Chromium: from no facility to a 12-month total, by the guide and a spreadsheet."""

from datetime import datetime
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from calculations.clock import Month
from tests.journeys.steps import settled, tab
from tests.running import airledger, portal


def test_a_new_facility_gets_its_first_total(page, look, tmp_path):
    home, last = tmp_path / "home", Month.of(datetime.now(ZoneInfo("America/Chicago"))) - 1
    password = airledger(home, "user", "ann@example.com", "--org", "acme", "--role", "admin").stdout.split()[-1]

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def follow(name):
        page.get_by_role("link", name=name, exact=True).first.click()

    def fill(**values):
        for name, value in values.items():
            page.locator(f"[name={name.rstrip('_')}]").fill(value)

    with portal(home) as address:
        page.goto(f"{address}/facilities/new/")
        fill(login="ann@example.com", password=password)
        press("Sign in")
        fill(name="Acme Coatings")
        page.get_by_label("Time zone").select_option("America/Chicago")
        look("guide-new")
        press("Create the facility")
        page.get_by_label("Any other permit").check()
        fill(from_=str((last - 2).first_day))
        look("guide-permit")
        press("Save and continue")

        follow("Add a source")
        fill(id="P1", name="Paint line", item_0="primer", unit_0="gal")
        look("guide-source")
        press("Save")
        look("guide-equipment")
        tab(page, "Overview")
        look("guide-left")
        follow("Continue the guided set-up")
        follow("Continue")

        follow("Import them from a spreadsheet")
        look("guide-import")
        for name, content in (("faulty", "45"), ("preview", "45 %")):
            (tmp_path / "paints.csv").write_text(f"ID,Density (lb/gal),VOC,toluene %\nprimer,10,{content},5\n")
            page.get_by_label("Spreadsheet").set_input_files(tmp_path / "paints.csv")
            press("Preview")
            look(f"guide-{name}")
        press("Import")
        follow("Continue")
        follow("Add a limit")
        fill(condition="2.1", result="VOC", window="12-month", at_most="40 ton")
        press("Save")
        look("guide-conditions")
        follow("Continue")

        page.get_by_label("Records here begin in").select_option(label=last.name)
        press("Use this month")
        page.get_by_label(f"VOC (ton), {(last - 2).name}").fill("1.5")
        page.get_by_label(f"VOC (ton), {(last - 1).name}").fill("2")
        look("guide-earlier")
        press("Save and continue")
        look("guide-needs")
        follow(f"Enter {last.name}")
        page.locator("input.number").first.fill("1000")
        page.locator(".actions .primary").click()
        follow("Continue the guided set-up")
        expect(page.get_by_text("Nothing is missing today")).to_be_visible()
        press("Finish the guided set-up")
        settled(page)
        # 1,000 gal × 10 lb/gal × 45 % is 2.25 tons.
        expect(page.locator(".tile .big").first).to_contain_text("5.75")
