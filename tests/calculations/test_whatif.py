from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import count

import pytest

from calculations import InputError, evaluate, read_folder
from calculations.checks import checked_plant
from calculations.documents import load_document
from calculations.whatif.adopting import adoption, check_past_stays
from calculations.whatif.applying import plant_from
from calculations.whatif.comparison import compare
from calculations.whatif.steps import Step
from tests.whatif_plant import SETUP, files

NOW = datetime(2025, 4, 15, 17, tzinfo=UTC)
RTO = {"kind": "device", "sources": ["P1"], "spec": {"id": "RTO", "type": "thermal_oxidizer"}}
NO_TO_ALL = {f"wi-rcp-g01 C.{n}": "no" for n in (1, 4, 5)}


def sheet(**content):
    return {"kind": "material", "spec": {"id": "paint", "density": "10 lb/gal", "content": content}}


def more(percent, *sources, **rest):
    return {"kind": "production", "percent": percent, "sources": sources, **rest}


def heater(rate):
    spec = {"id": "H1", "max_hourly": {"NOx": rate}, "emits_none": ["CO", "SO2", "PM10"]}
    return {"kind": "source", "spec": spec, "item": "gas", "amount": "4 MMcf", "factors": {"NOx": "50 lb/MMcf"}}


class Trial:
    def __init__(self, root):
        self.folder = read_folder(root)
        self.plant = checked_plant(self.folder.permits, self.folder.facility)
        self.setup = load_document("", (root / "facility.yaml").read_text()).data

    def compare(self, *steps, answers=None, now=NOW):
        return compare(self.plant, self.setup, self.folder.records, now, [Step(**s) for s in steps], answers)

    def adopt(self, *steps, day="2025-03-01"):
        planned = adoption(self.plant, self.setup, [Step(**s) for s in steps], date.fromisoformat(day))
        return plant_from(self.plant, planned.draft)

    def findings(self, plant):
        return evaluate(plant.permits, plant.facility, self.folder.records, NOW)


@pytest.fixture
def trial(tmp_path):
    numbers = count()

    def make(given=None):
        root = tmp_path / str(next(numbers))
        for name, text in (given or files()).items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        return Trial(root)

    return make


def row(compared, title):
    return next(row for row in compared.rows if row.title == title)


def answers(compared):
    return {one.condition: one.outcome for one in (*compared.analyses, *(then for _, then in compared.prohibitions))}


@pytest.mark.parametrize(
    ("step", "title", "total", "difference"),
    [
        (more("50", "P1"), "VOC", "36.00 ton", "+12.00 ton"),
        (more("-25", item="gas"), "NOx", "4.50 ton", "−1.50 ton"),
        (more("", "P1", item="paint", amount="5000 lb"), "VOC", "12.00 ton", "−12.00 ton"),
        (more("", "P1", item="waterborne", amount="100 gal"), "VOC", "24.60 ton", "+0.60 ton"),
        (sheet(VOC="30 %"), "VOC", "18.00 ton", "−6.00 ton"),
        (sheet(VOC="40 %", toluene="5 %"), "toluene", "3.00 ton", "+3.00 ton"),
        ({"kind": "material", "old": "paint", "new": "waterborne", "percent": "50"}, "VOC", "9.00 ton", "−15.00 ton"),
        (RTO, "VOC", "5.76 ton", "−18.24 ton"),
        (RTO | {"capture": "enclosure"}, "VOC", "1.20 ton", "−22.80 ton"),
        ({"kind": "device", "sources": ["B1"], "old": "LNB"}, "NOx", "12.00 ton", "+6.00 ton"),
        (heater("1 lb/hr"), "NOx", "7.20 ton", "+1.20 ton"),
    ],
)
def test_totals_with_a_change(trial, step, title, total, difference):
    found = row(trial().compare(step), title)
    assert (found.then.text, found.difference, found.then.standing[0]) == (total, difference, "Within limit")


def test_reaching_a_less_than_cap_is_prohibited(trial):
    plant = trial()
    at, below = (
        plant.compare(sheet(VOC="40 %"), more("", "P1", item="paint", amount=f"{n} lb")) for n in (16667, 16666)
    )
    assert (answers(at)["C.2"], answers(below)["C.2"]) == ("yes", "no")
    assert at.verdict == ("The permit does not allow this change: see C.2.", "bad")


