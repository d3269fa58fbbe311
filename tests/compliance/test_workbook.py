"""The inspector's workbook, recalculated by LibreOffice with every stored value wiped."""

import io
import json
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from datetime import date
from decimal import Decimal

import fastexcel
import pytest

from calculations import evaluate, read_folder
from calculations.checks import checked_plant
from calculations.clock import Month
from calculations.findings import STANDING_WORDS
from calculations.spreadsheet.book import book_of
from calculations.spreadsheet.grid import COLUMNS, UNUSED, Live
from calculations.units import Amount
from compliance.transfer.about import about_rows
from compliance.transfer.xlsx import write_workbook
from tests.calculations.test_cases import CASES
from tests.conftest import absent
from tests.world import write_folder

EVIL = "=1+1"
# What the shared cases lack.
SHOP = {
    "facility.yaml": f"""
name: "<r>&A</r>"
timezone: America/Chicago
permits: [{{id: own-shop, from: 2024-12-01}}]
records_from: 2025-01-01
carried_in:
  - {{result: toluene, source: L1, month: 2024-12, value: 500 lb}}
  - {{result: VOC, month: 2024-12, value: 1 ton}}
devices: [{{id: OX, type: thermal_oxidizer, efficiency: 95 %}}, {{id: CA, type: carbon_adsorber, efficiency: 50 %}}]
sources: [{{id: L1, controls: [OX, CA], transfer_efficiency: 60 %}}, {{id: "{EVIL}"}}, {{id: CT, cem: [NOx]}}]
monitors: [{{id: TT, device: OX, parameter: temperature, unit: degF, min: 1500}}]
materials:
  - {{id: primer, kind: coating, density: 1.2 kg/L, content: {{VOC: 4 lb/gal, toluene: 10 %, solids: 40 %}}}}
  - {{id: "<r>oil</r>", density: 7 lb/gal, heating_value: 140000 Btu/gal, content: {{sulfur: 15 ppm}}}}
factors:
  - {{source: "{EVIL}", item: "<r>oil</r>", pollutant: CO, value: 0.04 lb/MMBtu, basis: test, reference: "{EVIL}"}}
  - {{source: CT, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}}
limits:
  - {{condition: "{EVIL}", result: CO, window: year, at_most: 4 lb}}
  - {{condition: 2, result: VOC, window: 12-month, less_than: 2 ton}}
""",
    "permits/shop.yaml": """
id: own-shop
title: Shop
factors: [{name: floor, title: Least, unit: ton, value: 0.001 ton, cite: Table 1}]
variables:
  - {name: used, title: coating, method: quantity, sources: [L1], item: coating, unit: gal, result: true}
  - {name: emitted, title: VOC, method: emission, pollutant: VOC, sources: [L1], unit: lb, result: true}
  - {name: rate, title: VOC per gallon, method: ratio, of: emitted, to: used, unit: lb/gal, result: true}
  - {name: hours, title: hours run, method: running_time, sources: [L1], result: true}
  - {name: odd, title: Odd, method: formula, unit: kg, result: true,
     formula: "max(emitted - (floor - emitted / 4), floor) if used > 0 and (emitted != floor or hours <= 0) else 0"}
limits:
  - {condition: 3, result: rate, window: month, at_most: 0.1 lb/gal}
  - {condition: 4, result: rate, window: year, at_most: 0.1 lb/gal}
  - {condition: 5, result: used, window: day, less_than: 100 gal}
""",
    "quantities.csv": f"""date,source,item,amount,unit,fate
2025-01-06,L1,primer,100,gal,
2025-01-07,L1,primer,300,kg,
2025-01-07,L1,primer,5,gal,waste
2025-01-07,L1,primer,20,lb,retained
2025-02-03,L1,primer,0,gal,
2025-03-03,L1,primer,900,gal,
2025-01,{EVIL},<r>oil</r>,3,ton,
2025-01,CT,gas,2,MMcf,
""",
    "periods.csv": """source,state,start,end
L1,running,2025-01-06 08:00,2025-01-07 16:00
L1,bypass,2025-01-06 08:00,2025-01-06 09:00
L1,running,2025-03-03 08:00,2025-03-03 16:00
CT,running,2025-01-06 08:00,2025-01-06 11:00
""",
    "readings/ox.csv": "time,TT\n2025-03-03 08:00,1400\n2025-03-03 10:00,1600\n",
    "readings/cem.csv": "time,CT NOx\n2025-01-06 08:00,12.5\n",
}


