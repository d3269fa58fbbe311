"""Limits on a throughput, on hours and on a ratio, under a pack that names the facility's sources."""

import pytest

SETUP = """
permits: [{id: own-shop, from: 2025-01-01}]
sources: [{id: L1}, {id: GEN}]
materials:
  - {id: primer, kind: coating, density: 10 lb/gal, content: {VOC: 4 lb/gal}}
  - {id: clear, kind: coating, density: 8 lb/gal, content: {VOC: 1 lb/gal}}
"""
USED = "{name: used, title: coating used, method: quantity, sources: [L1], item: coating, unit: gal, result: true}"
EMITTED = "{name: emitted, title: VOC, method: emission, pollutant: VOC, sources: [L1], unit: lb, result: true}"
RATE = "{name: rate, title: VOC per gallon, method: ratio, of: emitted, to: used, unit: lb/gal, result: true}"
HOURS = "{name: hours, title: hours run, method: running_time, sources: [GEN], result: true}"


def pack(limit, *variables, more=""):
    listed = ", ".join(variables)
    return f"id: own-shop\ntitle: Shop\nvariables: [{listed}]\nlimits: [{{condition: 1, {limit}}}]\n{more}"


def status(found):
    return next(one.status for one in found.findings.conditions if one.condition == "1")


def test_a_throughput_adds_the_materials_of_its_kind_over_its_window(judge):
    rows = "2025-01,L1,primer,600,gal\n2025-02,L1,clear,3200,lb\n2025-03,L1,primer,700,gal"
    limit = pack("result: used, window: 2-month, at_most: 1000 gal", USED)
    found = judge(SETUP, pack=limit, quantities=rows, as_of="2025-04-01")
    assert [found.value("used", month, "2-month") for month in ("2025-02", "2025-03")] == ["1000", "1100"]
    assert found.deviations("limit") == ["03-01 00:00 to 04-01 00:00"]
    assert "2-month total of coating used was 1,100.00 gal" in found.findings.deviations[0].description


def test_a_daily_throughput_needs_dated_rows(judge):
    limit = pack("result: used, window: day, less_than: 50 gal", USED)
    rows = "2025-01-06,L1,primer,30,gal\n2025-01-06,L1,clear,20,gal\n2025-01-07,L1,clear,49,gal"
    found = judge(SETUP, pack=limit, quantities=rows)
    assert found.deviations("limit") == ["01-06 00:00 to 01-07 00:00"]
    assert found.standings("used", "2025-01-07", "day") == ["met"]
    assert status(judge(SETUP, pack=limit, quantities="2025-01,L1,primer,30,gal")) == "missing"
    assert status(judge(SETUP, pack=limit)) == "missing"
    assert status(judge(SETUP, pack=limit, quantities="2025-01-06,L1,primer,30,gal")) == "met"


def test_a_ratio_over_months_divides_the_sums(judge):
    rows = "2025-01,L1,primer,100,gal\n2025-02,L1,clear,900,gal"
    limit = pack("result: rate, window: 12-month, at_most: 2 lb/gal", USED, EMITTED, RATE)
    found = judge(SETUP, pack=limit, quantities=rows, as_of="2025-03-01")
    assert found.value("rate", "2025-02", "12-month") == "1.3"
    assert found.deviations("limit") == ["01-01 00:00 to 02-01 00:00"]


def test_a_yearly_ratio_is_not_judged_before_its_year_ends(judge):
    limit = pack("result: rate, window: year, at_most: 2 lb/gal", USED, EMITTED, RATE)
    found = judge(SETUP, pack=limit, quantities="2025-01,L1,primer,100,gal\n2025-02,L1,clear,0,gal", as_of="2025-02-10")
    assert found.standings("rate", "2025", "year") == ["in_progress"]
    assert (found.deviations("limit"), status(found)) == ([], "missing")


def test_a_daily_ratio(judge):
    rows = "2025-01-06,L1,primer,10,gal\n2025-01-06,L1,clear,20,gal\n2025-01-07,L1,primer,5,gal"
    found = judge(
        SETUP, pack=pack("result: rate, window: day, at_most: 2 lb/gal", USED, EMITTED, RATE), quantities=rows
    )
    assert found.value("rate", "2025-01-06", "day") == "2"
    assert found.deviations("limit") == ["01-07 00:00 to 01-08 00:00"]


