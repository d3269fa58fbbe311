"""The look ahead, against figures worked out by hand and against `evaluate` itself."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from itertools import count
from textwrap import dedent

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from calculations import evaluate, read_folder
from calculations.clock import Month
from calculations.evaluation import worked_out
from calculations.forecast.lines import Line
from calculations.forecast.outlook import forecast
from calculations.records import Period, Quantity
from calculations.units import Amount, parse_unit

APRIL, MAY = Month(2025, 4), Month(2025, 5)
HEAD = "name: Example Works\ntimezone: UTC-06:00\n"
GENERAL = "permits: [{id: general, from: 2025-01-01}]\n"
KILN = """
sources: [{id: K1}]
factors: [{source: K1, item: clay, pollutant: NOx, value: 2 lb/ton, basis: published}]
"""
CLAY = ["2025-01,K1,clay,1000,ton", "2025-02,K1,clay,2000,ton", "2025-03,K1,clay,3000,ton", "2025-04,K1,clay,500,ton"]
MILL = """
permits: [{id: ga-pellets-e-01-1, from: 2025-03-01}]
monitors: [{id: TT, device: RTO, parameter: combustion_temperature, unit: degF, min: 1500}]
factors:
  - {name: EF_VOC_DR, value: 6 lb/ton, basis: permit}
  - {name: DRE, value: 95 %, basis: permit}
  - {name: EF_VOC_S2, value: 0.5 lb/ton, basis: permit}
  - {name: EF_VOC_SILO, value: 0.04 lb/ton, basis: permit}
