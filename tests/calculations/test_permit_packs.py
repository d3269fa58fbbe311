"""The packs against their texts, and what the worked examples cannot show."""

import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from calculations.checks import checked_plant
from calculations.deadlines import deviation_notices
from calculations.documents import load_document
from calculations.facility import Facility
from calculations.permits import built_in_permits

ROOT = Path(__file__).parents[2]
WISCONSIN = "permits: [{id: wi-rcp-g01, from: 2025-01-01}]\n"
COATING = "permits: [{id: coating-reduction-1-8, from: 2025-01-01}]\nsources: [{id: L1}]\n"


def pack(name):
    return built_in_permits()[name].pack


def plant_of(setup):
    text = f"name: Works\ntimezone: America/Chicago\n{setup}"
    return checked_plant(built_in_permits(), load_document("facility.yaml", text).validated(Facility))


def leaves(figure):
    return [leaf for part in figure.parts for leaf in leaves(part)] or [figure]


def test_no_pack_is_named_in_python():
    source = "".join(file.read_text("utf-8") for file in (ROOT / "calculations").rglob("*.py"))
    assert [name for name in built_in_permits() if f'"{name}"' in source] == []


def test_the_guide_adds_a_permit_in_yaml_alone(judge):
    guide = (ROOT / "docs" / "packs.md").read_text("utf-8").split("## Adding a permit")[1]
    own, setup, quantities = re.findall(r"```(?:yaml|csv)\n(.*?)```", guide, re.DOTALL)[:3]
    found = judge(setup, pack=own, quantities=quantities.split("\n", 1)[1])
    assert found.value("VOC") == "4"  # 1,600 tons × 5 lb/ton
    assert [(d.permit, d.condition) for d in found.findings.deviations] == [("own-bakery", "2")]
    assert [(due.condition, str(due.date)) for due in found.findings.due] == [("3", "2025-02-10")]
    assert [condition.status for condition in found.findings.conditions] == ["met", "deviation", "", ""]


def test_wisconsin_has_every_numbered_condition():
    sections = {"A": 5, "B": 3, "C": 6, "D": 5, "E": 8, "F": 7}
    numbered = {f"{letter}.{n}" for letter, last in sections.items() for n in range(1, last + 1)}
    assert numbered <= {condition.id.split("(")[0] for condition in pack("wi-rcp-g01").conditions}


def test_section_g_is_as_printed(shared):
    text = (shared / "permits" / "wi-rcp-g01.txt").read_text("utf-8")
    printed = [row.split() for row in re.findall(r"((?:\t(?:[0-9]+%|-)){6})$", text, re.MULTILINE)]
    assert printed == [
        [
            f"{table[c].value}%" if c in table else "-"
            for table in (row.enclosure, row.hood)
            for c in ("PM", "PM10", "VOC")
        ]
        for row in pack("wi-rcp-g01").control.efficiencies
    ]


def test_table_2_has_a_rule_for_each_device_of_section_g():
    wisconsin = pack("wi-rcp-g01")
    assert {r.device_type for r in wisconsin.monitoring.rules} == {
        r.device_type for r in wisconsin.control.efficiencies
    }


def test_the_batch_table_is_as_printed(shared):
    text = (shared / "permits" / "cfr-52-741-x9.txt").read_text("utf-8")
    printed = re.findall(r"^\(([0-9]+)\) (.+)\t([0-9.E-]+).*\t([0-9,]+).*\t([0-9]*)", text, re.MULTILINE)
    rows = pack("cfr-52-741-x9").rates.rows
    assert {int(row.row) for row in rows} == set(range(1, 54))
    assert [(row.row, row.source, row.rate.value, row.year, row.month) for row in rows if int(row.row) > 7] == [
        (n, source, Decimal(rate), Decimal(year.replace(",", "")), Decimal(month) if month else None)
        for n, source, rate, year, month in printed
    ]


@pytest.mark.parametrize(("limit", "per_solids"), [("2.9", "4.8"), ("3.5", "6.7"), ("4.8", "13.8")])
def test_the_published_conversions_of_a_coating_limit(judge, limit, per_solids):
    setup = f"{COATING}settings: [{{name: voc_limit, value: {limit} lb/gal}}]\n"
    found = judge(
        setup + "materials: [{id: m, solids: 30 %, voc_per_solids: 4 lb/gal}]", quantities="2025-01-06,L1,m,5,gal"
    )
    _, allowed, _ = found.result("required_reduction", "2025-01-06", "day", "L1").trace.parts
    assert f"{allowed.amount.value:.1f}" == per_solids


