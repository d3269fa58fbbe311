"""Rebuilds calculations/reference/webfire.json.gz from US EPA's WebFIRE and Emission Inventory System tables.

    python scripts/build_webfire.py FOLDER

docs/emission-factors.md names the files, and says what is kept and what is corrected.
"""

import argparse
import csv
import gzip
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

TARGET = Path(__file__).resolve().parents[1] / "calculations/reference/webfire.json.gz"
CREDIT = "US EPA: WebFIRE (July 2025) and the code tables of the Emission Inventory System"
Record = dict[str, str]

# The factors use these codes, and the pollutant table lacks them.
UNNAMED = {"NOx": "Nitrogen Oxides", "SO3": "Sulfur Trioxide", "123739": "Crotonaldehyde"}
OTHER_CONTROL = "99"
# Sentences that leave a factor's meaning as it is: editing history, addresses, and how it was derived.
ASIDES = re.compile(
    r"(?i)^(hazardous air pollutant|HAP because|POM is a HAP|compound is classified as|edited |corrected |paper was"
    r"|the data spreadsheets|this entry has \d+ SCC|this emission factor (was|is) derived from other|please check the"
    r"|calculated by multiplying|this fraction was derived|these fractions are|emission factor represents average"
    r"|multiply (the emission factor provided|numeric value)|to determine EF|for example ?, if)|is a hazardous air"
)
PER_HEAT = re.compile(r"(?i)^(factors? should be multiplied by fuel rate|to convert to lb/ton)")
# AP-42 gives this equation only above 0.4 % sulfur. Only some of its rows say so.
COAL_CONDENSABLES = re.compile(r"1\.00E-01\*CS\)?-3\.00E-02")


def read(folder: Path, name: str) -> list[Record]:
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def tidy(text: str) -> str:
    return " ".join(text.replace('""', '"').split())


def citation(reference: str) -> str:
    """AP-42 by its section and year, and any other document as EPA cites it."""
    text = tidy(reference)
    if "AIRS Facility Subsystem" in text:
        return "AIRS emission factor listing, EPA 450/4-90-003 (1990)"
    match = re.match(r"EPA\..*?([0-9]{4})\. (.+?)\.? In: Compilation of Air Pollutant Emission Factors", text)
    return f"AP-42 {match[2]} ({match[1]})" if match else text.removesuffix(".")


def document_of(row: Record, siblings: list[Record], references: dict[str, str]) -> str:
    """A primary PM factor often cites only "other factors". Its filterable part names the document."""
    own = references[row["reference_id"]]
    if own.startswith("This emission factor was derived from other"):
        part = row["pollutant_code"].replace("-PRI", "-FIL"), row["control_measure_code"]
        for other in siblings:
            if (other["pollutant_code"], other["control_measure_code"]) == part and other is not row:
                cited = citation(references[other["reference_id"]])
                return f"EPA's sum, after {cited}" if cited.startswith("AP-42") else citation(own)
    return citation(own)


def sentences(row: Record, note: str) -> Iterator[str]:
    for text in (row["applicability"], row["derivation"], note):
        for sentence in re.split(r"(?<=\.)(?<!\bNo\.)(?<!deg\.)(?<!\bno\.) (?=[A-Z])", tidy(text)):
            # Rows that are already per ton carry the note of the row per MMBtu.
            misplaced = PER_HEAT.match(sentence) and row["denominator_uom_code"] != "E6BTU"
            if sentence.startswith("This factor may have been (and may still be)"):
                yield "An old factor: check it against the current AP-42."
            elif sentence and not misplaced and not ASIDES.search(sentence):
                yield sentence if sentence.endswith(".") else f"{sentence}."


def value_of(row: Record) -> tuple[str, str]:
    """A number or a formula, and the bottom of the range if only a range is given."""
    # Lead from waste oil is listed at an assumed content, with its formula in the text.
    if match := re.match(r"Formula for this factor is ([0-9.]+)L\b", row["derivation"]):
        return f"{match[1]}*L", ""
    if given := row["emission_factor_formula"].strip() or row["emission_factor"]:
        return given, ""
    ends = sorted(filter(None, (row["min_value"], row["max_value"])), key=Decimal)
    return (ends[-1], ends[0]) if ends else ("", "")


def controls_of(row: Record) -> list[str]:
    codes = [code for key, code in row.items() if key.startswith("control_measure_code") and code != "0"]
    said = re.search(r"This is controlled source|Control devices are|uses an organic scrubber", row["applicability"])
    return codes or ([OTHER_CONTROL] if said or row["control_indicator"] == "t" else [])


def build(folder: Path) -> dict[str, Any]:
    notes = {row["note_id"]: row["note"] for row in read(folder, "webfire_notes")}
    references = {row["reference_id"]: row["reference"] for row in read(folder, "webfire_references")}
    materials = {row["code"]: row["description"] for row in read(folder, "eis_material_codes")}
    controls = {row["code"]: row["description"] for row in read(folder, "eis_control_measures")}
    names = UNNAMED | {row["pollutant_code"]: row["pollutant_name"] for row in read(folder, "eis_pollutants")}
    texts: dict[str, int] = {}

    def numbered(text: str) -> int:
        return texts.setdefault(tidy(text), len(texts))

    rows = [row for row in read(folder, "webfire_factors") if row["revoked"] != "t"]
    by_process, factors = defaultdict(list), defaultdict(list)
    for row in rows:
        by_process[row["scc_code"]].append(row)
    for row in sorted(rows, key=lambda row: int(row["webfire_id"])):
        value, bottom = value_of(row)
        factors[row["scc_code"]].append(
            [
                row["webfire_id"],
                row["pollutant_code"],
                value,
                bottom,
                row["condition"] or ("CS>0.4" if COAL_CONDENSABLES.search(value) else ""),
                f"{row['numerator_uom_code']}/{row['denominator_uom_code']}",
                row["calculation_parameter_type_code"],
                row["quality"],
                numbered(materials[row["calculation_material_code"]]),
                numbered(document_of(row, by_process[row["scc_code"]], references)),
                [numbered(controls[code]) for code in controls_of(row)],
                [numbered(text) for text in dict.fromkeys(sentences(row, notes.get(row["note_id"], "")))],
            ]
        )
    processes = {
        row["code"]: [
            [numbered(row[f"scc_level_{level}"]) for level in ("one", "two", "three", "four")],
            row["last_inventory_year"],
            factors[row["code"]],
        ]
        for row in sorted(read(folder, "scc_point"), key=lambda row: row["code"])
        if row["code"] in factors
    }
    pollutants = {code: tidy(names[code]) for code in sorted({row["pollutant_code"] for row in rows})}
    return {"credit": CREDIT, "pollutants": pollutants, "texts": list(texts), "processes": processes}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuilds the emission factors that AirLedger ships.")
    parser.add_argument("folder", type=Path, help="holds webfire_factors.csv and EPA's other tables")
    built = build(parser.parse_args().folder)
    TARGET.write_bytes(gzip.compress(json.dumps(built, separators=(",", ":")).encode(), mtime=0))
    print(f"{sum(len(rows) for *_, rows in built['processes'].values()):,} factors are in {TARGET.name}.")
