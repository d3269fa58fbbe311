"""Whole facility folders, against findings from a separate implementation and from EPA."""

import json
from datetime import date

import pytest

from calculations import evaluate, read_folder


def key(result):
    return result["name"], result.get("source"), result["window"], result["period"]


@pytest.mark.parametrize("case", ["power-plant", "power-plant-day", "pellet-mill", "odd-records"])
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
