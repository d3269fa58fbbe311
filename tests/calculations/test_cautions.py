"""A total can lack no record and still be too low, because the set-up leaves something out."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from calculations import evaluate, read_folder

SHOP = """
sources: [{id: S1}, {id: B1}]
limits: [{condition: 1, result: VOC, window: month, at_most: 10 ton}]
materials: [{id: paint, content: {VOC: 50 %}}, {id: thinner, content: {toluene: 100 %}}]
factors:
  - {source: B1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}
"""
ROWS = "2025-01,S1,paint,2,ton\n2025-01,B1,gas,20,MMcf\n"
GAS_VOC = "  - {source: B1, item: gas, pollutant: VOC, value: 5 lb/MMcf, basis: published}\n"


def test_a_fuel_burner_with_nothing_for_a_capped_pollutant_is_flagged_beside_the_total(judge):
    found = judge(SHOP, quantities=ROWS)
    (caution,) = found.result("VOC").cautions
    assert caution.startswith("B1 burns fuel, but has nothing for VOC.")
    assert caution in found.cautions
    assert found.value("VOC") == "1"


def test_a_factor_or_a_statement_clears_the_flag(judge):
    assert judge(SHOP + GAS_VOC, quantities=ROWS).cautions == ""
    assert judge(SHOP.replace("{id: B1}", "{id: B1, emits_none: [VOC]}"), quantities=ROWS).cautions == ""


def test_a_second_fuel_without_the_factor_that_the_first_has(judge):
    oil = "  - {source: B1, item: oil, pollutant: NOx, value: 20 lb/1000 gal, basis: published}"
    found = judge(SHOP + GAS_VOC + oil, quantities=ROWS + "2025-01,B1,oil,100,gal")
    assert "oil at B1 has no VOC factor" in found.result("VOC").cautions[0]


def test_a_source_that_counts_in_no_total(judge):
    found = judge(SHOP + GAS_VOC, quantities="2025-01,B1,gas,20,MMcf")
    assert "S1 has no factor, content or CEM" in found.result("VOC").cautions[0]


def test_a_solvent_without_a_voc_content(judge):
    found = judge(SHOP + GAS_VOC, quantities=ROWS + "2025-01,S1,thinner,1,ton")
    assert "thinner lists organic vapors but no VOC content" in "".join(found.result("VOC").cautions)


def test_no_limit_at_all(judge):
    assert "No limit is set" in judge().cautions


def test_quantities_from_before_the_permit(judge):
    assert "December 2024 are not counted" in judge(SHOP, quantities=ROWS + "2024-12,S1,paint,2,ton").cautions


def test_a_date_before_the_permit(judge):
    found = judge(SHOP, quantities=ROWS, as_of="2024-06-01")
    assert found.findings.results == []
    assert "Nothing is judged yet" in found.cautions


def test_readings_of_a_monitor_that_has_left_the_setup():
    folder = read_folder(Path(__file__).parents[2] / "examples" / "brick-works")
    facility = folder.facility.model_copy(update={"monitors": (), "imports": ()})
    periods = [replace(period, source="K9") for period in folder.records.periods]
    found = evaluate(folder.permits, facility, replace(folder.records, periods=periods), date(2025, 4, 1))
    assert "The readings of DP-1 are not judged" in "\n".join(found.cautions)
    assert "The periods of K9 are not judged" in "\n".join(found.cautions)


def test_a_material_that_is_left_out_of_a_month_is_flagged_until_it_has_a_zero(judge):
    setup = SHOP.replace("toluene: 100 %", "VOC: 100 %") + GAS_VOC
    rows = ROWS + "2025-01,S1,thinner,1,ton\n2025-02,S1,thinner,1,ton\n2025-02,B1,gas,20,MMcf\n"
    (caution,) = judge(setup, quantities=rows, as_of="2025-03-01").result("VOC", "2025-02").cautions
    assert caution.startswith("S1 has no quantity of paint for February 2025")
    assert judge(setup, quantities=rows + "2025-02,S1,paint,0,ton", as_of="2025-03-01").cautions == ""


def test_readings_long_after_the_last_period_are_said_to_be_unjudged(judge):
    setup = """
    devices: [{id: F, type: fabric_filter}]
    sources: [{id: K, controls: [F]}]
    monitors: [{id: DP, device: F, parameter: pressure_drop, max: 6, every: daily}]
    """
    periods, log = "K,running,2025-01-02 08:00,2025-01-02 16:00\n", "time,DP\n2025-01-02 09:00,3\n2025-01-20 09:00,15\n"
    assert "DP's readings after 2025-01-02 are not judged" in judge(setup, periods=periods, readings=log).cautions
    stopped = periods + "K,stopped,2025-01-02 16:00,"
    assert "DP's readings" not in judge(setup, periods=stopped, readings=log).cautions
