"""The folder that the manual refers to."""

import json
from datetime import date
from pathlib import Path

import pytest

from calculations import evaluate, read_folder


@pytest.fixture(scope="module")
def found():
    folder = read_folder(Path(__file__).parents[2] / "examples" / "brick-works")
    findings = evaluate(folder.permits, folder.facility, folder.records, date(2025, 4, 1))
    return json.loads(json.dumps(findings.as_json()))


@pytest.mark.parametrize(
    ("name", "window", "period", "tons", "complete"),
    [
        ("NOx", "month", "2025-01", "0.1", True),  # 2 MMcf × 100 lb
        ("PM10", "month", "2025-01", "0.01", True),  # 1,000 tons × 2 lb × 1 %
        ("PM10", "month", "2025-02", "0.0417", True),  # 1,200 tons × 2 lb × (2 hours at 100 % + 78 at 1 %) / 80
        ("VOC", "month", "2025-02", "1.205", True),  # (700 − 100) gal × 4 lb, and 10 lb from the boiler
        ("VOC", "12-month", "2025-03", "2.015", False),  # March has no row for the booth
    ],
)
def test_results(found, name, window, period, tons, complete):
    wanted = {"name": name, "source": None, "window": window, "period": period}
    (result,) = (result for result in found["results"] if wanted.items() <= result.items())
    assert (result["value"], result["unit"], result["complete"]) == (tons, "ton", complete)


def test_deviations(found):
    assert [(d["kind"], d["subject"], d["start"], d["end"]) for d in found["deviations"]] == [
        ("range", "DP-1", "2025-01-08T09:00:00-06:00", "2025-01-08T13:00:00-06:00"),
        ("limit", "VOC", "2025-02-01T00:00:00-06:00", "2025-03-01T00:00:00-06:00"),
        ("bypass", "K1", "2025-02-04T10:00:00-06:00", "2025-02-04T12:00:00-06:00"),
        ("gap", "DP-1", "2025-03-05T00:00:00-06:00", "2025-03-06T00:00:00-06:00"),
    ]


def test_the_json_has_the_documented_keys(found):
    assert " ".join(found) == "format as_of results deviations due conditions screens cautions"
    assert (
        " ".join(found["results"][0]) == "name source window period value unit complete ended missing cautions limits"
    )
    assert " ".join(found["deviations"][0]) == (
        "kind permit condition subject start end description found_by ongoing source window excess"
    )
    assert found["cautions"] == []
