import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from filelock import FileLock
from playwright.sync_api import Error, expect, sync_playwright

from tests.conftest import absent
from tests.running import portal

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
WIDE, NARROW = {"width": 1280, "height": 900}, {"width": 390, "height": 844}


@pytest.fixture
def expected_faults():
    """Parts of the addresses at which the test means a request to be refused."""
    return []


@pytest.fixture
def page(expected_faults):
    """A Chromium page that fails the test on a script error, a refused request or style, or a call to another host."""
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome", "chrome")
    program = next(filter(None, map(shutil.which, names)), None) or absent("Chromium on the PATH, or in CHROMIUM")
    expect.set_options(timeout=60_000)
    faults = []

    def refused(response):
        if response.status >= 500 or not any(part in response.url for part in expected_faults):
            faults.append(response.url)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*QUIET, "--no-proxy-server"])
        opened = browser.new_page(viewport=WIDE)
        opened.set_default_timeout(60_000)
        opened.on("pageerror", lambda error: faults.append(str(error)))
        opened.on("console", lambda note: "Content Security Policy" in note.text and faults.append(note.text))
        opened.on("response", lambda response: response.status >= 400 and refused(response))
        opened.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
        yield opened
        browser.close()
    assert faults == []


@pytest.fixture
def look(page):
    """Checks that the page fits a phone and that its controls have names. SCREENSHOTS names a folder for pictures."""

    def fits():
        # The page may be on its way to the next, or reloading after a recalculation.
        with suppress(Error):
            page.wait_for_load_state()
            return page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def check(name):
        for label, size in (("narrow", NARROW), ("wide", WIDE)):
            page.set_viewport_size(size)
            # Playwright's own wait_for_function needs eval, which the pages' policy forbids.
            assert any(fits() or page.wait_for_timeout(100) for _ in range(100)), f"{name} is too wide"
            if folder := os.environ.get("SCREENSHOTS"):
                page.wait_for_timeout(400)
                page.screenshot(path=Path(folder, f"{name}-{label}.png"), full_page=True)
        nameless = "e => e.filter(c => !c.labels.length && !c.ariaLabel).map(c => c.name)"
        try:
            assert page.locator("input:not([type=hidden]), select, textarea").evaluate_all(nameless) == []
        except Error:
            check(name)
        expect(page.locator("h1")).to_have_count(1)

    return check


@pytest.fixture
def demo_home(tmp_path, tmp_path_factory):
    """A home with the demo in it. The story is told once in a run, and each test gets a copy."""
    base = tmp_path_factory.getbasetemp()
    told = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / "demo"
    with FileLock(f"{told}.lock"):
        if not told.exists():
            with portal(tmp_path / "telling", "--demo"):
                pass
            (tmp_path / "telling").rename(told)
    return shutil.copytree(told, tmp_path / "home")
