"""Whole facility folders, against findings from a separate implementation and from EPA."""

import json
from datetime import date

import pytest

from calculations import evaluate, read_folder

CASES = [
    "batch-plant",
    "can-line",
    "coating-plant",
    "night-shift",
    "odd-records",
    "on-the-limit",
    "pellet-mill",
    "pellet-mill-co",
    "power-plant",
    "power-plant-day",
    "revised-mill",
]


def key(result):
    return result["name"], result.get("source"), result["window"], result["period"]


@pytest.mark.parametrize("case", CASES)
def test_a_shared_case(shared, case):
    root = shared / "cases" / case
    expected = json.loads((root / "expected.json").read_text("utf-8"))
    folder = read_folder(root)
    found = evaluate(folder.permits, folder.facility, folder.records, date.fromisoformat(expected["as_of"])).as_json()

    results = {key(result): result for result in found["results"]}
    assert expected["results"]
    for wanted in expected["results"]:
        result = results[key(wanted)]
        assert float(result["value"]) == pytest.approx(wanted["value"], rel=1e-7, abs=1e-15), wanted
        assert result["unit"] == wanted["unit"], wanted
        assert result["complete"] == wanted.get("complete", result["complete"]), wanted

    def outline(deviations):
        return sorted(
            [d.get(k) or "" for k in ("kind", "subject", "source", "window", "start", "end")] for d in deviations
        )

    assert outline(found["deviations"]) == outline(expected["deviations"])
    assert all(deviation["condition"] for deviation in found["deviations"])

    def is_due(wanted):
        dates = [due["date"] for due in found["due"] if due["condition"].startswith(wanted["condition"])]
        return wanted["date"] in dates if "date" in wanted else bool(dates)

    assert all(map(is_due, expected["due"]))
    assert not any(map(is_due, expected["not_due"]))
