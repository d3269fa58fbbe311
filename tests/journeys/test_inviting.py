"""From an empty installation to a colleague with a role at one facility."""

import re

from playwright.sync_api import expect

from tests.running import airledger, portal
from tests.world import FILES, PASSWORD, write_folder


def make_account(page, name):
    page.get_by_label("Your name").fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("The same again").fill(PASSWORD)
    page.get_by_role("button", name="Create the account").click()


def from_menu(page, name):
    page.locator(".menu summary").click()
    page.locator(".menu").get_by_role("link", name=name).click()


def set_up(page, look, home):
    look("first-run")
    page.get_by_label("Set-up code").fill((home / "setup-code").read_text().strip())
    page.get_by_label("Your e-mail address").fill("pat@example.com")
    make_account(page, "Pat Engineer")
    page.get_by_label("Name").fill("Acme Brick")
    look("organization-new")
    page.get_by_role("button", name="Add the organization").click()
    expect(page.get_by_text("No facility yet")).to_be_visible()
    look("home-empty")


def link_an_agency(page, look):
    from_menu(page, "Installation")
    page.get_by_role("link", name="Add an agency").click()
    page.get_by_label("Name").fill("State Air Office")
    page.get_by_role("button", name="Add the agency").click()
    page.get_by_label("E-mail address").fill("reviewer@example.net")
    page.get_by_role("button", name="Invite a regulator").click()
    page.get_by_role("link", name="Done").click()
    look("agency")
    from_menu(page, "Installation")
    look("installation")
    from_menu(page, "Agencies")
    page.get_by_role("link", name="Link").click()
    page.get_by_label("Agency").select_option(label="State Air Office")
    look("link-agency")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Example Kiln is linked to State Air Office.")).to_be_visible()
    look("agencies")


def invite_a_manager(page, look):
    from_menu(page, "People")
    page.get_by_role("link", name="Invite someone").click()
    page.get_by_label("E-mail address").fill("sam@example.com")
    page.get_by_label("Manager:").check()
    page.get_by_label("Only at some").check()
    page.get_by_label("Example Kiln").check()
    look("invite")
    page.get_by_role("button", name="Invite").click()
    look("invited")
    link = page.get_by_label("Their link").input_value()
    page.get_by_role("link", name="Done").click()
    look("people")
    return link


def test_the_first_person_sets_up_and_invites_the_second(page, look, tmp_path):
    home = tmp_path / "home"
    with portal(home) as address:
        page.goto(address)
        set_up(page, look, home)
        assert airledger(home, "load", write_folder(tmp_path / "kiln", FILES), "--org", "acme-brick").returncode == 0
        link_an_agency(page, look)
        page.goto(invite_a_manager(page, look))
        page.get_by_role("button", name="Sign out and go on").click()
        expect(page).to_have_url(re.compile("/join/"))
        look("join")
        make_account(page, "Sam Manager")
        expect(page.locator(".facility-card")).to_contain_text("Example Kiln")