def test_the_attainment_status_moves_the_limit(trial):
    found = row(trial().compare({"kind": "setting", "spec": {"name": "ozone_status", "value": "severe"}}), "VOC")
    assert (found.now.limit, found.then.limit) == ("less than 40 ton", "less than 20 ton")
    assert (found.now.standing[0], found.then.standing[0]) == ("Within limit", "Over limit")


def test_three_months_do_not_pass_for_a_year(trial):
    plant = trial(files(SETUP.replace("2024-04-01", "2025-01-01"), first="2025-01"))
    compared = plant.compare(more("10"), answers=NO_TO_ALL)
    assert (row(compared, "VOC").then.text, answers(compared)["C.2"]) == ("about 26.40 ton", "cannot tell")
    assert "only 3 of the last 12" in compared.basis
    assert row(plant.compare(more("100")), "VOC").then.standing == ("Over at this rate", "bad")


def test_a_missing_month_stays_at_least(trial):
    compared = trial(files(last="2025-02")).compare(more("10"), answers=NO_TO_ALL)
    assert (row(compared, "VOC").then.text, compared.verdict[1]) == ("at least 24.20 ton", "warn")


def test_only_a_person_can_clear_the_other_prohibitions(trial):
    plant = trial()
    assert answers(plant.compare(more("10"))) == {
        "B.3": "not needed",
        "C.2": "no",
        "C.3": "no",
        **dict.fromkeys(("C.1", "C.4", "C.5"), "cannot tell"),
    }
    assert plant.compare(more("10"), answers=NO_TO_ALL).verdict[1] == "good"
    assert plant.compare(more("10"), answers=NO_TO_ALL | {"wi-rcp-g01 C.4": "yes"}).verdict[1] == "bad"


def test_an_analysis_follows_the_change_and_the_thresholds(trial):
    plant = trial()
    stack = plant.setup["stacks"][0]

    def need(step):
        return answers(plant.compare(step))["B.3"]

    # 8.76 tons now. 25 are reached at 3.708 lb/hr more, and only 5 are allowed once a stack fails.
    assert [need(heater("3.7 lb/hr")), need(heater("3.71 lb/hr"))] == ["not needed", "needed"]
    assert need({"kind": "stack", "spec": stack | {"height": "30 ft"}}) == "needed"
    assert need({"kind": "stack", "spec": stack | {"height": "50 ft"}}) == "not needed"
    assert need({"kind": "device", "sources": ["B1"], "old": "LNB"}) == "cannot tell"


def test_a_new_hap_calls_for_a_malfunction_plan(trial):
    screens = trial().compare(sheet(VOC="40 %", toluene="5 %")).screens
    assert [(a.outcome, b.outcome) for a, b in screens if b.title.endswith("plan for P1")] == [
        ("none needed", "needed")
    ]


def test_a_new_device_takes_over_no_test(trial):
    tested = "devices: [{id: OX, type: thermal_oxidizer, tests: [{date: 2024-01-01, efficiency: 50 %}]}, "
    plant = trial(files(SETUP.replace("devices: [", tested).replace("id: P1,", "id: P1, controls: [OX],")))
    compared = plant.compare(RTO | {"old": "OX"})
    assert (row(compared, "VOC").now.text, row(compared, "VOC").then.text) == ("12.00 ton", "5.76 ton")
    assert compared.credits[0].startswith("RTO on P1 is credited with 76 % for VOC.")


@pytest.mark.parametrize(
    ("setup", "step", "title"),
    [
        (SETUP, sheet(toluene="1 %"), "VOC"),
        (
            SETUP.replace("published}", "published, controlled: true}"),
            {"kind": "device", "sources": ["B1"], "old": "LNB"},
            "NOx",
        ),
        (SETUP, {"kind": "material", "old": "gas", "spec": {"id": "biogas"}}, "NOx"),
    ],
)
def test_a_total_that_cannot_follow_is_not_called_within(trial, setup, step, title):
    assert row(trial(files(setup)).compare(step), title).then.standing[0] == "Cannot tell"


@pytest.mark.parametrize(
    ("step", "field"),
    [
        (more("-101"), "percent"),
        (more("a lot"), "percent"),
        (more("5", item="pant"), "item"),
        (more("", "B1", item="gas", amount="5 ton"), "amount"),
        (sheet(VOC="140 %"), "content"),
        (heater("1 lb/hr") | {"factors": {"NOx": "50"}}, "factors"),
        (RTO | {"old": "LNB"}, "old"),
        (RTO | {"max_hourly": {"VOC": "3 gal"}}, "max_hourly"),
    ],
)
def test_bad_input_names_its_field(trial, step, field):
    with pytest.raises(InputError) as caught:
        trial().compare(step)
    assert [problem.field for problem in caught.value.problems] == [field]


