"""Most tests write a small facility folder, evaluate it, and compare with a figure worked out by hand."""

from datetime import datetime, timedelta
from itertools import count
from textwrap import dedent

import pytest

from calculations import InputError, evaluate, read_folder

# What a test's set-up gets, after its own lines, unless it gives the key itself.
USUAL_SETUP = {
    "name": "Example Works",
    "timezone": "America/Chicago",
    "permits": "[{id: general, from: 2025-01-01}]",
}
HEADERS = {
    "quantities": "date,source,item,amount,unit,fate",
    "periods": "source,state,start,end",
    "invalid": "monitor,start,end,reason",
}


class Outcome:
    """Findings, with short ways to look one up."""

    def __init__(self, findings):
        self.findings, self.cautions = findings, "\n".join(findings.cautions)

    def result(self, name, period="2025-01", window="month", source=None):
        wanted = (name, period, window, source)
        (found,) = (r for r in self.findings.results if (r.name, r.period, r.window, r.source) == wanted)
        return found

    def value(self, *which, **more):
        """A complete result's value, as text."""
        result = self.result(*which, **more)
        assert result.complete, result.missing
        return result.as_json()["value"]

    def at_least(self, *which, **more):
        """An incomplete result's value, as text."""
        result = self.result(*which, **more)
        assert not result.complete
        return result.as_json()["value"]

    def standings(self, *which, **more):
        return [verdict.standing for verdict in self.result(*which, **more).limits]

    def trace(self, *which, **more):
        return "\n".join(self.result(*which, **more).trace.lines())

    def deviations(self, kind):
        """Each as "start to end" on the facility's clock. The year is left out when it is 2025."""
        local = self.findings.clock.local
        found = (d for d in self.findings.deviations if d.kind == kind)
        return [f"{local(d.start):%Y-%m-%d %H:%M} to {local(d.end):%Y-%m-%d %H:%M}".replace("2025-", "") for d in found]


def _table(header, rows):
    lines = [line.strip() for line in rows.strip().splitlines()]
    return "\n".join([header, *(line + "," * (header.count(",") - line.count(",")) for line in lines)]) + "\n"


@pytest.fixture
def judge(tmp_path):
    """Evaluates a set-up with its tables, which are given without their header rows."""
    numbers = count()

    def run(setup="", *, as_of="2025-02-01", readings=None, pack=None, **tables):
        setup = dedent(setup).strip("\n") + "\n"
        setup += "".join(f"{key}: {value}\n" for key, value in USUAL_SETUP.items() if f"\n{key}:" not in f"\n{setup}")
        files = {
            "facility.yaml": setup,
            "readings/log.csv": readings,
            "permits/own.yaml": pack and dedent(pack).strip(),
        }
        files |= {f"{name}.csv": _table(HEADERS[name], rows) for name, rows in tables.items() if rows}
        root = tmp_path / str(next(numbers))
        for name, text in files.items():
            if text:
                (root / name).parent.mkdir(parents=True, exist_ok=True)
                (root / name).write_text(text, encoding="utf-8")
        folder = read_folder(root)
        return Outcome(evaluate(folder.permits, folder.facility, folder.records, datetime.fromisoformat(as_of)))

    return run


@pytest.fixture
def refused(judge):
    """The one problem for which a folder is refused."""

    def run(*arguments, **more):
        with pytest.raises(InputError) as caught:
            judge(*arguments, **more)
        (problem,) = caught.value.problems
        assert problem.file
        assert problem.remedy
        return problem

    return run


@pytest.fixture
def logged():
    """A log of one column, with a value every so many minutes. None leaves a row out."""

    def log(column, start, minutes, values):
        times = (datetime.fromisoformat(start) + timedelta(minutes=minutes * n) for n in count())
        rows = (
            f"{time:%Y-%m-%d %H:%M},{value}" for time, value in zip(times, values, strict=False) if value is not None
        )
        return "\n".join([f"time,{column}", *rows]) + "\n"

    return log
