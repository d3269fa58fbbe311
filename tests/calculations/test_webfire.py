"""EPA's factors: the shipped table, its units and formulas, and what each factor counts toward."""

import csv
import json
import re
import runpy
from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from calculations import InputError, read_folder
from calculations.checks import checked_plant
from calculations.facility import Factor
from calculations.reference.candidates import candidates_of
from calculations.reference.epa_units import unit_of, why_no_unit
from calculations.reference.equations import VARIABLES
from calculations.reference.fit import Placing
from calculations.reference.search import find_processes
from calculations.reference.taking import clashes, plain_choices, worked_out
from calculations.reference.webfire import packed, processes

ROOT = Path(__file__).parents[2]
GAS_BOILER = "10200602"


@pytest.fixture(scope="module")
def everything():
    return [(process, one) for process in processes().values() for one in candidates_of(process)]


@pytest.fixture(scope="module")
def by_key(everything):
    return {one.key: (process, one) for process, one in everything}


def test_the_shipped_table_equals_a_rebuild(shared):
    build = runpy.run_path(str(ROOT / "scripts/build_webfire.py"))["build"]
    assert (build(shared / "reference") == packed()) is True


def test_the_docs_count_every_row_by_what_becomes_of_it(everything):
    alone = {one.key for _, one in everything if not one.refused and len(one.rows) == 1}
    used = {row.id for _, one in everything if not one.refused for row in one.rows}
    refused = Counter(one.refused for _, one in everything if one.refused and one.key not in used)
    counts = [len(alone), len(used - alone), *refused.values()]
    assert sum(counts) == 17_704
    stated = re.findall(r"^\| ([0-9,]+) \|", (ROOT / "docs/emission-factors.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(int(count.replace(",", "")) for count in stated) == sorted(counts)


def test_every_usable_factor_becomes_an_entry_that_names_its_source(everything):
    for process, one in (pair for pair in everything if not pair[1].refused):
        values = {variable.name: Decimal("1.25") for variable in one.variables}
        values |= {c.variable.name: c.bound for c in one.conditions if c.sign == "<="}
        factor = Factor.model_validate(worked_out(process, one, values).spec("B", "fuel"))
        assert (factor.pollutant, factor.controlled) == (one.pollutant.name, one.controlled)
        assert factor.reference.startswith(f"WebFIRE {one.key}, SCC {process.dashed}, rating {one.rating};")
        assert "; ".join(one.citations)[:39] in factor.reference
        assert factor.controlled or not one.rows[0].controls


def test_every_formula_agrees_with_arithmetic_done_another_way(shared, by_key):
    """The table's text as Python, in floats."""
    rows = csv.DictReader((shared / "reference/webfire_factors.csv").read_text("utf-8").splitlines())
    formulas = {row["webfire_id"]: row["emission_factor_formula"] for row in rows if row["formula_indicator"] == "t"}
    assert len(formulas) == 658
    for id, text in formulas.items():
        process, one = by_key[id]
        values = {v.name: Decimal("0.05" if "MS<=" in one.rows[0].condition else "1.7") for v in one.variables}
        assert re.fullmatch(r"[A-Za-z0-9 .*/^()+-]+", text)
        expected = eval(text.strip().replace("^", "**"), {name: float(value) for name, value in values.items()})
        usable = type(one)(one.rows, one.pollutant)
        assert float(worked_out(process, usable, values).amount.value) == pytest.approx(expected, rel=1e-10), id


POUNDS = Fraction("0.45359237")
# In pounds, gallons, Btu, hours, feet and kWh.
SIZES = {"LB": 1, "TON": 2000, "KG": 1 / POUNDS, "G": 1 / POUNDS / 10**3, "MILLIGRM": 1 / POUNDS / 10**6}
SIZES |= {"UG": 1 / POUNDS / 10**9, "MEGAGRAM": 1000 / POUNDS, "GR": Fraction(1, 7000), "BBL": 42, "BBL50GAL": 50}
SIZES |= {"FT3": Fraction(1728, 231), "FT3SD": Fraction(1728, 231), "YD3": Fraction(46656, 231), "MILE": 5280}
SIZES |= {"MW-HR": 1000, "HP-HR": Fraction("0.74569987158227022")}
SIZES |= dict.fromkeys(["GAL", "BTU", "FT", "FT2", "HR", "EACH", "BALE", "AMP-HR"], 1)


def test_every_unit_keeps_its_scale_exactly(everything):
    rows = {
        (row.unit, row.material == "Beer"): row for _, one in everything for row in one.rows if not why_no_unit(row)
    }
    assert len(rows) > 32
    for (code, is_beer), row in rows.items():
        mass, power, per = re.fullmatch(r"(\w+)/(?:E(\d))?(.+)", code).groups()
        size = 31 if is_beer and per == "BBL" else SIZES[per]
        unit, multiple = unit_of(row)
        assert unit.scale * Fraction(multiple) == Fraction(SIZES[mass]) / size / 10 ** int(power or 0), code


def test_no_fine_dust_factor_passes_for_the_whole_without_its_condensables(everything):
    for _, one in everything:
        codes = [row.code for row in one.rows]
        if not one.refused and len(codes) == 1 and codes[0].endswith("-FIL"):
            assert one.lacks or "Includes both filterable" in one.notes[0]
        assert one.refused or codes != ["PM-CON"]
        assert not ("PM-CON" in codes and any(code.endswith("-PRI") for code in codes))


def test_only_the_primary_pm10_is_offered_where_epa_gives_it():
    offered = candidates_of(processes()[GAS_BOILER])
    assert [one.shown for one in offered if one.pollutant.name == "PM10" and not one.refused] == ["7.6"]


@pytest.mark.parametrize(
    ("key", "values", "name", "value"),
    [
        ("21667+21666", {}, "PM10", "0.64 lb/1000 ft3"),
        ("9389+9381", {"CA": "8", "CS": "1.04"}, "PM2.5", "6.28 lb/ton"),
        ("24476+24477+24478", {}, "xylene", "0.008242 lb/ton"),
        ("11120", {"L": "0.04"}, "lead", "2.2 lb/1000 gal"),
        ("23878", {}, "polychlorinated biphenyls", "0.00126 lb/ton"),
        ("19492", {}, "sulfur trioxide", "6.3 lb/ton"),
    ],
)
def test_parts_formulas_in_notes_and_ranges(by_key, key, values, name, value):
    spec = worked_out(*by_key[key], {letter: Decimal(text) for letter, text in values.items()}).spec("B", "fuel")
    assert (spec["pollutant"], spec["value"]) == (name, value)


@pytest.mark.parametrize(
    ("key", "values", "says"),
    [
        ("9389+9381", {"CA": "8", "CS": "0.35"}, "only for sulfur in the coal above 0.4 %"),
        ("18989", {"si": "5", "M": "0"}, "divides by zero"),
        ("14576", {"Yi": "1", "Ti": "1", "Yf": "1", "Ts": "9"}, "below zero"),
        ("5918", {}, "condensable part"),
    ],
)
def test_values_for_which_a_factor_does_not_hold_are_refused(by_key, key, values, says):
    with pytest.raises(InputError, match=says):
        worked_out(*by_key[key], {letter: Decimal(text) for letter, text in values.items()})


def test_a_percentage_is_read_as_percent():
    assert [VARIABLES["FS"].read(text) for text in ("0.5", "0.5 %", "5000 ppm")] == [Decimal("0.5")] * 3


def test_a_total_and_its_parts_are_never_both_taken(everything):
    of = {one.pollutant.name: one for _, one in everything}
    for pair in (("polycyclic organic matter", "pyrene"), ("total dioxins", "1,2,3,4,7,8-hexachlorodibenzo-p-dioxin")):
        assert "already holds" in next(clashes([of[name] for name in pair])).message
    assert not list(clashes([of["16-PAH"], of["2-methylnaphthalene"], of["total furans"]]))
    assert not [name for name in ("methyl ethyl ketone", "crotonaldehyde", "ammonia") if of[name].pollutant.hap]


def test_a_gas_boilers_haps_add_up_to_those_of_ap_42(judge):
    process = processes()[GAS_BOILER]
    specs = [worked_out(process, one, {}).spec("B", "gas") for one in plain_choices(candidates_of(process))]
    outcome = judge(f"sources: [{{id: B}}]\nfactors: {json.dumps(specs)}", quantities="2025-01,B,gas,2000,MMcf,")
    haps = sum(Decimal(row.formula) for row in process.rows if row.code.isdigit())
    assert Decimal(outcome.value("HAP")) == haps
    assert outcome.value("polycyclic organic matter") == "0.0000882"
    assert [outcome.value(name) for name in ("NOx", "PM", "PM10", "PM2.5")] == ["100", "7.6", "7.6", "7.6"]


def test_metals_measured_behind_collectors_earn_no_second_credit():
    wood = {one.pollutant.name: one for one in candidates_of(processes()["10200902"]) if not one.controls}
    assert (wood["manganese"].controlled, wood["formaldehyde"].controlled) == (True, False)


def test_what_a_sources_devices_mean_for_a_factor(tmp_path, by_key):
    (tmp_path / "facility.yaml").write_text(
        "name: Works\ntimezone: UTC\npermits: [{id: general, from: 2025-01-01}]\n"
        "devices: [{id: BH, type: baghouse, efficiency: 99 %}, {id: LNB, type: other}]\n"
        "sources: [{id: B, controls: [BH, LNB]}]\n"
    )
    folder = read_folder(tmp_path)
    placing = Placing(checked_plant(folder.permits, folder.facility), "B", "gas", date(2025, 1, 1))

    def said(key):
        return " ".join(placing.warnings_for(by_key[key][1]))

    assert "efficiency of BH will be taken off" in said("5925") and "condensable part" in said("5925")
    assert said("21667+21666") == "It already includes control, so it gets no further credit for BH."
    assert said("4535") == said("4532") == ""
    assert said("4536").startswith("It assumes Flue Gas Recirculation, and")
    dust = [worked_out(*by_key[key], {}) for key in ("5919", "5925")]
    together = " ".join(placing.warnings(dust, {"gas": {"gal"}}))
    assert "between a liquid and its gas" in together and "PM10 factor is above the one for PM" in together
    assert not list(placing.warnings(dust[1:], {"gas": {"MMcf"}}))


@pytest.mark.parametrize(
    ("query", "scc", "exact"),
    [
        ("Natural gas-fired boilers", GAS_BOILER, True),
        ("diesel generator", "20200102", True),
        ("No. 2 fuel oil boiler", "10200501", True),
        ("SCC 1-02-006-02", GAS_BOILER, True),
        ("102006", GAS_BOILER, True),
        ("10200699", GAS_BOILER, False),
    ],
)
def test_a_process_is_among_the_first_found(query, scc, exact):
    found = find_processes(query)
    assert scc in [process.scc for process in found.processes[:4]]
    assert found.exact == exact


@pytest.mark.parametrize("query", ["zzz", "the", "(*", "999", "²"])
def test_nonsense_finds_nothing(query):
    assert find_processes(query).processes == []
