"""A plan is written and approved, and its rounds are walked on a phone: with a signal, and without one."""

import re
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.floor import BAGHOUSE, picture
from tests.journeys.conftest import NARROW
from tests.journeys.steps import tab
from tests.running import airledger, eventually, fetch, free_port, portal
from tests.world import write_folder

PHOTO = {"name": "gauge.png", "mimeType": "image/png", "buffer": picture()}
# The first entry reaches the portal, and the portal's reply never reaches the page.
LOSE_ONE_REPLY = """
const real = fetch;
window.fetch = async (url, options) => {
  const response = await real(url, options);
  if (options?.method !== "POST" || localStorage.lost) return response;
  localStorage.lost = "once";
  throw new TypeError("The signal dropped.");
};
"""


class Shop:
    def __init__(self, folder):
        self.home, self.port, yesterday = folder / "home", free_port(), date.today() - timedelta(days=1)
        files = {name: re.sub("2025-04-(01|15)", str(yesterday), text) for name, text in BAGHOUSE.items()}
        user = ("user", "pat@example.com", "--org", "shops", "--role", "manager", "--name", "Pat")
        self.password = airledger(self.home, *user).stdout.split()[-1]
        slug = airledger(self.home, "load", write_folder(folder / "shop", files), "--org", "shops").stdout.split()[-1]
        self.token = airledger(self.home, "token", "pat@example.com").stdout.strip()
        self.address = f"http://127.0.0.1:{self.port}"
        self.today, self.api = f"{self.address}/facilities/{slug}/rounds/", f"{self.address}/api/v1/facilities/{slug}/"

    def serving(self):
        return portal(self.home, "--port", str(self.port))

    def sign_in(self, page):
        page.get_by_label("Email").fill("pat@example.com")
        page.get_by_label("Password").fill(self.password)
        page.get_by_role("button", name="Sign in").click()

    def inspections(self):
        return fetch(f"{self.api}inspections/", self.token)["results"]

    def count(self, table):
        with closing(sqlite3.connect(self.home / "airledger.sqlite3")) as database:
            return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


@pytest.fixture
def shop(tmp_path):
    return Shop(tmp_path)


def write_the_plan(page, look):
    page.get_by_role("link", name="Plans", exact=True).click()
    expect(page.get_by_role("row", name="P1")).to_contain_text("Missing")
    look("plans")
    page.get_by_role("button", name="Begin the plan").click()
    page.get_by_label("(a) Who is responsible").fill("The millwright")
    look("plan-draft")
    page.get_by_role("button", name="Edit Internal service").click()
    page.get_by_label("The manufacturer's interval").fill("3 months")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("longer than the manufacturer's")
    look("plan-routine")
    page.get_by_label("Reason for a longer interval").fill("It runs one shift.")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Save and approve").click()
    page.get_by_label("I have checked every section").check()
    look("plan-approve")
    page.get_by_role("button", name="Approve").click()
    expect(page.locator(".heading .status")).to_have_text("In force")
    look("plan")
    tab(page, "Rounds")


def open_sheet(page, name):
    page.get_by_role("link", name=name).first.click()
    page.locator("form[data-ready]").wait_for()


def save(page):
    page.get_by_role("button", name="Save").click()


