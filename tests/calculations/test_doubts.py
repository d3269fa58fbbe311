"""Set-ups and records under which a figure may be too low, and its condition must not be shown as met."""

import pytest

WISCONSIN = """
permits: [{id: wi-rcp-g01, from: 2025-01-01}]
settings:
  - {name: ozone_status, value: attainment}
  - {name: pm_status, value: attainment}
  - {name: co_status, value: attainment}
"""
BOOTH = WISCONSIN + "sources: [{id: A, organics: exempt, transfer_efficiency: 50 %}]\n"
PAINT = "{id: paint, content: {VOC: 50 %}}"
USED = "2025-01,A,paint,10,ton\n"
LINE = WISCONSIN + f"materials: [{PAINT}]\nsources: [{{id: A, controls: [D], capture: enclosure, organics: control}}]\n"
OXIDIZER = LINE + "devices: [{id: D, type: thermal_oxidizer}]\n"
TWO_HOURS = "A,running,2025-01-10 08:00,2025-01-10 10:00"
LATE = WISCONSIN.replace("2025-01-01", "2024-12-01") + "records_from: 2025-01-01\n"
LATE += f"sources: [{{id: A}}, {{id: H, exemption: 1}}]\nmaterials: [{PAINT}]\n"


def status(found, condition="A.2(a)"):
    return next(c.status for c in found.findings.conditions if c.condition == condition)


def painted(judge, content, rows=USED):
    return judge(BOOTH + f"materials: [{{id: paint, content: {{VOC: 1 %, {content}}}}}]", quantities=rows)


def monitor(more=""):
    return f"monitors: [{{id: T, device: D, parameter: temperature, unit: degF, min: 1400, {more}}}]"


@pytest.mark.parametrize(("content", "expected"), [("solids: 1 %", "missing"), ("VOC: 0 %", "met")])
def test_a_material_without_voc_beside_one_with_it(judge, content, expected):
    setup = BOOTH + f"materials: [{PAINT}, {{id: other, content: {{{content}}}}}]"
    found = judge(setup, quantities=USED + "2025-01,A,other,900,ton")
    assert (found.value("VOC"), status(found)) == ("5", expected)


def test_a_material_without_the_voc_of_its_kind_at_another_source(judge):
    materials = "[{id: paint, kind: ink, content: {VOC: 50 %}}, {id: other, kind: ink, content: {solids: 1 %}}]"
    setup = WISCONSIN + f"sources: [{{id: A}}, {{id: B}}]\nmaterials: {materials}"
    found = judge(setup, quantities=USED + "2025-01,B,other,9,ton")
    assert "other at B adds no VOC" in found.cautions


def test_a_fuel_without_sulfur_beside_one_with_it(judge):
    setup = BOOTH + f"materials: [{PAINT}, {{id: o1, kind: oil, content: {{sulfur: 1 %}}}}, {{id: o2, kind: oil}}]\n"
    setup += "factors: [{source: A, item: oil, pollutant: NOx, value: 2 lb/ton, basis: published}]"
    found = judge(setup, quantities=USED + "2025-01,A,o1,100,ton\n2025-01,A,o2,9000,ton")
    (caution,) = found.result("SO2").cautions
    assert (found.value("SO2"), caution[:7]) == ("2", "o2 at A")


def test_solids_by_volume_give_no_dust(judge):
    found = judge(BOOTH + "materials: [{id: paint, solids: 60 %, content: {VOC: 1 %}}]", quantities=USED)
    assert (found.value("PM10", window="12-month"), status(found)) == ("0", "missing")
    assert "solids by weight" in found.cautions


def test_a_compound_counts_whole_toward_each_metal_and_once_toward_all_haps(judge):
    found = painted(judge, "7758-97-6: 20 %, 1317-36-8: 4 %, strontium chromate: 2 %")
    assert [found.value(name) for name in ("lead", "chromium", "HAP")] == ["1.2", "1.1", "1.3"]
    assert status(found, "A.2(b)") == "deviation"


@pytest.mark.parametrize("name", ["zinc", "titanium dioxide", "copper phthalocyanine", "nickel sulfide"])
def test_metals_go_by_method_d(judge, name):
    assert painted(judge, f"{name}: 10 %", USED + "2025-01,A,paint,1,ton,waste").value(name) == "0.5"


@pytest.mark.parametrize(
    ("name", "statuses"),
    [
        ("78-00-2", ("missing", "missing")),
        ("lead naphthenate", ("missing", "missing")),
        ("nickel sulfide", ("missing", "met")),
        ("sodium chlorate", ("met", "met")),
    ],
)
def test_an_unrecognized_substance_may_be_lead_or_a_hap(judge, name, statuses):
    found = painted(judge, f"{name}: 10 %")
    assert (status(found), status(found, "A.2(b)")) == statuses


