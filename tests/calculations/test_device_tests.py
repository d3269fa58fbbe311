"""Which pollutant a device's test bears on, and the usual ways to write a device."""

import pytest

WISCONSIN = "permits: [{id: wi-rcp-g01, from: 2025-01-01}]\n"
ROW = "2025-01,A,x,100000,ton"


def plant(device, *pollutants):
    """100 tons of each pollutant before control."""
    factors = (f"{{source: A, item: x, pollutant: {name}, value: 2 lb/ton, basis: published}}" for name in pollutants)
    source = "sources: [{id: A, controls: [D], capture: enclosure}]"
    return f"{source}\ndevices: [{{id: D, {device}}}]\nfactors: [{', '.join(factors)}]\n"


def tower(tests, *pollutants):
    return WISCONSIN + plant(f"type: spray_tower, tests: [{tests}]", *pollutants)


@pytest.mark.parametrize(("kind", "name"), [("fabric_filter", "PM"), ("packed_bed_scrubber", "SO2"), ("other", "NOx")])
def test_a_test_is_of_what_the_device_has_an_efficiency_for(judge, kind, name):
    device = f"type: {kind}, efficiency: {{{name}: 99 %}}, tests: [{{date: 2024-12-01, efficiency: 60 %}}]"
    found = judge(plant(device, name), quantities=ROW)
    assert found.value(name) == "40"
    assert found.deviations("efficiency") == ["01-01 00:00 to 02-01 00:00"]


@pytest.mark.parametrize(("tested", "tons", "deviations"), [(40, "60", 1), (75, "30", 0)])
def test_a_test_is_of_what_the_sources_emit(judge, tested, tons, deviations):
    found = judge(tower(f"{{date: 2024-12-01, efficiency: {tested} %}}", "VOC"), quantities=ROW)
    assert (found.value("VOC"), len(found.deviations("efficiency"))) == (tons, deviations)


def test_a_low_test_in_doubt_caps_every_pollutant(judge):
    found = judge(tower("{date: 2024-12-01, efficiency: 40 %}", "VOC", "PM10"), quantities=ROW)
    assert (found.value("VOC"), found.value("PM10")) == ("60", "60")
    assert "held against PM10 and VOC" in found.trace("VOC")


@pytest.mark.parametrize(("named", "tons"), [(", pollutant: VOC", "60"), ("", "30")])
def test_a_pass_in_doubt_lifts_only_a_failure_in_doubt(judge, named, tons):
    tests = f"{{date: 2024-11-01, efficiency: 40 %{named}}}, {{date: 2024-12-01, efficiency: 90 %}}"
    assert judge(tower(tests, "VOC", "PM10"), quantities=ROW).value("VOC") == tons


@pytest.mark.parametrize(
    ("kind", "tons"),
    [("rto", ["10", "100", "100"]), ("baghouse", ["100", "10", "100"]), ("Spray towers", ["10", "10", "100"])],
)
def test_one_efficiency_is_for_what_the_type_removes(judge, kind, tons):
    found = judge(plant(f"type: {kind}, efficiency: 90 %", "VOC", "PM2.5", "NOx"), quantities=ROW)
    assert [found.value(name) for name in ("VOC", "PM2.5", "NOx")] == tons


@pytest.mark.parametrize(
    ("device", "message"),
    [("type: other, efficiency: 90 %", "what it removes"), ("type: esp, efficiency: 90", "not a percentage")],
)
def test_one_efficiency_that_cannot_be_placed_is_refused(refused, device, message):
    assert message in refused(plant(device, "PM10")).message


@pytest.mark.parametrize(
    ("words", "name", "tons"),
    [
        ("adsorber", "VOC", "15"),
        ("carbon_adsorption", "VOC", "15"),
        ("Bio-filter", "VOC", "20"),
        ("condensation_scrubber", "PM10", "10"),
        ("impingement plate scrubber", "PM10", "25"),
        ("wet_cyclone_separator", "PM10", "62"),
        ("Multiple cyclone with fly ash reinjection", "PM10", "62"),
        ("ESP", "PM10", "5"),
    ],
)
def test_the_permits_words_for_a_type(judge, words, name, tons):
    assert judge(WISCONSIN + plant(f"type: {words}", name), quantities=ROW).value(name) == tons
