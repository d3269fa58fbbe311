import hashlib

import pytest

from calculations.permits import built_in_permits

HOLDS_IT = "permits: [{id: own-kiln, from: 2025-01-01}]\n"
KILN = """\
id: own-kiln
title: Example kiln permit
sources: [{id: K1, items: {clay: ton}}]
factors: [{name: EF, title: Kiln factor, unit: lb/ton, value: 2 lb/ton, cite: Table 1}]
variables:
  - {name: W, title: Clay fired, method: quantity, sources: [K1], item: clay, unit: ton}
  - {name: CO, title: CO, method: formula, formula: EF * W, unit: ton, result: true, adds_up: true}
limits: [{condition: 4.1, result: CO, window: 12-month, at_most: 5 ton}]
"""


def test_the_packs_that_ship():
    assert {"general", "ga-pellets-e-01-1"} <= set(built_in_permits())


def test_a_pack_is_known_by_the_hash_of_its_text():
    permit = built_in_permits()["general"]
    assert permit.digest == hashlib.sha256(permit.text.encode()).hexdigest()


def test_georgia_gives_only_the_factor_that_its_page_prints():
    factors = built_in_permits()["ga-pellets-e-01-1"].pack.factors
    assert {factor.name: str(factor.value) for factor in factors if factor.value} == {"EF_VOC_BLR": "5.5 lb/MMcf"}


def test_a_facilitys_own_pack_is_calculated_and_judged(judge):
    found = judge(HOLDS_IT, pack=KILN, quantities="2025-01,K1,clay,6000,ton")
    assert found.value("CO") == "6"  # 6,000 tons × 2 lb/ton
    assert [(d.permit, d.condition) for d in found.findings.deviations] == [("own-kiln", "4.1")]


@pytest.mark.parametrize(
    ("right", "wrong", "row", "words"),
    [
        ("id: own-kiln", "id: kiln", 1, 'Name it "own-kiln"'),
        ("title: Example kiln permit", "title: T\nrevision_of: own-kiln", 3, "cannot revise itself"),
        ("id: K1,", "id: K1, controls: [RTO],", 3, 'no device "RTO"'),
        ("value: 2 lb/ton", "value: 2 lb/hr", 4, "does not convert"),
        ("sources: [K1]", "sources: [K2]", 6, 'no source "K2"'),
        ("item: clay", "item: shale", 6, "Use one of: clay"),
        ("EF * W", "EF * W * W", 7, "does not come out in ton"),
        ("EF * W", "EF * X", 7, 'unknown name "X"'),
        ("name: CO", "name: W", 7, "declared twice"),
        ("method: formula", "method: guess", 7, "not one of the choices"),
    ],
)
def test_a_mistake_in_a_pack(refused, right, wrong, row, words):
    problem = refused(HOLDS_IT, pack=KILN.replace(right, wrong))
    assert (problem.file, problem.row) == ("permits/own.yaml", row)
    assert words in str(problem)


def test_a_second_limit_cannot_hide_behind_the_first(refused):
    pack = KILN.replace("5 ton}]", "5 ton}, {condition: 4.1, result: CO, window: 12-month, at_most: 1 ton}]")
    assert "one limit twice" in refused(HOLDS_IT, pack=pack).message


def test_two_packs_cannot_calculate_one_result_at_once(refused):
    both = "permits: [{id: own-kiln, from: 2025-01-01}, {id: ga-pellets-e-01-1, from: 2025-01-01}]"
    assert "calculate VOC" in refused(both, pack=KILN.replace("CO", "VOC")).message


@pytest.mark.parametrize(("formula", "words"), [("W * W / (W - W)", "divides by zero"), ("EF * W - W", "negative")])
def test_an_equation_without_a_sensible_value_is_never_met(judge, formula, words):
    found = judge(HOLDS_IT, pack=KILN.replace("EF * W", formula), quantities="2025-01,K1,clay,10,ton")
    assert found.at_least("CO") == "0"
    assert words in found.result("CO").missing[0]
    assert found.standings("CO", window="12-month") == ["incomplete"]


def test_a_revision_ends_the_earlier_pack_and_the_total_carries_on(judge):
    found = judge(
        """
        permits: [{id: general, from: 2025-01-01}, {id: own-kiln, from: 2025-02-15}]
        sources: [{id: OLD, to: 2025-01-31}]
        factors: [{source: OLD, item: clay, pollutant: CO, value: 4 lb/ton, basis: published}]
        """,
        pack=KILN + "revision_of: general",
        quantities="2025-01,OLD,clay,1000,ton\n2025-02,K1,clay,1000,ton",
        as_of="2025-03-01",
    )
    assert [found.result("CO", month).permit for month in ("2025-01", "2025-02")] == ["general", "own-kiln"]
    assert found.value("CO", "2025-02", "12-month") == "3"  # 2 tons, then 1


def test_downtime_counts_the_bypasses_of_the_devices_sources_unless_others_are_named(judge):
    pack = """
        id: own-kiln
        title: Example kiln permit
        devices: [{id: OX, type: thermal_oxidizer}]
        sources: [{id: K1, controls: [OX]}]
        variables: [{name: DOWN, title: Downtime, method: downtime, device: OX, parameter: heat, result: true}]
        """
    found = judge(HOLDS_IT, pack=pack, periods="K1,bypass,2025-01-06 08:00,2025-01-06 11:00")
    assert found.at_least("DOWN") == "3"