PARTS = USED.replace("item: coating, unit: gal", "item: parts, unit: each, counted_only: true")
PER_PART = pack("result: rate, window: month, at_most: 1 lb/each", PARTS, EMITTED, RATE.replace("lb/gal", "lb/each"))


@pytest.mark.parametrize(
    ("rows", "standing"),
    [
        ("2025-01,L1,primer,100,gal\n2025-01,L1,parts,400,each", "met"),
        ("2025-01,L1,primer,100,gal\n2025-01,L1,parts,399,each", "exceeded"),
        ("2025-01,L1,primer,100,gal\n2025-01,L1,parts,0,each", "incomplete"),
        ("2025-01,L1,primer,100,gal", "incomplete"),
        ("2025-01,L1,parts,400,each\n2025-02,L1,primer,1,gal", "incomplete"),
        ("2025-01,L1,primer,0,gal\n2025-01,L1,parts,0,each", "met"),
    ],
)
def test_a_ratio_to_production_needs_both_of_its_parts(judge, rows, standing):
    assert judge(SETUP, pack=PER_PART, quantities=rows).standings("rate") == [standing]


def test_a_limit_on_its_throughput_does_not_excuse_an_item_from_having_a_factor(judge):
    limit = pack("result: used, window: month, at_most: 99 gal", USED.replace("item: coating", "item: thinner"))
    found = judge(SETUP, pack=limit, quantities="2025-01,L1,primer,500,gal\n2025-01,L1,thinner,5,gal")
    assert (found.value("used"), found.at_least("VOC")) == ("5", "1")


@pytest.mark.parametrize(
    ("periods", "hours", "standing"),
    [
        ("GEN,running,2025-01-05 08:00,2025-01-05 18:00", "10", "met"),
        ("GEN,running,2025-01-05 08:00,2025-01-05 18:06", "10.1", "exceeded"),
        ("", "0", "incomplete"),
        ("GEN,running,2025-02-05 08:00,2025-02-05 09:00", "0", "incomplete"),
        ("GEN,stopped,2025-01-01 00:00,2025-02-01 00:00", "0", "met"),
    ],
)
def test_hours_are_those_on_record(judge, periods, hours, standing):
    found = judge(SETUP, pack=pack("result: hours, window: month, at_most: 10 hr", HOURS), periods=periods)
    assert (found.result("hours").as_json()["value"], found.standings("hours")) == (hours, [standing])


def test_a_run_over_midnight_counts_toward_both_days(judge):
    limit, run = (
        pack("result: hours, window: day, at_most: 3 hr", HOURS),
        "GEN,running,2025-01-05 22:00,2025-01-06 04:00",
    )
    assert judge(SETUP, pack=limit, periods=run).deviations("limit") == ["01-06 00:00 to 01-07 00:00"]


def test_a_doubt_about_an_emission_follows_it_into_a_ratio(judge):
    limit = pack("result: rate, window: month, at_most: 9 lb/gal", USED, EMITTED.replace("sources: [L1], ", ""), RATE)
    found = judge(SETUP, pack=limit, quantities="2025-01,L1,primer,1,gal")
    assert "GEN has no factor" in found.result("rate").cautions[0]
    assert status(found) == "missing"


def test_a_packs_tasks_are_due_while_it_is_held(judge):
    tasks = "tasks: [{id: Report, condition: 2, due: 2024-07-30, every: 6 months}]"
    found = judge(SETUP, pack=pack("result: used, window: month, at_most: 1 gal", USED, more=tasks))
    assert [str(due.date) for due in found.findings.due] == ["2025-01-30", "2025-07-30", "2026-01-30"]


@pytest.mark.parametrize(
    ("limit", "variables", "words"),
    [
        ("result: used, window: batch, at_most: 1 gal", [USED], "by the batch"),
        ("result: used, window: day, at_most: 1 gal", [USED.replace("L1", "L9")], 'no source "L9"'),
        ("result: rate, window: day, at_most: 1 %", [USED, EMITTED, RATE.replace("lb/gal", "'%'")], "come out in %"),
        (
            "result: f, window: 12-month, at_most: 1 lb/gal",
            [
                USED,
                EMITTED,
                "{name: f, title: f, method: formula, formula: emitted / used, unit: lb/gal, result: true}",
            ],
            "does not add up",
        ),
    ],
)
def test_what_cannot_be_judged_is_refused(refused, limit, variables, words):
    assert words in refused(SETUP, pack=pack(limit, *variables)).message


def equation(name, formula):
    return f"{{name: {name}, title: x, method: formula, formula: {formula}, unit: ton, result: true, adds_up: true}}"


