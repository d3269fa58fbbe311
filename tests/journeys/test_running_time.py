"""A manager in Chromium: a schedule, a bypass, a correction, and a calibration."""

from datetime import date, timedelta

from playwright.sync_api import expect

from tests.journeys.steps import tab
from tests.running import portal

DAY = date.today() - timedelta(days=2)


def chip(page, name):
    page.locator("main .chips").get_by_role("link", name=name).click()


def add_a_schedule(page, look):
    tab(page, "Set-up")
    chip(page, "Monitors")
    page.get_by_role("link", name="Add monitor").click()
    look("monitor-form")
    chip(page, "Signals")
    page.get_by_role("link", name="Add signal").click()
    look("signal-form")
    chip(page, "Schedules")
    page.get_by_role("link", name="Add schedule").click()
    page.get_by_label("Name").fill("Day shift")
    page.get_by_role("checkbox").first.check()
    page.get_by_label("Hours", exact=True).fill("daily 06:00-14:00\nSat 4-8")
    page.get_by_label("From").fill(str(DAY))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("not a time of day")
    look("schedule-form")
    page.get_by_label("Hours", exact=True).fill("daily 06:00-14:00\nSat 16:00-20:00")
    page.get_by_role("button", name="Save").click()
    look("schedule")


def record_a_bypass(page, look):
    tab(page, "Devices")
    chip(page, "Running time")
    page.goto(f"{page.url}?month={DAY:%Y-%m}")
    expect(page.locator("main")).to_contain_text("the schedule Day shift")
    page.get_by_label("Source").select_option(index=1)
    page.get_by_label("Bypassing its controls").check()
    page.get_by_role("button", name="Start now").click()
    look("running-time")
    page.get_by_role("button", name="End now").last.click()
    page.get_by_role("link", name="Enter a period").click()
    page.get_by_label("Source").select_option(index=1)
    page.get_by_label("Bypassing its controls").check()
    page.get_by_label("From").fill(f"{DAY}T08:00")
    page.get_by_label("Until").fill(f"{DAY}T08:30")
    look("period-new")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="08:00 to 08:30").first.click()
    page.get_by_label("Until").fill(f"{DAY}T08:45")
    page.get_by_label("Reason").fill("Misread the log.")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="08:00 to 08:45").first.click()
    look("period")
    page.get_by_role("link", name="Take back").click()
    page.get_by_label("Reason").fill("It was another line.")
    look("period-take-back")
    page.get_by_role("button", name="Take back").click()
    expect(page.get_by_role("link", name="08:00 to 08:45")).to_have_count(0)


def mark_a_calibration(page, look):
    chip(page, "Invalid spans")
    page.get_by_role("link", name="Mark a span invalid").click()
    page.get_by_label("Monitor").select_option("TT-1")
    page.get_by_label("From").fill(f"{DAY}T09:00")
    page.get_by_label("Until").fill(f"{DAY}T10:00")
    page.get_by_label("What was wrong").fill("Calibration")
    look("invalid-new")
    page.get_by_role("button", name="Mark invalid").click()
    expect(page.get_by_role("row", name="Calibration")).to_contain_text("1 hr")
    look("invalid-spans")


def test_a_manager_keeps_running_time_and_marks_a_calibration(page, look, demo_home):
    with portal(demo_home, "--demo") as address:
        page.goto(address)
        page.get_by_role("button", name="Manager").click()
        page.locator(".facility-card").get_by_role("link", name="Coat").first.click()
        add_a_schedule(page, look)
        record_a_bypass(page, look)
        mark_a_calibration(page, look)
