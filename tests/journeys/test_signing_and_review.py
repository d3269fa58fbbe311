"""A report from its preparation to its acceptance, in Chromium, with the real server and worker."""

from datetime import date, timedelta

from playwright.sync_api import expect

from tests.journeys.steps import approve, settled, sign, switch_to, tab
from tests.running import airledger, portal


def prepare_and_mend(page, look):
    page.get_by_role("button", name="Staff").click()
    page.get_by_role("link", name="Example Pellet Mill").click()
    tab(page, "Reports")
    look("reports-empty")
    page.get_by_label("Period").first.select_option(str((date.today().replace(day=1) - timedelta(days=15)).year))
    page.get_by_role("button", name="Build the draft").first.click()
    expect(page.get_by_role("heading", name="In the way", exact=True)).to_be_visible()
    report = page.url
    switch_to(page, "manager")
    page.goto(report)
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    look("report-blocked")
    page.get_by_role("link", name="is neither confirmed nor dismissed").click()
    page.get_by_label("Class of cause").select_option("monitor_equipment")
    page.get_by_label("Cause", exact=True).fill("The logger's card was full.")
    page.get_by_label("Corrective action", exact=True).fill("Replaced the card.")
    page.locator("form:has([name=cause]) button.primary").click()
    settled(page)
    page.goto(report)
    page.get_by_role("link", name="The records have changed").click()
    expect(page.get_by_role("cell", name="The logger's card was full.")).to_be_visible()
    look("report-differences")
    page.goto(report)
    page.get_by_role("button", name="Rebuild the draft").click()
    return report


def review(page, words, button):
    switch_to(page, "regulator")
    page.get_by_role("row", name="Example Pellet Mill").get_by_role("link").click()
    page.get_by_label("Your words").fill(words)
    page.get_by_role("button", name=button).click()


def test_a_report_is_prepared_signed_returned_amended_and_accepted(page, look, tmp_path):
    home = tmp_path / "home"
    with portal(home, "--demo") as address:
        page.goto(address)
        report = prepare_and_mend(page, look)
        approve(page)
        sign(page, look)
        (tmp_path / "signed.pdf").write_bytes(page.request.get(f"{report}pdf/").body())

        review(page, "Was the new fan reported?", "Return with questions")
        expect(page.locator(".heading .status").first).to_have_text("Returned")

        switch_to(page, "manager")
        tab_of_changes = report.rsplit("/", 2)[0] + "/changes/"
        page.goto(tab_of_changes)
        page.get_by_label("Made on").fill(str(date.today().replace(day=1) - timedelta(days=15)))
        page.get_by_label("What changed").fill("A larger fan on dryer 5.")
        page.get_by_label("No (F.5)").check()
        page.get_by_label("Results, or why").fill("The stack is unchanged. " + "W" * 200)
        page.get_by_role("button", name="Record", exact=True).click()
        look("report-changes")
        page.goto(report)
        expect(page.get_by_text("Was the new fan reported?")).to_be_visible()
        look("report-returned")
        page.get_by_role("link", name="Amend", exact=True).click()
        page.get_by_label("Why it is amended").fill("The fan was left out.")
        page.get_by_role("button", name="Build the amendment").click()
        approve(page)
        expect(page.locator("#differences + table")).to_contain_text("A larger fan on dryer 5.")
        sign(page, look)
        assert page.request.get(f"{report}pdf/").body() == (tmp_path / "signed.pdf").read_bytes()

        review(page, "", "Accept")
        expect(page.locator(".heading .status").first).to_have_text("Accepted")
        look("review-accepted")
        page.get_by_role("link", name="Workings").click()
        expect(page.locator(".trace").first).to_contain_text("VOC")
        look("review-workings")
        page.goto(f"{address}/review/records/")
        look("review-records")

    signed = (tmp_path / "signed.pdf").read_bytes()
    (tmp_path / "changed.pdf").write_bytes(signed[:900] + bytes([signed[900] ^ 1]) + signed[901:])
    verdicts = [
        airledger(home, "verify", *file) for file in ([tmp_path / "signed.pdf"], [tmp_path / "changed.pdf"], [])
    ]
    assert [verdict.returncode for verdict in verdicts] == [0, 1, 0]
    assert "A later version replaces it." in verdicts[0].stdout
    next(file for file in (home / "files").rglob("*") if file.is_file()).write_bytes(b"other")
    assert airledger(home, "verify").returncode == 1