@pytest.mark.parametrize(
    ("settings", "day"),
    [
        ("", date(2025, 1, 13)),
        ("{name: deviation_notice_counting, value: calendar}", date(2025, 1, 11)),
        ("{name: deviation_notice_days, value: 6}", date(2025, 1, 20)),
    ],
)
def test_the_notice_of_a_deviation_found_on_a_friday(settings, day):
    (notice,) = deviation_notices(plant_of(f"{WISCONSIN}settings: [{settings}]"), date(2025, 1, 10))
    assert notice.date == day
    assert "confirm" in notice.title


def test_an_event_or_a_later_test_meets_its_deadline(judge):
    setup = """
        events: [{kind: green_tier_accepted, date: 2025-01-20}]
        sources: [{id: P1, controls: [OX], capture: enclosure}]
        devices: [{id: OX, type: thermal_oxidizer}]
        tests: [{device: OX, date: 2020-03-01, efficiency: 99 %}, {device: OX, date: 2025-01-15, efficiency: 98 %}]
        """
    due = judge(" " * 8 + WISCONSIN + setup).findings.due
    assert [(d.condition, str(d.date), str(d.met_on)) for d in due if d.condition in ("A.1(a)", "D.2(d)")] == [
        ("D.2(d)", "2025-03-01", "2025-01-15"),
        ("A.1(a)", "2026-07-01", "2025-01-20"),
        ("D.2(d)", "2030-01-15", "None"),
    ]


def test_a_trace_says_why_and_leads_to_what_it_rests_on(judge):
    setup = f"""{WISCONSIN}settings: [{{name: ozone_status, value: serious}}]
sources: [{{id: P1, controls: [OX], capture: hood}}]
devices: [{{id: OX, type: thermal_oxidizer}}]
materials: [{{id: ink, content: {{VOC: 50 %}}}}]"""
    found = judge(setup, quantities="2025-01,P1,ink,10,ton")
    text = found.trace("VOC", "2025-01", "12-month")
    for words in (
        "Condition A.2(a) of wi-rcp-g01: less than 40 ton.",
        "ozone_status, which is serious",
        "[D.1(b) and Attachment 2]",
        "the material lists it as a vapor",
        "Efficiency of OX: 76 %  [Section G]",
        "thermal oxidizer under a hood",
    ):
        assert words in text
    assert {"setup:materials", "periods:P1"} <= {leaf.ref for leaf in leaves(found.result("VOC").trace)}


@pytest.mark.parametrize(
    ("source", "device", "pollutant", "tons"),
    [
        ("capture: enclosure", "type: fabric_filter", "PM2.5", "0.8"),
        ("capture: hood", "type: fabric_filter", "PM10", "2.7"),
        ("name: Capture unstated", "type: fabric_filter", "PM10", "2.7"),
        ("capture: enclosure", "type: fabric_filter, efficiency: {PM10: 99 %}", "PM10", "0.1"),
        ("capture: enclosure", "type: fabric_filter, guaranteed: {PM10: 99 %}", "PM10", "0.8"),
        ("capture: enclosure", "type: fabric_filter, tests: [{date: 2024-01-01, efficiency: 99 %}]", "PM10", "0.8"),
        ("capture: enclosure", "type: fabric_filter, tests: [{date: 2024-01-01, efficiency: 80 %}]", "lead", "2"),
        ("capture: enclosure", "type: cyclone", "PM10", "8"),
        ("capture: enclosure", "type: spray_tower", "hydrochloric acid", "3"),
        ("capture: enclosure", "type: spray_tower", "SO2", "10"),
        ("capture: enclosure", "type: other", "PM10", "10"),
    ],
)
def test_the_credit_on_ten_tons_in_wisconsin(judge, source, device, pollutant, tons):
    setup = f"""{WISCONSIN}sources: [{{id: S1, controls: [D1], {source}}}]
devices: [{{id: D1, {device}}}]
factors: [{{source: S1, item: parts, pollutant: {pollutant}, value: 20 lb/ton, basis: published}}]"""
    assert judge(setup, quantities="2025-01,S1,parts,1000,ton").value(pollutant) == tons


@pytest.mark.parametrize("name", list(built_in_permits()))
@pytest.mark.parametrize("as_of", ["2024-06-01", "2025-01-15", "2025-03-01"])
def test_nothing_is_met_without_records(judge, name, as_of):
    found = judge(f"permits: [{{id: {name}, from: 2025-01-01}}]", as_of=as_of).findings
    assert {c.condition for c in found.conditions} >= {condition.id for condition in pack(name).conditions}
    assert "met" not in {condition.status for condition in found.conditions}


