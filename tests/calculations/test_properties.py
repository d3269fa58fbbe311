"""What must hold for any records. Each seed makes a small plant's four months."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from random import Random

import polars as pl
import pytest

from calculations.affected import first_affected_month
from calculations.checks import checked_plant
from calculations.clock import Month
from calculations.documents import load_document
from calculations.evaluation import evaluate
from calculations.facility import Facility
from calculations.permits import built_in_permits
from calculations.records import SERIES_SCHEMA, Inspection, InvalidSpan, Origin, Period, Quantity, Records
from calculations.units import Amount, parse_unit

SETUP = """
name: Works
timezone: UTC
permits: [{id: wi-rcp-g01, from: 2024-11-01}]
settings: [{name: ozone_status, value: extreme}]
devices: [{id: OX, type: thermal_oxidizer, tests: [{date: 2020-01-15, efficiency: 99 %, temperature: 1475 degF}]}]
sources: [{id: P1, controls: [OX], capture: enclosure, organics: control}, {id: P2, organics: lact}, {id: B1}]
monitors: [{id: TT, device: OX, parameter: combustion_temperature, unit: degF, min: 1400, average: 3 hr}]
materials:
  - {id: ink, density: 9 lb/gal, content: {VOC: 45 %, toluene: 12 %}}
  - {id: wash, density: 7 lb/gal, content: {VOC: 7 lb/gal, xylene: 20 %}}
factors: [{source: B1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}]
limits: [{condition: Ib.1, result: VOC, source: P2, window: day, at_most: 900 lb}]
"""
FACILITY = load_document("facility.yaml", SETUP).validated(Facility)
PLANT = checked_plant(built_in_permits(), FACILITY)
MONTHS = list(Month(2024, 11).through(Month(2025, 2)))
USES = [("P1", "ink", "gal"), ("P2", "ink", "gal"), ("B1", "gas", "MMcf")]
SEEDS = range(4)


def found(records, since=None):
    return evaluate(built_in_permits(), FACILITY, records, date(2025, 3, 1), since)


def row(random, month, source, item, unit):
    amount = Amount(Decimal(random.randint(1, 90000)) / 100, parse_unit(unit))
    return Quantity(month, source, item, amount, day=month.first_day.replace(day=random.randint(1, 28)))


def night_ending(month):
    """Six hours around the midnight that ends the month."""
    midnight = PLANT.clock.month(month).end
    return midnight - timedelta(hours=3), midnight + timedelta(hours=3)


def series(readings):
    return pl.DataFrame(sorted(readings), schema=SERIES_SCHEMA, orient="row")


def records_of(random):
    rows = [row(random, month, *use) for month in MONTHS for use in USES for _ in range(random.randint(1, 2))]
    times = [night_ending(month)[0] + timedelta(minutes=15 * n) for month in MONTHS for n in range(24)]
    readings = [(time, random.choice([1200.0, 1450.0, 1500.0])) for time in times if random.random() < 0.9]
    periods = [Period("P1", "running", *night_ending(month)) for month in MONTHS]
    return Records(rows, periods, series={"TT": series(readings)})


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_rows_and_the_choice_of_units_change_nothing(seed):
    random = Random(seed)
    records = records_of(random)

    def restated(quantity):
        if quantity.item == "ink" and random.random() < 0.5:
            weight = Amount(quantity.amount.value * 9, parse_unit("lb"))
            return replace(quantity, amount=weight.to(parse_unit(random.choice(["kg", "ton", "tonne"]))))
        return replace(quantity, amount=quantity.amount.to(parse_unit(random.choice(["L", "m3", "bbl", "ccf"]))))

    rows = random.sample([restated(quantity) for quantity in records.quantities], len(records.quantities))
    other = replace(records, quantities=rows, periods=records.periods[::-1])
    assert found(other).as_json() | {"screens": None} == found(records).as_json() | {"screens": None}


@pytest.mark.parametrize("seed", SEEDS)
def test_more_usage_never_lowers_a_total(seed):
    random = Random(seed)
    records = records_of(random)
    more = [row(random, random.choice(MONTHS), *random.choice([*USES, ("P1", "wash", "gal")])) for _ in range(3)]
    before, after = (
        {(r.name, r.source, r.window, r.period): r.value for r in found(replace(records, quantities=rows)).results}
        for rows in (records.quantities, [*records.quantities, *more])
    )
    assert before != after
    assert all(after[key] >= value for key, value in before.items())


@pytest.mark.parametrize("knows_the_rest", [True, False])
@pytest.mark.parametrize("kind", ["row", "new material", "readings", "invalid", "bypass", "first running period"])
def test_recalculating_from_the_first_affected_month_equals_recalculating_everything(kind, knows_the_rest):
    random = Random(f"{kind} {knows_the_rest}")
    held, month = records_of(random), random.choice(MONTHS[1:3])
    start, end = night_ending(month)
    midnight = PLANT.clock.month(month).end
    new = {
        "row": Records([row(random, month, *random.choice(USES))]),
        "new material": Records([row(random, month, "P2", "wash", "gal")]),
        "readings": Records(series={"TT": series([(midnight + timedelta(minutes=1), 100.0)])}),
        "invalid": Records(invalid=[InvalidSpan("TT", midnight, end, "Calibration")]),
        "bypass": Records(periods=[Period("P1", "bypass", start, end)]),
        "first running period": Records(periods=[Period("B1", "running", start, end)]),
    }[kind]
    readings = series(
        [reading for records in (held, new) for frame in records.series.values() for reading in frame.rows()]
    )
    both = Records(
        [*held.quantities, *new.quantities], [*held.periods, *new.periods], new.invalid, series={"TT": readings}
    )

    first = first_affected_month(PLANT, new, held if knows_the_rest else None)
    whole, partial = found(both), found(both, first)
    kept = [result for result in found(held).results if result.last_month < first]
    assert sorted(map(repr, [*kept, *partial.results])) == sorted(map(repr, whole.results))
    assert replace(partial, results=[]) == replace(whole, results=[])
    assert (first == month) == (kind in ("readings", "invalid", "bypass") or (kind == "row" and knows_the_rest))


def test_an_inspection_affects_no_result():
    inspection = Inspection(datetime(2025, 1, 6, tzinfo=UTC), "OX", "pass")
    assert first_affected_month(PLANT, Records(inspections=[inspection])) is None


def test_a_records_ref_is_carried_onto_its_leaf():
    quantity = replace(row(Random(0), MONTHS[0], *USES[2]), origin=Origin(ref="q-17"))
    result = next(r for r in found(Records([quantity])).results if (r.name, r.source) == ("NOx", "B1"))
    assert [leaf.ref for leaf in result.trace.parts[0].parts] == ["q-17", "setup:factors"]
