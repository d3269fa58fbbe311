"""An engineer's month in Chromium: enter, check, close, correct, and answer the permit."""

import re

from playwright.sync_api import expect

from tests.journeys.steps import settled, tab
from tests.running import portal

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def open_facility(page, name):
    page.get_by_role("link", name="AirLedger").click()
    page.locator(".facility-card").get_by_role("link", name=name).click()


def paste_and_be_warned(page, look):
    open_facility(page, "Example Pellet Mill")
    tab(page, "Quantities")
    first, second = page.get_by_label("DRY5 wood amount"), page.get_by_label("DRY6 wood amount")
    first.evaluate(PASTE, "Amount\r\n1\r\n2\r\n")
    expect(second).to_have_value("2")
    first.evaluate(PASTE, "natural gas\t7000\tMcf\ndry6\twood\t331,000\nDRY5\t34000\nDRY9\twood\t5\n")
    expect(page.locator(".pasted")).to_have_text("Pasted 3 of 4 rows. No line fits: DRY9 wood 5.")
    expect(page.get_by_label("BLR natural_gas unit")).to_have_value("Mcf")
    expect(page.get_by_text("About 10 times last month's.")).to_be_visible()
    page.locator(".sheet .primary").click()
    expect(page.get_by_role("alert")).to_contain_text("DRY6 wood: 331,000 ton is about 10 times")
    look("sheet-warning")
    first.focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.type("33100")
    page.locator(".sheet .primary").click()
    expect(page.locator(".tile").first).to_contain_text("Over limit")


def check_a_figure(page, look):
    open_facility(page, "Example Coating Works")
    look("coater")
    tab(page, "Emissions")
    page.get_by_label("Result").select_option("VOC")
    expect(page.locator("#totals h2")).to_contain_text("VOC")
    look("emissions")
    with page.expect_download() as download:
        page.get_by_role("link", name="All results as xlsx").click()
    assert download.value.suggested_filename == "example-coating-works-emissions.xlsx"
    page.locator('#months td[data-label="P1"] a').nth(2).click()
    expect(page.get_by_text("Method C").first).to_be_visible()
    look("trace")
    if page.locator(".open-all").is_visible():
        page.locator(".open-all").click()
    page.get_by_role("link", name=re.compile("quantities.csv, row .*Demo Staff")).first.click()
    expect(page.locator(".history")).to_contain_text("Demo Staff")
    look("quantity")


def close_and_correct(page, look):
    tab(page, "Emissions")
    page.get_by_role("link", name="Closing months").click()
    look("months")
    page.get_by_role("row", name="Not closed").first.get_by_role("link").click()
    page.get_by_role("button", name="Close").click()
    expect(page.locator(".heading .status")).to_have_text("Closed")
    month = page.url

    tab(page, "Set-up")
    look("setup-sources")
    page.get_by_role("link", name="Materials").click()
    page.locator(".rows a").first.click()
    page.get_by_role("link", name="Correct a mistake").click()
    page.get_by_label("Contents").fill("VOC: 152 %\nxylene: 5-10 %")
    page.get_by_label("Reason for the change").fill("A new data sheet.")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("above 100 %")
    look("setup-form")
    page.get_by_label("Contents").fill("VOC: 52 %\nxylene: 5-10 %")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("ins")).to_have_text("VOC: 52 %; xylene: 5-10 %")
    settled(page)
    look("setup-entry")

    page.goto(month)
    expect(page.locator(".heading .status").first).to_have_text("Changed since closing")
    expect(page.get_by_text("Changed the material enamel: A new data sheet.")).to_be_visible()
    look("month-changed")
    page.locator("aside .links a").click()
    look("month-as-closed")
    for name in ("A day", "From stock counts", "Waste shipment", "Carried-in totals"):
        tab(page, "Quantities")
        page.get_by_role("link", name=name).click()
        look(name.lower().replace(" ", "-"))


def answer_the_permit(page, look):
    tab(page, "Permit")
    look("permit")
    page.get_by_role("link", name="Answer conditions").click()
    for box in page.get_by_role("checkbox").all()[1:]:
        box.check()
    page.get_by_label("It was kept throughout").check()
    page.get_by_label("Evidence").fill("Checked the files.")
    look("answer-several")
    page.get_by_role("button", name="Save the answers").click()
    page.get_by_role("link", name="It has no answer yet").click()
    page.get_by_label("It was not kept").check()
    page.get_by_label("Evidence").fill("The notice was never sent.")
    page.get_by_role("button", name="Save the answer").click()
    expect(page.locator(".heading .status")).to_have_text("Deviation")
    settled(page)
    look("condition")
    tab(page, "Deviations")
    expect(page.get_by_role("row", name="not kept")).to_contain_text("Possible")


def test_an_engineer_enters_checks_closes_and_corrects_a_month(page, look, demo_home):
    with portal(demo_home, "--demo") as address:
        page.goto(address)
        page.get_by_role("button", name="Manager").click()
        paste_and_be_warned(page, look)
        check_a_figure(page, look)
        close_and_correct(page, look)
        answer_the_permit(page, look)