def test_one_materials_waste_comes_off_anothers_emissions(judge):
    setup = BOOTH + f"materials: [{PAINT}, {{id: wash, content: {{VOC: 100 %}}}}]"
    found = judge(setup, quantities=USED + "2025-01,A,wash,1,ton\n2025-01,A,wash,4,ton,waste")
    assert (found.value("VOC"), status(found)) == ("2", "missing")
    assert "More wash left A" in found.cautions


@pytest.mark.parametrize(("burned", "expected"), [(5000, "missing"), (0, "met")])
def test_fuel_burned_while_a_cem_source_is_stopped(judge, burned, expected):
    setup = "sources: [{id: A, cem: [NOx]}]\nlimits: [{condition: C, result: NOx, window: month, at_most: 5 ton}]"
    found = judge(setup, quantities=f"2025-01,A,gas,{burned},MMcf", periods="A,stopped,2025-01-01 00:00,")
    assert (found.value("NOx"), status(found, "C")) == ("0", expected)


@pytest.mark.parametrize(("count", "expected"), [(1, "missing"), (8, "met")])
def test_85_percent_control_needs_readings_throughout(judge, logged, count, expected):
    readings = logged("T", "2025-01-10 08:00", 15, [1500] * count)
    found = judge(OXIDIZER + monitor(), quantities=USED, periods=TWO_HOURS, readings=readings)
    assert (found.value("VOC not controlled", source="A"), status(found, "A.4(a)")) == ("5", expected)


@pytest.mark.parametrize(
    ("own", "minutes", "gaps"),
    [("every: daily", 60, 1), ("every: 1 hr", 60, 1), ("every: 1 hr, condition: Ib.1", 60, 0), ("every: 5 min", 15, 1)],
)
def test_the_stricter_frequency_holds_without_a_condition_of_its_own(judge, logged, own, minutes, gaps):
    readings = logged("T", "2025-01-10 08:00", minutes, [1500] * 8)
    assert len(judge(OXIDIZER + monitor(own), periods=TWO_HOURS, readings=readings).deviations("gap")) == gaps


def test_an_interval_does_not_excuse_a_short_day(judge):
    found = judge(LINE + "devices: [{id: D, type: biofilter}]\n" + monitor("every: 4 hr"), periods=TWO_HOURS)
    assert found.deviations("gap") == ["01-10 00:00 to 01-11 00:00"]


@pytest.mark.parametrize(
    "rule",
    [
        "limits: [{condition: C, result: VOC, source: A, window: day, at_most: 5 ton}]",
        "permits: [{id: coating-reduction-1-8, from: 2025-01-01}]\nsettings: [{name: voc_limit, value: 3.5 lb/gal}]",
    ],
)
@pytest.mark.parametrize(("until", "is_flagged"), [("2025-01-11 06:00", False), ("2025-01-12 06:00", True)])
def test_a_running_day_without_usage_under_a_daily_limit(judge, rule, until, is_flagged):
    setup = f"{rule}\nsources: [{{id: A}}]\nmaterials: [{{id: c, solids: 42 %, voc_per_solids: 4.3 lb/gal}}]"
    found = judge(setup, quantities="2025-01-10,A,c,100,gal", periods=f"A,running,2025-01-10 22:00,{until}")
    assert ("A ran on 2025-01-11 and 2025-01-12 with no usage" in found.cautions) == is_flagged
    assert any(c.status == "met" for c in found.findings.conditions) != is_flagged
    assert not any(result.missing for result in found.findings.results)


def carried(judge, *totals):
    entries = ", ".join(f"{{month: 2024-12, {total}}}" for total in totals)
    return judge(LATE + f"carried_in: [{entries}]", quantities=USED)


def test_the_facility_emitted_at_least_what_its_counted_sources_carry_in(judge):
    found = carried(judge, "result: VOC, source: A, value: 90 ton", "result: VOC, source: H, value: 1 ton")
    assert found.at_least("VOC", window="12-month") == "95"
    assert found.standings("VOC", window="12-month") == ["exceeded"]


@pytest.mark.parametrize("source", ["", ", source: A"])
def test_all_haps_are_at_least_the_single_ones_carried_in(judge, source):
    found = carried(judge, *(f"result: {name}, value: 7 ton{source}" for name in ("toluene", "xylene", "styrene")))
    assert found.at_least("HAP", window="12-month") == "21"
    assert found.standings("HAP", window="12-month") == ["exceeded"]


def test_a_carried_in_total_below_its_parts(judge):
    found = carried(judge, "result: VOC, source: A, value: 90 ton", "result: VOC, value: 1 ton")
    assert found.value("VOC", window="12-month") == "6"
    assert "less than the sum of its parts" in found.cautions


def test_nothing_is_due_before_the_records_begin(judge):
    found = judge(LATE.replace("2024-12-01", "2022-01-01"), quantities=USED)
    assert {due.condition for due in found.findings.due} == {"D.1", "F.1", "F.2"}
    assert str(found.findings.due[0].date) == "2025-03-02"
