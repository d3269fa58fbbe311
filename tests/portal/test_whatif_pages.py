from functools import partial

import pytest
from django.apps import apps
from django_scopes import scopes_disabled

from compliance import pipeline
from compliance.assessments.queries import results_of
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in, plant_of
from compliance.monitoring.fit import check_records_fit
from compliance.reports.changes import changes_of, take_back_change
from compliance.reports.proposals import analyzed, proposals_of
from compliance.reports.readiness import obstacles
from compliance.reports.scenarios import scenarios_of
from tests.whatif_plant import SETUP, files
from tests.world import signed_in

SHEET = ("sheet&of=paint", {"density": "10 lb/gal", "content": "VOC: 20 %"})
RTO = ("device", {"sources": "P1", "id": "RTO", "type": "thermal_oxidizer"})
EVERY_KIND = [
    ("production", {"sources": "P1", "percent": "50 %"}),
    SHEET,
    ("material", {"id": "<b>new</b>", "density": "9 lb/gal", "content": "VOC: 5 %", "old": "paint"}),
    ("swap", {"new": "waterborne", "old": "<b>new</b>"}),
    RTO,
    ("source", {"id": "H1", "item": "gas", "amount": "4 MMcf", "factors": "NOx: 50 lb/MMcf", "stack": "S1"}),
    ("stack&of=", {"id": "S2", "sources": "H1", "height": "20 ft"}),
    ("factor", {"source": "B1", "item": "gas", "pollutant": "NOx", "value": "80 lb/MMcf", "basis": "published"}),
    ("setting&of=ozone_status", {"value": "severe"}),
]


@pytest.fixture
def plant(world):
    with world.at(files()):
        world.browser = signed_in(world.manager)
        yield world


def scenario_with(world, *steps):
    world.browser.post(world.url("whatif"), {"name": "Trial"})
    scenario = scenarios_of(world.facility).get()
    for kind, values in steps:
        response = world.browser.post(f"{world.url('whatif_step', scenario.id)}?kind={kind}", values)
        assert response.status_code == 302, response.context["form"].errors
    return scenarios_of(world.facility).get()


def adopt(world, scenario, day="2025-04-01"):
    url, given = world.url("whatif_adopt", scenario.id), {"day": day, "why": "Approved."}
    shown = world.browser.post(url, given)
    if shown.status_code != 200 or shown.context["form"].errors:
        return shown
    return world.browser.post(url, given | {"seen": shown.context["form"]["seen"].value()})


def edit(world, section, index, **values):
    entry = None if index is None else entries_in(world.facility, section)[index]
    change = Edit(section, entry, (entry.spec if entry else {}) | values)
    fits = partial(check_records_fit, world.facility)
    edit_setup(world.facility, [change], reason="Because.", by=world.manager, fits=fits)


def stored():
    with scopes_disabled():
        models = (model for model in apps.get_models() if model.__name__ not in ("Scenario", "Session"))
        return {model: list(model._base_manager.values()) for model in models}


def past(world):
    results = results_of(world.facility).filter(period__lt="2025-04").exclude(period="2025")
    return {(r.name, r.source, r.window, r.period): (r.value, r.complete, str(r.limits)) for r in results}