@pytest.mark.parametrize("case", ["batch-plant", "can-line", "pellet-mill"])
def test_other_permits_follow_production_too(shared, case):
    plant = Trial(shared / "cases" / case)
    now = plant.plant.clock.month(max(q.month for q in plant.folder.records.quantities)).end.replace(day=2)
    assert all(row.now.text == row.then.text for row in plant.compare(more("0"), now=now).rows)
    rows = plant.compare(more("10"), now=now).rows
    assert rows
    assert all(row.then.value >= row.now.value for row in rows)


def test_a_cem_follows_production_and_no_device(trial):
    setup = """
name: Example Boiler
timezone: America/Chicago
permits: [{id: general, from: 2025-03-01}]
sources: [{id: P1, cem: [NOx]}]
limits: [{condition: "1", result: NOx, window: month, at_most: 1 ton}]
"""
    periods = "source,state,start,end\nP1,running,2025-03-03 08:00,2025-03-03 10:00\n"
    log = "time,P1 NOx\n2025-03-03 08:00,400\n2025-03-03 09:00,600\n"
    plant = trial({"facility.yaml": setup, "periods.csv": periods, "readings/cem.csv": log})
    assert row(plant.compare(more("10")), "NOx").then.text == "0.55 ton"
    assert row(plant.compare(RTO), "NOx").then.standing[0] == "Cannot tell"


def test_adopting_dates_the_devices_and_leaves_the_past(trial):
    plant = trial()
    swap = {"kind": "device", "sources": ["B1"], "old": "LNB"}
    after = plant.adopt(swap, RTO | {"capture": "enclosure"}, sheet(VOC="20 %"))
    check_past_stays(plant.findings(plant.plant), plant.findings(after), date(2025, 3, 1))
    assert after.sources["B1"].removed == {"LNB": date(2025, 2, 28)}
    assert after.sources["P1"].fitted == dict.fromkeys(("RTO", "enclosure"), date(2025, 3, 1))
    voc = {
        r.period: r.value
        for r in plant.findings(after).results
        if (r.name, r.source, r.window) == ("VOC", None, "month")
    }
    assert (voc["2025-02"], voc["2025-03"]) == (2, Decimal("0.05"))


def test_an_adopted_factor_outranks_an_earlier_test(trial):
    plant = trial(files(SETUP.replace("basis: published", "basis: test")))
    factor = plant.setup["factors"][0] | {"value": "200 lb/MMcf", "basis": "published"}
    results = plant.findings(plant.adopt({"kind": "factor", "spec": factor})).results
    assert [r.value * 2 for r in results if (r.name, r.source, r.window) == ("NOx", None, "month")][-3:-1] == [1, 2]


def test_a_device_that_is_gone_flatters_neither_side(trial):
    plant = trial(files(SETUP.replace("controls: [LNB],", "controls: [LNB], removed: {LNB: 2025-02-28},")))
    compared = plant.compare(more("10"))
    assert (row(compared, "NOx").now.text, row(compared, "NOx").then.text) == ("12.00 ton", "13.20 ton")
    assert compared.credits == ["On both sides, B1 has no device throughout, as it does from 2025-03-01."]


def test_retiring_a_source_and_its_stack(trial):
    plant, step = trial(), {"kind": "retirement", "sources": ["P1"], "stack": "S1"}
    with pytest.raises(InputError, match="no stack would serve B1"):
        plant.compare(step)
    assert row(plant.compare(step | {"stack": ""}), "VOC").then.text == "0.00 ton"
    after = plant.adopt(step | {"sources": ["P1", "B1"]})
    assert [one.end for one in (*after.sources.values(), *after.facility.stacks)] == [date(2025, 2, 28)] * 3


def test_a_sheet_that_would_leave_the_past_incomplete_is_refused(trial):
    plant = trial()
    after = plant.adopt(sheet(VOC="40 %", solids="30 %"))
    with pytest.raises(InputError, match="earlier totals of PM10"):
        check_past_stays(plant.findings(plant.plant), plant.findings(after), date(2025, 3, 1))


