from playwright.sync_api import expect

from tests.running import portal


def test_the_reference_shows_a_bodys_fields_without_signing_in(page, look, tmp_path):
    with portal(tmp_path / "home") as url:
        page.goto(f"{url}/api/v1/docs/")
        page.get_by_role("link", name="Quantities").click()
        page.get_by_text("POST facilities/{slug}/quantities/", exact=True).click()
        expect(page.locator("details[open]")).to_contain_text("amount required")
        look("api")
