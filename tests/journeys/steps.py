"""Steps that the journeys share."""

from playwright.sync_api import expect


def tab(page, name):
    page.locator(".tabs").get_by_role("link", name=name).click()


def settled(page):
    expect(page.locator(".progress")).to_have_count(0)
    page.wait_for_load_state()
