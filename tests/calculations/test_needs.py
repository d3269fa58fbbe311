"""What each condition needs, on set-ups that have no ended month unless a test says so."""

from datetime import UTC, datetime

from calculations import evaluate, read_folder
from calculations.checks import checked_plant
from calculations.needs.by_condition import Needs, totals_of
from calculations.needs.for_totals import carried_subjects
from calculations.records import Records

NOW = datetime(2025, 4, 15, tzinfo=UTC)
CAP = 'limits: [{condition: "2", result: VOC, window: 12-month, at_most: 5 ton}]\n'


def needs_of(folder, pack, setup="", start="2025-04-01"):
    text = f"name: Plant\ntimezone: UTC\npermits: [{{id: {pack}, from: {start}}}]\n{setup}"
    (folder / "facility.yaml").write_text(text)
    read = read_folder(folder)
    screens = evaluate(read.permits, read.facility, Records(), NOW).screens
    return Needs(totals_of(checked_plant(read.permits, read.facility), Records(), NOW), screens)


def said(needs, pack, condition):
    return [need.text for need in needs.of(pack, condition)]


def test_an_empty_facility_needs_a_source_and_a_limit(tmp_path):
    texts = [need.text for need in needs_of(tmp_path, "general").of_the_facility()]
    assert texts == ["The set-up has no source.", "No limit is set, so no total is judged."]


def test_each_recorded_item_needs_a_factor_or_contents_that_fit_its_unit(tmp_path):
    setup = "sources: [{id: P1, items: {primer: gal, thinner: gal}}, {id: P2}]\n"
    setup += "materials: [{id: primer, content: {VOC: 40 %}}]\n"
    first, second, third = said(needs_of(tmp_path, "general", CAP + setup), "general", "2")
    assert first.startswith("At P1, primer in gal does not convert") and "density" in first
    assert second == "thinner at P1 has no factor and no contents."
    assert third == "P2 has no factor and uses no material with contents."


def test_a_whole_set_up_needs_only_its_ended_and_its_earlier_months(tmp_path):
    setup = CAP + "sources: [{id: P1, items: {primer: gal}}]\nmaterials: [{id: primer, content: {VOC: 4 lb/gal}}]\n"
    assert said(needs_of(tmp_path, "general", setup), "general", "2") == []
    assert said(needs_of(tmp_path, "general", setup + "records_from: 2025-03-01", "2019-01-01"), "general", "2") == [
        "Quantities of P1 are missing for March 2025.",
        "The totals of VOC are missing for 11 months from April 2024 to February 2025.",
    ]


def test_a_limit_on_what_nothing_gives_is_not_ready(tmp_path):
    setup = "sources: [{id: K}]\nfactors: [{source: K, item: clay, pollutant: PM, value: 1 lb/ton, basis: permit}]\n"
    assert said(needs_of(tmp_path, "general", CAP + setup), "general", "2") == ["No factor, content or CEM gives VOC."]


def test_a_packs_equation_needs_its_factors_caps_and_monitors(tmp_path):
    needs = needs_of(tmp_path, pack := "ga-pellets-e-01-1")
    assert said(needs, pack, "2.1") == ["The cap on VOC is not entered."]
    ways = {way.values for need in needs.of(pack, "VOC equation") for way in need.ways if way.place == "factors"}
    assert ways == {(("name", name),) for name in ("EF_VOC_DR", "DRE", "EF_VOC_S2", "EF_VOC_SILO")}
    assert any("has no monitor of its" in text for text in said(needs, pack, "7.17d"))


def test_wisconsin_needs_settings_stacks_ranges_and_running_time(tmp_path):
    setup = "devices: [{id: BH, type: baghouse}, {id: OX, type: rto}]\nsources: [{id: P1, controls: [BH, OX]}]\n"
    setup += "monitors: [{id: DP, device: BH, parameter: pressure_drop}]\n"
    needs = needs_of(tmp_path, pack := "wi-rcp-g01", setup)
    assert "Ozone status of the area is not set." in said(needs, pack, "A.2(a)")
    assert said(needs, pack, "B.1") == ["The set-up has no stack."]
    assert {"DP has no range.", "The range of DP has no basis."} <= set(said(needs, pack, "E.7"))
    assert {"Nothing says when P1 runs.", "DP has no readings yet."} <= set(said(needs, pack, "E.6"))
    assert any(text.startswith("OX has no monitor of its") for text in said(needs, pack, "E.8"))
    assert ("lead", None) in carried_subjects(needs.plant, needs.totals)


OWN = """
id: own-kiln
title: Kiln
conditions: [{id: "1", title: Ratio, check: computed}, {id: "2", title: CO, check: computed}]
variables:
  - {name: PM, title: PM, method: emission, pollutant: PM, result: true, adds_up: true}
  - {name: clay_used, title: Clay, method: quantity, sources: [K], item: clay, unit: ton, result: true, adds_up: true}
  - {name: rate, title: Rate, method: ratio, of: PM, to: clay_used, unit: lb/ton, result: true}
limits: [{condition: "1", result: rate, window: 3-month, at_most: 1 lb/ton}]
monitors:
  - {id: CO, device: K, parameter: co, every: 1 hr}
  - {id: CO7, device: K, parameter: co, formula: CO * 2, max: 100, condition: "2"}
"""


def test_an_own_packs_ratio_and_formula_need_what_they_rest_on(tmp_path):
    (tmp_path / "permits").mkdir()
    (tmp_path / "permits/kiln.yaml").write_text(OWN)
    needs = needs_of(tmp_path, pack := "own-kiln", "sources: [{id: K}]\nrecords_from: 2025-04-01", "2024-01-01")
    assert said(needs, pack, "1") == [
        "clay at K has no factor and no contents.",
        "The totals of PM and clay_used are missing for February 2025 and March 2025.",
    ]
    assert said(needs, pack, "2") == ["Nothing says when K runs.", "CO has no readings yet."]


def test_a_coating_line_needs_its_limit_and_solids(tmp_path):
    setup = "sources: [{id: L1, items: {paint: gal}}]\nmaterials: [{id: paint, content: {VOC: 4 lb/gal}}]\n"
    assert said(needs_of(tmp_path, pack := "coating-reduction-1-8", setup), pack, "1.8(b)(3)(ii)") == [
        "VOC limit of the line is not set for L1.",
        "paint has no solids by volume. For a thinner, give 0 %.",
    ]


def test_a_burner_is_named_once_for_all_that_it_lacks(tmp_path):
    limits = ", ".join(f'{{condition: "2", result: {n}, window: month, at_most: 5 ton}}' for n in ("toluene", "xylene"))
    setup = f"limits: [{limits}]\nsources: [{{id: B1}}]\n"
    setup += "factors: [{source: B1, item: gas, pollutant: NOx, value: 1 lb/MMcf, basis: permit}]\n"
    (text,) = said(needs_of(tmp_path, "general", setup), "general", "2")
    assert text.startswith("B1 burns fuel, but has nothing for toluene and xylene.")