def test_a_deviation_leaves_the_status_after_12_months(judge):
    setup = """
        sources: [{id: S1}]
        materials: [{id: ink, content: {VOC: 100 %}}]
        limits: [{condition: 4, result: VOC, window: month, at_most: 1 ton}]
        """
    rows = "2025-01,S1,ink,2,ton\n2026-01,S1,ink,1,ton\n" + "".join(f"2025-{n},S1,ink,1,ton\n" for n in range(2, 13))
    statuses = [
        judge(setup, quantities=rows, as_of=day).findings.conditions[0].status
        for day in ("2026-01-31", "2026-02-01", "2026-03-01")
    ]
    assert statuses == ["deviation", "met", "missing"]


@pytest.mark.parametrize(
    ("setup", "field", "words"),
    [
        (WISCONSIN + "sources: [{id: H1, exemption: 16}]", "sources.exemption", "from 1 to 15"),
        (WISCONSIN + "settings: [{name: ozone_status, value: serios}]", "settings.value", 'Did you mean "serious"?'),
        (WISCONSIN + "settings: [{name: green_tier_extension, value: 19}]", "settings.value", "18 or fewer"),
        (WISCONSIN + "tests: [{device: OX, date: 2025-01-01, efficiency: 99 %}]", "tests.device", 'no device "OX"'),
        (WISCONSIN + "stacks: [{id: S, sources: [P9]}]", "stacks.sources", 'no source "P9"'),
        (WISCONSIN + "stacks: [{id: S, height: 30 lb}]", "stacks.height", "does not convert"),
        (WISCONSIN + "stacks: [{id: S, height: -3 ft}]", "stacks.height", "negative"),
        (WISCONSIN + "stacks: [{id: S}, {id: S}]", "stacks", "overlap"),
        (WISCONSIN + "events: [{kind: sold, date: 2025-01-01}]", "events.kind", "ownership_change"),
        (WISCONSIN + "events: [{kind: season_start, date: 2025-01-01}]", "events.subject", "to a source"),
        (COATING + "settings: [{source: L1, name: voc_limit, value: 7.36 lb/gal}]", "settings.value", "not below"),
        (COATING + "settings: [{name: voc_limit, value: 3 %}]", "settings.value", "a unit like lb/gal"),
        (COATING + "settings: [{name: overall_reduction, value: 135 %}]", "settings.value", "above 100 %"),
        (COATING + "settings: [{source: L2, name: voc_content, value: maximum}]", "settings.source", 'no source "L2"'),
    ],
)
def test_a_faulty_entry_is_refused_with_its_place(refused, setup, field, words):
    problem = refused(setup)
    assert (problem.row, problem.field) == (setup.count("\n") + 1, field)
    assert words in str(problem)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("limits: [{condition: 1, result: CO, window: month, at_most: 1 ton, when: {area: [a]}}]", 'no setting "area"'),
        ("deadlines: [{kind: after, condition: 1, subject: s, title: T, event: sale}]", 'no event "sale"'),
        ("deadlines: [{kind: monthly, condition: 1, subject: s, title: T}]", "needs one date"),
        ("deadlines: [{kind: higher_test, condition: 1, subject: s, title: T, factor: EF}]", 'no factor "EF"'),
        ("rates: {condition: 1, pollutant: VOC, rows: [{row: 1, source: R, rate: 1 lb/gal}]}", "not a rate"),
    ],
)
def test_a_faulty_pack_is_refused(refused, more, words):
    problem = refused("permits: [{id: own-x, from: 2025-01-01}]", pack=f"id: own-x\ntitle: X\n{more}")
    assert (problem.file, problem.row) == ("permits/own.yaml", 3)
    assert words in str(problem)


def test_every_key_of_the_setup_has_a_label_and_a_hint():
    sections = [
        f.annotation.__args__[0] for f in Facility.model_fields.values() if f.annotation.__class__ is type(tuple[int])
    ]
    fields = {(model.__name__, name): f for model in (Facility, *sections) for name, f in model.model_fields.items()}
    assert len(sections) > 10
    assert [key for key, field in fields.items() if not field.title or not field.description] == []
    settings = [
        s
        for name in built_in_permits()
        for s in plant_of(f"permits: [{{id: {name}, from: 2025-01-01}}]").settings.values()
    ]
    assert all(setting.title and setting.hint for setting in settings)
