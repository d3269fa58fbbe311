"""Devices with dates. The line runs 10 hours on January 6 and 30 on the 20th to 21st, and makes 10 tons of VOC."""

import pytest

from calculations import InputError

RAN = "L1,running,2025-01-06 08:00,2025-01-06 18:00\nL1,running,2025-01-20 08:00,2025-01-21 14:00\n"
FITTED = "controls: [OX], fitted: {OX: 2025-01-15}"
REMOVED = "controls: [OX], removed: {OX: 2025-01-14}"
WISCONSIN = "permits: [{id: wi-rcp-g01, from: 2025-01-01}]"


@pytest.fixture
def line(judge):
    def run(source, setup="", periods="", **more):
        setup = f"""
            sources: [{{id: L1, {source}}}]
            devices:
              - {{id: OX, type: thermal_oxidizer, efficiency: {{VOC: 90 %}}}}
              - {{id: OLD, type: condenser, efficiency: {{VOC: 50 %}}}}
              - {{id: RTO, type: thermal_oxidizer}}
            monitors: [{{id: TT, device: OX, parameter: temperature, unit: degF, min: 1400, every: 1 hr}}]
            factors: [{{source: L1, item: parts, pollutant: VOC, value: 20 lb/ton, basis: test}}]
            {setup}
            """
        return judge(setup, quantities="2025-01,L1,parts,1000,ton", periods=RAN + periods, **more)

    return run


@pytest.mark.parametrize(
    ("source", "tons"),
    [
        (FITTED, "3.25"),
        (REMOVED, "7.75"),
        ("controls: [OX], fitted: {OX: 2025-02-01}", "10"),
        ("controls: [OLD, OX], fitted: {OX: 2025-01-15}, removed: {OLD: 2025-01-14}", "2"),
        ("controls: [OLD, OX], fitted: {OX: 2025-01-21}", "3.425"),  # 26 hours at 50 %, 14 at 5 %
    ],
)
def test_credit_is_weighted_over_running_time(line, source, tons):
    found = line(source)
    assert found.value("VOC") == tons
    assert "Outside its dates" in found.trace("VOC", source="L1")


def test_it_is_neither_monitored_nor_bypassed_outside_its_dates(line):
    found = line(
        FITTED, periods="L1,bypass,2025-01-06 08:00,2025-01-06 10:00\nL1,bypass,2025-01-20 08:00,2025-01-20 12:00"
    )
    assert found.deviations("gap") == ["01-20 08:00 to 01-21 14:00"]
    assert found.deviations("bypass") == ["01-20 08:00 to 01-20 12:00"]
    assert [one.value for d in found.findings.deviations for one in d.excess] == [1800]


def test_a_failed_test_counts_only_while_it_is_there(line):
    found = line(REMOVED, "tests: [{device: OX, date: 2025-01-02, efficiency: 80 %}]")
    assert (found.deviations("efficiency"), found.value("VOC")) == (["01-02 00:00 to 01-15 00:00"], "8")


def test_an_enclosure_has_dates_too_and_fails_no_earlier_test(line):
    source = "controls: [RTO], capture: enclosure, fitted: {enclosure: 2025-01-15}"
    found = line(source, WISCONSIN + "\n            tests: [{device: RTO, date: 2025-01-02, efficiency: 80 %}]")
    assert (found.value("VOC"), found.deviations("efficiency")) == ("0.975", [])  # 10 hours at 76 %, 30 at 95 %


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("controls: [OX], removed: {OLD: 2025-01-14}", "not among the control devices"),
        ("controls: [OX], fitted: {enclosure: 2025-01-14}", "has no enclosure"),
        (FITTED + ", removed: {OX: 2025-01-14}", "before it is fitted"),
    ],
)
def test_dates_that_make_no_sense_are_refused(line, source, words):
    with pytest.raises(InputError, match=words):
        line(source)


def test_a_factor_that_includes_a_removed_device_is_doubted(judge):
    setup = f"""
        sources: [{{id: L1, {REMOVED}}}]
        devices: [{{id: OX, type: thermal_oxidizer}}]
        factors: [{{source: L1, item: parts, pollutant: VOC, value: 2 lb/ton, basis: test, controlled: true}}]
        """
    assert "factor assumes control" in judge(setup, quantities="2025-01,L1,parts,1000,ton").trace("VOC")


def test_a_permits_own_device_cannot_be_dated_away(judge):
    with pytest.raises(InputError, match="for as long as it holds"):
        judge("permits: [{id: ga-pellets-e-01-1, from: 2025-01-01}]\nsources: [{id: DRY5, removed: {RTO: 2025-03-01}}]")