@pytest.mark.parametrize(
    ("old", "new", "title", "standing"),
    [
        (
            "  - {id: waterborne",
            "  - {id: paint, from: 2025-04-01, density: 10 lb/gal, content: {VOC: 70 %}}\n",
            "VOC",
            "Cannot tell",
        ),
        (
            "  - {id: waterborne",
            "  - {id: paint, from: 2025-04-01, density: 10 lb/gal, content: {VOC: 3 lb/gal}}\n",
            "VOC",
            "Within limit",
        ),
        (
            "{source: B1,",
            "{source: B1, item: gas, pollutant: NOx, value: 900 lb/MMcf, basis: test, from: 2025-03-01}, ",
            "NOx",
            "Cannot tell",
        ),
        ("controls: [LNB]", "from: 2024-09-01, ", "NOx", "Cannot tell"),
    ],
)
def test_the_past_does_not_vouch_for_a_plant_that_has_grown_dirtier(trial, old, new, title, standing):
    compared = trial(files(SETUP.replace(old, new + old))).compare(more("10", "P1"))
    assert row(compared, title).then.standing[0] == standing


KILN_PERMIT = """
id: own-kiln
title: Kiln permit
cite: Made up.
conditions: [{id: 1, title: Limits, check: computed}]
factors: [{name: EF, title: Dust factor, unit: lb/hr, value: 1 lb/hr, cite: condition 1}]
variables:
  - {name: burned, title: Gas burned, method: quantity, sources: [K1], item: gas, unit: MMcf, result: true}
  - {name: made, title: Made, method: quantity, sources: [K1], item: brick, unit: ton, counted_only: true, result: true}
  - {name: kiln, title: Kiln NOx, method: emission, pollutant: NOx, sources: [K1], result: true}
  - {name: rate, title: NOx a ton, method: ratio, of: kiln, to: made, unit: lb/ton, result: true}
  - {name: ran, title: Kiln hours, method: running_time, sources: [K1], result: true}
  - {name: dust, title: Dust, method: formula, formula: EF * ran, unit: lb, result: true}
limits:
  - {condition: 1, result: burned, window: month, at_most: 12 MMcf}
  - {condition: 1, result: rate, window: month, at_most: 1.2 lb/ton}
  - {condition: 1, result: ran, window: month, at_most: 170 hr}
  - {condition: 1, result: dust, window: month, at_most: 170 lb}
"""
KILN = """
name: Example Kiln
timezone: America/Chicago
permits: [{id: own-kiln, from: 2025-03-01}]
sources: [{id: K1}]
meters: [{id: GM, source: K1, item: gas, unit: MMcf}]
schedules: [{id: Days, sources: [K1], hours: [Mon-Fri 06:00-14:00]}]
factors: [{source: K1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}]
"""


def test_a_meter_a_ratio_and_hours_under_an_own_permit(trial):
    plant = trial(
        {
            "facility.yaml": KILN,
            "permits/own-kiln.yaml": KILN_PERMIT,
            "quantities.csv": "date,source,item,amount,unit\n2025-03,K1,brick,1000,ton\n",
            "readings/meter.csv": "time,GM\n2025-03-01 00:00,50\n2025-04-01 00:00,60\n",
        }
    )

    def sides(step):
        return {one.title: (one.then.text, one.then.standing[0]) for one in plant.compare(step).rows}

    assert sides(more("30")) == {
        "Gas burned": ("13.00 MMcf", "Over limit"),
        "NOx a ton": ("1.00 lb/ton", "Within limit"),
        "Kiln hours": ("168.00 hr", "Cannot tell"),
        "Dust": ("168.00 lb", "Cannot tell"),
    }
    assert sides(more("-20", item="brick"))["NOx a ton"] == ("1.25 lb/ton", "Over limit")
    catalyst = {"id": "SCR", "type": "other", "efficiency": {"NOx": "50 %"}}
    assert sides(RTO | {"sources": ["K1"], "spec": catalyst})["NOx a ton"] == ("0.50 lb/ton", "Within limit")


@pytest.mark.parametrize(
    ("efficiency", "need", "rates"), [("60 %", "not needed", ["NOx"]), ("40 %", "cannot tell", [])]
)
def test_only_a_weaker_device_unsettles_the_most_in_an_hour(trial, efficiency, need, rates):
    plant, spec = trial(), {"id": "SCR", "type": "other", "efficiency": {"NOx": efficiency}}
    step = {"kind": "device", "sources": ["B1"], "old": "LNB", "spec": spec}
    assert (answers(plant.compare(step))["B.3"], list(plant.adopt(step).sources["B1"].max_hourly)) == (need, rates)
