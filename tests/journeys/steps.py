"""Steps that the journeys share."""

from playwright.sync_api import expect


def tab(page, name):
    page.locator(".tabs").get_by_role("link", name=name).click()


def settled(page):
    expect(page.locator(".progress")).to_have_count(0)
    page.wait_for_load_state()


def switch_to(page, role):
    page.locator(".menu summary").click()
    page.get_by_role("button", name=f"Switch to {role}").click()


def approve(page):
    """A draft of the demo, after disclosing whatever its records lack."""
    expect(page.get_by_role("heading", name="A manager's approval")).to_be_visible()
    if page.get_by_role("heading", name="In the way", exact=True).count():
        page.get_by_role("link", name="Disclose gaps").click()
        page.get_by_label("Why they cannot be filled").fill("The records were lost.")
        page.get_by_role("button", name="Disclose and rebuild").click()
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("heading", name="Ready to sign")).to_be_visible()


def sign(page, look):
    page.get_by_role("link", name="Review and sign").click()
    look("sign")
    page.reload()
    page.get_by_label("I have read the report").check()
    page.get_by_label("Your title").fill("Plant manager")
    page.get_by_label("Your password").fill("airledger-demo")
    page.get_by_label("The code from your app").fill(page.locator("#demo-code").inner_text())
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.locator(".heading .status").first).to_have_text("Signed and filed")
