"""Real loggers' files, and EPA's, against the figures that come with them."""

import csv
import io
import json
import math
import re
from datetime import datetime

import pytest

from calculations.readers.folder import read_folder
from portal.cli import main


def test_logger_files(shared, capsys):
    expectations = json.loads((shared / "files" / "expected.json").read_text())
    assert expectations
    for want in expectations:
        name = want["file"]
        status = main(["read", str(shared / "files" / name), *want["args"]])
        out, err = capsys.readouterr()
        assert bool(status) == want.get("refused", False), name
        assert re.search(want.get("says", ""), err.replace(name, ""), re.IGNORECASE), name
        if "channel" in want:
            rows = [row for row in csv.DictReader(io.StringIO(out)) if re.search(want["channel"], row["channel"])]
            times = sorted({datetime.fromisoformat(row["time"]) for row in rows})
            assert len({row["channel"] for row in rows}) == 1, name
            assert len(rows) == len(times) == want["count"], name
            assert [times[0], times[-1]] == [datetime.fromisoformat(want[key]) for key in ("first", "last")], name
            assert math.fsum(float(row["value"]) for row in rows) == pytest.approx(want["sum"], rel=1e-7), name


def test_a_year_of_a_whole_states_files(shared, tmp_path, zipped):
    (tmp_path / "facility.yaml").write_text(
        "name: Rathdrum\ntimezone: America/Los_Angeles\nepa_facility_id: 55179\n"
        "permits: [{id: general, from: 2018-01-01}]\nsources: [{id: CTGEN1, cem: [NOx]}]\n"
    )
    months = {file.name: file.read_bytes() for file in (shared / "files" / "epa-idaho").glob("epacems2018*.zip")}
    (tmp_path / "readings").mkdir()
    (tmp_path / "readings" / "2018.zip").write_bytes(zipped(months))
    pounds = read_folder(tmp_path).records.series["CTGEN1 NOx"]["value"]
    assert pounds.len() == 8760
    assert pounds.sum() / 2000 == pytest.approx(73.42, abs=0.005)
