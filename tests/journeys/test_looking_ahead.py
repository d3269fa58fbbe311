"""A manager in Chromium plans a busy season, and sees the month in which it would pass a limit."""

from playwright.sync_api import expect

from tests.journeys.steps import settled, tab
from tests.running import portal


def test_a_plan_shows_its_first_month_over(page, look, demo_home):
    with portal(demo_home, "--demo") as address:
        page.goto(address)
        page.locator(".roles button", has_text="Manager").click()
        page.locator(".facility-card").get_by_role("link", name="Example Coating Works").click()
        tab(page, "Look ahead")
        expect(page.locator("#projection h2")).to_contain_text("within the limit")
        page.get_by_role("link", name="Plan your use").click()
        cells = page.get_by_label("spray mix at P1")
        month = cells.nth(3).get_attribute("aria-label").partition(", ")[2]
        cells.nth(3).fill("900,000")
        page.get_by_role("button", name="Repeat the chosen cell").click()
        expect(cells.last).to_have_value("900,000")
        look("use-plan")
        page.get_by_role("button", name="Save the plan").click()
        settled(page)
        expect(page.locator("#projection h2")).to_have_text(f"First month over: {month}")
        expect(page.locator("#chart .plot-container")).to_be_attached()
        look("look-ahead")
        page.get_by_role("link", name="See the working").click()
        expect(page.get_by_role("heading", name="Projected: your plan")).to_be_visible()
        look("look-ahead-limit")
