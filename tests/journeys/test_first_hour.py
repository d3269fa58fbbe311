"""From an empty installation to a 12-month total and a deviation, under a made-up permit, by forms alone."""

from datetime import datetime
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from calculations.clock import Month
from tests.journeys.steps import settled, tab
from tests.running import portal
from tests.world import PASSWORD


class Engineer:
    def __init__(self, page, look):
        self.page, self.look = page, look
        self.last = Month.of(datetime.now(ZoneInfo("America/Chicago"))) - 1

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def follow(self, name, *, exact=True):
        self.page.get_by_role("link", name=name, exact=exact).first.click()

    def fill(self, **values):
        for name, value in values.items():
            self.page.locator(f"[name={name.rstrip('_')}]").fill(value)

    def makes_the_first_account(self, code):
        page = self.page
        page.get_by_label("Set-up code").fill(code)
        page.get_by_label("Your e-mail address").fill("pat@example.com")
        page.get_by_label("Your name").fill("Pat Engineer")
        page.get_by_label("Password", exact=True).fill(PASSWORD)
        page.get_by_label("The same again").fill(PASSWORD)
        self.press("Create the account")
        page.get_by_label("Name").fill("Acme")
        self.press("Add the organization")

    def describes_the_plant(self):
        self.follow("Add a facility")
        self.fill(name="Acme Coatings")
        self.page.get_by_label("Time zone").select_option("America/Chicago")
        self.look("guide-new")
        self.press("Create the facility")
        self.page.get_by_label("Write my own permit").check()
        self.fill(from_=str((self.last - 11).first_day))
        self.look("guide-permit")
        self.press("Save and continue")
        self.fill(title="Made-up coating permit")
        self.press("Go on to its conditions")
        self.follow("Add them")
        self.follow("Add a source")
        self.fill(id="P1", name="Paint line", item_0="primer", unit_0="gal")
        self.press("Save")
        self.look("guide-equipment")
        self.follow("Continue")
        self.follow("Add a material")
        self.fill(id="primer", density="10 lb/gal", content="VOC: 45 %")
        self.look("guide-material")
        self.press("Save")
        self.follow("Continue")
        self.look("guide-conditions")

    def writes_the_permit(self):
        page = self.page
        self.follow("Write the conditions")
        self.follow("A limit on emissions", exact=False)
        self.fill(condition="2.1", pollutant="VOC", amount="24 tons/yr")
        expect(page.locator(".trial")).to_contain_text("The 12-month total of VOC must be at most 24 tons.")
        self.press("Save")
        self.follow("An equation", exact=False)
        self.fill(condition="2.2", name="overspray", unit="lb", formula="EF × V")
        page.get_by_label("Value of EF").fill("0.2 lb/gal")
        page.get_by_label("V is").select_option(label="An amount that you record")
        page.get_by_label("Item for V").fill("primer")
        page.get_by_label("Unit of V").fill("ton")
        page.get_by_role("group", name="Sources for V").get_by_label("P1").check()
        expect(page.locator(".trial")).to_contain_text("does not come out in lb")
        self.look("permit-equation")
        page.get_by_label("Unit of V").fill("gal")
        self.press("Save")
        self.look("permit-own")
        self.follow("Guided set-up")
        self.follow("Continue")

    def gives_the_figures(self):
        page = self.page
        page.get_by_label("Records here begin in").select_option(label=self.last.name)
        self.press("Use this month")
        for month in (self.last - 11).through(self.last - 1):
            page.get_by_label(f"VOC (ton), {month.name}").fill("2")
        self.look("guide-earlier")
        self.press("Save and continue")
        self.look("guide-needs")
        self.follow(f"Enter {self.last.name}")
        page.locator("input.number").first.fill("1000")
        page.locator(".actions .primary").click()


def test_a_permit_never_seen_before_gives_its_total_and_its_deviation(page, look, tmp_path):
    engineer = Engineer(page, look)
    with portal(tmp_path) as address:
        page.goto(address)
        engineer.makes_the_first_account((tmp_path / "setup-code").read_text().strip())
        engineer.describes_the_plant()
        engineer.writes_the_permit()
        engineer.gives_the_figures()
        tab(page, "Overview")
        settled(page)
        # Eleven months of 2 tons, and 1,000 gal × 10 lb/gal × 45 %, which is 2.25 tons.
        expect(page.locator(".tile .big").first).to_contain_text("24.25")
        look("first-total")
        tab(page, "Deviations")
        expect(page.locator("tbody tr")).to_have_count(1)
        expect(page.locator("tbody tr")).to_contain_text("2.1")

        tab(page, "Permit")
        engineer.follow("Your own permit")
        engineer.follow("Edit 2.1")
        expect(page.locator(".trial")).to_contain_text("1 deviation")
        look("permit-trial")
        engineer.fill(amount="25 ton")
        expect(page.locator(".trial tbody tr", has_text=engineer.last.name)).to_contain_text("Within limit")