class Case:
    def __init__(self, root, as_of):
        self.folder, self.as_of = read_folder(root), date.fromisoformat(as_of)
        self.plant = checked_plant(self.folder.permits, self.folder.facility)
        self.findings = self.evaluated(self.folder.records)
        self.book = book_of(self.plant, self.folder.records.quantities, self.findings, Month(2000, 1), Month(2099, 1))
        about = about_rows(self.plant, self.findings, self.book, "", [])
        write_workbook(content := io.BytesIO(), self.plant.facility.name, about, self.book)
        self.xlsx = content.getvalue()

    def evaluated(self, records, facility=None):
        return evaluate(self.folder.permits, facility or self.folder.facility, records, self.as_of)

    def lines(self, sheet):
        return [dict(zip(COLUMNS[sheet], row.cells, strict=True)) for row in self.book.sheets[sheet]]

    def typed(self, sheet=None, change=None):
        """The file with no formula's value. `change` gives a line's new number, or "" to clear it."""
        typed = {f"E{n}": change(line) for n, line in enumerate(self.lines(sheet), 2)} if sheet else {}

        def cell(match):
            value = typed.get(match[1])
            return match[0] if value is None else f'<c r="{match[1]}">{f"<v>{value}</v>" * (value != "")}</c>'

        with zipfile.ZipFile(io.BytesIO(self.xlsx)) as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
            for name in old.namelist():
                text = re.sub(r"</f><v>[^<]*</v>", "</f>", old.read(name).decode())
                if sheet and name == f"xl/worksheets/sheet{list(self.book.sheets).index(sheet) + 2}.xml":
                    text = re.sub(r'<c r="(E[0-9]+)"[^>]*><v>[^<]*</v></c>', cell, text)
                new.writestr(name, text)
        return content.getvalue()


def is_a_quantity(line):
    return line["Kind"] in ("Used", "Left as waste", "Retained in the product")


@pytest.fixture(scope="module")
def cases(shared, tmp_path_factory):
    roots = {name: shared / "cases" / name for name in CASES}
    found = {
        name: Case(root, json.loads((root / "expected.json").read_text("utf-8"))["as_of"])
        for name, root in roots.items()
    }
    return found | {"shop": Case(write_folder(tmp_path_factory.mktemp("shop"), SHOP), "2025-03-20")}


@pytest.fixture(scope="module")
def recalculated(cases, tmp_path_factory):
    program, root = (
        shutil.which("soffice") or absent("LibreOffice (soffice) on the PATH"),
        tmp_path_factory.mktemp("calc"),
    )
    files = {name: case.typed() for name, case in cases.items()}
    for name in CHANGED:
        files[f"{name}-more"] = cases[name].typed(
            "Inputs", lambda line: line["Value"] * 3 if is_a_quantity(line) else None
        )
    files["shop-factor"] = cases["shop"].typed(
        "Factors", lambda line: 0.02 if line["What"] == "Emission factor" and line["Result"] == "CO" else None
    )
    files["on-the-limit-blank"] = cases["on-the-limit"].typed(
        "Inputs", lambda line: "" if line["Period"] == cases["on-the-limit"].lines("Inputs")[0]["Period"] else None
    )
    for name, content in files.items():
        (root / f"{name}.xlsx").write_bytes(content)
    command = [program, f"-env:UserInstallation={(root / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run(
        [*command, "--outdir", root / "out", *root.glob("*.xlsx")], check=True, capture_output=True, timeout=600
    )
    return {name: (root / "out" / f"{name}.xlsx").read_bytes() for name in files}


CHANGED = ("batch-plant", "can-line", "coating-plant", "revised-mill", "shop")


def table(content, sheet):
    book = fastexcel.read_excel(content)
    if sheet not in book.sheet_names:
        return []
    numbers = book.load_sheet(sheet, dtypes={"Value": "float"}).to_polars()["Value"]
    return book.load_sheet(sheet, dtypes="string").to_polars().with_columns(numbers).to_dicts()


def key(line, window=None):
    return line["Result"], line["Source"], window or line["Window"], line["Period"]