def test_a_full_round_on_a_phone(page, look, shop, expected_faults):
    with shop.serving():
        page.goto(shop.today)
        shop.sign_in(page)
        write_the_plan(page, look)
        look("today")
        page.set_viewport_size(NARROW)
        open_sheet(page, "BH 1/2: Daily round")
        for check, result in (("No visible", "Pass"), ("Cleaning cycle", "Fail"), ("Hopper", "N/A")):
            page.get_by_role("group", name=check).get_by_label(result).check()
        page.get_by_label("What is wrong").nth(1).fill("Valve 3 is dead.")
        page.get_by_label("DP-1, pressure drop").fill("7.5")
        expect(page.get_by_text("That is out of range")).to_be_visible()
        save(page)
        expect(page.locator(".error-summary li")).to_have_count(2)
        look("sheet")
        page.set_viewport_size(NARROW)
        page.get_by_label("I looked again").check()
        page.get_by_label("What you did about it").fill("Pulsed by hand.")
        page.get_by_text("Add notes or photos").click()
        page.get_by_label("Photos").set_input_files(PHOTO | {"buffer": b"no picture"})
        expected_faults.append("rounds/sheet/")
        save(page)
        expect(page.locator(".error-summary")).to_contain_text("is not a photo")
        expect(page.get_by_label("What you did about it")).to_have_value("Pulsed by hand.")
        page.get_by_role("button", name="Remove gauge.png").click()
        for name in ("gauge.png", "valve.png"):
            page.get_by_label("Photos").set_input_files(PHOTO | {"name": name})
        save(page)
        expect(page.get_by_text("Saved. BH 1/2: Daily round")).to_be_visible()
        # Back would otherwise offer the same answers for a second entry.
        page.go_back()
        expect(page.get_by_role("heading", name="Today")).to_be_visible()
        page.go_forward()
        expect(page.get_by_text("No round is due now")).to_be_visible()
        page.get_by_role("link", name="BH 1/2: Daily round").click()
        expect(page.get_by_role("link", name="after a failed check: Cleaning cycle")).to_be_visible()
        expect(page.get_by_role("img", name="gauge.png")).to_have_js_property("naturalWidth", 40)
        expect(page.locator(".photos img")).to_have_count(2)
        look("inspection")
        eventually(lambda: fetch(f"{shop.api}deviations/?kind=range", shop.token)["results"])
        for name, shot in (("History of", "history"), ("Kit", "kit"), ("Print labels", "labels")):
            page.get_by_role("link", name=name).first.click()
            look(f"rounds-{shot}")


def test_rounds_without_a_signal_are_stored_exactly_once(page, look, shop, expected_faults):
    page.set_viewport_size(NARROW)
    with shop.serving():
        page.goto(shop.today)
        shop.sign_in(page)
        expect(page.get_by_text("Ready to work without a signal")).to_be_visible()
        session = page.context.new_cdp_session(page)
        assert session.send("Page.getAppManifest")["errors"] == []
    # The server is gone, which is more than a browser's offline switch shows.
    page.reload()
    expect(page.get_by_text("No signal", exact=True)).to_be_visible()
    for value in ("3.1", "3.2"):
        open_sheet(page, "BH 1/2: Readings")
        page.get_by_label("DP-1, pressure drop").fill(value)
        page.get_by_text("Add notes or photos").click()
        page.get_by_label("Photos").set_input_files(PHOTO)
        page.wait_for_timeout(1000)
        save(page)
    open_sheet(page, "P1 Sander")
    page.get_by_label("Bypass opened").check()
    save(page)
    expect(page.locator("#waiting li")).to_have_count(3)
    page.reload()
    expect(page.locator("#waiting li")).to_have_count(3)
    look("today-offline")
    page.set_viewport_size(NARROW)
    page.goto("about:blank")

    with shop.serving():
        page.add_init_script(LOSE_ONE_REPLY)
        page.goto(shop.today)
        eventually(lambda: len(shop.inspections()) == 1)
        expect(page.locator("#waiting li")).to_have_count(3)
        # The sign-in ends before the next try.
        page.context.clear_cookies()
        expected_faults.append("/rounds/")
        page.get_by_role("button", name="Send now").click()
        page.locator("#waiting").get_by_role("link", name="Sign in").first.click()
        shop.sign_in(page)
        expect(page.get_by_text("Sent 3 entries that were waiting")).to_be_visible()
        expect(page.locator("#waiting")).to_be_hidden()
        entries = shop.inspections()
        assert [entry["lines"][0]["value"] for entry in entries] == ["3.2", "3.1"]
        assert all(entry["time"] < entry["entered_at"][:19] and not entry["late"] for entry in entries)
        assert [shop.count(table) for table in ("plans_photo", "monitoring_period")] == [2, 2]


