"""Cumulative meters. A gallon gives a ton, so each total is the gallons counted."""

import pytest

FACTOR = "{source: B1, item: oil, pollutant: NOx, value: 2000 lb/gal, basis: published}"
METER = "id: M1, source: B1, item: oil, unit: gal"
DAILY = "limits: [{condition: '2', result: NOx, source: B1, window: day, at_most: 100 ton}]"


def boiler(meter=METER, factors=FACTOR, more=""):
    return f"sources: [{{id: B1}}]\nfactors: [{factors}]\nmeters: [{{{meter}}}]\n{more}"


def log(*readings):
    """Each like "01-31 12:00=1500"."""
    return "time,M1\n" + "".join(f"2025-{reading.replace('=', ',')}\n" for reading in readings)


JANUARY = log("01-01 00:00=1000.1", "01-15 07:00=1200", "02-01 00:00=1500.3")


def test_a_month_is_the_difference_of_its_readings(judge):
    found = judge(boiler(), readings=JANUARY)
    assert found.value("NOx") == "500.2"
    assert "M1: from 1,000.1 at 2025-01-01 00:00 CST to 1,500.3 at 2025-02-01 00:00 CST" in found.trace("NOx")


def test_time_across_the_edge_is_shared_and_a_month_without_a_closing_reading_is_at_least(judge):
    found = judge(boiler(), readings=log("01-01 00:00=0", "01-31 00:00=300", "02-03 00:00=390"), as_of="2025-03-01")
    assert (found.value("NOx"), found.at_least("NOx", "2025-02")) == ("330", "60")
    assert "shared in proportion to time (24 of 72 hours)" in found.trace("NOx")
    assert "needs a reading at or after 2025-03-01 00:00 CST" in found.result("NOx", "2025-02").missing[0]


def test_the_first_reading_after_the_as_of_date_closes_the_month_before(judge):
    readings = log("01-01 00:00=0", "01-31 00:00=300", "02-03 00:00=390", "02-04 00:00=5")
    assert judge(boiler(), readings=readings, as_of="2025-02-01").value("NOx") == "330"


def test_a_late_first_reading_and_no_reading(judge):
    assert judge(boiler(), readings=log("01-02 00:00=5", "02-01 00:00=25")).at_least("NOx") == "20"
    assert judge(boiler()).at_least("NOx") == "0"


@pytest.mark.parametrize(
    ("top", "counts", "complete", "total"),
    [
        (", rolls_over_at: 10000", (9900, 9950, 30, 100), True, "200"),
        ("", (9900, 9950, 30, 100), False, "120"),
        (", rolls_over_at: 10000", (1000, 1100, 30, 100), False, "170"),
        # A digit too few, a digit too many, and a logger that drops to zero.
        ("", (1500, 1550, 160, 1700), False, "200"),
        ("", (1500, 15500, 1600, 1700), False, "200"),
        (", rolls_over_at: 10000", (9000, 9100, 0, 9200), False, "200"),
    ],
)
def test_a_step_back_is_a_rollover_only_where_that_is_plausible(judge, top, counts, complete, total):
    days = ("01-01", "01-10", "01-20", "02-01")
    readings = log(*(f"{day} 00:00={count}" for day, count in zip(days, counts, strict=True)))
    result = judge(boiler(METER + top), readings=readings).result("NOx")
    assert (result.complete, result.as_json()["value"]) == (complete, total)
    assert complete or "Mark the wrong reading invalid" in result.missing[0]


def test_a_wrong_reading_marked_invalid_is_passed_over(judge):
    readings = log("01-01 00:00=1500", "01-10 00:00=155", "02-01 00:00=1700")
    assert judge(boiler(), readings=readings, invalid="M1,2025-01-10 00:00,2025-01-10 00:01,Typo").value("NOx") == "200"


def test_a_typed_quantity_replaces_the_meter(judge):
    found = judge(boiler(), readings=JANUARY, quantities="2025-01,B1,oil,450,gal")
    assert found.value("NOx") == "450"
    assert "The meter shows 500.2 gal of oil at B1 in January 2025, more than the 450 gal typed" in found.cautions
    assert "meter" not in judge(boiler(), readings=JANUARY, quantities="2025-01,B1,oil,501,gal").cautions


def test_a_meter_does_not_answer_for_other_items_or_dates(judge):
    setup = boiler(factors=f"{FACTOR}, {FACTOR.replace('oil', 'diesel')}")
    assert judge(setup, readings=JANUARY).result("NOx").missing == ("B1 has no quantity of diesel for January 2025",)
    assert judge(setup, readings=JANUARY, quantities="2025-01,B1,diesel,1,gal").value("NOx") == "501.2"
    readings = log("01-15 00:00=10", "02-01 00:00=30")
    assert judge(boiler(f"{METER}, from: 2025-01-15"), readings=readings).at_least("NOx") == "20"


def test_rare_readings_keep_a_limit_from_being_met(judge):
    setup = boiler(more=DAILY.replace("day", "month"))
    found = judge(setup, readings=log("01-01 00:00=0", "03-01 00:00=118"), as_of="2025-03-01")
    assert found.value("NOx") == "62"
    assert [one.status for one in found.findings.conditions] == ["missing"]


def test_a_daily_limit_needs_daily_readings(judge):
    # January 2 has a quarter of 80 and three quarters of 120.
    readings = log("01-01 00:00=0", "01-01 06:00=10", "01-02 06:00=90", "01-03 06:00=210", "01-04 00:00=220")
    found = judge(boiler(more=DAILY), readings=readings, as_of="2025-01-04")
    days = [found.value("NOx", f"2025-01-0{day}", "day", "B1") for day in (1, 2, 3)]
    assert (days, found.deviations("limit")) == (["70", "110", "40"], ["01-02 00:00 to 01-03 00:00"])
    found = judge(boiler(more=DAILY), readings=JANUARY)
    assert (found.value("NOx"), [one.status for one in found.findings.conditions]) == ("500.2", ["missing"])


def test_a_packs_hour_meter_feeds_its_variable(judge):
    pack = """
        id: own-engine
        title: Engine permit
        meters: [{id: M1, source: E1, item: hours, unit: hr}]
        variables: [{name: run, title: hours run, method: quantity, sources: [E1], item: hours, unit: hr, result: true}]
        """
    setup = "sources: [{id: E1}]\npermits: [{id: own-engine, from: 2025-01-01}]"
    found = judge(setup, pack=pack, readings=JANUARY + "2025-02-10 00:00,1510.3\n", as_of="2025-03-01")
    assert (found.value("run"), found.at_least("run", "2025-02")) == ("500.2", "10")


@pytest.mark.parametrize(
    ("old", "new", "words"), [("B1", "B2", "no source"), ("gal", "hr", "The meter M1"), ("oil", "Oil", "is spelled")]
)
def test_a_meter_that_does_not_fit_is_refused(refused, old, new, words):
    assert words in refused(boiler(METER.replace(old, new))).message
