"""Control credit. The line below runs for 10 hours and makes 10 tons of each pollutant before control."""

import pytest

RAN = "L1,running,2025-01-06 08:00,2025-01-06 18:00\n"
BYPASS = "L1,bypass,2025-01-06 08:00,2025-01-06 10:00"


@pytest.fixture
def line(judge):
    def run(source="controls: [OX]", pollutant="VOC", factor="", periods=RAN, **more):
        setup = f"""
            sources: [{{id: L1, {source}}}]
            devices:
              - {{id: OX, type: thermal_oxidizer, efficiency: {{VOC: 90 %}}}}
              - {{id: CY, type: cyclone, efficiency: {{PM10: 60 %}}}}
              - {{id: BH, type: fabric_filter, efficiency: {{PM10: 90 %}}}}
            monitors: [{{id: TT, device: OX, parameter: temperature, min: 1400}}]
            factors: [{{source: L1, item: parts, pollutant: {pollutant}, value: 20 lb/ton, basis: test, {factor}}}]
            """
        return judge(setup, quantities="2025-01,L1,parts,1000,ton", periods=periods, **more)

    return run


@pytest.mark.parametrize(
    ("controls", "pollutant", "tons"),
    [
        ("OX", "VOC", "1"),
        ("OX", "toluene", "1"),
        ("OX", "NOx", "10"),
        ("OX", "hydrochloric acid", "10"),
        ("OX", "brick dust", "10"),
        ("BH", "PM2.5", "1"),
        ("BH", "lead", "1"),
        ("BH", "VOC", "10"),
        ("CY, BH", "PM10", "0.4"),  # 40 % passes the first, and 10 % of that the second
    ],
)
def test_a_device_earns_credit_only_for_what_it_removes(line, controls, pollutant, tons):
    assert line(f"controls: [{controls}]", pollutant).value(pollutant) == tons


def test_a_bypass_earns_nothing(line):
    assert line(periods=RAN + BYPASS).value("VOC") == "2.8"  # 2 hours at 100 %, 8 at 10 %


def test_a_cold_oxidizer_earns_nothing_and_an_overlap_with_a_bypass_counts_once(line, logged):
    cold_from_9_to_12 = logged("TT", "2025-01-06 08:00", 60, [1450, 1300, 1300, 1300, 1450])
    assert line(periods=RAN + BYPASS, readings=cold_from_9_to_12).value("VOC") == "4.6"  # 4 hours at 100 %, 6 at 10 %


def test_a_controlled_factor_earns_no_second_credit(line):
    found = line(factor="controlled: true")
    assert (found.value("VOC"), found.result("VOC").cautions) == ("10", ())


def test_a_controlled_factor_is_doubted_in_a_month_with_a_bypass(line):
    assert "assumes control" in line(factor="controlled: true", periods=RAN + BYPASS).result("VOC").cautions[0]


def test_a_bypass_outside_the_running_periods_is_pointed_out(line):
    found = line(periods=RAN + "L1,bypass,2025-01-06 18:00,2025-01-06 20:00")
    assert "outside its running periods" in found.result("VOC").cautions[0]


def test_a_hood_is_pointed_out(line):
    assert "under a hood" in line("controls: [OX], capture: hood").result("VOC").cautions[0]


def test_production_without_running_time_is_incomplete(line):
    assert line(periods=RAN.replace("-01-", "-02-")).at_least("VOC") == "1"
