"""A manager in Chromium: from a plant's words to saved factors, and from a data sheet to a material's HAPs."""

from playwright.sync_api import expect

from tests.journeys.steps import tab
from tests.running import portal


def open_process(page, words, title):
    page.locator("main .chips").get_by_role("link", name="Emission factors").click()
    page.get_by_role("link", name="Find EPA factors").click()
    page.get_by_label("Process or SCC").fill(words)
    page.keyboard.press("Enter")
    return page.get_by_role("link", name=title).first


def take_gas_boiler_factors(page, look):
    process = open_process(page, "natural gas boiler", "10-100 Million")
    expect(process).to_be_visible()
    look("factor-search")
    process.click()
    page.get_by_label("Source", exact=True).select_option(index=1)
    page.get_by_label("Item", exact=True).fill("boiler_gas")
    page.get_by_role("button", name="Check 8 uncontrolled factors").click()
    page.get_by_role("checkbox", name="NOx 50 lb/MMscf").check()
    expect(page.locator("output")).to_have_text("8 selected")
    look("factor-choice")
    page.get_by_role("button", name="Continue").click()
    expect(page.locator("main")).to_contain_text("It assumes Low NOx Burner")
    look("factor-review")
    page.get_by_role("button", name="Save 8 factors").click()
    expect(page.get_by_role("link", name="boiler_gas, NOx")).to_contain_text("50 lb/MMscf")
    look("factors")


def work_out_a_formula(page, look):
    open_process(page, "1-02-005-01", "Distillate Oil").click()
    page.get_by_label("Source", exact=True).select_option(index=1)
    page.get_by_role("checkbox", name="SO2 142 × FS").first.check()
    page.get_by_role("button", name="Continue").click()
    page.get_by_label("Sulfur in the fuel").fill("0.5")
    page.get_by_role("button", name="Work out the formulas").click()
    expect(page.locator("main")).to_contain_text("142 × 0.5 = 71 lb/1000 gal")
    look("factor-formula")


def pick_haps(page, look):
    page.locator("main .chips").get_by_role("link", name="Materials").click()
    page.get_by_role("link", name="Add material").click()
    page.get_by_label("ID", exact=True).fill("new_ink")
    page.get_by_label("Contents").fill("VOC: 40 %")
    for name in ("108-88-3", "butyl carbitol", "MEK", "binder"):
        page.get_by_label("Find a substance").fill(name)
        page.get_by_label("Amount").fill("5 %")
        page.keyboard.press("Enter")
    expect(page.locator(".verdicts .hap")).to_have_count(2)
    expect(page.locator(".verdicts .unknown")).to_contain_text("binder")
    look("contents")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("108-88-3 A HAP, counted as toluene.")


def test_a_manager_finds_factors_and_haps(page, look, demo_home):
    with portal(demo_home, "--demo") as address:
        page.goto(address)
        page.get_by_role("button", name="Manager").click()
        page.locator(".facility-card").get_by_role("link", name="Coat").first.click()
        tab(page, "Set-up")
        take_gas_boiler_factors(page, look)
        work_out_a_formula(page, look)
        pick_haps(page, look)