def test_a_pin_waits_sealed_on_a_shared_tablet(page, look, shop, expected_faults):
    with shop.serving():
        page.goto(f"{shop.address}/accounts/pin/")
        shop.sign_in(page)
        for label in ("New PIN", "The same again"):
            page.get_by_label(label).fill("804617")
        save(page)
        page.goto(shop.today)
        page.get_by_role("link", name="Kit").click()
        page.get_by_label("Name of this tablet").fill("Floor")
        page.get_by_role("button", name="Enroll it").click()
        expect(page.get_by_text("Ready to work without a signal")).to_be_visible()
    open_sheet(page, "BH 1/2: Readings")
    page.get_by_label("DP-1, pressure drop").fill("3.3")
    page.get_by_text("Add notes or photos").click()
    page.get_by_label("Notes").fill("Dusty,\nand 40 °F\n")
    page.get_by_label("Photos").set_input_files(PHOTO)
    page.get_by_label("Your name").select_option("Pat")
    page.get_by_label("Your PIN").fill("804618")
    look("sheet-tablet")
    save(page)
    expect(page.locator("#waiting li")).to_have_count(1)
    assert "80461" not in page.evaluate("rounds.waiting().then(JSON.stringify)")
    expected_faults.append("rounds/sheet/")
    with shop.serving():
        page.reload()
        page.get_by_role("link", name="Mend it").click()
        expect(page.locator(".error-summary")).to_contain_text("not the PIN of Pat")
        page.get_by_label("Your PIN").fill("804617")
        save(page)
        expect(page.get_by_text("Saved. BH 1/2: Readings")).to_be_visible()
        assert [(entry["inspector"], entry["lines"][0]["value"]) for entry in shop.inspections()] == [("Pat", "3.3")]
        assert page.evaluate("rounds.waiting()") == []


# Sheets meet a fault of the portal's, and a start finds that someone else has signed in.
TURN_AWAY = """
const real = fetch;
window.fetch = (url, options) => {
  const body = localStorage.mended ? null : options?.body;
  const status = body?.get("change") === "start" ? 409 : body?.has("item_as_left") ? 500 : 0;
  return status ? Promise.resolve(new Response("{}", { status })) : real(url, options);
};
"""


def test_an_entry_that_is_stuck_holds_up_only_what_depends_on_it(page, look, shop):
    page.set_viewport_size(NARROW)
    page.add_init_script(TURN_AWAY)
    with shop.serving():
        page.goto(shop.today)
        shop.sign_in(page)
        open_sheet(page, "Calibrate DP-1")
        for label, value in (("As found", "4.3"), ("As left", "4.2"), ("Reference", "4"), ("Tolerance", "0.2")):
            page.get_by_label(label).fill(value)
        page.get_by_label("Tolerance").blur()
        expect(page.get_by_text("That is out of tolerance").filter(visible=True)).to_have_count(1)
        page.once("dialog", lambda question: question.dismiss())
        page.get_by_role("link", name="Cancel").click(no_wait_after=True)
        save(page)
        for change in ("Stopped", "Started", "Stopped", "Bypass opened"):
            open_sheet(page, "P1 Sander")
            page.get_by_label(change).check()
            page.wait_for_timeout(1100)
            save(page)
        expect(page.get_by_text("Saved. P1: bypass opened")).to_be_visible()
        expect(page.locator("#waiting li")).to_contain_text(
            ["As found: 4.3", "until Pat signs in", "the earlier entry"]
        )
        look("today-stuck")
        page.evaluate("localStorage.mended = 'yes'")
        page.get_by_role("button", name="Send now").click()
        expect(page.get_by_text("Sent 3 entries that were waiting")).to_be_visible()
