"""The look ahead as it is stored, shown, planned and told."""

from decimal import Decimal

import pytest
from django.template import Context, Template

from calculations.clock import Month
from calculations.forecast.lines import Line
from calculations.units import TON
from compliance import pipeline
from compliance.accounts.tokens import issue_token
from compliance.assessments import ahead
from compliance.assessments.use_plans import plan_of, save_plan
from compliance.ledger import audit
from tests.world import QUANTITIES, Visitor, signed_in

OVER = "12-month total of NOx is projected to pass its limit in "


@pytest.fixture
def kiln(world):
    """1, 2 and 0.3 tons against a limit of 5."""
    world.upload(QUANTITIES + "2025-03,K1,clay,300,ton\n")
    return world


def api(world, query=""):
    program = Visitor(headers={"Authorization": f"Token {issue_token(world.staff, None)}"})
    return program.get(world.url("api:forecast") + query)


def warned(world):
    return [title.removeprefix(OVER) for title in world.told(world.manager) if title.startswith(OVER)]


def test_the_api_and_the_pages_give_the_same_amounts(kiln):
    (limit,) = api(kiln).json()["results"]
    (use,) = limit["this_month"]["uses"]
    assert (limit["headroom"], limit["complete"], limit["first_over"]) == ("1.7", False, "2025-05")
    assert (use["item"], use["amount"], use["unit"], use["all_limits"]["condition"]) == ("clay", "1700", "ton", "7.10")
    assert api(kiln, "?name=NOX").status_code == 400
    assert "/api/v1/facilities/{slug}/forecast/" in Visitor().get("/api/v1/schema/").content.decode()
    client = signed_in(kiln.staff)
    for url in (kiln.url("outlook"), kiln.url("outlook_limit") + "?name=NOx&window=12-month&condition=7.10&basis=x"):
        page = client.get(url).content.decode()
        assert all(words in page for words in ("at most 1.7 ton", "at most 1,700 ton", "First month over: May 2025"))
    assert f"{OVER}May 2025" in Template("{% first_month_over it %}").render(Context({"it": kiln.facility}))


def test_the_first_month_over_is_told_once_and_not_from_two_months_of_records(world, now):
    assert warned(world) == []
    world.upload(QUANTITIES + "2025-03,K1,clay,300,ton\n")
    now.shift(2 * 3600)
    world.tick()
    assert warned(world) == ["May 2025"]
    save_plan(world.facility, {Line("K1", "clay", TON): {Month(2025, 4): Decimal(1701)}}, seen=1, by=world.manager)
    pipeline.work()
    assert warned(world) == ["May 2025", "April 2025"]


def test_a_plan_is_prefilled_checked_versioned_and_never_a_record(kiln):
    client, url = signed_in(kiln.manager), kiln.url("outlook_plan")
    ((_, cells),) = client.get(url).context["form"].rows
    assert [cell.value() for cell in cells] == ["1100"] * 12
    typed = {cell.name: "10" for cell in cells} | {"version": 1}
    refused = client.post(url, typed | {cells[2].name: "ten"}).content.decode()
    assert "clay at K1, June 2025" in refused
    assert 'value="ten"' in refused
    spare = {"source": "K1", "item": "sand", "amount": "5", "unit": "ton"}
    assert list(client.post(url, typed | spare).context["form"].errors) == ["item"]
    assert client.post(url, typed).status_code == 302
    pipeline.work()
    assert audit.entries_of(kiln.facility).filter(action="use_plan.changed").count() == 1
    assert api(kiln).json()["results"][0]["projections"][-1]["months"][1]["total"] == "3.32"
    assert kiln.result("2025-04").value == "0"
    stale = client.post(url, typed | {cells[0].name: "11"})
    assert "Someone else changed the plan" in stale.content.decode()
    client.post(url, {"remove": "", "version": stale.context["version"]})
    assert plan_of(kiln.facility).lines == []


def test_a_failure_holds_back_no_finding_and_is_not_shown_as_all_clear(world, monkeypatch):
    monkeypatch.setattr(ahead, "forecast", lambda *_: 1 / 0)
    world.upload(QUANTITIES + "2025-03,K1,clay,300,ton\n")
    assert (world.result("2025-03").value, api(world).status_code) == ("0.3", 503)
    assert "could not be worked out" in signed_in(world.staff).get(world.url("outlook")).content.decode()
