"""Georgia's VOC equation, with made-up factors.

In the month below the dryers run for 20 hours and make 4 lb/ton × 10,000 tons = 20 tons before the RTO, which removes
95 %. The boiler (5.5 lb × 100 MMcf), the coolers (0.5 lb × 4,000 tons) and the silos (0.1 lb × 16,000 tons) add
0.275 + 1 + 0.8 = 2.075 tons. So VOC is 3.075 tons, and each hour of downtime adds 0.95.
"""

import pytest

MILL = """
permits: [{id: ga-pellets-e-01-1, from: 2025-01-01}]
monitors: [{id: TT, device: RTO, parameter: combustion_temperature, unit: degF, min: 1500, max: 1800, every: 1 hr}]
limits: [{condition: 2.1, result: VOC, window: 12-month, at_most: 100 ton}]
factors:
  - {name: EF_VOC_DR, value: 4 lb/ton, basis: permit}
  - {name: DRE, value: 95 %, basis: permit}
  - {name: EF_VOC_S2, value: 0.5 lb/ton, basis: permit}
  - {name: EF_VOC_SILO, value: 0.1 lb/ton, basis: permit}
"""
UNITS = [f"COOL{n}" for n in range(1, 5)] + [f"SILO{n}" for n in range(1, 17)]
ROWS = "2025-01,DRY5,wood,6000,ton\n2025-01,DRY6,wood,4000,ton\n2025-01,BLR,natural_gas,100,MMcf\n"
ROWS += "".join(f"2025-01,{unit},wood,1000,ton\n" for unit in UNITS)
RAN = "DRY5,running,2025-01-06 00:00,2025-01-06 12:00\nDRY6,running,2025-01-06 08:00,2025-01-06 20:00\n"
HOT = [1550] * 20
# One cold hour at 05:00 pulls the averages of 05:00, 06:00 and 07:00 down to 1,466.7.
DIP = [*HOT[:5], 1300, *HOT[6:]]


@pytest.fixture
def mill(judge, logged):
    def run(setup=MILL, temperatures=HOT, periods=RAN, quantities=ROWS):
        readings = logged("TT", "2025-01-06 00:00", 60, temperatures) if temperatures else None
        return judge(setup, readings=readings, periods=periods, quantities=quantities)

    return run


def figures(found):
    return [found.value(name) for name in ("T_DR", "T_DT", "DT", "VOC")]


def test_a_month_without_downtime(mill):
    found = mill()
    assert figures(found) == ["20", "0", "0", "3.075"]
    assert (found.findings.deviations, found.cautions) == ([], "")


def test_a_schedule_gives_the_dryers_running_time(mill):
    setup = MILL + "schedules: [{id: Week, sources: [DRY5, DRY6], hours: Mon 00:00-20:00}]"
    found = mill(setup, DIP, "DRY5,stopped,2025-01-07 00:00,\nDRY6,stopped,2025-01-07 00:00,")
    assert figures(found) == ["20", "3", "15", "5.925"]
    assert "DRY5 ran: 20 hr  [by the schedule Week]" in found.trace("T_DR")


def test_a_silent_signal_may_not_thin_out_downtime_unnoticed(mill):
    found = mill(MILL + "signals: [{id: FEED, sources: DRY5}]", DIP)
    assert any("FEED is silent" in line and line.endswith("too low.") for line in found.result("VOC").cautions)
    assert {c.condition: c.status for c in found.findings.conditions}["2.1"] == "missing"


def test_failing_hours_are_downtime(mill):
    found = mill(temperatures=DIP)
    assert figures(found) == ["20", "3", "15", "5.925"]
    assert [(d.kind, d.condition) for d in found.findings.deviations] == [("range", "7.17d")]


def test_only_the_running_part_of_a_failing_hour_is_downtime(mill):
    found = mill(temperatures=[*HOT[:19], 1300], periods=RAN.replace("20:00", "19:15"))
    assert found.value("T_DT") == "0.25"
    assert found.deviations("range") == ["01-06 19:00 to 01-06 20:00"]


def test_too_hot_is_a_deviation_but_not_downtime(mill):
    found = mill(temperatures=[1900] * 20)
    assert (found.value("T_DT"), len(found.deviations("range"))) == ("0", 1)


@pytest.mark.parametrize(("overlap", "hours"), [("once", "4"), ("added", "5")])
def test_a_bypass_that_overlaps_failing_hours(mill, overlap, hours):
    setup = MILL + f"settings: [{{name: downtime_overlap, value: {overlap}}}]"
    bypasses = "BUR5,bypass,2025-01-06 07:00,2025-01-06 09:00\nDRY5,bypass,2025-01-06 07:00,2025-01-06 09:00"
    assert mill(setup, DIP, RAN + bypasses).value("T_DT") == hours


def test_downtime_is_capped_at_100_percent(mill):
    assert figures(mill(periods=RAN + "BUR6,bypass,2025-01-10 00:00,2025-01-12 00:00")) == ["20", "48", "100", "22.075"]