def assert_gives(content, findings):
    windows = {"Monthly": "month", "Daily": "day", "Rolling": None}
    totals = {key(line, window): line for sheet, window in windows.items() for line in table(content, sheet)}
    statuses = {(*key(line), line["Condition"]): line["Status"] for line in table(content, "Limits")}
    assert findings.results
    for result in findings.results:
        line = totals[place := (result.name, result.source or "Whole facility", result.window, result.period)]
        wanted = pytest.approx(float(result.value), rel=1e-12, abs=1e-18) if result.trace.known else None
        assert (line["Value"], line["Unit"] or "", line["Complete"] == "yes") == (
            wanted,
            result.unit,
            result.complete,
        ), place
        for verdict in result.limits:
            assert statuses[*place, f"{verdict.condition} ({verdict.permit})"] == STANDING_WORDS[verdict.standing], (
                place
            )


@pytest.mark.parametrize("name", [*CASES, "shop"])
def test_recalculated_and_as_stored_it_gives_our_totals_and_verdicts(cases, recalculated, name):
    case = cases[name]
    assert case.book.fallbacks == []
    assert_gives(recalculated[name], case.findings)
    assert_gives(case.xlsx, case.findings)
    totals = [line["Value"] for sheet in ("Rolling", "Monthly", "Calculation") for line in case.lines(sheet)]
    assert {value for value in totals if not isinstance(value, Live)} <= {0, "missing"}
    assert sum(map(is_a_quantity, case.lines("Inputs"))) == len(case.folder.records.quantities)


@pytest.mark.parametrize("name", CHANGED)
def test_changed_quantities_give_what_we_find_for_them(cases, recalculated, name):
    case, records = cases[name], cases[name].folder.records
    more = [replace(row, amount=Amount(row.amount.value * 3, row.amount.unit)) for row in records.quantities]
    findings = case.evaluated(replace(records, quantities=more))
    assert [result.value for result in findings.results] != [result.value for result in case.findings.results]
    assert_gives(recalculated[f"{name}-more"], findings)


def test_a_changed_factor_changes_the_totals_and_the_status(cases, recalculated):
    case = cases["shop"]
    tested, other = case.folder.facility.factors
    halved = tested.model_copy(update={"value": Amount(Decimal("0.02"), tested.value.unit)})
    findings = case.evaluated(case.folder.records, case.folder.facility.model_copy(update={"factors": (halved, other)}))
    assert_gives(recalculated["shop-factor"], findings)
    statuses = [
        line["Status"]
        for name in ("shop", "shop-factor")
        for line in table(recalculated[name], "Limits")
        if line["Result"] == "CO"
    ]
    assert statuses == ["Over limit", "In progress"]


def test_with_a_blank_input_nothing_is_within_its_limit(recalculated):
    assert "Within limit" in {line["Status"] for line in table(recalculated["on-the-limit"], "Limits")}
    assert "Within limit" not in {line["Status"] for line in table(recalculated["on-the-limit-blank"], "Limits")}


def test_nobodys_text_becomes_a_formula_or_markup(recalculated):
    (factor,) = (line for line in table(recalculated["shop"], "Factors") if line["Result"] == "CO" and line["Item"])
    assert (factor["Source"], factor["Item"].strip()) == (EVIL, "<r>oil</r>")
    assert EVIL in factor["Reference"]


def test_each_factor_is_listed_once_and_used(cases):
    for case in cases.values():
        lines = [tuple(line.values()) for line in case.lines("Factors")]
        assert len(set(lines)) == len(lines)
        assert not [line for line in lines if UNUSED in line[-1]]


def test_only_what_comes_from_readings_is_a_labeled_input(cases):
    inputs = {(line["Period"], line["Item"]): line["Value"] for line in cases["shop"].lines("Inputs")}
    # Both devices for six hours, and the adsorber alone for two.
    assert inputs["2025-03", "Time-weighted control efficiency for VOC"] == Decimal("85.625")
    assert ("2025-01", "Time-weighted control efficiency for VOC") not in inputs


def test_a_formula_that_does_not_give_our_figure_is_not_used(cases):
    case = cases["shop"]
    result = next(r for r in case.findings.results if (r.name, r.source, r.period) == ("CO", EVIL, "2025-01"))
    other = replace(result, trace=replace(result.trace, amount=Amount(Decimal(7), result.trace.amount.unit)))
    book = book_of(case.plant, [], replace(case.findings, results=[other]), Month(2025, 1), Month(2025, 1))
    (line,) = (dict(zip(COLUMNS["Monthly"], row.cells, strict=True)) for row in book.sheets["Monthly"])
    assert (line["Value"], book.fallbacks) == (7, [f"CO from {EVIL}, 2025-01"])
    assert "fixed number" in line["Formula"]
