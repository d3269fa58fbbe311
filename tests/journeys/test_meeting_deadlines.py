"""A Georgia mill's notice, its own task and a deviation reported by hand, in Chromium with the real worker."""

import io
from datetime import UTC, datetime, timedelta

from icalendar import Calendar
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.conftest import NARROW
from tests.journeys.steps import settled, tab
from tests.running import airledger, eventually, portal
from tests.world import GEORGIA, write_folder

TODAY = datetime.now(UTC).date()
LONG_AGO = TODAY.replace(day=1) - timedelta(days=45)


def send_the_notice(page, look):
    tab(page, "Calendar")
    look("calendar")
    page.get_by_role("link", name="Postmark the notice").click()
    expect(page.locator(".heading .status")).to_have_text("Overdue")
    look("obligation")
    page.get_by_role("button", name="Write the letter").click()
    page.get_by_label("To", exact=True).fill("Air Protection Branch\n1 Example Street")
    page.get_by_role("button", name="Finish the letter").click()
    expect(page.get_by_role("alert")).to_contain_text("cannot be finished without this")
    look("notice-draft")
    page.get_by_label("How the facility intends").fill("We will fire less wood.")
    page.get_by_role("button", name="Finish the letter").click()
    pdf = page.request.get(page.get_by_role("link", name="Open the PDF").evaluate("link => link.href")).body()
    assert "We will fire less wood." in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    look("notice-finished")
    page.get_by_label("How", exact=True).select_option("Certified mail or courier")
    page.get_by_role("button", name="Record the sending").click()
    expect(page.locator(".heading .status")).to_have_text("Sent")
    page.get_by_role("link", name="All letters").click()
    look("notices")
    tab(page, "Calendar")
    page.get_by_role("link", name="Done").click()
    expect(page.get_by_role("row", name="Postmark")).to_contain_text("Done late")


def add_a_task(page, look):
    page.get_by_role("link", name="Add a task").click()
    page.get_by_label("Task", exact=True).fill("Walk the fence")
    page.get_by_label("Again and again").check()
    page.get_by_label("Due on").fill(str(TODAY + timedelta(days=1)))
    page.get_by_label("Repeats every").fill("fortnight")
    page.get_by_role("button", name="Add the task").click()
    expect(page.get_by_role("alert")).to_contain_text("not a length of time")
    look("task")
    page.get_by_label("Repeats every").fill("2 weeks")
    page.get_by_role("button", name="Add the task").click()
    expect(page.get_by_role("row", name="Walk the fence")).to_have_count(7)
    settled(page)
    page.get_by_role("banner").get_by_role("link", name="Calendar").click()
    page.get_by_role("link", name="By month").click()
    page.get_by_role("link", name="Next", exact=True).click()
    expect(page.locator(".event").first).to_contain_text("Walk the fence")
    look("calendar-month")
    page.get_by_role("link", name="Subscribe").click()
    page.get_by_role("button", name="Make an address").click()
    address = page.get_by_label("Your private address").input_value()
    look("feed")
    assert len(Calendar.from_ical(page.request.get(address).body()).events) == 14
    page.get_by_role("button", name="Revoke it").click()
    expect(page.get_by_text("The address is revoked")).to_be_visible()
    assert page.request.get(address).status == 404


def report_and_decide(page, look):
    tab(page, "Deviations")
    page.get_by_role("link", name="Report a deviation").click()
    page.get_by_label("What happened").fill("Smoke from <S1>")
    page.get_by_label("Condition", exact=True).select_option(index=1)
    page.get_by_label("Description").fill("Gray smoke.")
    page.get_by_label("How it was found").fill("A neighbor called.")
    look("deviation-report")
    page.get_by_role("button", name="Report it").click()
    page.get_by_text("Add an action").click()
    page.get_by_label("What is to be done").fill("Tune burner 2")
    page.get_by_label("Owner").select_option("Pat")
    page.get_by_label("Due on").fill(str(TODAY + timedelta(days=9)))
    page.get_by_role("button", name="Add the action").click()
    expect(page.get_by_role("link", name="Tune burner 2", exact=True)).to_be_visible()
    look("deviation-reported")
    tab(page, "Deviations")
    page.get_by_label("Select all").check()
    expect(page.locator(".selecting output")).to_have_text("2 selected")
    look("deviations-selected")
    page.set_viewport_size(NARROW)
    expect(page.get_by_role("button", name="Give one cause")).to_be_in_viewport()
    page.get_by_role("button", name="Give one cause").click()
    page.get_by_label("Class of cause").select_option("Process")
    page.get_by_label("Cause", exact=True).fill("Wet fuel.")
    page.get_by_label("Corrective action").fill("Covered the pile.")
    look("deviations-several")
    page.get_by_role("button", name="Save for all").click()
    expect(page.get_by_role("row", name="Explained")).to_have_count(2)


def test_a_missed_notice_is_sent_and_explained(page, look, tmp_path):
    home = tmp_path / "home"
    files = {name: text.replace("2025-03", f"{LONG_AGO:%Y-%m}") for name, text in GEORGIA.items()}
    files["facility.yaml"] = files["facility.yaml"].replace("America/New_York", "UTC")
    person = airledger(home, "user", "pat@example.com", "--org", "mills", "--role", "manager", "--name", "Pat")
    loaded = airledger(home, "load", write_folder(tmp_path / "mill", files), "--org", "mills")
    with portal(home) as address:
        page.goto(facility := f"{address}/facilities/{loaded.stdout.split()[-1]}/")
        page.get_by_label("Email").fill("pat@example.com")
        page.get_by_label("Password").fill(person.stdout.split()[-1])
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("link", name="Notifications").click()
        look("notifications-waiting")
        page.get_by_role("button", name="Acknowledge").click()
        expect(page.get_by_text("Acknowledged by Pat")).to_be_visible()
        # Celery wrote it, with the port that this server got.
        eventually(lambda: any(address.encode() in mail.read_bytes() for mail in home.glob("mail/*.eml")))
        page.get_by_role("link", name="Change").click()
        page.get_by_label("In a daily digest").check()
        look("delivery")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text("daily at 07:00")).to_be_visible()
        page.goto(f"{facility}alerts/")
        look("alerts")
        send_the_notice(page, look)
        add_a_task(page, look)
        page.goto(facility)
        report_and_decide(page, look)