def test_an_equation_for_a_hap_counts_toward_all_haps(judge):
    setup = SETUP.replace("VOC: 4 lb/gal", "VOC: 4 lb/gal, toluene: 2 lb/gal, xylene: 1 lb/gal")
    factor = "factors: [{name: EF, title: EF, unit: lb/gal, value: 3 lb/gal, cite: x}]"
    limit = pack("result: HAP, window: month, at_most: 9 ton", USED, equation("toluene", "EF * used"), more=factor)
    assert judge(setup, pack=limit, quantities="2025-01,L1,primer,1000,gal").value("HAP") == "2"


def test_an_equation_that_leaves_out_a_source_does_not_meet_its_limit(judge):
    setup, rows = SETUP.replace("{id: GEN}", "{id: L2}"), "2025-01,L1,primer,1000,gal\n2025-01,L2,clear,1000,gal"
    limit, second = "result: VOC, window: month, at_most: 9 ton", EMITTED.replace("emitted", "two").replace("L1", "L2")
    assert status(judge(setup, pack=pack(limit, EMITTED, equation("VOC", "emitted")), quantities=rows)) == "missing"
    whole = judge(setup, pack=pack(limit, EMITTED, second, equation("VOC", "emitted + two")), quantities=rows)
    assert (whole.value("VOC"), status(whole)) == ("2.5", "met")


PER_GALLON = "factors: [{name: EF, title: EF, unit: lb/gal, value: 6 lb/gal, cite: x}]"
WITH_HAPS = SETUP.replace("VOC: 4 lb/gal", "VOC: 4 lb/gal, toluene: 2 lb/gal, xylene: 1 lb/gal").replace(
    ", {id: GEN}", ""
)
PRIMER = "2025-01-06,L1,primer,1000,gal"


def test_an_equation_that_counts_all_of_a_sources_use_can_be_met(judge):
    limit = pack("result: VOC, window: month, at_most: 9 ton", USED, equation("VOC", "EF * used"), more=PER_GALLON)
    setup = WITH_HAPS + "  - {id: thinner, content: {VOC: 7 lb/gal}}"
    assert status(judge(setup, pack=limit, quantities=PRIMER)) == "met"
    assert status(judge(setup, pack=limit, quantities=f"{PRIMER}\n2025-01,L1,thinner,5,gal")) == "missing"


@pytest.mark.parametrize(
    ("name", "totals"),
    [("Toluene", {"toluene": "3", "HAP": "3.5"}), ("2-methoxyethanol", {"glycol ethers": "3", "HAP": "4.5"})],
)
def test_an_equation_counts_under_the_haps_usual_name_and_in_its_group(judge, name, totals):
    limit = pack("result: HAP, window: month, at_most: 9 ton", USED, equation(name, "EF * used"), more=PER_GALLON)
    found = judge(WITH_HAPS, pack=limit, quantities=PRIMER)
    assert {name: found.value(name) for name in totals} == totals


@pytest.mark.parametrize(
    ("limit", "rows"),
    [("result: HAP", "2025-01,L2,primer,1,gal"), ("result: HAP, source: L1", ""), ("result: emitted", "")],
)
def test_a_total_of_haps_that_leaves_something_out_beside_an_equation_is_not_met(judge, limit, rows):
    variables = USED, EMITTED.replace("pollutant: VOC", "pollutant: HAP"), equation("toluene", "EF * used")
    own = pack(f"{limit}, window: month, at_most: 9 ton", *variables, more=PER_GALLON)
    setup = WITH_HAPS.replace("{id: L1}", "{id: L1}, {id: L2}") if rows else WITH_HAPS
    assert status(judge(setup, pack=own, quantities=f"{PRIMER}\n{rows}")) == "missing"


def test_a_carried_in_glycol_ether_counts_toward_its_group_and_all_haps(judge):
    setup = f"{SETUP}records_from: 2025-02-01\ncarried_in: [{{result: EGME, month: 2025-01, value: 5 ton}}]"
    found = judge(setup, pack=pack("result: each HAP, window: 12-month, at_most: 2 ton", USED), as_of="2025-03-01")
    assert (found.at_least("glycol ethers"), found.at_least("HAP"), status(found)) == ("5", "5", "deviation")


def test_a_result_named_after_a_hap_is_a_mass(refused):
    own = pack("result: benzene, window: month, at_most: 1 gal", USED.replace("name: used", "name: benzene"))
    assert "must be a mass" in refused(SETUP, pack=own).message


