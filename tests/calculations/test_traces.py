"""A trace leads from a result back to the rows and the set-up that made it."""

from decimal import Decimal

from calculations.trace import listing

KILN = """
sources: [{id: K1, controls: [BH]}]
devices: [{id: BH, type: fabric_filter, efficiency: {PM10: 90 %}}]
factors: [{source: K1, item: clay, pollutant: PM10, value: 2 lb/ton, basis: test, reference: Report 12}]
"""
ROW = "2025-01,K1,clay,1000,ton"


def test_a_trace_shows_every_input_and_where_it_came_from(judge):
    lines = [line.strip() for line in judge(KILN, quantities=ROW).trace("PM10").splitlines()]
    assert lines[0] == "PM10: 0.1 ton"
    assert "clay, by Method B (tested factor): 2,000 lb" in lines
    assert "K1 clay: 1,000 ton  [quantities.csv, row 2]" in lines
    assert "Factor: 2 lb/ton  [from a performance test, Report 12]" in lines
    assert "= before control × (1 − CE)" in lines
    assert "CE, control efficiency: 90 %" in lines


def test_a_longer_total_has_a_part_for_each_month_and_names_what_is_missing(judge):
    found = judge(KILN, quantities=ROW, as_of="2025-03-01")
    months = found.result("PM10", "2025-02", "12-month").trace.parts
    assert [(part.label, part.amount.value) for part in months] == [
        ("January 2025", Decimal("0.1")),
        ("February 2025", 0),
    ]
    text = found.trace("PM10", "2025-02", "12-month")
    assert text.startswith("PM10, January 2025 to February 2025: at least 0.1 ton")
    assert "Missing: K1 has no quantity for February 2025" in text


def test_a_trace_says_when_a_source_is_taken_to_run_always(judge):
    assert "K1 is taken to run always" in judge(KILN, quantities=ROW).trace("PM10")


def test_a_permits_equation_is_traced_with_the_readings_of_the_permit_that_it_relies_on(judge):
    text = judge("permits: [{id: ga-pellets-e-01-1, from: 2025-01-01}]").trace("VOC")
    assert "= EF_VOC_DR * W_DR * (DT + (1 - DRE) * (1 - DT))" in text
    assert "DRE, RTO control efficiency: missing" in text
    assert "5.5 lb/MMcf  [page 23, from AP-42]" in text
    assert "Note: A gap in the readings is a deviation, but not downtime." in text
    assert "an overlap counted once" in text


def test_a_long_list_of_names_is_cut_short():
    assert listing("AB") == "A and B"
    assert listing("ABCDEFGH") == "A, B, C, D, E and 3 more"
