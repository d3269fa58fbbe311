"""Taking factors from WebFIRE, and picking pollutants, through the pages."""

from html import unescape

from compliance import pipeline
from compliance.facilities.queries import entries_in
from tests.world import signed_in

GAS_BOILER, OIL_BOILER = "10200602", "10200501"


def chosen(world, scc, *factors, **given):
    """The manager's browser, and the page after the choice."""
    client, url = signed_in(world.manager), world.url("setup_factor_process", scc)
    return client, client.post(url, {"source": "K1", "item": "fuel", "factor": factors} | given, follow=True)


def saved(world):
    return {e.spec["pollutant"]: e.spec for e in entries_in(world.facility, "factors") if "reference" in e.spec}


def words(page):
    return unescape(page.content.decode())


def test_factors_are_saved_once_with_their_references_and_warnings_about_control(world):
    client, page = chosen(world, GAS_BOILER, "4535", "5925", "5906", start="2025-02-01")
    assert "It assumes Low NOx Burner (LNB), and the set-up shows no such control on K1" in words(page)
    assert "K1 has quantities of clay, but none of fuel" in words(page)
    for _ in range(2):
        assert client.post(page.redirect_chain[-1][0]).url == world.url("setup_section", "factors")
    assert entries_in(world.facility, "factors").count() == 4
    assert saved(world)["NOx"] == {
        "source": "K1",
        "item": "fuel",
        "pollutant": "NOx",
        "value": "50 lb/MMscf",
        "basis": "published",
        "controlled": "true",
        "from": "2025-02-01",
        "reference": "WebFIRE 4535, SCC 1-02-006-02, rating D; Low NOx Burner (LNB); "
        "AP-42 Section 1.4, Natural Gas Combustion (1998)",
    }
    assert "controlled" not in saved(world)["PM10"]
    entry = entries_in(world.facility, "factors").last()
    assert world.url("setup_factor_process", GAS_BOILER) in words(client.get(world.url("setup_entry", entry.id)))


def test_two_factors_for_one_pollutant_or_a_mere_part_are_refused_and_the_choice_is_kept(world):
    _, page = chosen(world, GAS_BOILER, "4535", "4532")
    assert "2 factors are chosen for NOx" in words(page)
    assert words(page).count(" checked>") == 2
    assert "factor" in chosen(world, GAS_BOILER, "5918")[1].context["form"].errors


def test_a_formula_is_saved_only_with_values_whose_working_was_shown(world):
    client, page = chosen(world, OIL_BOILER, "5693")
    url = page.redirect_chain[-1][0]
    assert "Give 0 to 100" in client.post(url, {"FS": "500"}).context["form"].errors["FS"][0]
    page = client.post(url, {"FS": "15 ppm"})
    assert "142 × FS = 142 × 0.0015 = 0.213 lb/1000 gal" in words(page)
    seen = page.context["form"]["seen"].value()
    assert client.post(url, {"FS": "0.5", "seen": seen}).status_code == 200
    assert not saved(world)
    client.post(url, {"FS": "0.0015", "seen": seen})
    assert saved(world)["SO2"]["value"] == "0.213 lb/1000 gal"
    assert "142×FS, FS=0.0015 %" in saved(world)["SO2"]["reference"]


def test_a_factor_takes_the_place_of_another_only_from_a_date_and_then_moves_the_total(world):
    client, page = chosen(world, "30501701", "27293", item="clay")
    assert "clay at K1 already has a factor for NOx: 2 lb/ton" in words(page)
    assert client.post(page.redirect_chain[-1][0]).context["form"].errors
    client, page = chosen(world, "30501701", "27293", item="clay", start="2025-02-01")
    assert "It replaces the factor of 2 lb/ton from 2025-02-01" in words(page)
    client.post(page.redirect_chain[-1][0])
    pipeline.work()
    assert [world.result(month).value for month in ("2025-01", "2025-02")] == ["1", "1.6"]


def test_a_factor_in_a_unit_that_the_records_do_not_fit_is_refused(world):
    client, page = chosen(world, GAS_BOILER, "5890", item="clay")
    assert "would no longer fit" in words(client.post(page.redirect_chain[-1][0]))
    assert not saved(world)


def test_each_line_of_contents_is_judged_and_stays_text(world):
    lines = "108-88-3: 5 %\nMEK: 1 %\nButyl Carbitol\t112-34-5\t2 %\n<b>goo: 1 %\ntolune: 1 %\nxylene"
    client = signed_in(world.manager)
    page = client.post(world.url("setup_contents_check"), {"lines": lines})
    assert [one.kind for one in page.context["verdicts"]] == ["hap", "other", "hap", "unknown", "refused", "refused"]
    assert b"<b>" not in page.content
    page = client.post(world.url("setup_add", "materials"), {"id": "ink", "content": lines})
    assert "A HAP, counted as glycol ethers." in words(page)


def test_forms_suggest_pollutants_by_number_and_sources_to_monitor(world):
    client = signed_in(world.manager)
    for section in ("factors", "limits", "tests"):
        assert 'value="toluene" label="toluene · 108-88-3' in words(client.get(world.url("setup_add", section)))
    form = client.get(world.url("setup_add", "monitors")).context["form"]
    assert [value for value, _ in form.fields["device"].choices] == ["", "OX", "K1"]