def test_a_later_permits_rolling_throughput_reaches_back_into_the_records(judge):
    setup = SETUP.replace(
        "{id: own-shop, from: 2025-01-01}", "{id: general, from: 2025-01-01}, {id: own-shop, from: 2025-02-10}"
    )
    limit, rows = pack("result: used, window: 12-month, at_most: 1000 gal", USED), "2025-02,L1,clear,1,gal"
    found = judge(setup, pack=limit, quantities=f"{PRIMER}\n{rows}", as_of="2025-03-01")
    assert (found.value("used", "2025-02", "12-month"), status(found)) == ("1001", "deviation")
    assert judge(setup, pack=limit, quantities=rows, as_of="2025-03-01").at_least("used", "2025-02", "12-month") == "1"


def test_hours_in_an_equation_are_neither_taken_as_none_nor_held_against_a_limit_when_assumed(judge):
    variables, factor = (HOURS, equation("NOx", "EF * hours")), PER_GALLON.replace("gal", "hr")
    capped = pack("result: NOx, window: month, at_most: 9 ton", *variables, more=factor)
    assert judge(SETUP, pack=capped).value("NOx") == "2.232"
    assert (
        judge(SETUP, pack=capped, periods="GEN,running,2025-02-05 08:00,2025-02-05 09:00", as_of="2025-03-01").at_least(
            "NOx"
        )
        == "0"
    )
    timed = pack("result: hours, window: month, at_most: 9 hr", *variables, more=factor)
    assert judge(SETUP, pack=timed).standings("hours") == ["incomplete"]


@pytest.mark.parametrize("typed", ["2025-01,L1,parts,5,each", "2025-01,L1,clear,1,gal,waste"])
def test_a_meter_says_nothing_of_the_sources_other_items(judge, typed):
    setup = SETUP + "meters: [{id: M, source: L1, item: primer, unit: gal}]"
    own = pack("result: used, window: month, at_most: 99 gal", USED, PARTS.replace("name: used", "name: parts"))
    readings = "time,M\n2025-01-01 00:00,0\n2025-02-01 00:00,10\n"
    found = judge(setup, pack=own, quantities=f"{typed}\n2025-02,L1,clear,1,gal", readings=readings)
    for name in ("used", "VOC"):
        assert "L1 has no quantity of clear for January 2025" in found.result(name).missing


def test_a_daily_total_of_haps_is_not_met_without_a_haps_equation(judge):
    limit = pack("result: HAP, window: day, at_most: 2 ton", USED, equation("toluene", "EF * used"), more=PER_GALLON)
    assert status(judge(WITH_HAPS, pack=limit, quantities=PRIMER)) == "missing"


def test_two_permits_may_limit_the_same_throughput(judge, tmp_path):
    (tmp_path / "0/permits").mkdir(parents=True)
    other = pack("result: used, window: year, at_most: 5 gal", USED).replace("own-shop", "own-city")
    (tmp_path / "0/permits/city.yaml").write_text(other)
    setup = SETUP.replace("permits: [", "permits: [{id: own-city, from: 2025-01-01}, ")
    found = judge(setup, pack=pack("result: used, window: month, at_most: 1000 gal", USED), quantities=PRIMER)
    assert (found.standings("used"), found.standings("used", "2025", "year")) == (["met"], ["exceeded"])


def test_a_cap_on_what_no_source_gives_is_missing_until_each_states_that_it_emits_none(judge):
    limit, rows = pack("result: NOx, window: month, at_most: 9 ton"), "2025-01,L1,primer,1,gal"
    assert judge(SETUP, pack=limit, quantities=rows).standings("NOx") == ["incomplete"]
    stated = SETUP.replace("{id: L1}", "{id: L1, emits_none: [NOx]}")
    assert judge(stated, pack=limit, quantities=rows).standings("NOx") == ["met"]


def test_a_cap_on_all_haps_is_not_met_while_an_equation_for_one_counts_toward_nothing(judge):
    setup = SETUP.replace(", {id: GEN}", "").replace("VOC: 4 lb/gal", "VOC: 4 lb/gal, toluene: 2 lb/gal")
    limit, rows = "result: HAP, window: month, at_most: 9 ton", "2025-01,L1,primer,1,gal"
    for name, expected in (("kiln_HF", "missing"), ("kiln_dust", "met")):
        assert status(judge(setup, pack=pack(limit, EMITTED, equation(name, "emitted")), quantities=rows)) == expected