def test_a_scenario_touches_nothing_and_its_adoption_leaves_the_past(plant):
    before, totals = stored(), past(plant)
    scenario = scenario_with(plant, *EVERY_KIND)
    page = plant.browser.get(plant.url("whatif_scenario", scenario.id))
    assert {row.title: row.then.text for row, _ in page.context["moving"] if row.title in ("VOC", "NOx")} == {
        "VOC": "2.16 ton",
        "NOx": "6.00 ton",
    }
    assert "<b>new" not in page.text
    for saved in scenario.steps:
        url = f"{plant.url('whatif_step', scenario.id)}?step={saved['id']}"
        form = plant.browser.get(url).context["form"]
        assert plant.browser.post(url, {field.name: field.value() or "" for field in form if field.value()}).url
    assert scenarios_of(plant.facility).get().steps == scenario.steps
    assert stored() == before

    assert adopt(plant, scenario).status_code == 302
    pipeline.work()
    assert totals.items() <= past(plant).items()
    assert list(plant_of(plant.facility).sources) == ["P1", "B1", "H1"]
    (proposal,) = proposals_of(plant.facility)
    assert "Production at P1 goes up 50 %." in proposal.description
    assert "VOC, 12-month: 2.16 ton, was 24.00 ton." in proposal.analysis
    assert "RTO earns credit at P1 from 2025-04-01" in plant.browser.get(plant.url("whatif_scenario", scenario.id)).text

    once = stored()
    adopt(plant, scenario)
    assert stored() == once


def test_adopting_is_refused_after_its_entries_changed(plant):
    scenario = scenario_with(plant, SHEET)
    edit(plant, "materials", 0, density="11 lb/gal")
    assert "was edited after that change was saved" in adopt(plant, scenario).text
    assert entries_in(plant.facility, "materials").count() == 2


def test_bad_input_is_kept_and_not_saved(plant):
    scenario = scenario_with(plant)
    page = plant.browser.post(plant.url("whatif_step", scenario.id) + "?kind=sheet&of=paint", {"content": "VOC: 140 %"})
    assert (list(page.context["form"].errors), "VOC: 140 %" in page.text) == (["content"], True)
    assert scenarios_of(plant.facility).get().steps == []


def test_edits_are_proposed_until_recorded_or_dismissed(plant):
    edit(plant, "sources", 0, name="Paint line")
    edit(plant, "stacks", 0, height="4 ft")
    edit(plant, "stacks", 0, height="40 ft")
    assert proposals_of(plant.facility) == []
    edit(plant, "materials", None, id="paint", density="10 lb/gal", content={"VOC": "45 %"}, **{"from": "2025-03-01"})
    edit(plant, "stacks", 0, height="25 ft")
    stack, sheet = analyzed(plant.facility, proposals_of(plant.facility))
    assert (stack.fits, sheet.fits) == ("F.4: analysis needed", "F.5: no analysis")
    assert sheet.description.startswith(
        "Changed the material paint (from: 2025-03-01, was none; contents: VOC 45 %, was"
    )
    report = plant.draft()
    assert [one.page for one in obstacles(report) if one.kind == "change"] == ["report_changes"]

    def accept(proposal):
        form = plant.browser.get(url := plant.url("report_proposal", proposal.id)).context["form"]
        return plant.browser.post(url, {field.name: field.value() for field in form})

    assert "total concentrations" in accept(stack).text
    assert accept(sheet).status_code == 302
    change = changes_of(plant.facility).get()
    assert (str(change.made_on), change.was_modeled) == ("2025-03-01", False)
    take_back_change(change, "Wrong day.", by=plant.manager)
    given = {"all": "yes", "shown": f"{stack.id} {sheet.id}", "key": "k"}
    assert plant.browser.post(plant.url("report_proposals_dismiss"), given).status_code == 200
    assert len(proposals_of(plant.facility)) == 2
    plant.browser.post(plant.url("report_proposals_dismiss"), given | {"why": "Typos."})
    assert (proposals_of(plant.facility), [one for one in obstacles(report) if one.kind == "change"]) == ([], [])


def test_a_first_set_up_and_other_permits_propose_nothing(world):
    edit(world, "sources", None, id="K2")
    assert proposals_of(world.facility) == []
    with world.at({"facility.yaml": SETUP}):
        edit(world, "sources", None, id="P2")
        edit(world, "stacks", 0, height="45 ft")
        assert proposals_of(world.facility) == []
        edit(world, "sources", None, id="P3", **{"from": "2025-02-01"})
        assert [one.description for one in proposals_of(world.facility)] == [
            "Added the source P3 (from: 2025-02-01). Reason: Because."
        ]
