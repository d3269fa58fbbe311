"""Emission factors (Methods B and D), material balance (C) and sulfur in fuel (E). Results are in tons."""

import pytest

BOILER = """
sources: [{id: B1}]
materials:
  - {id: gas, heating_value: 1020 Btu/scf}
  - {id: oil-a, kind: oil, density: 7 lb/gal, content: {sulfur: 0.5 %}}
factors:
  - {source: B1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}
  - {source: B1, item: oil, pollutant: NOx, value: 20 lb/1000 gal, basis: published}
"""
BOOTH = """
sources: [{id: S1, transfer_efficiency: 60 %}]
materials:
  - {id: paint, density: 10 lb/gal, content: {VOC: 40 %, 108-88-3: 5-10 %, lead: 1 %, solids: 50 %}}
"""


@pytest.mark.parametrize(
    ("rows", "tons"),
    [
        ("2025-01,B1,gas,20,MMcf", "1"),
        ("2025-01,B1,gas,204000,therm", "1"),  # 20,400 MMBtu at 1,020 Btu/scf is 20 MMcf
        ("2025-01,B1,oil-a,10000,gal", "0.1"),  # by the factor for its kind
        ("2025-01,B1,oil-a,35,ton", "0.1"),  # 70,000 lb at 7 lb/gal
        ("2025-01-05,B1,gas,10,MMcf\n2025-01-05,B1,gas,10,MMcf", "1"),  # identical rows add up
        ("2025-01,B1,gas,0,MMcf", "0"),
    ],
)
def test_activity_times_a_factor(judge, rows, tons):
    assert judge(BOILER, quantities=rows).value("NOx") == tons


def test_a_tested_factor_takes_over_for_the_whole_month_in_which_it_begins(judge):
    tested = "  - {source: B1, item: gas, pollutant: NOx, value: 50 lb/MMcf, basis: test, from: 2025-02-28}"
    found = judge(BOILER + tested, quantities="2025-01,B1,gas,20,MMcf\n2025-02-03,B1,gas,20,MMcf", as_of="2025-03-01")
    assert (found.value("NOx", "2025-01"), found.value("NOx", "2025-02")) == ("1", "0.5")


@pytest.mark.parametrize(("basis", "tons"), [("published", "0.35"), ("test", "0.05")])
def test_sulfur_comes_before_a_published_factor_and_after_a_tested_one(judge, basis, tons):
    factor = f"  - {{source: B1, item: oil, pollutant: SO2, value: 10 lb/1000 gal, basis: {basis}}}"
    # By sulfur: 70,000 lb × 0.5 % × 2 = 700 lb. By the factor: 100 lb.
    assert judge(BOILER + factor, quantities="2025-01,B1,oil-a,10000,gal").value("SO2") == tons


def test_what_a_material_holds(judge):
    found = judge(BOOTH, quantities="2025-01,S1,paint,1000,gal")  # 5 tons of paint
    assert found.value("VOC") == "2"  # the toluene inside it is not added again
    assert found.value("toluene") == "0.5"  # the top of its range
    assert found.value("PM10") == "1"  # 40 % of the solids miss the work
    assert found.value("lead") == "0.02"
    assert found.value("HAP") == "0.52"


def test_waste_and_retained_material_are_taken_off_vapors_only(judge):
    rows = "2025-01,S1,paint,1000,gal\n2025-01,S1,paint,100,gal,waste\n2025-01,S1,paint,150,gal,retained"
    found = judge(BOOTH, quantities=rows)
    assert (found.value("VOC"), found.value("lead")) == ("1.5", "0.02")


@pytest.mark.parametrize("usage", ["2025-01,S1,paint,10,gal\n", ""])
def test_more_waste_than_usage_is_zero_and_incomplete(judge, usage):
    assert judge(BOOTH, quantities=usage + "2025-01,S1,paint,100,gal,waste").at_least("VOC") == "0"


def test_isomers_are_one_hap(judge):
    setup = "sources: [{id: S1}]\nmaterials: [{id: thinner, content: {o-xylene: 10 %, p-xylene: 20 %}}]"
    assert judge(setup, quantities="2025-01,S1,thinner,10,ton").value("xylene") == "3"


def test_a_stated_total_of_haps_is_not_added_to_its_parts(judge):
    setup = """
        sources: [{id: S1}]
        materials: [{id: a, content: {HAP: 30 %, toluene: 10 %}}, {id: b, content: {xylene: 20 %}}]
        """
    assert judge(setup, quantities="2025-01,S1,a,10,ton\n2025-01,S1,b,10,ton").value("HAP") == "5"


def test_a_dated_row_uses_the_data_sheet_of_its_day(judge):
    setup = """
        sources: [{id: S1}]
        materials: [{id: paint, content: {VOC: 50 %}}, {id: paint, from: 2025-01-20, content: {VOC: 10 %}}]
        """
    assert judge(setup, quantities="2025-01-19,S1,paint,10,ton\n2025-01-20,S1,paint,10,ton").value("VOC") == "6"
