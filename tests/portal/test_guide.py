"""A new facility, the guided set-up, and copies."""

import html
import re
from datetime import date

import pytest
from django.urls import reverse

from calculations.permits import built_in_permits
from compliance import pipeline
from compliance.accounts.models import Facility, Organization
from compliance.accounts.services import body_named
from compliance.facilities.queries import setup_of
from compliance.ledger.scoping import within
from compliance.transfer.copying import left_out_of
from portal.web.navigation import TABS
from tests.world import SETUP, WITH_ODOR, member, signed_in

NEW = {"name": "North Plant", "timezone": "America/Denver", "organization": "kilns", "key": "k"}


@pytest.fixture
def admin(world):
    """At a facility that has just been created."""
    client = signed_in(world.admin)
    client.post(reverse("facility_new"), NEW)
    world.facility = Facility.objects.get(name="North Plant")
    with world.scope():
        yield client


def text(response):
    return html.unescape(response.content.decode())


def test_a_double_click_makes_one_facility_and_a_taken_name_is_refused(world, admin):
    assert admin.post(reverse("facility_new"), NEW).url == world.url("setup_guide")
    assert "already has a facility named" in text(admin.post(reverse("facility_new"), NEW | {"key": "other"}))
    assert Facility.objects.filter(name="North Plant").count() == 1


def test_the_guide_resumes_and_is_offered_until_it_is_finished(world, admin):
    assert admin.get(world.url("setup_guide")).url == world.url("setup_step", "permit")
    admin.get(world.url("setup_step", "materials"))
    assert admin.get(world.url("setup_guide")).url == world.url("setup_step", "materials")
    assert "Continue the guided set-up" in text(admin.get(world.url("setup_section", "sources")))
    assert "Continue the guided set-up" not in text(signed_in(world.staff).get(world.url("facility")))
    admin.post(world.url("setup_step", "needs"))
    assert "Continue the guided set-up" not in text(admin.get(world.url("facility")))


def test_every_tab_of_an_empty_facility_opens(world, admin):
    pages = [pages[0] for _, *pages in TABS] + ["months", "carried_in", "stock", "shipment", "periods", "period_add"]
    for _ in ("before its first calculation", "after it"):
        assert {page for page in pages if admin.get(world.url(page), follow=True).status_code != 200} == set()
        pipeline.work()


def test_every_link_in_the_list_of_needs_opens_under_every_pack(world, admin):
    for version, pack in enumerate(built_in_permits(), 1):
        admin.post(world.url("setup_step", "permit"), {"id": pack, "from": "2025-03-01", "version": version})
        assert setup_of(world.facility)["permits"] == [{"id": pack, "from": "2025-03-01"}]
        page = text(admin.get(world.url("setup_step", "needs")))
        assert "Nothing is missing today" not in page
        links = re.findall(r'href="([^"]*/setup/guide/needs/[^"]+)"', page)
        assert links and {link for link in set(links) if admin.get(link).status_code != 200} == set()


def test_an_own_permit_begins_with_what_the_permit_step_was_told(world, admin):
    step = {"id": "own", "from": "2024-06-01", "number": "A-7", "version": 1}
    form = admin.post(world.url("setup_step", "permit"), step, follow=True).context["form"]
    assert (form.initial["start"], form.initial["number"]) == ("2024-06-01", "A-7")
    assert admin.get(world.url("setup_guide")).url == world.url("setup_step", "equipment")
    admin.post(world.url("own_new"), {"title": "State permit", "start": "2024-06-01", "number": "A-7"})
    assert admin.post(world.url("setup_step", "permit"), step | {"version": 3}).url == world.url("own_permits")
    assert [held["id"] for held in setup_of(world.facility)["permits"]] == ["own-state-permit"]


def test_a_device_and_a_material_join_their_source(world, admin):
    def add(section, **values):
        return admin.post(world.url("setup_step_entry", "equipment", section), values)

    refused = text(add("sources", id="P1", item_0="gas", unit_0="furlongs-ish"))
    assert "That did not go through" in refused and 'value="gas"' in refused
    add("sources", id="P1", item_0="gas", unit_0="MMcf")
    for _ in ("click", "double click"):
        add("devices", id="OX", type="thermal_oxidizer", serves="P1")
        add("materials", id="primer", content="VOC: 4 lb/gal", used_at="P1", used_in="gal")
    setup = setup_of(world.facility)
    assert setup["sources"] == [{"id": "P1", "controls": ["OX"], "items": {"gas": "MMcf", "primer": "gal"}}]
    assert (len(setup["devices"]), len(setup["materials"])) == (1, 1)


