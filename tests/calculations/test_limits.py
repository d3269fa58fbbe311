"""Totals against limits. The kiln below emits a ton of CO for each ton that it is given."""

import pytest

KILN = "sources: [{id: K1}]\nfactors: [{source: K1, item: clay, pollutant: CO, value: 1 ton/ton, basis: test}]\n"


@pytest.fixture
def kiln(judge):
    def run(limit, monthly, *, as_of=None, unit="ton", setup=""):
        """`monthly` begins in January 2025, and None leaves a month out. By default its last month has just ended."""
        months = [f"{2025 + n // 12}-{n % 12 + 1:02}" for n in range(len(monthly) + 1)]
        rows = [f"{m},K1,clay,{tons},{unit}" for m, tons in zip(months, monthly, strict=False) if tons is not None]
        versions = [limit] if isinstance(limit, str) else limit
        limits = ", ".join(f"{{condition: 2.1, result: CO, {keys}}}" for keys in versions)
        return judge(
            f"{KILN}limits: [{limits}]\n{setup}", quantities="\n".join(rows), as_of=as_of or f"{months[-1]}-01"
        )

    return run


@pytest.mark.parametrize(
    ("limit", "amount", "unit", "standing"),
    [
        ("at_most: 80 ton", "80", "ton", "met"),
        ("at_most: 80 ton", "80.000000000001", "ton", "exceeded"),
        ("less_than: 80 ton", "80", "ton", "exceeded"),
        ("less_than: 80 ton", "79.996", "ton", "met"),
        ("less_than: 80 ton", "72574.7792", "kg", "exceeded"),
        ("less_than: 72574.7792 kg", "80", "ton", "exceeded"),
        ("at_most: 0 ton", "0", "ton", "met"),
        ("at_most: 0 ton", "1", "lb", "exceeded"),
    ],
)
def test_on_and_near_the_limit(kiln, limit, amount, unit, standing):
    assert kiln(f"window: month, {limit}", [amount], unit=unit).standings("CO") == [standing]


def test_months_that_touch_are_one_deviation(kiln):
    found = kiln("window: month, at_most: 5 ton", [6, 7, 1, 6])
    assert found.deviations("limit") == ["01-01 00:00 to 03-01 00:00", "04-01 00:00 to 05-01 00:00"]


def test_a_12_month_total_drops_its_oldest_month(kiln):
    found = kiln("window: 12-month, at_most: 20 ton", [10, *[1] * 12])
    assert [found.value("CO", month, "12-month") for month in ("2025-02", "2025-12", "2026-01")] == ["11", "21", "12"]
    assert found.deviations("limit") == ["12-01 00:00 to 2026-01-01 00:00"]


def test_a_hole_stays_for_12_months_and_is_never_filled_from_further_back(kiln):
    found = kiln("window: 12-month, at_most: 99 ton", [50, None, *[1] * 12])
    assert found.at_least("CO", "2026-01", "12-month") == "11"
    assert found.value("CO", "2026-02", "12-month") == "12"


@pytest.mark.parametrize("window", ["month", "12-month"])
@pytest.mark.parametrize(("tons", "standing"), [(1, "in_progress"), (6, "passing")])
def test_the_month_in_progress_is_neither_met_nor_a_deviation(kiln, window, tons, standing):
    found = kiln(f"window: {window}, at_most: 5 ton", [tons], as_of="2025-01-31 23:59")
    assert (found.standings("CO", window=window), found.deviations("limit")) == ([standing], [])


def test_a_yearly_limit_is_broken_once_ended_months_pass_it(kiln):
    limit = "window: year, at_most: 5 ton"
    assert kiln(limit, [3, 3], as_of="2025-02-15").standings("CO", "2025", "year") == ["passing"]
    assert kiln(limit, [3, 3], as_of="2025-03-15").deviations("limit") == ["01-01 00:00 to 2026-01-01 00:00"]


def test_a_yearly_total_starts_again_in_january(kiln):
    found = kiln("window: year, at_most: 12 ton", [1] * 13)
    assert (found.standings("CO", "2025", "year"), found.at_least("CO", "2026", "year")) == (["met"], "1")


@pytest.mark.parametrize(("monthly", "deviations"), [([3, 3, 0], 1), ([2, 2, 9], 0)])
def test_a_yearly_limit_that_has_ended_still_answers_for_its_own_months(kiln, monthly, deviations):
    assert len(kiln("window: year, at_most: 5 ton, to: 2025-02-28", monthly).deviations("limit")) == deviations


def test_a_month_meets_the_limit_in_force_on_its_last_day(kiln):
    found = kiln(["window: month, at_most: 9 ton", "window: month, at_most: 5 ton, from: 2025-02-28"], [6, 6])
    assert found.deviations("limit") == ["02-01 00:00 to 03-01 00:00"]


def test_a_limit_that_ends_with_the_permit_judges_the_last_part_month(kiln):
    permit = "permits: [{id: general, from: 2025-01-01, to: 2025-01-15}]"
    assert kiln("window: month, at_most: 5 ton, to: 2025-01-15", [6], setup=permit).standings("CO") == ["exceeded"]


def test_a_limit_on_one_source(kiln):
    (deviation,) = kiln("source: K1, window: 3-month, at_most: 5 ton", [2, 2, 2]).findings.deviations
    assert (deviation.subject, deviation.source, deviation.window, deviation.condition) == (
        "CO",
        "K1",
        "3-month",
        "2.1",
    )


def test_the_description_shows_enough_digits_to_see_the_breach(kiln):
    (deviation,) = kiln("window: month, at_most: 80 ton", ["80.001"]).findings.deviations
    assert (
        deviation.description == "The monthly total of CO was 80.001 ton for January 2025. It must be at most 80 ton."
    )
