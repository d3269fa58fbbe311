"""From five years down to one minute in Chromium, by mouse and by keyboard."""

from datetime import UTC, date, datetime, time, timedelta

from playwright.sync_api import expect

from tests.journeys.steps import settled, tab
from tests.running import airledger, portal
from tests.world import PERIODS, write_folder

DAY = date.today() - timedelta(days=400)
START = datetime.combine(DAY, time())
SPIKE = START + timedelta(days=2, hours=7, minutes=41)
SETUP = f"""
name: Example Kiln
timezone: UTC-06:00
permits: [{{id: general, from: {DAY - timedelta(days=1500)}}}]
devices: [{{id: OX, type: thermal_oxidizer}}]
sources: [{{id: K1, controls: [OX]}}]
monitors:
  - {{id: TT-1, device: OX, parameter: temperature, unit: degF, min: 1500, every: 1 min}}
  - {{id: TT-2, device: OX, parameter: outlet_temperature, unit: degF, min: 300, average: 3 hr}}
"""
TIMES = [START + timedelta(minutes=n) for n in range(5 * 24 * 60)]
FILES = {
    "facility.yaml": SETUP,
    "periods.csv": f"{PERIODS}K1,running,{START},{START + timedelta(days=5)}\n",
    "readings/log.csv": "time,TT-1,TT-2\n"
    + "".join(f"{t},{1234.5 if t == SPIKE else 1550 + t.minute % 7},{400 + t.hour}\n" for t in TIMES),
}
# What is drawn: the lowest reading, its place in pixels, and the seconds in view.
DRAWN = """plot => {
  const { x, y } = plot.data.find((trace) => trace.meta === "readings");
  const lowest = Math.min(...y.filter((value) => value !== null));
  const [start, end] = plot.layout.xaxis.range;
  const area = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const time = x[y.indexOf(lowest)];
  const left = area.left + (area.width * (time - start)) / (end - start);
  return { lowest, time, seconds: end - start, left, top: area.top };
}"""


def drawn(page):
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    return page.locator(".plot").first.evaluate(DRAWN)


def drag_around_the_lowest(page):
    before, address = drawn(page), page.url
    page.mouse.move(before["left"] - 12, before["top"] + 100)
    page.mouse.down()
    page.mouse.move(before["left"] + 12, before["top"] + 100, steps=3)
    page.mouse.up()
    page.wait_for_url(lambda url: url != address)
    return drawn(page)


def test_a_one_minute_spike_shows_at_every_zoom(page, look, tmp_path):
    home = tmp_path / "home"
    with portal(home) as address:
        assert airledger(home, "load", write_folder(tmp_path / "kiln", FILES), "--org", "kilns").returncode == 0
        made = airledger(home, "user", "staff@example.com", "--org", "kilns", "--role", "staff")
        page.goto(address)
        page.get_by_label("Email").fill("staff@example.com")
        page.get_by_label("Password").fill(made.stdout.split()[-1])
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("heading", name="Today")).to_be_visible()
        settled(page)
        tab(page, "Devices")
        look("devices")
        page.get_by_role("link", name="OX", exact=True).click()
        page.get_by_role("link", name="5 years").click()
        page.wait_for_url("**last=5y")
        views = [drawn(page)]
        assert views[0]["seconds"] == 1827 * 86400
        while views[-1]["seconds"] > 600:
            views.append(drag_around_the_lowest(page))
        instant = (SPIKE + timedelta(hours=6)).replace(tzinfo=UTC).timestamp()
        assert {(view["lowest"], view["time"]) for view in views} == {(1234.5, instant)}
        expect(page.locator(".track").first).to_contain_text("1. TT-1 out of range")
        ranges = page.locator(".plot").evaluate_all("plots => plots.map((plot) => plot.layout.xaxis.range)")
        assert ranges[0] == ranges[1]
        look("device")

        page.get_by_label("From", exact=True).fill(f"{SPIKE:%Y-%m-%dT%H:%M}")
        page.get_by_label("Until").fill(f"{SPIKE + timedelta(minutes=1):%Y-%m-%dT%H:%M}")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        expect(page.locator(".view-words")).to_contain_text("07:41 to 07:42")
        assert [drawn(page)[key] for key in ("lowest", "seconds")] == [1234.5, 60]
        look("device-one-minute")
        page.get_by_role("link", name="Zoom out").press("Enter")
        expect(page.locator(".view-words")).to_contain_text("07:39 to 07:43")
        expect(page.get_by_role("link", name="Zoom out")).to_be_focused()
        assert "T07%3A39" in page.get_by_role("link", name="Log", exact=True).get_attribute("href")

        page.get_by_role("link", name="Log of this span").first.click()
        expect(page.locator("tbody tr")).to_have_count(4)
        expect(page.get_by_role("row", name="07:41")).to_contain_text("Out of range")
        look("device-log")
        page.go_back()
        page.get_by_role("link", name="Mark this span invalid").first.click()
        expect(page.get_by_label("Until")).to_have_value(f"{SPIKE + timedelta(minutes=2):%Y-%m-%dT%H:%M}")