def test_an_item_takes_the_spelling_that_the_set_up_has(world, admin):
    def add(section, **values):
        assert admin.post(world.url("setup_step_entry", "equipment", section), values).status_code == 302

    add("sources", id="B1", item_0="Natural Gas", unit_0="MMcf", item_1="Red primer", unit_1="gal")
    add("factors", source="B1", item="natural_gas", pollutant="CO", value="84 lb/MMcf", basis="permit")
    add("materials", id="red-primer", content="VOC 4 lb/gal")
    assert admin.get(world.url("setup_factor_process", "10200602")).context["form"]["item"].value() == "Natural Gas"
    setup = setup_of(world.facility)
    assert setup["factors"][0]["item"] == "Natural Gas"
    assert setup["materials"] == [{"id": "Red primer", "content": {"VOC": "4 lb/gal"}}]


def test_a_change_needs_a_reason_once_there_are_records(world):
    manager = signed_in(world.manager)
    page = text(manager.get(world.url("setup_step", "conditions")))
    link = re.search(r'href="([^"]*limits/\?entry=[^"]+)"', page)[1]
    assert "Say why" in text(manager.post(link, {"remove": "", "version": 1}))
    manager.post(link, {"remove": "", "version": 1, "why": "It was another plant's."})
    assert "limits" not in setup_of(world.facility)


def test_missing_months_readings_and_answers_are_listed(world):
    with world.at(WITH_ODOR):
        page = text(signed_in(world.manager).get(world.url("setup_step", "needs")))
    assert "Quantities of K1 are missing for March 2025." in page and "?month=2025-03" in page
    assert "has no quantity for" not in page
    assert "TT-1 has gaps in its readings" in page and "id=C.1" in page


HISTORY = """
address: 1 Kiln Road
epa_facility_id: "55"
records_from: 2025-02-01
carried_in: [{result: NOx, month: 2025-01, value: 1 ton}]
tests: [{device: OX, date: 2025-01-05, efficiency: 99 %}]
stacks: [{id: S1, sources: [K1], modeled: 2024-01-01}]
materials: [{id: ink, content: {VOC: 9 %}}, {id: ink, from: 2025-03-01, content: {VOC: 5 %}}]
settings: [{name: ozone_status, value: attainment}, {name: day_starts, value: "06:00"}]
"""


def test_a_copy_has_the_set_up_without_the_history(world):
    setup = SETUP.replace("general, from: 2025-01-01}", "wi-rcp-g01, from: 2025-01-01, number: W-1}")
    setup = setup.replace("permits: [", "permits: [{id: own-odor, from: 2025-01-01}, ")
    setup = setup.replace(
        "factors: [", "factors: [{source: K1, item: clay, pollutant: NOx, value: 1 lb/ton, basis: test}, "
    )
    with world.at({"facility.yaml": setup + HISTORY, "permits/odor.yaml": WITH_ODOR["permits/odor.yaml"]}):
        asked = NEW | {"original": world.facility.slug, "start": date(2025, 4, 1)}
    outsider = member("other@example.com", body_named(Organization, "other"), "admin")
    refused = signed_in(outsider).post(reverse("facility_new"), asked | {"organization": "other"})
    assert list(refused.context["form"].errors) == ["original"]

    page = text(signed_in(world.admin).post(reverse("facility_new"), asked, follow=True))
    copy = Facility.objects.get(name="North Plant")
    with within(copy):
        made, left_out = setup_of(copy), left_out_of(copy)
    assert made["permits"] == [{"id": name, "from": "2025-04-01"} for name in ("own-odor", "wi-rcp-g01")]
    assert not {"address", "epa_facility_id", "records_from", "carried_in", "tests"} & made.keys()
    assert [factor["basis"] for factor in made["factors"]] == ["published"]
    assert made["stacks"] == [{"id": "S1", "sources": ["K1"]}]
    assert made["materials"] == [{"id": "ink", "content": {"VOC": "5 %"}}]
    assert [setting["name"] for setting in made["settings"]] == ["day_starts"]
    assert "Dates of modeling: stack S1." in left_out and all(line in page for line in left_out)