def test_a_gap_is_a_deviation_and_a_caution_but_not_downtime(mill):
    found = mill(temperatures=HOT[:10])
    assert (found.value("VOC"), found.deviations("gap")) == ("3.075", ["01-06 09:00 to 01-06 20:00"])
    assert "TT has gaps" in found.result("VOC").cautions[0]


@pytest.mark.parametrize(("temperatures", "complete"), [(HOT, True), (HOT[:10], False), ([], False)])
def test_without_a_frequency_missing_readings_make_it_incomplete(mill, temperatures, complete):
    assert mill(MILL.replace(", every: 1 hr", ""), temperatures).result("VOC").complete is complete


@pytest.mark.parametrize(("right", "wrong"), [("min: 1500, ", ""), ("combustion_temperature", "stack_temperature")])
def test_without_a_set_point_it_is_incomplete(mill, right, wrong):
    assert mill(MILL.replace(right, wrong)).standings("VOC", window="12-month") == ["incomplete"]


def test_wood_dried_without_running_time_is_incomplete(mill):
    found = mill(periods=RAN.replace("-01-", "-02-"))
    assert (found.value("DT"), found.at_least("VOC")) == ("0", "3.075")


def test_a_silo_without_a_row_is_named(mill):
    found = mill(quantities=ROWS.replace("2025-01,SILO16,wood,1000,ton\n", ""))
    assert found.at_least("VOC") == "3.025"
    assert found.result("VOC").missing == ("No quantity of wood for SILO16 in January 2025",)


@pytest.mark.parametrize(("factor", "tons"), [("EF_VOC_DR", "2.075"), ("DRE", "2.075"), ("EF_VOC_SILO", "2.275")])
def test_a_factor_that_the_facility_has_not_given_is_not_invented(mill, factor, tons):
    found = mill("\n".join(line for line in MILL.splitlines() if f"name: {factor}," not in line))
    assert found.at_least("VOC") == tons
    assert factor in found.result("VOC").missing[0]


def test_a_tested_value_replaces_the_listed_one(mill):
    assert mill(MILL + "  - {name: DRE, value: 99 %, basis: test, from: 2025-01-31}").value("VOC") == "2.275"


def test_a_material_of_the_kind_wood_is_wood(mill):
    rows = ROWS + "2025-01,DRY5,pine,10000,ton"
    assert mill(MILL + "materials: [{id: pine, kind: wood}]", quantities=rows).value("VOC") == "4.075"


def test_a_material_that_the_equation_passes_over_makes_it_incomplete(mill):
    rows = ROWS + "2025-01,DRY5,pine,10000,ton"
    assert mill(MILL + "materials: [{id: pine}]", quantities=rows).at_least("VOC") == "3.075"


def test_a_source_outside_the_equation_is_flagged_beside_the_total(mill):
    booth = "sources: [{id: S1}]\nmaterials: [{id: paint, content: {VOC: 50 %}}]"
    found = mill(MILL + booth, quantities=ROWS + "2025-01,S1,paint,2,ton")
    assert "does not use S1's own figures" in found.result("VOC", window="12-month").cautions[0]


def test_downtime_is_the_dryers_time_even_if_a_burner_is_listed_on_the_rto(mill):
    assert mill(MILL + "sources: [{id: BUR5, controls: [RTO]}]", [*HOT, 70, 70]).value("T_DT") == "0"


def test_the_cap_is_asked_for(mill):
    setup = "\n".join(line for line in MILL.splitlines() if not line.startswith("limits"))
    assert "No limit is set for VOC" in mill(setup).cautions


@pytest.mark.parametrize(
    ("test", "tons"),
    [
        ("date: 2025-01-02, efficiency: 80 %", "6.075"),
        ("date: 2025-01-02, efficiency: 99 %", "2.275"),
        ("date: 2025-01-02, efficiency: 80 %, approved: false", "6.075"),
        ("date: 2025-01-02, efficiency: 99 %, approved: false", "3.075"),
        ("date: 2025-01-02, efficiency: 80 %, pollutant: CO", "3.075"),
        ("date: 2025-02-01, efficiency: 80 %", "3.075"),
    ],
)
def test_a_test_of_the_rto_gives_its_efficiency(mill, test, tons):
    assert mill(MILL + f"tests: [{{device: RTO, {test}}}]").value("VOC") == tons


@pytest.mark.parametrize(("day", "tons"), [("2025-01-01", "6.075"), ("2025-01-03", "4.075")])
def test_the_later_of_a_tested_factor_and_a_test_counts(mill, day, tons):
    setup = MILL + f"  - {{name: DRE, value: 90 %, basis: test, from: {day}}}\n"
    assert mill(setup + "tests: [{device: RTO, date: 2025-01-02, efficiency: 80 %}]").value("VOC") == tons


def test_a_parameter_called_temperature_and_an_average_in_minutes(mill):
    found = mill(MILL.replace("combustion_temperature", "temperature, average: 180 min"), temperatures=DIP)
    assert figures(found) == ["20", "3", "15", "5.925"]