limits: [{condition: "2.1", result: VOC, window: 12-month, at_most: 249 ton}]
"""


class Case:
    def __init__(self, folder, as_of):
        self.folder, self.as_of = folder, datetime.fromisoformat(as_of)

    def ahead(self, plan=None, basis="last_3"):
        folder = self.folder
        return forecast(*worked_out(folder.permits, folder.facility, folder.records, self.as_of), plan, basis)

    def limit(self, plan=None, **wanted):
        (found,) = (one for one in self.ahead(plan).limits if wanted.items() <= vars(one).items())
        return found

    def broken_with(self, source, item, amount, unit, month, day=None, periods=()):
        """The limits that `evaluate` finds passed, in the month or later, once the amount is on record."""
        folder = self.folder
        row = Quantity(month, source, item, Amount(amount, parse_unit(unit)), day=day)
        quantities, periods = [*folder.records.quantities, row], [*folder.records.periods, *periods]
        as_of = max(self.as_of, datetime(month.year, month.number, 20))
        records = replace(folder.records, quantities=quantities, periods=periods)
        return {
            (result.name, result.source, result.window)
            for result in evaluate(folder.permits, folder.facility, records, as_of, month).results
            if result.period in (str(month), str(month.year), str(day))
            and any(verdict.standing in ("passing", "exceeded") for verdict in result.limits)
        }


@pytest.fixture
def case(tmp_path):
    numbers = count()

    def build(setup, quantities=(), periods=(), as_of="2025-04-20", **files):
        setup = dedent(setup)
        files = {
            "facility.yaml": HEAD + GENERAL * ("permits:" not in setup) + setup,
            "quantities.csv": quantities and "date,source,item,amount,unit,fate\n" + _rows(quantities, 5),
            "periods.csv": periods and "source,state,start,end\n" + _rows(periods, 3),
            "permits/own.yaml": dedent(files.get("pack", "")),
            "readings/log.csv": files.get("readings"),
        }
        root = tmp_path / str(next(numbers))
        for name, text in ((name, text) for name, text in files.items() if text):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text, encoding="utf-8")
        return Case(read_folder(root), as_of)

    return build


def _rows(rows, commas):
    return "".join(row + "," * (commas - row.count(",")) + "\n" for row in rows)


def kiln_under(*limits):
    entries = (f"{{condition: '1', result: NOx, {limit}}}" for limit in limits)
    return f"{KILN}limits: [{', '.join(entries)}]\n"


def a_little_more(amount, unit):
    return amount + (1 if unit in ("batch", "each") else max(amount / 50_000, Decimal("1e-9")))


def by(limit, basis):
    return next(one for one in limit.projections if one.basis == basis)


def figures(low, high):
    return st.decimals(low, high, places=3)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    window=st.sampled_from(["month", "2-month", "3-month", "12-month", "year"]),
    comparison=st.sampled_from(["at_most", "less_than"]),
    threshold=st.sampled_from(["40 ton", "36287.3896 kg", "55555.5 lb"]),
    source=st.sampled_from(["", "source: B1, "]),
    gallons=st.lists(figures(0, 900), min_size=4, max_size=4),
    content=figures(1, 7),
    efficiency=figures(0, 99),
    bypassed=st.integers(1, 50),
    waste=st.sampled_from([0, 20, 2000]),
)
def test_the_stated_amount_keeps_the_limit_and_a_little_more_breaks_it(
    case, window, comparison, threshold, source, gallons, content, efficiency, bypassed, waste
):
    setup = f"""
        records_from: 2025-02-01
        carried_in:
          - {{result: VOC, month: 2025-01, value: 3.3 ton}}
          - {{result: VOC, source: B1, month: 2025-01, value: 3 ton}}
        devices: [{{id: OX, type: thermal_oxidizer, efficiency: {{VOC: {efficiency} %}}}}]
        sources: [{{id: B1, controls: [OX]}}, {{id: V1}}]
        materials: [{{id: enamel, content: {{VOC: {content} lb/gal}}}}]
        factors: [{{source: V1, item: vapor, pollutant: VOC, value: 1 ton/ton, basis: published}}]
        limits: [{{condition: "1", result: VOC, {source}window: {window}, {comparison}: {threshold}}}]
    """
    rows = [f"2025-0{month},B1,enamel,{used},gal" for month, used in zip((2, 3, 4), gallons, strict=False)]
    rows += [f"2025-04,B1,enamel,{waste},gal,waste", f"2025-03,V1,vapor,{gallons[3] + 1},lb"]
    periods = [f"B1,running,2025-0{month}-10 08:00,2025-0{month}-10 18:00" for month in (2, 3, 4)]
    periods += [
        f"B1,bypass,2025-03-10 09:00,2025-03-10 09:{bypassed:02}",
        "B1,bypass,2025-04-10 09:00,2025-04-10 10:00",
    ]
    plant = case(setup, rows, periods)
    limit = plant.limit()
    like_march = [
        Period(one.source, one.state, one.start.replace(month=5), one.end.replace(month=5))
        for one in plant.folder.records.periods
        if one.start.month == 3
    ]
    for month, allowance, periods in ((APRIL, limit.this_month, ()), (MAY, limit.next_month, like_march)):
        tried = [(use.source, use.item, use.amount, use.unit) for use in allowance.uses]
        assert len(tried) == (1 if source else 2)
        # A ton of vapor is a ton of VOC, so this tries the headroom itself.
        tried += [] if source else [("V1", "vapor", allowance.amount, "ton")]
        for where, item, amount, unit in tried:
            assert not plant.broken_with(where, item, amount, unit, month, periods=periods)
            assert plant.broken_with(where, item, a_little_more(amount, unit), unit, month, periods=periods)


@pytest.mark.parametrize(
    ("name", "as_of"), [("coating-plant", "2025-06-20"), ("batch-plant", "2025-09-20"), ("pellet-mill", "2025-12-20")]
)
def test_in_the_sample_plants_the_amount_that_keeps_all_limits_is_exact(shared, name, as_of):
    plant = Case(read_folder(shared / "cases" / name), as_of)
    ahead = plant.ahead()
    items = [item for item in ahead.items if item.this_month and item.this_month.amount][:2]
    before = plant.broken_with(items[0].source, items[0].item, Decimal(0), items[0].unit, ahead.month)
    for item in items:
        most, at = item.this_month, (item.source, item.item)
        assert plant.broken_with(*at, most.amount, item.unit, ahead.month) == before
        more = plant.broken_with(*at, a_little_more(most.amount, item.unit), item.unit, ahead.month)
        assert (most.name, most.source, most.window) in more - before


def test_headroom_what_drops_out_and_the_first_month_over(case):
    limit = case(kiln_under("window: 4-month, less_than: 7.5 ton"), CLAY).limit()
    assert (limit.total, limit.headroom, limit.complete) == (Decimal("6.5"), Decimal("0.99999"), True)
    assert (limit.drops_out.month, limit.drops_out.value, limit.drops_out.gone_in) == (Month(2025, 1), 1, MAY)
    assert (limit.next_month.amount, limit.next_month.uses[0].amount) == (Decimal("1.99999"), Decimal("1999.99"))
    assert (limit.standing, limit.first_over) == ("projected_over", APRIL)
    assert by(limit, "last_3").assumption == "Each month is like the mean of January 2025 to March 2025: 2 ton."
    assert [point.total for point in by(limit, "last_3").months] == [8, 9, 9, *[8] * 9]


def test_a_limit_that_falls_later_sets_the_headroom_now(case):
    limit = case(
        kiln_under("window: 12-month, at_most: 80 ton", "window: 12-month, at_most: 10 ton, from: 2025-08-01"), CLAY
    ).limit()
    assert (limit.threshold, limit.headroom, limit.this_month.set_by) == (80, Decimal("3.5"), Month(2025, 8))
    assert (limit.first_over, limit.notes) == (Month(2025, 8), ("In August 2025 the limit becomes at most 10 ton.",))


def test_one_that_is_over_has_nothing_left_and_says_when_it_can_come_back(case):
    limit = case(kiln_under("window: 12-month, at_most: 4 ton"), CLAY).limit()
    assert (limit.standing, limit.headroom, limit.over_by) == ("over", 0, Decimal("2.5"))
    assert (limit.back_under, limit.this_month.uses[0].amount) == (Month(2026, 2), 0)
    assert case(kiln_under("window: year, at_most: 4 ton"), CLAY).limit().back_under == Month(2026, 1)


def test_a_month_without_records_neither_lowers_recent_use_nor_reassures(case):
    limit = case(kiln_under("window: 12-month, at_most: 80 ton"), CLAY[:2]).limit()
    assert (limit.standing, limit.complete, limit.this_month.uses[0].all_limits.complete) == (
        "incomplete",
        False,
        False,
    )
    assert by(limit, "last_3").months[0].total == 6
    assert "Left out for missing records: March 2025." in by(limit, "last_3").assumption
    assert by(case(kiln_under("window: year, at_most: 80 ton")).limit(), "last_3").months == []


def test_a_forgotten_item_does_not_lower_recent_use_either(case):
    setup = kiln_under("window: year, at_most: 80 ton").replace(
        "factors: [", "factors: [{source: K1, item: coal, pollutant: NOx, value: 2 lb/ton, basis: published}, "
    )
    coal = [f"2025-0{month},K1,coal,1000,ton" for month in (1, 2, 3)]
    limit = case(setup, CLAY[:2] + coal).limit()
    assert (limit.standing, by(limit, "last_3").months[1].value) == ("incomplete", Decimal("2.5"))


def test_a_seasonal_plant_is_projected_by_the_same_month_last_year(case):
    rows = [f"{Month(2025, 1) + n},K1,clay,{9000 if n == 6 else 0},ton" for n in range(15)]
    plant = case(kiln_under("window: month, at_most: 5 ton"), rows, as_of="2026-04-20")
    (usual,), (seasonal,) = plant.ahead().limits, plant.ahead(basis="last_year").limits
    assert (usual.standing, seasonal.first_over) == ("within", Month(2026, 7))


def test_recent_use_is_worked_out_again_with_a_new_factor(case):
    tested = "factors: [{source: K1, item: clay, pollutant: NOx, value: 6 lb/ton, basis: test, from: 2025-05-01}, "
    limit = case(kiln_under("window: month, at_most: 3 ton").replace("factors: [", tested), CLAY).limit()
    assert [point.value for point in by(limit, "last_3").months[:3]] == [2, 6, 6]
    assert (limit.first_over, limit.this_month.uses[0].amount, limit.next_month.uses[0].amount) == (MAY, 2500, 1000)


def test_a_plan_goes_through_the_methods_and_its_empty_months_go_by_recent_use(case):
    plan = {Line("K1", "clay", parse_unit("lb")): {APRIL: Decimal(0), Month(2025, 6): Decimal(8_000_000)}}
    limit = case(kiln_under("window: month, at_most: 3 ton"), CLAY).limit(plan)
    assert [point.value for point in by(limit, "plan").months[:3]] == [Decimal("0.5"), 2, 4]
    assert (limit.first_over, limit.first_over_basis) == (Month(2025, 6), "plan")


def test_a_plan_that_no_longer_fits_the_set_up_is_not_taken_as_nothing(case):
    plan = {Line("K1", "clay", parse_unit("gal")): {MAY: Decimal(5)}}
    limit = case(kiln_under("window: month, at_most: 9 ton"), CLAY).limit(plan)
    assert (limit.standing, by(limit, "plan").months[1].value) == ("incomplete", 2)


def test_each_hap_is_watched_and_the_one_that_binds_is_named(case):
    setup = """
        permits: [{id: wi-rcp-g01, from: 2025-03-01}]
        settings: [{name: ozone_status, value: attainment}]
        sources: [{id: B1}]
        materials:
          - {id: primer, density: 10 lb/gal, content: {VOC: 40 %, toluene: 10 %}}
          - {id: lacquer, density: 10 lb/gal, content: {VOC: 40 %, xylene: 30 %}}
    """
    plant = case(setup, ["2025-03,B1,primer,1000,gal", "2025-04,B1,primer,0,gal"])
    (use,) = plant.limit(name="VOC", window="12-month").this_month.uses
    assert (use.amount, use.all_limits.amount, use.all_limits.name) == (
        Decimal("38999.9"),
        Decimal("14999.9"),
        "toluene",
    )
    planned = plant.ahead({Line("B1", "lacquer", parse_unit("gal")): {MAY: Decimal(6000)}}).limits[0]
    assert (planned.name.lower()[:6], planned.first_over) == ("xylene", MAY)


def test_the_mills_equation_counts_this_months_downtime_and_last_months_for_the_next(case):
    periods = [f"DRY{n},running,2025-0{month}-10 00:00,2025-0{month}-10 10:00" for month in (3, 4) for n in (5, 6)]
    periods += ["DRY5,bypass,2025-03-10 01:00,2025-03-10 06:00", "DRY5,bypass,2025-04-10 01:00,2025-04-10 02:00"]
    plant = case(MILL, ["2025-03,DRY5,wood,1000,ton", "2025-04,DRY5,wood,1000,ton"], periods)
    limit = plant.limit()
    now, later = (next(use for use in one.uses if use.source == "DRY5") for one in (limit.this_month, limit.next_month))
    assert (now.rate * 2000, later.rate * 2000) == (Decimal("0.87"), Decimal("3.15"))
    assert not plant.broken_with("DRY5", "wood", now.amount, "ton", APRIL)
    assert plant.broken_with("DRY5", "wood", now.amount + 1, "ton", APRIL)


def test_a_failed_test_caps_the_credit_of_a_source_that_has_not_run_yet(case):
    setup = """
        devices: [{id: OX, type: thermal_oxidizer, efficiency: {VOC: 90 %}}]
        tests: [{device: OX, date: 2025-04-02, efficiency: 50 %}]
        sources: [{id: B1, controls: [OX]}]
        materials: [{id: enamel, content: {VOC: 4 lb/gal}}]
        limits: [{condition: "1", result: VOC, window: month, at_most: 1 ton}]
    """
    limit = case(setup, ["2025-03,B1,enamel,100,gal"], ["B1,running,2025-03-10 00:00,2025-03-10 10:00"]).limit()
    assert (limit.this_month.uses[0].amount, limit.next_month.uses[0].amount) == (1000, 1000)
    assert by(limit, "last_3").months[1].value == Decimal("0.1")


def test_a_cem_source_is_counted_in_hours_at_its_recent_rate(case):
    setup = """
        permits: [{id: general, from: 2025-03-01}]
        sources: [{id: T1, cem: [NOx]}]
        limits: [{condition: "1", result: NOx, window: year, at_most: 1 ton}]
    """
    readings = "time,T1 NOx\n2025-03-10 08:00,30\n2025-03-10 09:00,50\n2025-04-10 08:00,20\n"
    periods = ["T1,running,2025-03-10 08:00,2025-03-10 10:00", "T1,running,2025-04-10 08:00,2025-04-10 09:00"]
    plan = {Line("T1", "running time", parse_unit("hr")): {MAY: Decimal(50)}}
    limit = case(setup, periods=periods, readings=readings).limit(plan)
    (use,) = limit.this_month.uses
    assert (use.item, use.amount, use.unit, limit.first_over) == ("running time", Decimal("47.5"), "hr", MAY)


def test_a_daily_limit_says_what_a_day_and_today_allow_and_caps_the_month(case):
    setup = kiln_under("window: day, less_than: 100 lb", "window: month, at_most: 9 ton")
    plant = case(setup, ["2025-04-20,K1,clay,20,ton"], as_of="2025-04-20 12:00")
    limit, (item,) = plant.limit(window="day"), plant.ahead().items
    today, a_day = limit.this_month.uses[0].amount, limit.each.uses[0].amount
    assert (today, a_day) == (Decimal("29.9999"), Decimal("49.9999"))
    assert (item.this_month.amount, item.this_month.window) == (today + 10 * a_day, "day")
    assert not plant.broken_with("K1", "clay", today, "ton", APRIL, date(2025, 4, 20))
    assert plant.broken_with("K1", "clay", Decimal(30), "ton", APRIL, date(2025, 4, 20))


def test_a_throughput_has_headroom_and_a_ratio_is_only_projected(case):
    pack = """
        id: own-kiln
        title: Kiln
        conditions: [{id: "1", title: Limits, check: computed}]
        variables:
          - {name: fired, title: Clay, method: quantity, sources: [K1], item: clay, unit: ton, result: true}
          - {name: gas, title: NOx, method: emission, pollutant: NOx, result: true}
          - {name: rate, title: NOx per ton, method: ratio, of: gas, to: fired, unit: lb/ton, result: true}
        limits:
          - {condition: "1", result: fired, window: year, at_most: 7000 ton}
          - {condition: "1", result: fired, window: day, at_most: 90 ton}
          - {condition: "1", result: rate, window: 3-month, at_most: 2.5 lb/ton}
    """
    plant = case("permits: [{id: own-kiln, from: 2025-01-01}]" + KILN, CLAY, pack=pack)
    fired, rate = plant.limit(name="fired", window="year"), plant.limit(name="rate")
    assert (fired.headroom, fired.this_month.uses[0].amount, fired.first_over) == (500, 500, APRIL)
    assert plant.limit(window="day").each.uses[0].amount == 90
    assert (rate.total, rate.headroom, rate.standing, by(rate, "last_3").months[5].total) == (2, None, "within", 2)


def test_months_from_before_an_equation_in_pounds_count_in_pounds(case):
    pack = """
    id: own-kiln
    title: Kiln
    factors: [{name: EF, title: EF, unit: lb/ton, value: 1 lb/ton, cite: x}]
    variables:
      - {name: W, title: W, method: quantity, sources: [K1], item: clay, unit: ton}
      - {name: NOx, title: NOx, method: formula, formula: EF * W, unit: lb, result: true, adds_up: true}
    limits: [{condition: 1, result: NOx, window: 12-month, at_most: 10000 lb}]
    """
    permits = "permits: [{id: general, from: 2025-01-01}, {id: own-kiln, from: 2025-03-01}]"
    found = case(permits + KILN, CLAY, pack=pack).limit()
    assert (found.total, found.headroom) == (9500, 500)


def test_a_meters_month_so_far_is_projected_to_its_end(case):
    more = "meters: [{id: M, source: K1, item: clay, unit: ton}]\n"
    more += "limits: [{condition: 1, result: NOx, window: month, at_most: 3 ton}]"
    counts = "time,M\n2025-04-01 00:00,0\n2025-04-20 00:00,2900\n"
    assert case(KILN + more, CLAY[:3], readings=counts).limit().first_over == APRIL


def test_a_planned_glycol_ether_comes_under_the_cap_on_each_hap(case):
    setup = """
    permits: [{id: own-shop, from: 2025-01-01}]
    sources: [{id: L1}]
    materials: [{id: clear, content: {VOC: 1 lb/gal, EGME: 1 lb/gal}}]
    """
    pack = "{id: own-shop, title: Shop, limits: [{condition: 1, result: each HAP, window: 12-month, at_most: 1 ton}]}"
    plan = {Line("L1", "clear", parse_unit("gal")): {APRIL: Decimal(0), MAY: Decimal(2001)}}
    assert case(setup, pack=pack).limit(plan, name="glycol ethers").first_over == MAY
