"""Missing is not zero."""

import pytest

TWO_SOURCES = """
sources: [{id: B1}, {id: K1}]
limits: [{condition: 1, result: NOx, window: 12-month, at_most: 10 ton}]
factors:
  - {source: B1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}
  - {source: K1, item: clay, pollutant: NOx, value: 2 lb/ton, basis: published, to: 2025-02-27}
  - {source: K1, item: clay, pollutant: PM10, value: 2 lb/ton, basis: published}
"""
JANUARY = "2025-01,B1,gas,20,MMcf\n2025-01,K1,clay,1000,ton\n"
LATE_JOINER = """
permits: [{id: general, from: 2024-11-01}]
records_from: 2025-01-01
carried_in:
  - {result: NOx, month: 2024-11, value: 11 ton}
"""


def test_a_source_without_a_row_makes_only_its_own_pollutants_incomplete(judge):
    found = judge(TWO_SOURCES, quantities="2025-01,K1,clay,1000,ton")
    assert found.at_least("NOx") == "1"
    assert found.result("NOx").missing == ("B1 has no quantity for January 2025",)
    assert found.standings("NOx", window="12-month") == ["incomplete"]
    assert found.value("PM10") == "1"


def test_an_incomplete_total_that_is_already_over_is_a_deviation(judge):
    (deviation,) = judge(TWO_SOURCES, quantities="2025-01,K1,clay,11000,ton").findings.deviations
    assert "at least 11.00 ton" in deviation.description


def test_an_item_without_any_factor(judge):
    assert judge(TWO_SOURCES, quantities=JANUARY + "2025-01,B1,oil,500,gal").at_least("NOx") == "2"


def test_a_factor_that_has_run_out(judge):
    found = judge(TWO_SOURCES, quantities=JANUARY.replace("-01", "-02"), as_of="2025-03-01")
    assert (found.at_least("NOx", "2025-02"), found.value("PM10", "2025-02")) == ("1", "1")


@pytest.mark.parametrize(
    ("new_sheet", "complete"),
    [
        ("content: {VOC: 40 %}", {"VOC": True, "toluene": True}),
        ("content: {toluene: 5 %}", {"VOC": False, "toluene": True}),
        ("density: 9 lb/gal", {"VOC": False, "toluene": False}),
    ],
)
def test_a_new_data_sheet_may_drop_a_hap_but_not_its_voc(judge, new_sheet, complete):
    setup = f"""
        sources: [{{id: S1}}]
        materials:
          - {{id: paint, content: {{VOC: 50 %, toluene: 10 %}}}}
          - {{id: paint, from: 2025-01-01, {new_sheet}}}
        """
    found = judge(setup, quantities="2025-01,S1,paint,1,ton")
    assert {name: found.result(name).complete for name in complete} == complete


def test_a_limit_on_something_that_nothing_calculates_is_not_met(judge):
    found = judge("limits: [{condition: 1, result: SO2, window: month, at_most: 1 ton}]")
    assert found.standings("SO2") == ["incomplete"]


def test_a_retired_source_needs_no_rows_unless_it_ran(judge):
    setup, row = TWO_SOURCES.replace("{id: B1}", "{id: B1, to: 2024-12-31}"), "2025-01,K1,clay,1000,ton"
    assert judge(setup, quantities=row).value("NOx") == "1"
    assert judge(setup, quantities=row, periods="B1,running,2025-01-06 08:00,2025-01-06 09:00").at_least("NOx") == "1"


def test_carried_in_months_count_but_are_not_judged(judge):
    found = judge(TWO_SOURCES + LATE_JOINER + "  - {result: NOx, month: 2024-12, value: 2000 lb}", quantities=JANUARY)
    assert found.value("NOx", window="12-month") == "14"
    assert found.deviations("limit") == ["01-01 00:00 to 02-01 00:00"]


def test_a_month_that_is_not_carried_in_is_missing(judge):
    assert judge(TWO_SOURCES + LATE_JOINER, quantities=JANUARY).at_least("NOx", window="12-month") == "13"


def test_records_that_begin_within_a_covered_month_leave_it_incomplete(judge):
    assert judge(TWO_SOURCES + "records_from: 2025-01-15", quantities=JANUARY).at_least("NOx") == "2"


def test_a_permit_that_begins_within_a_month_counts_all_its_rows(judge):
    rows = JANUARY.replace("2025-01", "2025-01-02")
    assert judge(TWO_SOURCES + "permits: [{id: general, from: 2025-01-15}]", quantities=rows).value("NOx") == "2"


def test_a_month_between_two_permits_is_missing(judge):
    permits = "permits: [{id: general, from: 2024-11-01, to: 2024-11-30}, {id: general, from: 2025-01-01}]"
    found = judge(TWO_SOURCES + permits, quantities=JANUARY + JANUARY.replace("2025-01", "2024-11"))
    assert found.result("NOx", window="12-month").missing == ("No permit is in force in December 2024",)
    assert "No permit is in force from 2024-12-01 until 2025-01-01" in found.cautions
