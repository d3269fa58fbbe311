"""An admin enrolls an app, requires it of everyone, makes a token, and comes back to a form after the timeout."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

from django.core import signing
from playwright.sync_api import expect

from compliance.accounts.second_factor import code_at, current_step
from tests.running import airledger, fetch, portal


def test_an_admin_secures_their_account_and_their_organization(tmp_path, page, look):
    made = airledger(tmp_path, "user", "pat@example.com", "--name", "Pat Lee", "--org", "acme", "--role", "admin")
    password = made.stdout.split()[-1]

    def press(name, role="button"):
        page.get_by_role(role, name=name, exact=True).click()

    def menu(name):
        page.locator(".menu summary").click()
        page.locator(".menu-panel").get_by_text(name).click()

    def sign_in():
        page.get_by_label("Email").fill("pat@example.com")
        page.get_by_label("Password").fill(password)
        press("Sign in")

    with portal(tmp_path) as address:
        page.goto(address)
        look("sign-in")
        sign_in()
        menu("People")
        press("Security", "link")
        press("Enroll my own app first", "link")
        look("enroll")
        page.get_by_label("The code that the new app shows").fill(
            code_at(page.locator("#key").inner_text(), current_step())
        )
        page.get_by_label("Your password").fill(password)
        page.get_by_label("My password and code").check()
        press("Enroll")
        look("recovery-codes")
        recovery = page.locator(".recovery-codes code").first.inner_text()
        press("I have kept them", "link")
        press("Require it")
        expect(page.get_by_role("heading", name="A second factor is required")).to_be_visible()

        menu("Sign-in and security")
        press("New token", "link")
        page.get_by_label("Name").fill("Data logger")
        page.get_by_label("Where").select_option(label="Your facilities in Acme")
        look("new-token")
        press("Make the token")
        assert fetch(f"{address}/api/v1/facilities/", page.get_by_label("Token").input_value())["count"] == 0
        press("Done", "link")
        look("security")
        menu("People")
        press("Security", "link")
        look("organization-security")

        menu("People")
        press("Invite someone", "link")
        page.get_by_label("E-mail address").fill("sam@example.com")
        page.get_by_label("Staff:").check()
        leave_for_a_day(tmp_path)
        page.locator("main form button.primary").click()
        look("timed-out")
        sign_in()
        look("code")
        page.get_by_label("The code from your app").fill(recovery)
        press("Continue")
        page.get_by_text("Show it").click()
        look("unsent")
        press("Send it now")
        expect(page.get_by_role("heading", name="sam@example.com is invited")).to_be_visible()


def leave_for_a_day(home):
    """The server's clock cannot be moved, so its one sign-in is made a day older."""
    signed = {"key": (home / "secret-key").read_text(), "salt": "django.contrib.sessions.SessionStore"}
    with closing(sqlite3.connect(home / "airledger.sqlite3", timeout=30)) as database, database:
        ((stored,),) = database.execute("SELECT session_data FROM django_session")
        data = signing.loads(stored, **signed) | {"began": (datetime.now(UTC) - timedelta(days=1)).isoformat()}
        database.execute("UPDATE django_session SET session_data = ?", [signing.dumps(data, **signed)])
