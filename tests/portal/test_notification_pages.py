"""A person's notifications, and acknowledging them."""

from compliance.notifications.models import About
from compliance.notifications.services import News, notifications_for, notify, watch
from tests.world import signed_in

URL = "/notifications/"


def alert(world, *titles):
    watch(world.facility, [News([world.staff], title, title, "", About.FACILITY, is_urgent=True) for title in titles])


def waiting(client):
    return [row.title for row, _, _ in client.get(URL, {"show": "waiting"}).context["rows"]]


def test_only_what_was_on_the_page_is_acknowledged(world):
    client = signed_in(world.staff)
    alert(world, "One", "Two")
    seen = client.get(URL).context["waiting_here"]
    alert(world, "One", "Two", "Later")
    client.post(URL, {"do": "acknowledge", "chosen": seen})
    assert waiting(client) == ["Later"]


def test_an_old_summary_can_be_reached_and_read_in_full(world):
    client = signed_in(world.staff)
    alert(world, *(f"Total {n}" for n in range(20)))
    summary = notifications_for(world.staff).first()
    for n in range(30):
        notify([world.staff], world.facility, key=str(n), title="News", body="", about=About.FACILITY)
    assert waiting(client) == [summary.title]
    page = client.get(f"{URL}{summary.id}/", follow=True).text
    assert all(f">Total {n}<" in page for n in range(20))
    assert client.post(f"{URL}{summary.id}/?page=2").url == f"{URL}?page=2"
