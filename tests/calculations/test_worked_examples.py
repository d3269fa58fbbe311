"""Runs each pack's worked examples. docs/packs.md gives their layout."""

import json
import re
from datetime import datetime, timedelta
from decimal import Decimal
from importlib.resources import files

import pytest

from calculations.documents import load_document
from calculations.permits import built_in_permits
from calculations.trace import Figure

FILES = {file.name.removesuffix(".yaml"): file for file in files("calculations.permits").joinpath("examples").iterdir()}
EXAMPLES = [
    pytest.param(pack, example, id=f"{pack}: {example['title']}")
    for pack, file in sorted(FILES.items())
    for example in load_document(file.name, file.read_text("utf-8")).data
]
GIVEN = {"title", "as_of", "setup", "quantities", "periods", "readings"}
EXPECTED = {"results", "deviations", "due", "titles", "conditions", "screens"}
RESULT = re.compile(r"(.+?) ([0-9]{4}(?:-[0-9]{2}){0,2})(?: (\S+))?(?: (.+))?")


def log_of(readings):
    rows = ["time,tag,value"]
    for name, log in readings.items():
        start, step = datetime.fromisoformat(log["from"]), timedelta(minutes=int(log["minutes"]))
        rows += [f"{start + n * step:%Y-%m-%d %H:%M},{name},{value}" for n, value in enumerate(log["values"]) if value]
    return "\n".join(rows) if readings else None


def test_every_pack_has_examples():
    assert FILES.keys() == built_in_permits().keys()


@pytest.mark.parametrize(("pack", "example"), EXAMPLES)
def test_a_worked_example(judge, pack, example):
    assert example.keys() <= GIVEN | EXPECTED
    setup = {"permits": [{"id": pack, "from": "2025-01-01"}], **example.get("setup", {})}
    outcome = judge(
        "\n".join(f"{key}: {json.dumps(value)}" for key, value in setup.items()),
        as_of=example.get("as_of", "2025-02-01"),
        readings=log_of(example.get("readings", {})),
        **{table: "\n".join(example.get(table, ())) for table in ("quantities", "periods")},
    )
    found, local = outcome.findings, outcome.findings.clock.local

    for key, wanted in example.get("results", {}).items():
        name, period, window, source = RESULT.fullmatch(key).groups()
        result = outcome.result(name, period, window or "month", source)
        assert result.value == Decimal(wanted.removeprefix("at least ")), key
        assert result.complete != wanted.startswith("at least"), key
    assert [
        f"{d.kind} {d.condition} {d.subject} {local(d.start):%Y-%m-%d %H:%M} to {local(d.end):%Y-%m-%d %H:%M}"
        for d in found.deviations
    ] == example.get("deviations", [])
    this_month = found.clock.month_of(found.as_of - timedelta(seconds=1))
    begun = [due for due in found.due if due.evidence != "closed_month" or due.period <= str(this_month)]
    for condition, days in example.get("due", {}).items():
        assert [str(due.date or "undated") for due in begun if due.condition == condition] == days
    for words in example.get("titles", ()):
        assert any(words in due.title for due in found.due)
    assert example.get("conditions", {}).items() <= {(c.condition, c.status) for c in found.conditions}
    assert example.get("screens", {}).items() <= {(f"{s.condition} {s.subject}", s.outcome) for s in found.screens}

    assert json.dumps(found.as_json())
    assert all(Figure.from_json(json.loads(json.dumps(r.trace.as_json()))) == r.trace for r in found.results)
