"""Excess emissions, against figures worked out by hand."""

from decimal import Decimal

from calculations import evaluate, read_folder

KILN = """
devices:
  - {id: OX, type: thermal_oxidizer, efficiency: {VOC: 90 %}}
  - {id: CA, type: carbon_adsorber, efficiency: {VOC: 50 %}}
sources: [{id: K1, controls: [OX, CA]}]
monitors: [{id: TT-1, device: OX, parameter: temperature, unit: degF, min: 1500}]
factors: [{source: K1, item: clay, pollutant: VOC, value: 2 lb/ton, basis: published}]
"""
RUN = "K1,running,2025-01-10 08:00,2025-01-10 18:00"


def excess(outcome, kind):
    found = (d for d in outcome.findings.deviations if d.kind == kind)
    return [[(e.name, e.as_json()["value"], e.unit, e.complete) for e in d.excess] for d in found]


def test_a_bypass_loses_all_control_and_an_excursion_only_the_oxidizers(judge, logged):
    # 1,000 lb over ten hours. Both devices remove 95 %, and the adsorber alone 50 %. The hour from 10:00 is both.
    found = judge(
        KILN,
        quantities="2025-01,K1,clay,500,ton",
        periods=f"{RUN}\nK1,bypass,2025-01-10 10:00,2025-01-10 12:00",
        readings=logged("TT-1", "2025-01-10 08:00", 60, [1600, 1400, 1400, 1600]),
    )
    assert excess(found, "bypass") == [[("VOC", "190", "lb", True)]]
    assert excess(found, "range") == [[("VOC", "45", "lb", True)]]
    assert Decimal(found.value("VOC")) * 2000 == 50 + 190 + 45


def test_an_excess_is_provisional_until_its_month_has_ended(judge):
    periods = f"{RUN}\nK1,bypass,2025-01-10 10:00,2025-01-10 11:00"
    found = judge(KILN, quantities="2025-01,K1,clay,500,ton", periods=periods, as_of="2025-01-20")
    assert excess(found, "bypass") == [[("VOC", "95", "lb", False)]]
    assert excess(judge(KILN, periods=periods), "bypass") == [[]]


def test_monthly_excesses_add_up_and_rolling_ones_do_not(judge):
    setup = """
        sources: [{id: K1}]
        factors: [{source: K1, item: clay, pollutant: NOx, value: 2 lb/ton, basis: published}]
        limits:
          - {condition: 1, result: NOx, window: month, at_most: 1 ton}
          - {condition: 2, result: NOx, window: 12-month, at_most: 1 ton}
    """
    found = judge(setup, quantities="2025-01,K1,clay,1500,ton\n2025-02,K1,clay,1250,ton", as_of="2025-03-01")
    assert excess(found, "limit") == [[("NOx", "1.75", "ton", True)], [("NOx", "0.75", "ton", True)]]


def test_under_a_permits_equation_the_excesses_are_all_that_downtime_adds(shared):
    folder = read_folder(shared / "cases/pellet-mill")
    found = evaluate(
        folder.permits, folder.facility, folder.records, folder.facility.permits[0].start.replace(year=2026)
    )
    september = [d for d in found.deviations if d.start.month == 9 and d.excess]
    value = {r.name: r.value for r in found.results if (r.period, r.window) == ("2025-09", "month")}
    factor = {f.name: f.value.base for f in folder.facility.factors if f.covers(september[0].start.date())}
    wood = sum(q.amount.base for q in folder.records.quantities if str(q.month) == "2025-09" and "DRY" in q.source)
    added = factor["EF_VOC_DR"] * wood * factor["DRE"] * value["DT"] / 100
    assert [d.kind for d in september] == ["range", "bypass"]
    assert abs(sum(d.excess[0].value for d in september) - added) < Decimal("1e-9")
